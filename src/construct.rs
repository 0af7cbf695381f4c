//! Builds a space: the plain one, and then whatever the accuracy option asks for.

use crate::accuracy;
use crate::error::Result;
use crate::mesh::Mesh;
use crate::options::Options;
use crate::space::Space;

impl Space {
    /// The space on a mesh. It is unrefined, unless [`Options::set_accuracy`] calls for refinement.
    pub fn new(mesh: &Mesh, options: &Options) -> Result<Self> {
        options.check()?;
        let space = Self::plain(mesh, options)?;
        match options.accuracy {
            Some(tolerance) => accuracy::achieve(space, tolerance),
            None => Ok(space),
        }
    }
}
