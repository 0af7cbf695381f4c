//! Chooses where the accuracy option refines.

use smallvec::SmallVec;

use crate::basis::ElementKind;
use crate::error::Result;
use crate::ids::ElementId;
use crate::level::CORNERS;
use crate::memory;
use crate::shape::Corner;
use crate::space::{Element, Space};

/// A round aims at this share of the tolerance, and expects to remove the other share of the error where it
/// refines. On the paved squares one round more was the price of aiming higher, and functions that of aiming lower.
const AIM: f64 = 0.6;
const EXPECTED_GAIN: f64 = 0.65;
/// No ring is refined that has less than this share of the error of a typical one, weighted by error.
const LEAST_SHARE: f64 = 0.1;
/// Equal vertices have errors that differ by what the solvers leave, about a thousandth. To keep them together,
/// the marks end at the widest gap among the errors that lie within this share below the last one needed.
const TIE_WINDOW: f64 = 0.05;

/// What one mark refines.
#[derive(Clone, Copy)]
enum Place {
    /// The ring of the extraordinary vertex at this corner of a quad.
    Vertex(Corner),
    /// All that touches an element.
    Element(ElementId),
}

/// The nearest extraordinary vertices of an element's quad, if the element is irregular or within one of them.
fn vertices_to_blame(element: &Element) -> SmallVec<[usize; 4]> {
    let base = element.space.basis.base();
    let address = element.address();
    let last = (1 << address.depth) - 1;
    let corners = base.quads()[address.face.index()].into_iter().zip(CORNERS);
    let distances =
        corners.filter(|&(vertex, _)| base.stars[vertex as usize].extraordinary).map(|(vertex, (i, j))| {
            (vertex as usize, address.i.abs_diff(last * i as u32).max(address.j.abs_diff(last * j as u32)))
        });
    let least = distances.clone().map(|(_, distance)| distance).min();
    let least = least.filter(|&least| least <= 1 || element.kind() == ElementKind::Irregular);
    distances.filter(|&(_, distance)| Some(distance) == least).map(|(vertex, _)| vertex).collect()
}

/// How many of some descending errors to take, if so many are needed.
fn past_ties(errors: &[f64], needed: usize) -> usize {
    let Some(&last) = errors[..needed].last() else { return 0 };
    let window = (needed..=errors.len()).take_while(|&count| errors[count - 1] >= (1.0 - TIE_WINDOW) * last);
    let gap = |count: usize| errors[count - 1] - errors.get(count).unwrap_or(&0.0);
    window.max_by(|&a, &b| gap(a).total_cmp(&gap(b))).unwrap_or(needed)
}

/// The corners whose rings are to be refined: the worst, until what is left should meet the tolerance.
pub(super) fn marks(space: &Space, errors: &[f64], tolerance: f64) -> Result<Vec<(ElementId, u8)>> {
    let stars = &space.basis.base().stars;
    memory::ensure(stars.len() + space.element_count(), 72, "the accuracy option")?;
    let mut at_vertices = vec![0.0; stars.len()];
    let mut places = Vec::new();
    for (element, &error) in space.elements().zip(errors) {
        let vertices = vertices_to_blame(&element);
        vertices.iter().for_each(|&vertex| at_vertices[vertex] += error / vertices.len() as f64);
        if vertices.is_empty() {
            places.push((error, Place::Element(element.id())));
        }
    }
    let vertices = stars.iter().zip(at_vertices).filter(|(star, _)| star.extraordinary);
    places.extend(vertices.map(|(star, error)| (error, Place::Vertex(Corner(star.first)))));
    places.sort_by(|a, b| b.0.total_cmp(&a.0));

    let errors: Vec<f64> = places.iter().map(|place| place.0).collect();
    let total: f64 = errors.iter().sum();
    let typical = errors.iter().map(|error| error * error).sum::<f64>() / total;
    let mut excess = total - AIM * tolerance;
    let mut needed = 0;
    while excess > 0.0 && errors.get(needed).is_some_and(|&error| error >= LEAST_SHARE * typical) {
        excess -= EXPECTED_GAIN * errors[needed];
        needed += 1;
    }
    let mut corners = Vec::new();
    for &(_, place) in &places[..past_ties(&errors, needed)] {
        match place {
            Place::Vertex(at) => corners.push((space.basis.at_root_corner(at.0), (at.0 % 4) as u8)),
            Place::Element(element) => corners.extend((0..4).map(|corner| (element, corner))),
        }
    }
    Ok(corners)
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_marks_never_end_within_a_tie() {
        let errors = [9.0, 5.002, 5.001, 5.0, 4.9, 4.899, 4.898, 4.88, 4.879, 1.0];
        let taken: Vec<_> = (0..=errors.len()).map(|needed| super::past_ties(&errors, needed)).collect();
        assert_eq!(taken, [0, 1, 9, 9, 9, 9, 9, 9, 9, 9, 10]);
        let dense = [5.0, 4.999, 4.85, 4.849, 4.76, 4.759, 4.7, 4.699];
        assert_eq!(super::past_ties(&dense, 1), 2);
    }
}
