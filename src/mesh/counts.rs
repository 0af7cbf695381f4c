//! What a mesh keeps for its repair report.

/// The numbers of a file's elements that are no faces.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct LeftOut {
    pub solids: usize,
    pub lines: usize,
    pub others: usize,
}

/// The counts of [`Repair`](super::Repair), but for those that take a search, which a sound mesh should not pay for.
#[derive(Debug, Default, PartialEq)]
pub(super) struct Counts {
    pub flipped: usize,
    pub unused: usize,
    pub non_quads: usize,
    pub merged: usize,
    pub welded: usize,
    pub repeated: usize,
    pub left_out: LeftOut,
}
