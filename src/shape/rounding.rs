//! How far rounding may have moved a mesh's points, as their digits tell.

use crate::mesh::Mesh;

/// Coordinates with fewer digits than this were typed as exact, and with more they are doubles.
const WRITTEN_DIGITS: std::ops::RangeInclusive<i32> = 5..=12;
/// Of the mesh's extent: what a mesher's own arithmetic leaves. Gmsh's points are off by about 1e-12.
const COMPUTED: f64 = 1e-11;

/// A unit in the last of so many significant digits of a number.
fn last_place(x: f64, digits: i32) -> f64 {
    10f64.powi(x.abs().log10().floor() as i32 + 1 - digits)
}

fn has_at_most(x: f64, digits: i32) -> bool {
    let units = x / last_place(x, digits);
    !units.is_finite() || (units - units.round()).abs() <= 16.0 * f64::EPSILON * units.abs()
}

/// Half a unit in the last place of the largest coordinate that needs all the digits that any does.
fn of_decimals(coordinates: impl Iterator<Item = f64>) -> f64 {
    let mut digits = *WRITTEN_DIGITS.start();
    let mut largest = 0.0f64;
    for x in coordinates.filter(|&x| x != 0.0) {
        while !has_at_most(x, digits) {
            digits += 1;
            largest = 0.0;
            if !WRITTEN_DIGITS.contains(&digits) {
                return 0.0;
            }
        }
        if x.abs() > largest && !has_at_most(x, digits - 1) {
            largest = x.abs();
        }
    }
    if largest > 0.0 {
        last_place(largest, digits) / 2.0
    } else {
        0.0
    }
}

fn of_coordinates(coordinates: impl Iterator<Item = f64> + Clone) -> f64 {
    let largest = coordinates.clone().fold(0.0, |most: f64, x| most.max(x.abs()));
    let is_single = coordinates.clone().all(|x| f64::from(x as f32) == x);
    let precision = if is_single { f64::from(f32::EPSILON) / 2.0 } else { 2.0 * f64::EPSILON };
    of_decimals(coordinates).max(precision * largest)
}

/// The most by which rounding may have changed the vector between two points of a mesh.
pub(super) fn blur(mesh: &Mesh) -> f64 {
    let points = || (0..mesh.point_count() as u32).filter(|&p| mesh.is_input(p)).map(|p| mesh.point(p));
    let extent = points().map(|point| (point - mesh.point(0)).amax()).fold(0.0, f64::max);
    let of_one = of_coordinates(points().flat_map(<[f64; 3]>::from)).max(COMPUTED * extent);
    2.0 * (mesh.dim() as f64).sqrt() * of_one
}

#[cfg(test)]
mod tests {
    use super::of_coordinates;

    #[test]
    fn the_rounding_is_read_off_the_digits() {
        let exact = || (1..200).map(|k| 30.0 * f64::from(k).sin());
        let found = |write: fn(f64) -> String| {
            of_coordinates(exact().map(move |x| write(x).parse().unwrap()).chain([0.0, 1000.0]))
        };
        assert!((found(|x| format!("{x:.5e}")) / 5e-5 - 1.0).abs() <= 1e-9);
        assert!((found(|x| format!("{x:.3}")) / 5e-4 - 1.0).abs() <= 1e-9);
        assert!((1e-6..2e-6).contains(&of_coordinates(exact().map(|x| f64::from(x as f32)))));
        assert!((1e-9..1e-8).contains(&of_coordinates(exact().map(|x| x + 1e7))));
        assert!(of_coordinates(exact()) <= 2e-14);
        assert!(of_coordinates([0.1, 0.25, 3.0, 120.5].into_iter()) <= 1e-13);
    }
}
