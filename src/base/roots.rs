//! The faces that become elements.

/// The roots, where they are not simply the mesh's quads.
pub(super) struct Roots {
    pub quads: Vec<[u32; 4]>,
    pub twins: Vec<[u32; 4]>,
}
