//! Boundaries and regions.

use super::args::{announce, fill, input, output, put_ids, put_sides, size};
use super::guard::guard;
use super::space::{space_of, thu_space};
use super::status::thu_status;
use crate::error::{refuse, Result};
use crate::{FunctionId, TagId, Trace};

/// In place of a tag: every free edge, and no crease.
pub const THU_WHOLE_BOUNDARY: i32 = -1;

/// The functions with a nonzero value. Zeroing them gives a Dirichlet or simply supported edge.
pub const THU_TRACE_VALUE: i32 = 0;
/// The functions with a nonzero value or normal slope. Zeroing them clamps the edge.
pub const THU_TRACE_VALUE_OR_SLOPE: i32 = 1;

pub(super) fn edges_of(tag: i32) -> Option<TagId> {
    (tag != THU_WHOLE_BOUNDARY).then_some(TagId(tag as u32))
}

pub(super) fn trace_of(trace: i32) -> Result<Trace> {
    match trace {
        THU_TRACE_VALUE => Ok(Trace::Value),
        THU_TRACE_VALUE_OR_SLOPE => Ok(Trace::ValueOrSlope),
        _ => refuse!(InvalidArgument, "trace is {trace}, and must be 0 or 1"),
    }
}

/// Writes the coefficients of some functions into a field.
pub(super) fn put_fitted(
    (functions, fitted): (Vec<FunctionId>, Vec<f64>),
    components: usize,
    field: &mut [f64],
) {
    for (function, fitted) in functions.iter().zip(fitted.chunks_exact(components)) {
        field[components * function.index()..][..components].copy_from_slice(fitted);
    }
}

/// Hands over points and weights under the size protocol, in which a point is `dim` doubles and a weight.
pub(super) unsafe fn put_points(
    needed: usize,
    find: impl FnOnce() -> Result<(Vec<f64>, Vec<f64>)>,
    capacity: i64,
    count: *mut i64,
    [points, weights]: [*mut f64; 2],
) -> Result<()> {
    let wanted = !(points.is_null() && weights.is_null());
    let found = if wanted && capacity >= needed as i64 { find()? } else { Default::default() };
    // SAFETY: passed on from the caller.
    unsafe {
        if announce(wanted, capacity, count, needed, "the points")? {
            fill(points, found.0.into_iter());
            fill(weights, found.1.into_iter());
        }
    }
    Ok(())
}

/// Lists the elements on the faces of a tag.
///
/// @param[in] space The space.
/// @param[in] tag A tag of the mesh.
/// @param[in] capacity Entries in `elements`.
/// @param[out] count The number of elements.
/// @param[out] elements `[count]` ascending, or NULL.
#[no_mangle]
pub unsafe extern "C" fn thu_tag_elements(
    space: *const thu_space,
    tag: i32,
    capacity: i32,
    count: *mut i32,
    elements: *mut i32,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        put_ids(&space_of(space)?.tag_elements(TagId(tag as u32))?, capacity, count, elements, "elements")
    })
}

/// Lists the element sides on the edges of a tag, by element and then by side.
///
/// @param[in] space The space.
/// @param[in] tag A tag of the mesh, or `THU_WHOLE_BOUNDARY`.
/// @param[in] capacity Entries in each array.
/// @param[out] count The number of sides.
/// @param[out] elements `[count]` the element of each, or NULL.
/// @param[out] sides `[count]` its side, 0 to 3, or NULL.
#[no_mangle]
pub unsafe extern "C" fn thu_boundary_sides(
    space: *const thu_space,
    tag: i32,
    capacity: i32,
    count: *mut i32,
    elements: *mut i32,
    sides: *mut i32,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        let found = space_of(space)?.boundary_sides(edges_of(tag))?;
        put_sides(&found, capacity, count, [elements, sides], "the sides")
    })
}

/// Lists the functions that act on the boundary edges of a tag. They are read off the truncated functions.
/// `thu_support_functions` takes its creases, joints and corner points too.
///
/// @param[in] space The space.
/// @param[in] tag A tag of the mesh, or `THU_WHOLE_BOUNDARY`.
/// @param[in] trace A `THU_TRACE_*` value.
/// @param[in] capacity Entries in `functions`.
/// @param[out] count The number of functions.
/// @param[out] functions `[count]` ascending, or NULL.
#[no_mangle]
pub unsafe extern "C" fn thu_boundary_functions(
    space: *const thu_space,
    tag: i32,
    trace: i32,
    capacity: i32,
    count: *mut i32,
    functions: *mut i32,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        let found = space_of(space)?.boundary_functions(edges_of(tag), trace_of(trace)?)?;
        put_ids(&found, capacity, count, functions, "functions")
    })
}

/// Gets the Gauss points on the edges of a tag, side after side in the order of `thu_boundary_sides`: the
/// points at which `thu_boundary_fit` wants its data.
///
/// @param[in] space The space.
/// @param[in] tag A tag of the mesh, or `THU_WHOLE_BOUNDARY`.
/// @param[in] n_gauss Points on each side, 1 to 32.
/// @param[in] capacity How many points the arrays can hold.
/// @param[out] count The number of points.
/// @param[out] points `[dim*count]` as `points[dim*p + d]`, or NULL.
/// @param[out] weights `[count]` line weights, or NULL.
#[no_mangle]
pub unsafe extern "C" fn thu_boundary_points(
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
        let found = space_of(space)?.boundary_points(edges_of(tag), size(n_gauss, "n_gauss")?)?;
        put_points(found.1.len(), || Ok(found), capacity, count, [points, weights])
    })
}

/// Fits Dirichlet data on the boundary edges of a tag, in the L2 sense. It sets the coefficients of the functions
/// with a value there, and leaves all others as they are. `thu_support_fit` takes creases, joints and corners too.
///
/// @param[in] space The space.
/// @param[in] tag A tag of the mesh, or `THU_WHOLE_BOUNDARY`.
/// @param[in] n_gauss Points on each side, as given to `thu_boundary_points`: 4 to 32.
/// @param[in] components Components of the field.
/// @param[in] length Doubles in `values`: `components` times the number of points.
/// @param[in] values `[length]` the data, as `values[components*p + c]`.
/// @param[in] capacity Doubles in `field`.
/// @param[in,out] field `[components*n_functions]` as `field[components*function + c]`.
#[no_mangle]
pub unsafe extern "C" fn thu_boundary_fit(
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
        let fitted = space.fit_boundary(edges_of(tag), size(n_gauss, "n_gauss")?, components, values)?;
        put_fitted(fitted, components, field);
        Ok(())
    })
}
