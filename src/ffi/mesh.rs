//! Reading a mesh back.

use libc::c_char;

use super::args::{announce, free, handle, output, put, size};
use super::guard::guard;
use super::status::thu_status;
use crate::{Mesh, Result};

/// A checked quad mesh with its tags.
pub struct thu_mesh(pub(super) Mesh);

/// The sizes of the mesh as it will be used, after any repair.
///
/// @param[in] mesh The mesh.
/// @param[out] dim 2 or 3, or NULL.
/// @param[out] n_points Number of points, or NULL.
/// @param[out] n_quads Number of quads, or NULL.
#[no_mangle]
pub unsafe extern "C" fn thu_mesh_size(
    mesh: *const thu_mesh,
    dim: *mut i32,
    n_points: *mut i32,
    n_quads: *mut i32,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        let mesh = &handle(mesh, "mesh")?.0;
        put(dim, mesh.dim() as i32);
        put(n_points, mesh.point_count() as i32);
        put(n_quads, mesh.quad_count() as i32);
        Ok(())
    })
}

/// Copies the points.
///
/// @param[in] mesh The mesh.
/// @param[in] capacity Doubles in `points`: at least `dim*n_points`.
/// @param[out] points `[n_points][dim]` coordinates: `points[dim*p + d]`.
#[no_mangle]
pub unsafe extern "C" fn thu_mesh_points(
    mesh: *const thu_mesh,
    capacity: i64,
    points: *mut f64,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        let source = handle(mesh, "mesh")?.0.points();
        output(points, capacity, source.len(), "points")?.copy_from_slice(source);
        Ok(())
    })
}

/// Copies the quads.
///
/// @param[in] mesh The mesh.
/// @param[in] capacity Integers in `quads`: at least `4*n_quads`.
/// @param[out] quads `[n_quads][4]` points: `quads[4*f + corner]`.
#[no_mangle]
pub unsafe extern "C" fn thu_mesh_quads(mesh: *const thu_mesh, capacity: i64, quads: *mut i32) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        let source = handle(mesh, "mesh")?.0.quads().as_flattened();
        output(quads.cast::<u32>(), capacity, source.len(), "quads")?.copy_from_slice(source);
        Ok(())
    })
}

/// Frees a mesh. Spaces made from it stay valid.
///
/// @param[in] mesh The mesh, or NULL.
#[no_mangle]
pub unsafe extern "C" fn thu_mesh_free(mesh: *mut thu_mesh) {
    // SAFETY: the module's contract.
    unsafe { free(mesh) }
}

