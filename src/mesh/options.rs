//! The choices that are made when a mesh is read or handed over.

use super::tags::{check_name, InputTag};
use crate::error::{check_finite, refuse, Result};
use crate::memory;
use crate::vector::Point;

/// Settings for [`Mesh::read_with`](crate::Mesh::read_with) and the other `_with` calls.
///
/// Each of the three ways to ask for creases also allows joints, so that any mesh of distinct faces
/// is accepted, and turns the creases that a file itself marks on.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct MeshOptions {
    pub(crate) weld: Option<f64>,
    pub(crate) creases_on: bool,
    pub(crate) crease_angle: Option<f64>,
    pub(crate) creases: Vec<[u32; 2]>,
    pub(crate) crease_tags: Vec<String>,
    pub(crate) selected_tags: Vec<String>,
    pub(crate) midsides: Vec<[u32; 3]>,
    pub(crate) skip_solids: bool,
    pub(crate) flatten: bool,
    pub(crate) pair_triangles: bool,
    pub(crate) tags: Vec<InputTag>,
    pub(crate) periods: Vec<Point>,
    pub(crate) file_periods: bool,
}

impl MeshOptions {
    /// Makes one of points that are at most this far apart. It may be 0.
    pub fn set_weld(&mut self, tolerance: f64) -> Result<&mut Self> {
        if !tolerance.is_finite() {
            refuse!(NotFinite, "the welding tolerance is {tolerance}");
        }
        if tolerance < 0.0 {
            refuse!(InvalidArgument, "the welding tolerance is {tolerance}, and must not be negative");
        }
        self.weld = Some(tolerance);
        Ok(self)
    }

    /// Makes a crease of each edge whose two input faces' normals differ by more than this.
    /// 180 gives joints alone.
    pub fn set_crease_angle(&mut self, degrees: f64) -> Result<&mut Self> {
        if !(degrees > 0.0 && degrees <= 180.0) {
            refuse!(
                InvalidArgument,
                "the crease angle is {degrees}, and must be above 0 and at most 180 degrees"
            );
        }
        (self.crease_angle, self.creases_on) = (Some(degrees), true);
        Ok(self)
    }

    /// Makes creases of edges, each given by two input points.
    pub fn add_creases(&mut self, edges: &[[u32; 2]]) -> Result<&mut Self> {
        memory::ensure(self.creases.len() + edges.len(), 16, "the creases")?;
        self.creases.extend_from_slice(edges);
        self.creases_on = true;
        Ok(self)
    }

    /// Makes creases of the edges of a file's tag, and of the border of its faces.
    pub fn add_crease_tag(&mut self, name: &str) -> &mut Self {
        self.crease_tags.push(name.into());
        self.creases_on = true;
        self
    }

    /// Keeps only the faces of a file that are in this tag, or in another that is selected.
    pub fn select_tag(&mut self, name: &str) -> &mut Self {
        self.selected_tags.push(name.into());
        self
    }

    /// Adds nodes of second-order elements. In `[a, b, m]`, the input point m is the middle of the
    /// edge from a to b, or the centre of the quad with that diagonal.
    pub fn add_midsides(&mut self, nodes: &[[u32; 3]]) -> Result<&mut Self> {
        memory::ensure(self.midsides.len() + nodes.len(), 24, "the midside nodes")?;
        self.midsides.extend_from_slice(nodes);
        Ok(self)
    }

    /// Leaves a file's solid elements out, and counts them in the report, instead of refusing the file.
    pub fn set_skip_solids(&mut self, on: bool) -> &mut Self {
        self.skip_solids = on;
        self
    }

    /// Gives a flat mesh `dim` 2, whatever its plane, and refuses any other.
    pub fn set_flatten(&mut self, on: bool) -> &mut Self {
        self.flatten = on;
        self
    }

    /// Joins triangles into quads before any split, which saves most of the functions that they would cost. No pair
    /// lies across a crease, a joint, a tagged edge or a tag's border.
    pub fn set_pair_triangles(&mut self, on: bool) -> &mut Self {
        self.pair_triangles = on;
        self
    }

    /// Makes the mesh a periodic cell: boundary edges that up to three translations, `periods[dim * k + d]`, carry onto each
    /// other are joined. A host that forms the geometry itself then needs [`Element::control_points`](crate::Element::control_points).
    pub fn set_periods(&mut self, dim: usize, periods: &[f64]) -> Result<&mut Self> {
        if !(2..=3).contains(&dim) || periods.len() % dim != 0 || periods.len() > 3 * dim {
            refuse!(
                InvalidCount,
                "there are {} numbers with dim {dim}, and may be up to three periods of 2 or 3",
                periods.len()
            );
        }
        check_finite("periods", periods)?;
        let periods: Vec<_> =
            (0..(periods.len() / dim) as u32).map(|k| super::padded(periods, dim, k)).collect();
        if !periods.iter().all(|period| period.norm().is_normal()) {
            refuse!(InvalidArgument, "a period has no length, or one beyond the range of doubles");
        }
        self.periods = periods;
        Ok(self)
    }

    /// Takes periods from a Gmsh file's `$Periodic`, which it must then have.
    pub fn set_file_periods(&mut self, on: bool) -> &mut Self {
        self.file_periods = on;
        self
    }

    /// Adds input faces, edges between input points, and input points to a tag, before any repair. The tag is then as one
    /// of a file: it can be selected or be a crease, and its points also stand for the edges between them.
    pub fn add_tag(
        &mut self,
        name: &str,
        faces: &[u32],
        edges: &[[u32; 2]],
        points: &[u32],
    ) -> Result<&mut Self> {
        check_name(name)?;
        memory::ensure(faces.len() + 2 * edges.len() + points.len(), 4, "the tag")?;
        memory::grow(&mut self.tags, 1, "the tag")?;
        self.tags.push(InputTag {
            name: name.into(),
            faces: faces.into(),
            edges: edges.into(),
            points: points.into(),
        });
        Ok(self)
    }
}
