//! Supports on creases, joints and corner points too.

use super::args::{input, output, put_ids, size};
use super::boundary::{put_fitted, put_points, trace_of};
use super::guard::guard;
use super::space::{space_of, thu_space};
use super::status::thu_status;
use crate::TagId;

/// Lists the functions that act on all of a tag: its boundary edges, creases, joints and corner points. A slope
/// counts in every sheet at an edge, and not at a lone point.
///
/// No coefficients alone hold a smooth inner edge, or a lone point that is no corner. A tag with one gives
/// `THU_ERROR_UNSUPPORTED`: use `thu_line_sides` or `thu_node_rows`. One with nothing to hold gives
/// `THU_ERROR_NOT_FOUND`.
///
/// @param[in] space The space.
/// @param[in] tag A tag of the mesh.
/// @param[in] trace A `THU_TRACE_*` value.
/// @param[in] capacity Entries in `functions`.
/// @param[out] count The number of functions.
/// @param[out] functions `[count]` ascending, or NULL.
#[no_mangle]
pub unsafe extern "C" fn thu_support_functions(
    space: *const thu_space,
    tag: i32,
    trace: i32,
    capacity: i32,
    count: *mut i32,
    functions: *mut i32,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        let found = space_of(space)?.support_functions(TagId(tag as u32), trace_of(trace)?)?;
        put_ids(&found, capacity, count, functions, "functions")
    })
}

/// Gets the points at which `thu_support_fit` wants its data: the Gauss points along a tag's edges, each stretch
/// once, and then its lone corner points.
///
/// @param[in] space The space.
/// @param[in] tag A tag of the mesh, as for `thu_support_functions`.
/// @param[in] n_gauss Points on each side, 1 to 32.
/// @param[in] capacity How many points the arrays can hold.
/// @param[out] count The number of points.
/// @param[out] points `[dim*count]` as `points[dim*p + d]`, or NULL.
/// @param[out] weights `[count]` line weights, and 0 for a corner point; or NULL.
#[no_mangle]
pub unsafe extern "C" fn thu_support_points(
    space: *const thu_space,
    tag: i32,
    n_gauss: i32,
    capacity: i64,
    count: *mut i64,
    points: *mut f64,
    weights: *mut f64,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        let found = space_of(space)?.support_points(TagId(tag as u32), size(n_gauss, "n_gauss")?)?;
        put_points(found.1.len(), || Ok(found), capacity, count, [points, weights])
    })
}

/// Fits given values on a tag's boundary edges, creases, joints and corner points. It sets the coefficients of
/// the functions with a value there, and leaves all others as they are.
///
/// @param[in] space The space.
/// @param[in] tag A tag of the mesh, as for `thu_support_functions`.
/// @param[in] n_gauss Points on each side, as given to `thu_support_points`: 4 to 32.
/// @param[in] components Components of the field.
/// @param[in] length Doubles in `values`: `components` times the number of points.
/// @param[in] values `[length]` the data, as `values[components*p + c]`.
/// @param[in] capacity Doubles in `field`.
/// @param[in,out] field `[components*n_functions]` as `field[components*function + c]`.
#[no_mangle]
pub unsafe extern "C" fn thu_support_fit(
    space: *const thu_space,
    tag: i32,
    n_gauss: i32,
    components: i32,
    length: i64,
    values: *const f64,
    capacity: i64,
    field: *mut f64,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        let space = space_of(space)?;
        let components = size(components, "components")?;
        let values = input(values, size(length, "length")?, "values")?;
        let field = output(field, capacity, components.saturating_mul(space.function_count()), "field")?;
        let fitted = space.fit_support(TagId(tag as u32), size(n_gauss, "n_gauss")?, components, values)?;
        put_fitted(fitted, components, field);
        Ok(())
    })
}