/// Hands over terminated text under the protocol of [`announce`]. `length` leaves out the terminator.
pub(super) unsafe fn put_text(
    text: &str,
    capacity: i32,
    length: *mut i32,
    out: *mut c_char,
    name: &str,
) -> Result<()> {
    // SAFETY: passed on from the caller.
    unsafe {
        size(capacity, "capacity")?;
        announce(false, capacity, length, text.len(), name)?;
        if !out.is_null() {
            let out = output(out.cast::<u8>(), capacity, text.len() + 1, name)?;
            out[..text.len()].copy_from_slice(text.as_bytes());
            out[text.len()] = 0;
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use std::ffi::{CStr, CString};
    use std::ptr::{null, null_mut};

    use super::*;
    use crate::ffi::mesh_new::*;
    use crate::ffi::mesh_repair::*;
    use crate::ffi::mesh_tags::*;
    use crate::ffi::status::*;

    /// An unused point, and then two unit squares that share no point.
    const POINTS: [f64; 18] = [9., 9., 0., 0., 1., 0., 1., 1., 0., 1., 1., 0., 2., 0., 2., 1., 1., 1.];
    const QUADS: [i32; 8] = [1, 2, 3, 4, 5, 8, 7, 6];

    #[test]
    fn sizes_are_refused_before_any_array_is_read() {
        let points = POINTS.as_ptr();
        let quads = QUADS.as_ptr();
        let mut mesh = null_mut();
        // SAFETY: no call may read further than the arrays reach.
        unsafe {
            assert_eq!(thu_mesh_new(2, i32::MAX, points, 2, quads, &mut mesh), THU_ERROR_SIZE_LIMIT);
            assert_eq!(thu_mesh_new(2, 9, points, i32::MAX, quads, &mut mesh), THU_ERROR_SIZE_LIMIT);
            assert_eq!(thu_mesh_new(2, -1, points, 2, quads, &mut mesh), THU_ERROR_INVALID_COUNT);
            assert_eq!(thu_mesh_new(-2, 9, points, 2, quads, &mut mesh), THU_ERROR_INVALID_ARGUMENT);
            assert_eq!(thu_mesh_new(2, 9, points, 0, null(), &mut mesh), THU_ERROR_EMPTY_MESH);
            assert_eq!(thu_mesh_new(2, 9, null(), 2, quads, &mut mesh), THU_ERROR_NULL_POINTER);
            assert_eq!(thu_mesh_new(2, 9, points, 2, quads, null_mut()), THU_ERROR_NULL_POINTER);
            assert_eq!(thu_mesh_read(null(), &mut mesh), THU_ERROR_NULL_POINTER);
            let offsets = [0, 4, i64::MAX];
            let status = thu_mesh_from_polygons(2, 9, points, 2, offsets.as_ptr(), quads, 0, 0.0, &mut mesh);
            assert_eq!((status, mesh), (THU_ERROR_SIZE_LIMIT, null_mut()));
        }
    }

    #[test]
    fn repairs_and_maps_come_back() {
        let points = POINTS.as_ptr();
        let quads = QUADS.as_ptr();
        let mut mesh = null_mut();
        let mut count = 0;
        let mut faces = [0; 2];
        let mut sides = [0; 2];
        let mut map = [7; 9];
        // SAFETY: each array has the capacity that its call is told.
        unsafe {
            assert_eq!(thu_mesh_new(2, 9, points, 2, quads, &mut mesh), THU_OK);
            assert_eq!(thu_mesh_seams(mesh, 2, &mut count, faces.as_mut_ptr(), sides.as_mut_ptr()), THU_OK);
            assert_eq!((count, faces, sides), (2, [0, 1], [1, 3]));
            thu_mesh_free(mesh);

            assert_eq!(
                thu_mesh_from_polygons(2, 9, points, 2, [0, 4, 8].as_ptr(), quads, 1, 0.0, &mut mesh),
                THU_OK
            );
            for (repair, wanted) in (0..).zip([1, 1, 0, 0, 2, 0]) {
                assert_eq!((thu_mesh_repair_count(mesh, repair, &mut count), count), (THU_OK, wanted));
            }
            assert_eq!(thu_mesh_repair_count(mesh, 13, &mut count), THU_ERROR_INVALID_ARGUMENT);
            assert_eq!(thu_mesh_points_of_input(mesh, 8, map.as_mut_ptr()), THU_ERROR_BUFFER_TOO_SMALL);
            assert_eq!(map, [7; 9]);
            assert_eq!(thu_mesh_points_of_input(mesh, 9, map.as_mut_ptr()), THU_OK);
            assert_eq!(map, [-1, 0, 1, 2, 3, 1, 4, 5, 2]);
            assert_eq!(thu_mesh_input_points(mesh, 9, map.as_mut_ptr()), THU_OK);
            assert_eq!(map[..6], [1, 2, 3, 4, 6, 7]);
            assert_eq!(thu_mesh_quads(mesh, 9, map.as_mut_ptr()), THU_OK);
            assert_eq!(map[..8], [0, 1, 2, 3, 1, 4, 5, 2]);
            thu_mesh_free(mesh);
        }
    }

    #[test]
    fn tags_and_file_ids_come_back() {
        let path = CString::new(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/gmsh/v4.msh")).unwrap();
        let mut mesh = null_mut();
        let mut tag = 0;
        let mut count = 0;
        let mut name = [1; 6];
        let mut ids = [0; 20];
        // SAFETY: each array has the capacity that its call is told.
        unsafe {
            assert_eq!(thu_mesh_read(path.as_ptr(), &mut mesh), THU_OK);
            assert_eq!(
                thu_mesh_tag_name(mesh, 0, 5, &mut count, name.as_mut_ptr()),
                THU_ERROR_BUFFER_TOO_SMALL
            );
            assert_eq!((count, name), (5, [1; 6]));
            assert_eq!(thu_mesh_tag_name(mesh, 0, 6, null_mut(), name.as_mut_ptr()), THU_OK);
            assert_eq!(CStr::from_ptr(name.as_ptr()), c"clamp");
            assert_eq!(thu_mesh_tag_name(mesh, -1, 0, &mut count, null_mut()), THU_ERROR_OUT_OF_RANGE);
            assert_eq!(thu_mesh_find_tag(mesh, c"tip".as_ptr(), &mut tag), THU_OK);
            assert_eq!((thu_mesh_tag_faces(mesh, tag, 0, &mut count, null_mut()), count), (THU_OK, 6));

            // In the file, elements 11 to 30 are the quads, and a boundary line joins nodes 1 and 7.
            assert_eq!(thu_mesh_element_ids(mesh, 20, ids.as_mut_ptr()), THU_OK);
            assert!(ids.into_iter().eq(11..=30));
            assert_eq!((thu_mesh_find_element(mesh, 30, 1, null_mut(), &mut count), count), (THU_OK, 19));
            let mut ends = [0; 2];
            assert_eq!(
                (thu_mesh_find_node(mesh, 7, &mut ends[0]), thu_mesh_find_node(mesh, 1, &mut ends[1])),
                (THU_OK, THU_OK)
            );
            assert_eq!(thu_mesh_find_node(mesh, 31, &mut count), THU_ERROR_NOT_FOUND);
            assert_eq!(
                (thu_mesh_add_tag(mesh, c"new".as_ptr(), 0, null(), 1, ends.as_ptr(), &mut tag), tag),
                (THU_OK, 5)
            );
            assert_eq!(
                (thu_mesh_tag_edges(mesh, tag, 0, &mut count, null_mut(), null_mut()), count),
                (THU_OK, 1)
            );
            thu_mesh_free(mesh);
        }
    }
}
