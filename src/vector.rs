//! Points and vectors of space. In the plane z is 0.

pub(crate) type Point = nalgebra::Vector3<f64>;

/// The unit vector along a vector, or zero if it has no direction that doubles can tell.
pub(crate) fn unit(vector: Point) -> Point {
    let scaled = vector / vector.amax();
    Some(scaled / scaled.norm()).filter(|unit| unit.iter().all(|x| x.is_finite())).unwrap_or_default()
}

/// As [`unit`] but for rounding, with one division for six.
#[inline]
pub(crate) fn quick_unit(vector: Point) -> Point {
    match vector.norm_squared() {
        squared @ 1e-280..=1e280 => vector * squared.sqrt().recip(),
        _ => unit(vector),
    }
}

/// The part of a vector that is square to a unit vector.
pub(crate) fn across(vector: Point, axis: Point) -> Point {
    vector - axis * vector.dot(&axis)
}

/// Two unit vectors that are square to a unit vector and to each other, in right-handed order.
pub(crate) fn square_to(axis: Point) -> [Point; 2] {
    let first = unit(Point::ith(axis.iamin(), 1.0).cross(&axis));
    [first, axis.cross(&first)]
}
