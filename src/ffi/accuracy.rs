//! The accuracy option, the bending error, and fitting the geometry to a shape.

use libc::c_char;

use super::args::{announce, check_room, fill, flag, input, put, put_ids, required, size};
use super::guard::guard;
use super::mesh::put_text;
use super::options::thu_options;
use super::space::{change, space_of, thu_space};
use super::status::thu_status;
use crate::Stop;

/// The space was built without the accuracy option, or saved by a release that did not keep the reason.
pub const THU_STOP_NONE: i32 = 0;
/// The bending error met the tolerance.
pub const THU_STOP_MET: i32 = 1;
/// A further round would have removed less than a fifth of the error, as at sharp edges that are no creases.
pub const THU_STOP_NO_GAIN: i32 = 2;
/// The option reached the deepest level at which doubles still give second derivatives.
pub const THU_STOP_DEPTH: i32 = 3;
/// A further round would have passed 64 functions a quad, or the limit on the elements.
pub const THU_STOP_SIZE: i32 = 4;
/// The error lies in folded elements, which refining cannot mend.
pub const THU_STOP_FOLDS: i32 = 5;

const _: () = {
    assert!(THU_STOP_NONE == Stop::None as i32 && THU_STOP_MET == Stop::Met as i32);
    assert!(THU_STOP_NO_GAIN == Stop::NoGain as i32 && THU_STOP_DEPTH == Stop::Depth as i32);
    assert!(THU_STOP_SIZE == Stop::Size as i32 && THU_STOP_FOLDS == Stop::Folds as i32);
};

/// Makes `thu_space_new` fit the shape that the mesh stands for, and refine and fair the space until its
/// bending error is at most a tolerance, or refining no longer pays. `thu_space_fit_report` tells what
/// it reached. Tagged points and lines stay in place, and coarsening stops at the space so built.
///
/// @param[in,out] options The options.
/// @param[in] tolerance Above 0. 0.005 suits most plates and shells.
#[no_mangle]
pub unsafe extern "C" fn thu_options_set_accuracy(options: *mut thu_options, tolerance: f64) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe { required(options, "options")?.0.set_accuracy(tolerance).map(drop) })
}

/// Tells how far the space is from holding constant curvature. A plate comes out too stiff by about this
/// share, within a factor of 3. It is zero on an affine grid. The first call after a change solves a system,
/// and gives `THU_ERROR_NO_CONVERGENCE` if that runs out of steps.
///
/// @param[in] space The space.
/// @param[out] total The bending error.
/// @param[in] capacity Entries in `by_element`.
/// @param[out] by_element `[n_elements]` each element's part of the total, or NULL.
#[no_mangle]
pub unsafe extern "C" fn thu_space_bending_error(
    space: *const thu_space,
    total: *mut f64,
    capacity: i32,
    by_element: *mut f64,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        let space = space_of(space)?;
        check_room(by_element, capacity, space.element_count(), "by_element")?;
        let errors = space.bending_errors()?;
        put(total, space.bending_error()?);
        fill(by_element, errors.iter().copied());
        Ok(())
    })
}

/// Fits the geometry to the shape that the mesh stands for, as the accuracy option does, but neither refines
/// nor fairs. Call it after refining, so that the shape's error falls with the solution's.
/// `thu_space_fit_report` tells where it fell short.
///
/// @param[in,out] space The space.
#[no_mangle]
pub unsafe extern "C" fn thu_space_refit(space: *mut thu_space) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe { change(space, |space| space.refit()) })
}

/// Says that the geometry is nearer the true shape than the mesh can tell, as after `thu_space_fit_shape`, so that
/// `thu_space_refit` leaves it alone. A space from CAD has this set, and a saved space keeps it.
///
/// @param[in,out] space The space.
/// @param[in] on 1 to keep the shape, or 0, the default.
#[no_mangle]
pub unsafe extern "C" fn thu_space_keep_shape(space: *mut thu_space, on: i32) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe { change(space, |space| flag(on, "on").map(|on| space.keep_shape(on))) })
}

