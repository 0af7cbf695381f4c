//! Consistent loads.

use super::args::{announce, fill, input, output, size};
use super::boundary::edges_of;
use super::guard::guard;
use super::space::{space_of, thu_space};
use super::status::thu_status;
use crate::error::{refuse, Result};
use crate::Loaded;

/// A load on a tag's faces. With `THU_WHOLE_BOUNDARY` for the tag, on all faces.
pub const THU_LOAD_FACES: i32 = 0;
/// A load on a tag's boundary edges.
pub const THU_LOAD_EDGES: i32 = 1;
/// A load on a tag's inner edges, creases and joints among them.
pub const THU_LOAD_LINES: i32 = 2;

fn loaded_of(on: i32) -> Result<Loaded> {
    match on {
        THU_LOAD_FACES => Ok(Loaded::Faces),
        THU_LOAD_EDGES => Ok(Loaded::Edges),
        THU_LOAD_LINES => Ok(Loaded::Lines),
        _ => refuse!(InvalidArgument, "loaded is {on}, and must be 0, 1 or 2"),
    }
}

/// Gets the points at which `thu_load_vector` wants its values, with normals for a pressure. A tag that has nothing of
/// the kind gives `THU_ERROR_NOT_FOUND`.
///
/// On faces the normals are those of the surface, and zero in the plane. On edges and lines they lie in the surface, and
/// point out of the element that `thu_boundary_sides` or `thu_line_sides` lists.
///
/// @param[in] space The space.
/// @param[in] tag A tag of the mesh, or `THU_WHOLE_BOUNDARY`.
/// @param[in] loaded A `THU_LOAD_*` value.
/// @param[in] n_gauss Points in each direction, 1 to 32.
/// @param[in] capacity How many points the arrays can hold.
/// @param[out] count The number of points.
/// @param[out] points `[dim*count]` as `points[dim*p + d]`, or NULL.
/// @param[out] weights `[count]` areas or lengths, or NULL.
/// @param[out] normals `[dim*count]` unit vectors, as `normals[dim*p + d]`, or NULL.
#[no_mangle]
pub unsafe extern "C" fn thu_load_points(
    space: *const thu_space,
    tag: i32,
    loaded: i32,
    n_gauss: i32,
    capacity: i64,
    count: *mut i64,
    points: *mut f64,
    weights: *mut f64,
    normals: *mut f64,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        let found =
            space_of(space)?.load_points(edges_of(tag), loaded_of(loaded)?, size(n_gauss, "n_gauss")?)?;
        let wanted = [points, weights, normals].iter().any(|array| !array.is_null());
        if announce(wanted, capacity, count, found.weights.len(), "the points")? {
            fill(points, found.points.into_iter());
            fill(weights, found.weights.into_iter());
            fill(normals, found.normals.into_iter());
        }
        Ok(())
    })
}

/// Integrates a load per area or length against each function.
///
/// @param[in] space The space.
/// @param[in] tag A tag of the mesh, or `THU_WHOLE_BOUNDARY`.
/// @param[in] loaded A `THU_LOAD_*` value.
/// @param[in] n_gauss Points in each direction, as given to `thu_load_points`.
/// @param[in] components Components of the load.
/// @param[in] length Doubles in `values`: `components` times the number of points.
/// @param[in] values `[length]` as `values[components*p + c]`.
/// @param[in] capacity Doubles in `loads`.
/// @param[out] loads `[components*n_functions]` as `loads[components*function + c]`.
#[no_mangle]
pub unsafe extern "C" fn thu_load_vector(
    space: *const thu_space,
    tag: i32,
    loaded: i32,
    n_gauss: i32,
    components: i32,
    length: i64,
    values: *const f64,
    capacity: i64,
    loads: *mut f64,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        let space = space_of(space)?;
        let components = size(components, "components")?;
        let values = input(values, size(length, "length")?, "values")?;
        let loads = output(loads, capacity, components.saturating_mul(space.function_count()), "loads")?;
        loads.copy_from_slice(&space.load_vector(
            edges_of(tag),
            loaded_of(loaded)?,
            size(n_gauss, "n_gauss")?,
            components,
            values,
        )?);
        Ok(())
    })
}
