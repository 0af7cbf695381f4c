//! Making a mesh, from arrays or from a file.

use libc::c_char;

use super::args::{self, create, flag, input, size};
use super::guard::guard;
use super::mesh::thu_mesh;
use super::mesh_options::thu_mesh_options;
use super::status::thu_status;
use crate::mesh::{check_offsets, check_sizes};
use crate::{Mesh, MeshOptions, Result};

/// Gives the caller the mesh that `make` builds with some options, or with the defaults.
unsafe fn create_with(
    options: *const thu_mesh_options,
    mesh: *mut *mut thu_mesh,
    make: impl FnOnce(&MeshOptions) -> Result<Mesh>,
) -> Result<()> {
    let defaults = MeshOptions::default();
    // SAFETY: the module's contract.
    unsafe {
        create(mesh, "mesh", || make(options.as_ref().map_or(&defaults, |options| &options.0)).map(thu_mesh))
    }
}

/// Checks, repairs and copies a quad mesh. A sound mesh keeps its numbering and corner order.
///
/// @param[in] dim 2 or 3.
/// @param[in] n_points Number of points.
/// @param[in] points `[n_points][dim]` coordinates: `points[dim*p + d]`.
/// @param[in] n_quads Number of quads.
/// @param[in] quads `[n_quads][4]` points, in order around each quad: `quads[4*f + corner]`.
/// @param[out] mesh The new mesh, to be freed with `thu_mesh_free`.
#[no_mangle]
pub unsafe extern "C" fn thu_mesh_new(
    dim: i32,
    n_points: i32,
    points: *const f64,
    n_quads: i32,
    quads: *const i32,
    mesh: *mut *mut thu_mesh,
) -> thu_status {
    // SAFETY: the module's contract.
    unsafe { thu_mesh_new_with(std::ptr::null(), dim, n_points, points, n_quads, quads, mesh) }
}

/// Like `thu_mesh_new` for any polygons. Unless all are quads, each is split once at its edge
/// midpoints and centre.
///
/// @param[in] dim 2 or 3.
/// @param[in] n_points Number of points.
/// @param[in] points `[n_points][dim]` coordinates: `points[dim*p + d]`.
/// @param[in] n_faces Number of faces.
/// @param[in] offsets `[n_faces + 1]` where each face starts in `vertices`; `offsets[0]` is 0.
/// @param[in] vertices `[offsets[n_faces]]` points around each face: `vertices[offsets[f] + corner]`.
/// @param[in] weld 1 to weld coincident points first, or 0.
/// @param[in] tolerance Points at most this far apart are coincident. Not read if `weld` is 0.
/// @param[out] mesh The new mesh, to be freed with `thu_mesh_free`.
#[no_mangle]
pub unsafe extern "C" fn thu_mesh_from_polygons(
    dim: i32,
    n_points: i32,
    points: *const f64,
    n_faces: i32,
    offsets: *const i64,
    vertices: *const i32,
    weld: i32,
    tolerance: f64,
    mesh: *mut *mut thu_mesh,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        create(mesh, "mesh", || {
            let mut options = MeshOptions::default();
            if flag(weld, "weld")? {
                options.set_weld(tolerance)?;
            }
            polygon_mesh(&options, dim, (n_points, points), (n_faces, offsets, vertices)).map(thu_mesh)
        })
    })
}

/// Reads and repairs an OBJ, OFF, STL, Gmsh, Abaqus, LS-DYNA, Nastran, legacy VTK or VTU file.
/// A file whose z is all zero, to rounding, gives dim 2.
///
/// @param[in] path The file's name, terminated.
/// @param[out] mesh The new mesh, to be freed with `thu_mesh_free`.
#[no_mangle]
pub unsafe extern "C" fn thu_mesh_read(path: *const c_char, mesh: *mut *mut thu_mesh) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe { create(mesh, "mesh", || Mesh::read(args::path(path)?).map(thu_mesh)) })
}

