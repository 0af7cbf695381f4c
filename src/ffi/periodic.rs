//! What has its own place in a periodic cell.

use super::args::{announce, fill, handle, output};
use super::guard::guard;
use super::mesh::thu_mesh;
use super::space::{element_of, thu_space};
use super::status::thu_status;

/// Gets the periods of a mesh. They give the same translations as those that were asked for.
///
/// @param[in] mesh The mesh.
/// @param[in] capacity How many periods the array can hold.
/// @param[out] count The number of periods, up to 3.
/// @param[out] periods `[dim*count]` as `periods[dim*k + d]`, or NULL.
#[no_mangle]
pub unsafe extern "C" fn thu_mesh_periods(
    mesh: *const thu_mesh,
    capacity: i32,
    count: *mut i32,
    periods: *mut f64,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        let mesh = &handle(mesh, "mesh")?.0;
        let found = mesh.periods();
        let dim = mesh.dim();
        if announce(!periods.is_null(), capacity, count, found.len(), "periods")? {
            fill(periods, (0..dim * found.len()).map(|k| found[k / dim][k % dim]));
        }
        Ok(())
    })
}

/// Copies the corners of each quad. In a periodic cell, where a point stands for all its images, each quad is in its own place.
///
/// @param[in] mesh The mesh.
/// @param[in] capacity Doubles in `points`: at least `4*dim*n_quads`.
/// @param[out] points `[n_quads][4][dim]` coordinates: `points[dim*(4*f + corner) + d]`.
#[no_mangle]
pub unsafe extern "C" fn thu_mesh_quad_points(
    mesh: *const thu_mesh,
    capacity: i64,
    points: *mut f64,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        let source = handle(mesh, "mesh")?.0.quad_points()?;
        output(points, capacity, source.len(), "points")?.copy_from_slice(&source);
        Ok(())
    })
}

/// Gets the control point of each function of an element, in the order of `thu_element_extraction`. In a periodic cell
/// these differ from `thu_control_points` by whole periods, and give the element its own place.
///
/// @param[in] space The space.
/// @param[in] element The element.
/// @param[in] capacity How many points the array can hold.
/// @param[out] count The number of functions on the element.
/// @param[out] points `[dim*count]` as `points[dim*a + d]`, or NULL.
#[no_mangle]
pub unsafe extern "C" fn thu_element_control_points(
    space: *const thu_space,
    element: i32,
    capacity: i32,
    count: *mut i32,
    points: *mut f64,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        let element = element_of(space, element)?;
        if announce(!points.is_null(), capacity, count, element.function_count(), "points")? {
            fill(points, element.control_points().into_iter());
        }
        Ok(())
    })
}
