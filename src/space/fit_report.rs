//! What the accuracy option and the last fit reached.

use crate::ids::FaceId;

/// Why the accuracy option stopped refining. The numbers are those of the C interface and the saved format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// The space was built without the option, or saved by a release that did not keep the reason.
    None = 0,
    /// The bending error met the tolerance.
    Met = 1,
    /// A further round would have removed less than a fifth of the error, as at sharp edges that are no creases.
    NoGain = 2,
    /// It reached the deepest level at which doubles still give second derivatives.
    Depth = 3,
    /// A further round would have passed 64 functions a quad, or the caller's limit on the elements.
    Size = 4,
    /// The error lies in folded elements, which refining cannot mend.
    Folds = 5,
}

impl Stop {
    pub(crate) const ALL: [Self; 6] =
        [Self::None, Self::Met, Self::NoGain, Self::Depth, Self::Size, Self::Folds];
}

/// What the accuracy option and the last fit reached: see [`Space::fit_report`](crate::Space::fit_report).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct FitReport {
    /// Why the accuracy option stopped.
    pub stop: Stop,
    /// The bending error at which it did.
    pub bending_error: Option<f64>,
    /// False if an iteration of the last fit ended before it had settled.
    pub is_settled: bool,
    /// The quads on which the last fit stayed off the shape to avoid a fold, ascending.
    pub held_back: Vec<FaceId>,
    /// The last fit was to the mesh's shape, and in this very space.
    pub(crate) is_current: bool,
    /// See [`Space::keep_shape`](crate::Space::keep_shape).
    pub(crate) keeps_shape: bool,
}

impl Default for FitReport {
    fn default() -> Self {
        Self {
            stop: Stop::None,
            bending_error: None,
            is_settled: true,
            held_back: Vec::new(),
            is_current: false,
            keeps_shape: false,
        }
    }
}