/// Like `thu_mesh_read`, but welds coincident points first.
///
/// @param[in] path The file's name, terminated.
/// @param[in] tolerance Points at most this far apart are coincident. It may be 0.
/// @param[out] mesh The new mesh, to be freed with `thu_mesh_free`.
#[no_mangle]
pub unsafe extern "C" fn thu_mesh_read_welded(
    path: *const c_char,
    tolerance: f64,
    mesh: *mut *mut thu_mesh,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        create(mesh, "mesh", || Mesh::read_welded(args::path(path)?, tolerance).map(thu_mesh))
    })
}

/// Like `thu_mesh_new`, with options. Sheets share their points along creases.
///
/// @param[in] options The options, or NULL for the defaults.
/// @param[in] dim 2 or 3.
/// @param[in] n_points Number of points.
/// @param[in] points `[n_points][dim]` coordinates: `points[dim*p + d]`.
/// @param[in] n_quads Number of quads.
/// @param[in] quads `[n_quads][4]` points, in order around each quad: `quads[4*f + corner]`.
/// @param[out] mesh The new mesh, to be freed with `thu_mesh_free`.
#[no_mangle]
pub unsafe extern "C" fn thu_mesh_new_with(
    options: *const thu_mesh_options,
    dim: i32,
    n_points: i32,
    points: *const f64,
    n_quads: i32,
    quads: *const i32,
    mesh: *mut *mut thu_mesh,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        create_with(options, mesh, |options| {
            let n_points = size(n_points, "n_points")?;
            let n_quads = size(n_quads, "n_quads")?;
            check_sizes(dim.into(), n_points, n_quads)?;
            let points = input(points, dim as usize * n_points, "points")?;
            let quads = input(quads.cast::<[u32; 4]>(), n_quads, "quads")?;
            Mesh::new_with(options, dim as usize, points, quads)
        })
    })
}

/// Like `thu_mesh_from_polygons`, with options.
///
/// @param[in] options The options, or NULL for the defaults.
/// @param[in] dim 2 or 3.
/// @param[in] n_points Number of points.
/// @param[in] points `[n_points][dim]` coordinates: `points[dim*p + d]`.
/// @param[in] n_faces Number of faces.
/// @param[in] offsets `[n_faces + 1]` where each face starts in `vertices`; `offsets[0]` is 0.
/// @param[in] vertices `[offsets[n_faces]]` points around each face: `vertices[offsets[f] + corner]`.
/// @param[out] mesh The new mesh, to be freed with `thu_mesh_free`.
#[no_mangle]
pub unsafe extern "C" fn thu_mesh_from_polygons_with(
    options: *const thu_mesh_options,
    dim: i32,
    n_points: i32,
    points: *const f64,
    n_faces: i32,
    offsets: *const i64,
    vertices: *const i32,
    mesh: *mut *mut thu_mesh,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        create_with(options, mesh, |options| {
            polygon_mesh(options, dim, (n_points, points), (n_faces, offsets, vertices))
        })
    })
}

/// The mesh of the caller's polygons.
unsafe fn polygon_mesh(
    options: &MeshOptions,
    dim: i32,
    (n_points, points): (i32, *const f64),
    (n_faces, offsets, vertices): (i32, *const i64, *const i32),
) -> Result<Mesh> {
    let n_points = size(n_points, "n_points")?;
    let n_faces = size(n_faces, "n_faces")?;
    check_sizes(dim.into(), n_points, n_faces)?;
    // SAFETY: the module's contract.
    unsafe {
        let points = input(points, dim as usize * n_points, "points")?;
        let offsets = input(offsets, n_faces + 1, "offsets")?;
        let vertices = input(vertices.cast::<u32>(), check_offsets(offsets)?, "vertices")?;
        Mesh::from_polygons_with(options, dim as usize, points, offsets, vertices)
    }
}

/// Like `thu_mesh_read`, with options.
///
/// @param[in] options The options, or NULL for the defaults.
/// @param[in] path The file's name, terminated.
/// @param[out] mesh The new mesh, to be freed with `thu_mesh_free`.
#[no_mangle]
pub unsafe extern "C" fn thu_mesh_read_with(
    options: *const thu_mesh_options,
    path: *const c_char,
    mesh: *mut *mut thu_mesh,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe { create_with(options, mesh, |options| Mesh::read_with(options, args::path(path)?)) })
}
