//! The rounds of the accuracy option, and why they stop.

use super::fair::{FIRST_HOLD, HOLD};
use super::marks::marks;
use crate::basis::ElementKind;
use crate::error::{ErrorKind, Result};
use crate::ids::ElementId;
use crate::memory;
use crate::shape::Shape;
use crate::space::{Report, Space, Stop};

/// Elements at an extraordinary vertex shrink fourfold with each level, and second derivatives lose a
/// factor of 16. Six levels leave them half of their digits.
const MAX_ROUNDS: u32 = 6;
/// A round multiplies the functions where it refines, so one that leaves more than this share of the error does not pay.
const LEAST_GAIN: f64 = 0.8;
/// About the bending error of a mesh whose faces are all irregular, once it is faired.
const IRREGULAR_ERROR: f64 = 0.11;
/// That guess is good to within this factor.
const GUESSED_WITHIN: f64 = 3.0;
/// The space grows to at most this many functions a quad, as under three uniform refinements, or to the other
/// number in all, which any solver takes in a moment.
const FUNCTIONS_PER_QUAD: usize = 64;
const SMALL_SPACE: usize = 20_000;

/// A space with its geometry fitted, and what is wrong with it.
struct Stage {
    space: Space,
    /// The bending error of each element, but zero where it is folded: refining cannot mend that.
    errors: Vec<f64>,
    folded: Vec<ElementId>,
    /// The bending error of the folded elements too.
    whole_error: f64,
}

impl Stage {
    fn new(mut space: Space, shape: &Shape, hold: f64) -> Result<Self> {
        let folded = space.fair_and_fit(shape, hold)?;
        let (mut errors, is_solved) = space.find_bending_errors()?;
        space.fit.is_settled &= is_solved;
        if is_solved {
            memory::ensure(errors.len(), 8, "the bending error")?;
            space.control.derived.bending_errors.get_or_init(|| errors.clone());
        }
        let whole_error = errors.iter().sum();
        folded.iter().for_each(|element| errors[element.index()] = 0.0);
        Ok(Self { space, errors, folded, whole_error })
    }

    /// A plain space with the errors that its irregular faces are known to bring, and nothing worked out.
    fn guessed(space: Space) -> Result<Self> {
        let (areas, _) = space.quad_areas()?;
        let total: f64 = areas.iter().sum();
        let mut errors = memory::filled(space.element_count(), 0.0, "the bending error")?;
        for element in space.elements().filter(|element| element.kind() == ElementKind::Irregular) {
            errors[element.id().index()] =
                IRREGULAR_ERROR * areas[element.address().face.index()] / total / 4.0;
        }
        Ok(Self { whole_error: errors.iter().sum(), errors, folded: space.folded_elements()?, space })
    }

    fn error(&self) -> f64 {
        self.errors.iter().sum()
    }

    /// The next stage, or `None` if it would be too large.
    fn refined(&self, shape: &Shape, tolerance: f64, hold: f64) -> Result<Option<Self>> {
        let mut space = self.space.try_clone()?;
        match space.refine_rings(&marks(&self.space, &self.errors, tolerance)?) {
            Err(error) if error.kind() == ErrorKind::SizeLimit => return Ok(None),
            result => result?,
        };
        let limit = SMALL_SPACE.max(FUNCTIONS_PER_QUAD * space.mesh().quad_count());
        (space.function_count() <= limit).then(|| Self::new(space, shape, hold)).transpose()
    }
}

/// Fits a plain space to the shape of its mesh, and refines it until its bending error is at most the
/// tolerance, or there is a reason to stop.
pub(crate) fn achieve(plain: Space, tolerance: f64) -> Result<Space> {
    let base = plain.basis.base().clone();
    let shape = Shape::new(&base, &plain.options)?;
    // Where the first round is sure to be needed, the unrefined space is not worth fitting.
    let guess = Stage::guessed(plain)?;
    let plain_folds = guess.folded.len();
    let is_needed = guess.error() > GUESSED_WITHIN * tolerance;
    let first = if is_needed { guess.refined(&shape, tolerance, FIRST_HOLD)? } else { None };
    let (mut stage, mut rounds) = match first.filter(|first| first.folded.len() <= plain_folds) {
        Some(first) => (first, 1),
        None => (Stage::new(guess.space, &shape, HOLD)?, 0),
    };
    let stop = loop {
        if stage.whole_error <= tolerance {
            break Stop::Met;
        }
        if stage.error() <= tolerance {
            break Stop::Folds;
        }
        if rounds == MAX_ROUNDS {
            break Stop::Depth;
        }
        match stage.refined(&shape, tolerance, HOLD)? {
            None => break Stop::Size,
            Some(next) if next.folded.len() > plain_folds => break Stop::Folds,
            Some(next) if next.error() <= tolerance.max(LEAST_GAIN * stage.error()) => stage = next,
            Some(_) => break Stop::NoGain,
        }
        rounds += 1;
    };
    let mut space = stage.space;
    space.basis.pin();
    space.basis.rest();
    space.revision = 0;
    space.report = Report::default();
    space.fit.stop = stop;
    space.fit.bending_error = Some(stage.whole_error);
    Ok(space)
}
