//! Options for making or reading a mesh.

use libc::c_char;

use super::args::{create, flag, free, input, required, size, text};
use super::guard::guard;
use super::status::thu_status;
use crate::error::refuse;
use crate::MeshOptions;

/// Settings for the `thu_mesh_*_with` calls, where NULL means the defaults. Each way to ask for creases also
/// allows joints, and turns on the creases that a file itself marks.
pub struct thu_mesh_options(pub(super) MeshOptions);

/// Makes mesh options with the default values.
///
/// @param[out] options The new options. Free them with `thu_mesh_options_free`.
#[no_mangle]
pub unsafe extern "C" fn thu_mesh_options_new(options: *mut *mut thu_mesh_options) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe { create(options, "options", || Ok(thu_mesh_options(MeshOptions::default()))) })
}

/// Frees mesh options.
///
/// @param[in,out] options The options, or NULL.
#[no_mangle]
pub unsafe extern "C" fn thu_mesh_options_free(options: *mut thu_mesh_options) {
    // SAFETY: the module's contract.
    unsafe { free(options) }
}

/// Welds coincident points before anything else.
///
/// @param[in,out] options The options.
/// @param[in] tolerance Points at most this far apart become one. It may be 0.
#[no_mangle]
pub unsafe extern "C" fn thu_mesh_options_set_weld(
    options: *mut thu_mesh_options,
    tolerance: f64,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe { required(options, "options")?.0.set_weld(tolerance).map(drop) })
}

/// Allows joints, and makes a crease of each edge whose two input faces' normals differ by more than an
/// angle. A quad's normal is the cross product of its diagonals.
///
/// @param[in,out] options The options.
/// @param[in] degrees Above 0, and at most 180, which gives joints alone.
#[no_mangle]
pub unsafe extern "C" fn thu_mesh_options_set_crease_angle(
    options: *mut thu_mesh_options,
    degrees: f64,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe { required(options, "options")?.0.set_crease_angle(degrees).map(drop) })
}

/// Joins triangles into quads before any split, which saves most of the functions that they would cost. No pair lies
/// across a crease, a joint, a tagged edge or a tag's border. Both input faces map to their quad.
///
/// @param[in,out] options The options.
/// @param[in] on 1 to pair them, and 0 not to.
#[no_mangle]
pub unsafe extern "C" fn thu_mesh_options_set_pair_triangles(
    options: *mut thu_mesh_options,
    on: i32,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        required(options, "options")?.0.set_pair_triangles(flag(on, "on")?);
        Ok(())
    })
}

/// Makes the mesh a periodic cell: boundary edges that these translations carry onto each other are joined. It needs
/// four faces across each period. A host that forms the geometry itself then needs `thu_element_control_points`.
///
/// @param[in,out] options The options.
/// @param[in] dim Coordinates of a period: 2 or 3, whatever the mesh has.
/// @param[in] n Number of periods, up to 3. With 0, the default, the mesh is not periodic.
/// @param[in] periods `[n][dim]` as `periods[dim*k + d]`.
#[no_mangle]
pub unsafe extern "C" fn thu_mesh_options_set_periods(
    options: *mut thu_mesh_options,
    dim: i32,
    n: i32,
    periods: *const f64,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        let dim = size(dim, "dim")?;
        let n = size(n, "n")?;
        if dim > 3 || n > 3 {
            refuse!(InvalidCount, "dim is {dim} and n is {n}, and neither may pass 3");
        }
        required(options, "options")?.0.set_periods(dim, input(periods, dim * n, "periods")?).map(drop)
    })
}

/// Takes periods from a Gmsh file's `$Periodic`, which it must then have.
///
/// @param[in,out] options The options.
/// @param[in] on 1 or 0, the default.
#[no_mangle]
pub unsafe extern "C" fn thu_mesh_options_set_file_periods(
    options: *mut thu_mesh_options,
    on: i32,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        required(options, "options")?.0.set_file_periods(flag(on, "on")?);
        Ok(())
    })
}

