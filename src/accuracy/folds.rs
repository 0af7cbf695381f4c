//! Keeps a change of the geometry from folding elements, and records where it fell short.

use crate::analysis::FoldTest;
use crate::bits::Bits;
use crate::error::Result;
use crate::ids::{ElementId, FaceId};
use crate::memory;
use crate::space::Space;

/// A control point gives up half of its move this many times, and then the sixteenth that is left.
const HALVINGS: u8 = 4;

impl Space {
    /// Ends a fit from the old control points, in which the functions `astray` were let off the shape.
    /// Returns the elements that are folded then. All of them were so before.
    pub(super) fn conclude(
        &mut self,
        old: &[f64],
        mut astray: Bits,
        is_settled: bool,
    ) -> Result<Vec<ElementId>> {
        let folded = self.hold_back(old, &mut astray)?;
        let mut quads = Bits::new(self.mesh().quad_count());
        let mut support = Vec::new();
        for function in astray.iter() {
            self.basis.support(self.basis.labels()[function], &mut support);
            quads.extend(
                support.iter().map(|&element| self.element_at(element as usize).address().face.index()),
            );
        }
        self.fit.held_back = quads.iter().map(|quad| FaceId(quad as u32)).collect();
        self.fit.is_settled = is_settled;
        Ok(folded)
    }

    /// Takes the control points back towards the old ones wherever the change has folded an element, and adds
    /// their functions to `held`.
    fn hold_back(&mut self, old: &[f64], held: &mut Bits) -> Result<Vec<ElementId>> {
        let mut folded = self.folded_elements()?;
        if folded.is_empty() {
            return Ok(folded);
        }
        let dim = self.dim();
        let from = self.control.from;
        let mut points = self.try_control_points()?;
        memory::ensure(self.function_count() + self.element_count(), 8, "undoing folds")?;
        self.restore_control_points(dim, old, from)?;
        let before = self.folded_elements()?;
        let test = FoldTest::new(self)?;
        let mut halvings = vec![0; self.function_count()];
        let mut support = Vec::new();
        loop {
            let made: Vec<_> = folded.iter().copied().filter(|e| before.binary_search(e).is_err()).collect();
            let functions: Vec<_> =
                self.functions_under(&made).iter().filter(|&f| halvings[f] <= HALVINGS).collect();
            for &f in &functions {
                halvings[f] += 1;
                held.insert(f);
                for k in dim * f..dim * (f + 1) {
                    points[k] = if halvings[f] > HALVINGS { old[k] } else { (points[k] + old[k]) / 2.0 };
                }
                self.basis.support(self.basis.labels()[f], &mut support);
                memory::grow(&mut folded, support.len(), "undoing folds")?;
                folded.extend(support.iter().copied().map(ElementId));
            }
            self.restore_control_points(dim, &points, from)?;
            if functions.is_empty() {
                return Ok(folded);
            }
            folded.sort_unstable();
            folded.dedup();
            folded.retain(|element| test.is_folded(&self.element_at(element.index())));
        }
    }

    /// The functions on some elements.
    pub(super) fn functions_under(&self, elements: &[ElementId]) -> Bits {
        let mut functions = Bits::new(self.function_count());
        functions
            .extend(elements.iter().flat_map(|e| self.element_at(e.index()).functions()).map(|f| f.index()));
        functions
    }
}
