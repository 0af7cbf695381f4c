//! The tags of a mesh: named sets of quads, edges and points.

use libc::c_char;

use super::args::{handle, ids, input, put, put_ids, put_sides, required, size, text};
use super::guard::guard;
use super::mesh::{put_text, thu_mesh};
use super::status::thu_status;
use crate::error::refuse;
use crate::mesh::MAX_CORNERS;
use crate::{Result, Tag, TagId, VertexId};

fn tag_of(mesh: &thu_mesh, tag: i32) -> Result<&Tag> {
    mesh.0.tag(TagId(tag as u32))
}

fn item_count(count: i32, name: &str) -> Result<usize> {
    let count = size(count, name)?;
    if count > MAX_CORNERS {
        refuse!(SizeLimit, "the tag lists {count} items, and the limit is {MAX_CORNERS}");
    }
    Ok(count)
}

unsafe fn edge_list(n_edges: i32, edges: *const i32) -> Result<Vec<[VertexId; 2]>> {
    // SAFETY: passed on from the caller.
    let ends = unsafe { input(edges.cast::<[u32; 2]>(), item_count(n_edges, "n_edges")?, "edges")? };
    crate::memory::ensure(ends.len(), 8, "edges")?;
    Ok(ends.iter().map(|ends| ends.map(VertexId)).collect())
}

/// The number of tags.
///
/// @param[in] mesh The mesh.
/// @param[out] n_tags Number of tags, or NULL.
#[no_mangle]
pub unsafe extern "C" fn thu_mesh_tag_count(mesh: *const thu_mesh, n_tags: *mut i32) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        put(n_tags, handle(mesh, "mesh")?.0.tags().len() as i32);
        Ok(())
    })
}

/// Copies a tag's name.
///
/// @param[in] mesh The mesh.
/// @param[in] tag From 0 to `n_tags - 1`.
/// @param[in] capacity Bytes in `name`, with room for the terminator.
/// @param[out] length Its length in bytes without the terminator, or NULL. Set even if `capacity` is too small.
/// @param[out] name `[capacity]` terminated UTF-8 text, or NULL to ask for the length only.
#[no_mangle]
pub unsafe extern "C" fn thu_mesh_tag_name(
    mesh: *const thu_mesh,
    tag: i32,
    capacity: i32,
    length: *mut i32,
    name: *mut c_char,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        let tag = tag_of(handle(mesh, "mesh")?, tag)?;
        put_text(tag.name(), capacity, length, name, "name")
    })
}

/// Finds the tag with exactly this name, or returns `THU_ERROR_NOT_FOUND`.
///
/// @param[in] mesh The mesh.
/// @param[in] name Terminated UTF-8 text.
/// @param[out] tag The tag, or NULL.
#[no_mangle]
pub unsafe extern "C" fn thu_mesh_find_tag(
    mesh: *const thu_mesh,
    name: *const c_char,
    tag: *mut i32,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        let mesh = &handle(mesh, "mesh")?.0;
        put(tag, mesh.find_tag(text(name, "name")?)?.0 as i32);
        Ok(())
    })
}

/// Adds a tag. Its ids are those of the mesh after any repair, and may repeat.
/// Spaces made earlier do not get the tag.
///
/// @param[in,out] mesh The mesh.
/// @param[in] name Terminated UTF-8 text, not empty, that no other tag has.
/// @param[in] n_faces Number of quads.
/// @param[in] faces `[n_faces]` quads, or NULL if there are none.
/// @param[in] n_edges Number of boundary edges.
/// @param[in] edges `[n_edges][2]` their end points in either order: `edges[2*e + end]`; or NULL if there are none.
/// @param[out] tag The new tag, or NULL.
#[no_mangle]
pub unsafe extern "C" fn thu_mesh_add_tag(
    mesh: *mut thu_mesh,
    name: *const c_char,
    n_faces: i32,
    faces: *const i32,
    n_edges: i32,
    edges: *const i32,
    tag: *mut i32,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        let mesh = &mut required(mesh, "mesh")?.0;
        let name = text(name, "name")?;
        let faces = ids(faces, item_count(n_faces, "n_faces")?, "faces")?;
        put(tag, mesh.add_tag(name, &faces, &edge_list(n_edges, edges)?)?.0 as i32);
        Ok(())
    })
}

