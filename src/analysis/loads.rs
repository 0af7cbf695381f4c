//! Consistent loads: f_a = ∫ N_a t over a tag's faces, edges or inner lines.

use super::boundary_fit::side_rules;
use super::project::check_data;
use super::{Rule, Sample};
use crate::error::{refuse, Result};
use crate::ids::{ElementId, TagId};
use crate::memory;
use crate::space::Space;

const PURPOSE: &str = "the load";

/// What of a tag is loaded. The numbers are those of the C interface.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Loaded {
    /// Its faces; with no tag, all.
    Faces = 0,
    /// Its boundary edges; with no tag, all free edges.
    Edges = 1,
    /// Its inner edges, creases and joints among them, each once.
    Lines = 2,
}

/// The points at which [`Space::load_vector`] wants its values.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct LoadPoints {
    /// As `[dim * point + d]`.
    pub points: Vec<f64>,
    /// Areas, or lengths.
    pub weights: Vec<f64>,
    /// Unit vectors, as `points`. On faces they are the surface's normals, and zero in the plane. On edges and lines
    /// they lie in the surface, and point out of the element that [`Space::boundary_sides`] or [`Space::line_sides`] lists.
    pub normals: Vec<f64>,
}

/// Elements or sides, each with the number of its rule.
struct Region {
    cells: Vec<(ElementId, u8)>,
    rules: Vec<Rule>,
}

impl Space {
    fn region(&self, tag: Option<TagId>, loaded: Loaded, gauss: usize) -> Result<Region> {
        let cells = match (loaded, tag) {
            (Loaded::Faces, _) => {
                memory::ensure(self.element_count(), 8, PURPOSE)?;
                match tag {
                    Some(tag) => self.tag_elements(tag)?.into_iter().map(|element| (element, 0)).collect(),
                    None => self.elements().map(|element| (element.id(), 0)).collect(),
                }
            }
            (Loaded::Edges, _) => self.boundary_sides(tag)?,
            (Loaded::Lines, Some(tag)) => self.line_sides(tag)?,
            (Loaded::Lines, None) => refuse!(InvalidArgument, "a load on inner lines needs a tag"),
        };
        if cells.is_empty() {
            let owner = tag.map_or(Ok("the mesh".into()), |tag| {
                self.mesh().tag(tag).map(|tag| format!("tag {:?}", tag.name()))
            })?;
            refuse!(
                NotFound,
                "{owner} has no {} to load",
                ["faces", "boundary edges", "inner edges"][loaded as usize]
            );
        }
        let rules = if loaded == Loaded::Faces { vec![Rule::gauss(gauss)?] } else { side_rules(gauss)? };
        Ok(Region { cells, rules })
    }

    /// The Gauss points on what is loaded, `gauss` in each direction, element after element.
    pub fn load_points(&self, tag: Option<TagId>, loaded: Loaded, gauss: usize) -> Result<LoadPoints> {
        let Region { cells, rules } = self.region(tag, loaded, gauss)?;
        let dim = self.dim();
        let cells = || {
            cells.iter().map(|&(element, rule)| (self.element_at(element.index()), &rules[usize::from(rule)]))
        };
        let (points, weights) = self.positions(cells(), rules[0].points().len())?;
        let mut normals = Vec::new();
        memory::grow(&mut normals, points.len(), PURPOSE)?;
        for chart in cells().flat_map(|(element, rule)| element.charts(rule)) {
            normals.extend(&if loaded == Loaded::Faces { chart.normal()? } else { chart.outward()? }[..dim]);
        }
        Ok(LoadPoints { points, weights, normals })
    }

    /// The load on each function, as `[components * function + c]`, from a load per area or length:
    /// `values[components * point + c]` at [`Self::load_points`].
    pub fn load_vector(
        &self,
        tag: Option<TagId>,
        loaded: Loaded,
        gauss: usize,
        components: usize,
        values: &[f64],
    ) -> Result<Vec<f64>> {
        let Region { cells, rules } = self.region(tag, loaded, gauss)?;
        let points = rules[0].points().len();
        check_data(components, values, points * cells.len())?;
        let mut loads = memory::filled(components.saturating_mul(self.function_count()), 0.0, PURPOSE)?;
        let mut sample = Sample::default();
        for ((element, rule), values) in cells.into_iter().zip(values.chunks_exact(components * points)) {
            sample.take(&self.element_at(element.index()), &rules[usize::from(rule)])?;
            sample.add_load(values, &mut loads);
        }
        Ok(loads)
    }
}
