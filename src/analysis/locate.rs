//! Finds the element and parameters of a point in space.

use nalgebra::Vector3;

use super::closest::{closest, Closest};
use crate::error::{check_finite, check_length, refuse, Result, Shown};
use crate::ids::{ElementId, FunctionId};
use crate::mesh::Lattice;
use crate::space::{Bounds, Space};

/// A geometry that reaches over more periods than this is no cell.
const MOST_CELLS: f64 = 32.0;

/// A point of the domain.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Location {
    /// The element.
    pub element: ElementId,
    /// The parameters (u, v) in it.
    pub point: [f64; 2],
    /// How far the point that was sought lies from there: 0, to rounding, if it is in the domain.
    pub distance: f64,
}

fn union(a: Bounds, b: Bounds) -> Bounds {
    [[0, 1, 2].map(|d| a[0][d].min(b[0][d])), [0, 1, 2].map(|d| a[1][d].max(b[1][d]))]
}

fn gap(bounds: &Bounds, point: &Vector3<f64>) -> f64 {
    Vector3::from_fn(|d, _| (bounds[0][d] - point[d]).max(point[d] - bounds[1][d]).max(0.0)).norm()
}

/// The other images of a point that lie within half a period of a box.
fn images(lattice: &Lattice, point: Vector3<f64>, bounds: &Bounds) -> impl Iterator<Item = Vector3<f64>> {
    let mut images = Vec::new();
    if !lattice.is_empty() {
        let corners = (0..8).map(|k| lattice.counts(Vector3::from_fn(|d, _| bounds[k >> d & 1][d]) - point));
        let low = corners.clone().reduce(|a, b| a.inf(&b)).unwrap_or_default().map(f64::round);
        let spans = (corners.reduce(|a, b| a.sup(&b)).unwrap_or_default() - low)
            .map(|span| span.round().min(MOST_CELLS) as usize + 1);
        for k in 0..spans.product() {
            let counts = low
                + Vector3::new(k % spans.x, k / spans.x % spans.y, k / spans.x / spans.y).map(|k| k as f64);
            images.extend((counts != Vector3::zeros()).then(|| point + lattice.translation(counts)));
        }
    }
    images.into_iter()
}

/// Appends the tree over some elements: its root, then the trees of both halves. A tree over n
/// elements has 2n − 1 boxes, so it needs no links.
fn grow(tree: &mut Vec<Bounds>, elements: &mut [u32], bounds: &[Bounds]) {
    let all = elements.iter().map(|&e| bounds[e as usize]).reduce(union).expect("a tree has elements");
    tree.push(all);
    if elements.len() > 1 {
        let axis = (Vector3::from(all[1]) - Vector3::from(all[0])).imax();
        let middle = elements.len() / 2;
        let centre = |e: &u32| bounds[*e as usize][0][axis] + bounds[*e as usize][1][axis];
        elements.select_nth_unstable_by(middle, |a, b| centre(a).total_cmp(&centre(b)).then(a.cmp(b)));
        let (low, high) = elements.split_at_mut(middle);
        grow(tree, low, bounds);
        grow(tree, high, bounds);
    }
}

impl Space {
    /// The Greville point of a function: the mean of the knots of its B-spline, in its own face.
    /// It lies in the support of the function before truncation.
    pub fn anchor(&self, function: FunctionId) -> Result<Location> {
        let (element, point) = self.basis.anchor(self.basis.label(function)?);
        Ok(Location { element, point, distance: 0.0 })
    }

    /// The point of the domain that is closest to a point of `dim` coordinates.
    ///
    /// In a periodic cell, a point outside finds its image.
    ///
    /// The first call after a change builds a search tree; later ones take logarithmic time.
    /// If the iteration gives up in the closest element, the error is [`NoConvergence`](crate::ErrorKind::NoConvergence).
    pub fn locate(&self, point: &[f64]) -> Result<Location> {
        check_length("the point", point.len(), self.dim())?;
        check_finite("the point", point)?;
        if self.control.derived.search.get().is_none() {
            crate::memory::ensure(self.element_count(), 4 * size_of::<Bounds>(), "the search tree")?;
        }
        let (tree, order) = self.control.derived.search.get_or_init(|| {
            // An element lies in the hull of its Bézier points.
            let bounds: Vec<_> = self
                .elements()
                .filter_map(|element| element.bezier_points().map(|p| [p, p]).into_iter().reduce(union))
                .collect();
            let mut tree = Vec::with_capacity(2 * bounds.len());
            let mut order = (0..bounds.len() as u32).collect::<Vec<_>>();
            grow(&mut tree, &mut order, &bounds);
            (tree, order)
        });
        let target = Vector3::from_fn(|d, _| point.get(d).copied().unwrap_or(0.0));
        let rounding = 2.0 * f64::EPSILON * target.amax();
        let mut best = Location { element: ElementId(0), point: [0.0; 2], distance: f64::INFINITY };
        // The nearest element in which the search gave up, and how near it got.
        let mut doubt: Option<(f64, u32)> = None;
        let mut stack: Vec<_> =
            images(self.mesh().lattice(), target, &tree[0]).map(|target| (0, &order[..], target)).collect();
        stack.push((0, order, target));
        while let Some((root, elements, target)) = stack.pop() {
            if best.distance <= rounding || gap(&tree[root], &target) >= best.distance {
                continue;
            }
            if let [index] = *elements {
                let element = self.element_at(index as usize);
                let Closest { distance, point, is_sure } =
                    closest(&element.net(), target, element.extraordinary_corner());
                if !is_sure && doubt.is_none_or(|doubt| distance < doubt.0) {
                    doubt = Some((distance, index));
                }
                if distance < best.distance {
                    best = Location { element: element.id(), point, distance };
                }
                continue;
            }
            let (low, high) = elements.split_at(elements.len() / 2);
            let mut halves = [(root + 1, low, target), (root + 2 * low.len(), high, target)];
            if gap(&tree[halves[0].0], &target) < gap(&tree[halves[1].0], &target) {
                halves.reverse();
            }
            stack.extend(halves);
        }
        if let Some((_, element)) = doubt.filter(|&(distance, _)| distance <= best.distance) {
            refuse!(
                NoConvergence,
                "the search for the closest point did not settle in element {}",
                Shown(element)
            );
        }
        if !best.distance.is_finite() {
            refuse!(NotFinite, "the distance from the point to the domain is beyond the range of doubles");
        }
        Ok(best)
    }
}
