//! Holds values on all of a tag that can be held exactly: its boundary edges, creases, joints and corner points.
//!
//! There a trace depends on the coefficients of that line or point alone. Along a smooth inner line it does not.

use super::boundary::{beside, Trace};
use super::boundary_fit::side_rules;
use super::project::{check_data, check_enough};
use crate::bits::Bits;
use crate::error::{refuse, Result, Shown};
use crate::ids::{ElementId, FunctionId, TagId, VertexId};
use crate::memory;
use crate::mesh::{ends_of, pack, BOUNDARY};
use crate::space::Space;

const PURPOSE: &str = "the support";

/// What a tag holds.
struct Support {
    /// One side of a root on each edge.
    sides: Vec<u32>,
    /// The points that lie on none of those edges, ascending, and the function that has the value at each.
    corners: Vec<(VertexId, FunctionId)>,
}

impl Space {
    fn support(&self, id: TagId) -> Result<Support> {
        let base = self.basis.base();
        let mesh = self.mesh();
        let tag = mesh.tag(id)?;
        memory::ensure(tag.size(), 24, PURPOSE)?;
        let mut sides: Vec<_> = tag.edges().iter().filter_map(|&edge| base.boundary_side(edge)).collect();
        for &edge in tag.inner_edges() {
            let Some(side) =
                base.inner_side(edge).filter(|&side| base.twins().as_flattened()[side as usize] == BOUNDARY)
            else {
                let [a, b] = ends_of(mesh.quads(), pack(edge)).map(Shown);
                refuse!(
                    Unsupported,
                    "tag {:?} has a smooth inner edge from point {a} to point {b}, which no coefficients hold alone; \
                     constrain it over thu_line_sides, or make it a crease",
                    tag.name()
                );
            };
            sides.push(side);
        }
        let mut covered = Bits::new(mesh.point_count());
        let ends =
            tag.edges().iter().chain(tag.inner_edges()).flat_map(|&edge| ends_of(mesh.quads(), pack(edge)));
        covered.extend(ends.map(|point| point as usize));
        let mut corners = Vec::new();
        for &point in tag.points().iter().filter(|point| !covered.contains(point.index())) {
            let Some(function) = self.corner_function(point) else {
                refuse!(
                    Unsupported,
                    "tag {:?} has point {}, which is no corner, so no coefficient holds it alone; constrain its row \
                     from thu_node_rows",
                    tag.name(),
                    Shown(point.0)
                );
            };
            corners.push((point, function));
        }
        if sides.is_empty() && corners.is_empty() {
            refuse!(NotFound, "tag {:?} has no edges and no points to hold", tag.name());
        }
        Ok(Support { sides, corners })
    }

    /// The one function that has a value at a point, if that is a corner.
    fn corner_function(&self, point: VertexId) -> Option<FunctionId> {
        let star = Some(self.basis.base().stars[point.index()]).filter(|star| star.corner)?;
        let element = self.element_at(self.basis.at_root_corner(star.first).index());
        let at = beside((star.first % 4) as u8, 0, 0);
        element.operator().max_by(|a, b| a.1[at].total_cmp(&b.1[at])).map(|(function, _)| function)
    }

    fn sides_of_support(&self, support: &Support) -> Result<Vec<(ElementId, u8)>> {
        self.sides_on(support.sides.iter().copied())
    }

    /// The functions that act on a tag's boundary edges, creases, joints and corner points, ascending. A slope
    /// counts in every sheet at an edge, and not at a lone point.
    ///
    /// It refuses a tag that has a smooth inner edge, another point on none of its edges, or nothing to hold.
    pub fn support_functions(&self, tag: TagId, trace: Trace) -> Result<Vec<FunctionId>> {
        let support = self.support(tag)?;
        let joins = &self.basis.base().joins;
        let all_sheets = support.sides.iter().flat_map(|&side| joins.mates(side).chain([side]));
        let mut functions = self.functions_on(&self.sides_on(all_sheets)?, trace)?;
        memory::grow(&mut functions, support.corners.len(), PURPOSE)?;
        functions.extend(support.corners.iter().map(|corner| corner.1));
        functions.sort_unstable();
        functions.dedup();
        Ok(functions)
    }

    /// The points at which [`Self::fit_support`] wants its data, as `[dim * point + d]`, and their weights:
    /// `gauss` on each element side along the tag's edges, and then its lone corner points, which weigh nothing.
    pub fn support_points(&self, tag: TagId, gauss: usize) -> Result<(Vec<f64>, Vec<f64>)> {
        let support = self.support(tag)?;
        let rules = side_rules(gauss)?;
        let sides = self.sides_of_support(&support)?;
        let cells = sides
            .iter()
            .map(|&(element, side)| (self.element_at(element.index()), &rules[usize::from(side)]));
        let (mut points, mut weights) = self.positions(cells, gauss)?;
        memory::grow(&mut points, self.dim() * support.corners.len(), PURPOSE)?;
        memory::grow(&mut weights, support.corners.len(), PURPOSE)?;
        for (_, function) in &support.corners {
            points.extend(self.control_vector(self.basis.labels()[function.index()]).iter().take(self.dim()));
            weights.push(0.0);
        }
        Ok((points, weights))
    }

    /// As [`Self::fit_boundary`], for data at [`Self::support_points`].
    pub fn fit_support(
        &self,
        tag: TagId,
        gauss: usize,
        components: usize,
        values: &[f64],
    ) -> Result<(Vec<FunctionId>, Vec<f64>)> {
        check_enough(gauss)?;
        let support = self.support(tag)?;
        let sides = self.sides_of_support(&support)?;
        check_data(
            components,
            values,
            gauss.saturating_mul(sides.len()).saturating_add(support.corners.len()),
        )?;
        let (on_sides, at_corners) = values.split_at(components * gauss * sides.len());
        let (functions, coefficients) = self.fit_sides(&sides, gauss, components, on_sides)?;
        memory::ensure(functions.len() + support.corners.len(), 56 + 8 * components, PURPOSE)?;
        let corners = support.corners.iter().map(|corner| corner.1).zip(at_corners.chunks_exact(components));
        let mut all: Vec<_> =
            corners.chain(functions.into_iter().zip(coefficients.chunks_exact(components))).collect();
        // A corner's own value stands, should its function reach an edge of the tag too.
        all.sort_by_key(|entry| entry.0);
        all.dedup_by_key(|entry| entry.0);
        Ok((
            all.iter().map(|entry| entry.0).collect(),
            all.iter().flat_map(|entry| entry.1).copied().collect(),
        ))
    }
}