/// Lists a tag's quads.
///
/// @param[in] mesh The mesh.
/// @param[in] tag From 0 to `n_tags - 1`.
/// @param[in] capacity Entries in `faces`.
/// @param[out] count Number of quads, or NULL. Set even if `capacity` is too small.
/// @param[out] faces `[count]` quads, ascending, or NULL to ask for the count only.
#[no_mangle]
pub unsafe extern "C" fn thu_mesh_tag_faces(
    mesh: *const thu_mesh,
    tag: i32,
    capacity: i32,
    count: *mut i32,
    faces: *mut i32,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        let tag = tag_of(handle(mesh, "mesh")?, tag)?;
        put_ids(tag.faces(), capacity, count, faces, "faces")
    })
}

/// Lists a tag's boundary edges. With both arrays NULL it only sets `*count`.
///
/// @param[in] mesh The mesh.
/// @param[in] tag From 0 to `n_tags - 1`.
/// @param[in] capacity Entries in each of `faces` and `sides`.
/// @param[out] count Number of edges, or NULL. Set even if `capacity` is too small.
/// @param[out] faces `[count]` the quad of each edge, ascending, or NULL.
/// @param[out] sides `[count]` its side, or NULL. Side `s` runs from corner `s` to corner `(s + 1) % 4`.
#[no_mangle]
pub unsafe extern "C" fn thu_mesh_tag_edges(
    mesh: *const thu_mesh,
    tag: i32,
    capacity: i32,
    count: *mut i32,
    faces: *mut i32,
    sides: *mut i32,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        let tag = tag_of(handle(mesh, "mesh")?, tag)?;
        put_sides(tag.edges(), capacity, count, [faces, sides], "the list of edges")
    })
}

/// Adds points, and edges of any kind, to a tag. The ids are as for `thu_mesh_add_tag`.
///
/// @param[in,out] mesh The mesh.
/// @param[in] tag From 0 to `n_tags - 1`.
/// @param[in] n_points Number of points.
/// @param[in] points `[n_points]` points, or NULL if there are none.
/// @param[in] n_edges Number of edges.
/// @param[in] edges `[n_edges][2]` their end points in either order: `edges[2*e + end]`; or NULL if there are none.
#[no_mangle]
pub unsafe extern "C" fn thu_mesh_extend_tag(
    mesh: *mut thu_mesh,
    tag: i32,
    n_points: i32,
    points: *const i32,
    n_edges: i32,
    edges: *const i32,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        let mesh = &mut required(mesh, "mesh")?.0;
        let points = ids(points, item_count(n_points, "n_points")?, "points")?;
        mesh.extend_tag(TagId(tag as u32), &points, &edge_list(n_edges, edges)?)
    })
}

/// Lists a tag's points: the nodes of a node set, or a physical point.
///
/// @param[in] mesh The mesh.
/// @param[in] tag From 0 to `n_tags - 1`.
/// @param[in] capacity Entries in `points`.
/// @param[out] count Number of points, or NULL. Set even if `capacity` is too small.
/// @param[out] points `[count]` points, ascending, or NULL to ask for the count only.
#[no_mangle]
pub unsafe extern "C" fn thu_mesh_tag_points(
    mesh: *const thu_mesh,
    tag: i32,
    capacity: i32,
    count: *mut i32,
    points: *mut i32,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        put_ids(tag_of(handle(mesh, "mesh")?, tag)?.points(), capacity, count, points, "points")
    })
}

/// Lists a tag's edges that are not on the boundary, creases among them. Each comes once, as a side of its
/// lowest quad. With both arrays NULL it only sets `*count`.
///
/// @param[in] mesh The mesh.
/// @param[in] tag From 0 to `n_tags - 1`.
/// @param[in] capacity Entries in each of `faces` and `sides`.
/// @param[out] count Number of edges, or NULL. Set even if `capacity` is too small.
/// @param[out] faces `[count]` the quad of each edge, ascending, or NULL.
/// @param[out] sides `[count]` its side, or NULL.
#[no_mangle]
pub unsafe extern "C" fn thu_mesh_tag_inner_edges(
    mesh: *const thu_mesh,
    tag: i32,
    capacity: i32,
    count: *mut i32,
    faces: *mut i32,
    sides: *mut i32,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        let tag = tag_of(handle(mesh, "mesh")?, tag)?;
        put_sides(tag.inner_edges(), capacity, count, [faces, sides], "the list of edges")
    })
}