/// Adds to a tag in the numbers of the input, before any repair. The tag is then as one of a file: it can be selected or be a
/// crease, pairing keeps to it, and its points also stand for the edges between them.
///
/// @param[in,out] options The options.
/// @param[in] name Terminated UTF-8 text.
/// @param[in] n_faces Number of faces.
/// @param[in] faces `[n_faces]` input faces, or NULL.
/// @param[in] n_edges Number of edges.
/// @param[in] edges `[n_edges][2]` the input points at their ends, or NULL.
/// @param[in] n_points Number of points.
/// @param[in] points `[n_points]` input points, or NULL.
#[no_mangle]
pub unsafe extern "C" fn thu_mesh_options_add_tag(
    options: *mut thu_mesh_options,
    name: *const c_char,
    n_faces: i32,
    faces: *const i32,
    n_edges: i32,
    edges: *const i32,
    n_points: i32,
    points: *const i32,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        let faces = input(faces.cast(), size(n_faces, "n_faces")?, "faces")?;
        let edges = input(edges.cast(), size(n_edges, "n_edges")?, "edges")?;
        let points = input(points.cast(), size(n_points, "n_points")?, "points")?;
        required(options, "options")?.0.add_tag(text(name, "name")?, faces, edges, points).map(drop)
    })
}

/// Allows joints, and makes creases of listed edges.
///
/// @param[in,out] options The options.
/// @param[in] n Number of edges. It may be 0.
/// @param[in] points `[n][2]` the input points at their ends: `points[2*k + end]`. A file's nodes count in its order.
#[no_mangle]
pub unsafe extern "C" fn thu_mesh_options_add_creases(
    options: *mut thu_mesh_options,
    n: i32,
    points: *const i32,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        required(options, "options")?.0.add_creases(input(points.cast(), size(n, "n")?, "points")?).map(drop)
    })
}

/// Allows joints, and makes creases of the edges of a file's tag and of the border of its faces.
///
/// @param[in,out] options The options.
/// @param[in] name Terminated UTF-8 text.
#[no_mangle]
pub unsafe extern "C" fn thu_mesh_options_add_crease_tag(
    options: *mut thu_mesh_options,
    name: *const c_char,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        required(options, "options")?.0.add_crease_tag(text(name, "name")?);
        Ok(())
    })
}

/// Keeps only those faces of a file that are in this tag, or in another that is selected.
///
/// @param[in,out] options The options.
/// @param[in] name Terminated UTF-8 text.
#[no_mangle]
pub unsafe extern "C" fn thu_mesh_options_select_tag(
    options: *mut thu_mesh_options,
    name: *const c_char,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        required(options, "options")?.0.select_tag(text(name, "name")?);
        Ok(())
    })
}

/// Adds the nodes of second-order elements, whose shape `thu_options_set_accuracy` then fits.
/// The readers take them from a file by themselves.
///
/// @param[in,out] options The options.
/// @param[in] n Number of nodes.
/// @param[in] points `[n][3]` input points: `points[3*k + 2]` is the middle of the edge from `points[3*k]` to
/// `points[3*k + 1]`, or the centre of the quad with that diagonal.
#[no_mangle]
pub unsafe extern "C" fn thu_mesh_options_add_midsides(
    options: *mut thu_mesh_options,
    n: i32,
    points: *const i32,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        required(options, "options")?.0.add_midsides(input(points.cast(), size(n, "n")?, "points")?).map(drop)
    })
}

/// Leaves a file's solid elements out, and counts them in the report, instead of refusing the file.
///
/// @param[in,out] options The options.
/// @param[in] on Nonzero to leave them out. The default is 0.
#[no_mangle]
pub unsafe extern "C" fn thu_mesh_options_set_skip_solids(
    options: *mut thu_mesh_options,
    on: i32,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        required(options, "options")?.0.set_skip_solids(on != 0);
        Ok(())
    })
}

/// Gives a flat mesh dim 2, whatever its plane, and refuses any other. A plane across a coordinate axis
/// keeps the other two coordinates; the report names the new axes.
///
/// @param[in,out] options The options.
/// @param[in] on 1 or 0, the default.
#[no_mangle]
pub unsafe extern "C" fn thu_mesh_options_set_flatten(options: *mut thu_mesh_options, on: i32) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        required(options, "options")?.0.set_flatten(flag(on, "on")?);
        Ok(())
    })
}
