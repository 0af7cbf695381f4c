//! Values at the quadrature points: recovering them, estimating errors by them, and having them elsewhere.

use super::args::{input, output, size};
use super::guard::guard;
use super::space::{space_of, thu_space};
use super::status::thu_status;
use crate::{memory, ElementId};

/// Recovers a smooth field from values at `thu_quadrature_points`, such as stresses. Next to an extraordinary vertex
/// raw second derivatives are wrong by many times their peak, and this takes those spikes out.
///
/// The result may jump across creases. Linear fields and the integral over each sheet stay as they are. Give tensors
/// by their Cartesian components. `thu_space_interpolate` has the result at any other point.
///
/// @param[in] space The space.
/// @param[in] n_gauss Points in each direction, as given to `thu_quadrature_points`: 4 to 32.
/// @param[in] components Values at each point.
/// @param[in] length Doubles in `values`: `components` times the number of points.
/// @param[in] values `[length]` as `values[components*p + c]`.
/// @param[in] capacity Doubles in `recovered`.
/// @param[out] recovered `[length]` as `recovered[components*p + c]`.
#[no_mangle]
pub unsafe extern "C" fn thu_space_recover(
    space: *const thu_space,
    n_gauss: i32,
    components: i32,
    length: i64,
    values: *const f64,
    capacity: i64,
    recovered: *mut f64,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        let space = space_of(space)?;
        let values = input(values, size(length, "length")?, "values")?;
        let recovered = output(recovered, capacity, values.len(), "recovered")?;
        recovered.copy_from_slice(&space.recover(
            size(n_gauss, "n_gauss")?,
            size(components, "components")?,
            values,
        )?);
        Ok(())
    })
}

/// Estimates each element's squared error, for `thu_mark_dorfler`: the integral of g^T M g, with the gap g between
/// raw and recovered values. With stresses, and their compliance as M, the sum estimates the error of the load's work.
///
/// @param[in] space The space.
/// @param[in] n_gauss Points in each direction, as given to `thu_quadrature_points`.
/// @param[in] components Values at each point.
/// @param[in] length Doubles in `values`, and in `recovered`: `components` times the number of points.
/// @param[in] values `[length]` as `values[components*p + c]`.
/// @param[in] recovered `[length]` as `recovered[components*p + c]`, from `thu_space_recover`.
/// @param[in] metric `[components*components]` the symmetric matrix M, or NULL for the identity.
/// @param[in] capacity Doubles in `errors`.
/// @param[out] errors `[n_elements]`.
#[no_mangle]
pub unsafe extern "C" fn thu_space_estimate(
    space: *const thu_space,
    n_gauss: i32,
    components: i32,
    length: i64,
    values: *const f64,
    recovered: *const f64,
    metric: *const f64,
    capacity: i32,
    errors: *mut f64,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        let space = space_of(space)?;
        let components = size(components, "components")?;
        let length = size(length, "length")?;
        let values = input(values, length, "values")?;
        let recovered = input(recovered, length, "recovered")?;
        let metric = input(
            metric,
            if metric.is_null() { 0 } else { components.saturating_mul(components) },
            "metric",
        )?;
        let errors = output(errors, capacity, space.element_count(), "errors")?;
        errors.copy_from_slice(&space.estimate(
            size(n_gauss, "n_gauss")?,
            components,
            values,
            recovered,
            metric,
        )?);
        Ok(())
    })
}

/// Takes values at `thu_quadrature_points` to other points, by the polynomial through those of each element. That is
/// exact for the result of `thu_space_recover`. `thu_node_locate` gives the places of the mesh's nodes.
///
/// @param[in] space The space.
/// @param[in] n_gauss Points in each direction, as given to `thu_quadrature_points`.
/// @param[in] components Values at each point.
/// @param[in] length Doubles in `values`: `components` times the number of quadrature points.
/// @param[in] values `[length]` as `values[components*p + c]`.
/// @param[in] n The number of points.
/// @param[in] elements `[n]` the element of each point.
/// @param[in] uv `[2*n]` as `uv[2*p]` and `uv[2*p + 1]`, in [0,1].
/// @param[in] capacity Doubles in `found`.
/// @param[out] found `[components*n]` as `found[components*p + c]`.
#[no_mangle]
pub unsafe extern "C" fn thu_space_interpolate(
    space: *const thu_space,
    n_gauss: i32,
    components: i32,
    length: i64,
    values: *const f64,
    n: i32,
    elements: *const i32,
    uv: *const f64,
    capacity: i64,
    found: *mut f64,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        let space = space_of(space)?;
        let components = size(components, "components")?;
        let n = size(n, "n")?;
        let values = input(values, size(length, "length")?, "values")?;
        let found = output(found, capacity, components.saturating_mul(n), "found")?;
        memory::ensure(n, 24, "the points")?;
        let places = input(elements, n, "elements")?.iter().zip(input(uv, 2 * n, "uv")?.chunks_exact(2));
        let places: Vec<_> =
            places.map(|(&element, uv)| (ElementId(element as u32), [uv[0], uv[1]])).collect();
        found.copy_from_slice(&space.interpolate(size(n_gauss, "n_gauss")?, components, values, &places)?);
        Ok(())
    })
}