/// Gets the points that `thu_space_fit_shape` moves onto the caller's own shape: four on each element side on
/// the boundary or a crease, and then, on a surface, sixteen on each element.
///
/// @param[in] space The space.
/// @param[in] capacity How many points the arrays can hold.
/// @param[out] count The number of points.
/// @param[out] points `[dim*count]` as `points[dim*k + d]`, or NULL.
/// @param[out] faces `[count]` the quad that each lies on, or NULL.
/// @param[out] sides `[count]` the quad's side for a point that belongs on a curve, and else -1; or NULL.
#[no_mangle]
pub unsafe extern "C" fn thu_space_shape_points(
    space: *const thu_space,
    capacity: i64,
    count: *mut i64,
    points: *mut f64,
    faces: *mut i32,
    sides: *mut i32,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        let space = space_of(space)?;
        let found = space.shape_points()?;
        let dim = space.dim();
        let wanted = !(points.is_null() && faces.is_null() && sides.is_null());
        if announce(wanted, capacity, count, found.len(), "the points")? {
            fill(points, (0..dim * found.len()).map(|k| found[k / dim].position[k % dim]));
            fill(faces, found.iter().map(|point| point.face.0 as i32));
            fill(sides, found.iter().map(|point| point.side.map_or(-1, i32::from)));
        }
        Ok(())
    })
}

/// Fits the geometry to the caller's own shape, as from a CAD kernel. Corners stay, and so does whatever
/// would fold an element. Two or three rounds of `thu_space_shape_points` and this call settle it.
///
/// @param[in,out] space The space.
/// @param[in] length Doubles in `closest`: `dim` times the number of points.
/// @param[in] closest `[length]` the shape's closest point to each of `thu_space_shape_points`, in the same layout.
/// @param[out] distance The largest distance between such points before the fit.
#[no_mangle]
pub unsafe extern "C" fn thu_space_fit_shape(
    space: *mut thu_space,
    length: i64,
    closest: *const f64,
    distance: *mut f64,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        let closest = input(closest, size(length, "length")?, "closest")?;
        put(distance, change(space, |space| space.fit_shape(closest))?);
        Ok(())
    })
}

/// Tells why the accuracy option stopped, and where the last fit fell short: that of the option, of
/// `thu_space_refit` or of `thu_space_fit_shape`. A saved space keeps it.
///
/// @param[in] space The space.
/// @param[out] reason Why the option stopped: a `THU_STOP_*` value.
/// @param[out] error The bending error at which it did, or 0 with `THU_STOP_NONE`.
/// @param[out] settled 0 if an iteration of the last fit ended before it had settled, and else 1.
/// @param[in] capacity Entries in `faces`.
/// @param[out] count The number of quads on which the last fit stayed off the shape to avoid a fold.
/// @param[out] faces `[count]` those quads, ascending, or NULL.
#[no_mangle]
pub unsafe extern "C" fn thu_space_fit_report(
    space: *const thu_space,
    reason: *mut i32,
    error: *mut f64,
    settled: *mut i32,
    capacity: i32,
    count: *mut i32,
    faces: *mut i32,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        let report = space_of(space)?.fit_report();
        put_ids(&report.held_back, capacity, count, faces, "faces")?;
        put(reason, report.stop as i32);
        put(error, report.bending_error.unwrap_or(0.0));
        put(settled, report.is_settled.into());
        Ok(())
    })
}

/// Gets lines of text on the geometry: how far it leaves the mesh's facets between the nodes, and where; each
/// loop of equal turns that stays a polygon; and kinks at the ends of curved edges. It is empty if there is
/// nothing to say, and for control points from the caller.
///
/// @param[in] space The space.
/// @param[in] capacity Bytes in `report`, the terminator included.
/// @param[out] length The length of the text, without the terminator.
/// @param[out] report `[capacity]` terminated text, or NULL to ask for the length only.
#[no_mangle]
pub unsafe extern "C" fn thu_space_shape_report(
    space: *const thu_space,
    capacity: i32,
    length: *mut i32,
    report: *mut c_char,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe { put_text(&space_of(space)?.shape_report()?, capacity, length, report, "report") })
}
