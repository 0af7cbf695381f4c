//! A space, its operators and its geometry.

use super::args::{
    announce, create, flag, free, handle, input, optional, output, put, put_ids, required, size,
};
use super::guard::guard;
use super::mesh::thu_mesh;
use super::options::thu_options;
use super::status::thu_status;
use crate::error::{refuse, ErrorKind, Result};
use crate::{Element, ElementId, ElementKind, FunctionId, FunctionKind, Options, Space};

/// A THU-spline space on a mesh, with its geometry.
pub struct thu_space {
    space: Space,
    /// A change ended in an internal fault, and may be half done.
    broken: bool,
}

impl thu_space {
    pub(super) fn new(space: Space) -> Self {
        Self { space, broken: false }
    }
}

/// An element on which its own level has only V-functions.
pub const THU_ELEMENT_REGULAR: i32 = 0;
/// A regular face on which its level has both V- and F-functions.
pub const THU_ELEMENT_TRANSITION: i32 = 1;
/// A regular face on which its level has only F-functions.
pub const THU_ELEMENT_ENRICHED: i32 = 2;
/// A quarter of a face that has an extraordinary vertex.
pub const THU_ELEMENT_IRREGULAR: i32 = 3;

/// A V-function: a C2 B-spline, perhaps truncated.
pub const THU_FUNCTION_VERTEX: i32 = 0;
/// An F-function: a C1 spline of an enriched face, perhaps truncated.
pub const THU_FUNCTION_FACE: i32 = 1;

const _: () = {
    assert!(
        THU_ELEMENT_REGULAR == ElementKind::Regular as i32
            && THU_ELEMENT_TRANSITION == ElementKind::Transition as i32
    );
    assert!(
        THU_ELEMENT_ENRICHED == ElementKind::Enriched as i32
            && THU_ELEMENT_IRREGULAR == ElementKind::Irregular as i32
    );
    assert!(
        THU_FUNCTION_VERTEX == FunctionKind::Vertex as i32 && THU_FUNCTION_FACE == FunctionKind::Face as i32
    );
};

/// A space for reading, from the argument called `name`.
#[inline(always)]
pub(super) unsafe fn named_space<'a>(space: *const thu_space, name: &str) -> Result<&'a Space> {
    // SAFETY: passed on from the caller.
    let held = unsafe { handle(space, name) }?;
    if held.broken {
        refuse!(Internal, "an internal fault interrupted a change of {name}, so it can only be freed");
    }
    Ok(&held.space)
}

/// A space for reading, from the argument called `space`.
#[inline(always)]
pub(super) unsafe fn space_of<'a>(space: *const thu_space) -> Result<&'a Space> {
    // SAFETY: passed on from the caller.
    unsafe { named_space(space, "space") }
}

/// Changes a space. If `work` panics or reports an internal fault, the space refuses all further use.
pub(super) unsafe fn change<T>(
    space: *mut thu_space,
    work: impl FnOnce(&mut Space) -> Result<T>,
) -> Result<T> {
    // SAFETY: passed on from the caller.
    let held = unsafe {
        space_of(space)?;
        required(space, "space")?
    };
    // A panic leaves this set.
    held.broken = true;
    let outcome = work(&mut held.space);
    held.broken = outcome.as_ref().is_err_and(|error| error.kind() == ErrorKind::Internal);
    outcome
}

#[inline(always)]
pub(super) unsafe fn element_of<'a>(space: *const thu_space, element: i32) -> Result<Element<'a>> {
    // SAFETY: passed on from the caller.
    unsafe { space_of(space) }?.element(ElementId(element as u32))
}

/// Builds the unrefined space on a mesh. The space does not borrow the mesh or the options.
///
/// @param[in] mesh The mesh.
/// @param[in] options The options, or NULL for the defaults.
/// @param[out] space The new space. Free it with `thu_space_free`.
#[no_mangle]
pub unsafe extern "C" fn thu_space_new(
    mesh: *const thu_mesh,
    options: *const thu_options,
    space: *mut *mut thu_space,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        let mesh = handle(mesh, "mesh")?;
        let defaults = Options::default();
        create(space, "space", || {
            Space::new(&mesh.0, options.as_ref().map_or(&defaults, |options| &options.0)).map(thu_space::new)
        })
    })
}

/// Copies a space, as before a refinement across which fields are to be moved.
///
/// @param[in] space The space.
/// @param[out] copy The copy. Free it with `thu_space_free`.
#[no_mangle]
pub unsafe extern "C" fn thu_space_clone(space: *const thu_space, copy: *mut *mut thu_space) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        let space = space_of(space)?;
        create(copy, "copy", || space.try_clone().map(thu_space::new))
    })
}

/// Frees a space.
///
/// @param[in,out] space The space, or NULL.
#[no_mangle]
pub unsafe extern "C" fn thu_space_free(space: *mut thu_space) {
    // SAFETY: the module's contract.
    unsafe { free(space) }
}

/// Gets the sizes of a space.
///
/// @param[in] space The space.
/// @param[out] dim Coordinates of a control point: 2 or 3.
/// @param[out] n_elements The number of elements.
/// @param[out] n_functions The number of functions.
/// @param[out] max_element_functions The most functions on one element.
#[no_mangle]
pub unsafe extern "C" fn thu_space_size(
    space: *const thu_space,
    dim: *mut i32,
    n_elements: *mut i32,
    n_functions: *mut i32,
    max_element_functions: *mut i32,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        let space = space_of(space)?;
        put(dim, space.dim() as i32);
        put(n_elements, space.element_count() as i32);
        put(n_functions, space.function_count() as i32);
        put(max_element_functions, space.max_element_functions() as i32);
        Ok(())
    })
}

/// Gets the mesh that a space was built on, with its tags, as after loading a space.
///
/// @param[in] space The space.
/// @param[out] mesh A new handle. Free it with `thu_mesh_free`.
#[no_mangle]
pub unsafe extern "C" fn thu_space_mesh(space: *const thu_space, mesh: *mut *mut thu_mesh) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        let space = space_of(space)?;
        create(mesh, "mesh", || Ok(thu_mesh(space.mesh().clone())))
    })
}

/// Counts the changes that renumbered the elements and functions of a space.
///
/// @param[in] space The space.
/// @param[out] revision 0 for a new space. Copies and saved spaces keep it.
#[no_mangle]
pub unsafe extern "C" fn thu_space_revision(space: *const thu_space, revision: *mut i64) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        put(revision, space_of(space)?.revision() as i64);
        Ok(())
    })
}

/// Changes the number of threads for later work. Results do not depend on it.
///
/// @param[in,out] space The space.
/// @param[in] n_threads 1 to 1024. With 1 the library starts none.
#[no_mangle]
pub unsafe extern "C" fn thu_space_set_threads(space: *mut thu_space, n_threads: i32) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe { change(space, |space| space.set_threads(size(n_threads, "n_threads")?)) })
}

/// Switches the processor's vector instructions off or on. They change shape functions by rounding only.
///
/// @param[in,out] space The space.
/// @param[in] on 1, the default, or 0.
#[no_mangle]
pub unsafe extern "C" fn thu_space_set_vector_code(space: *mut thu_space, on: i32) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        change(space, |space| {
            space.set_vector_code(flag(on, "on")?);
            Ok(())
        })
    })
}

/// Tests closure, partition of unity, C1 joins across all sides, and for folded elements.
/// `THU_ERROR_FOLDED` comes from the mesh; `THU_ERROR_CHECK_FAILED` is a fault in the library.
///
/// @param[in] space The space.
#[no_mangle]
pub unsafe extern "C" fn thu_space_check(space: *const thu_space) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe { space_of(space)?.check() })
}

/// Lists the elements whose Jacobian changes sign or vanishes, or on a surface has two normals that
/// point against each other, at 8 x 8 Gauss points.
///
/// @param[in] space The space.
/// @param[in] capacity Entries in `elements`.
/// @param[out] count The number of folded elements.
/// @param[out] elements `[count]` ascending, or NULL.
#[no_mangle]
pub unsafe extern "C" fn thu_folded_elements(
    space: *const thu_space,
    capacity: i32,
    count: *mut i32,
    elements: *mut i32,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe { put_ids(&space_of(space)?.folded_elements()?, capacity, count, elements, "elements") })
}

/// Lists the extraordinary vertices of the mesh. Which boundary vertices count depends on the corners.
///
/// @param[in] space The space.
/// @param[in] capacity Entries in `vertices`.
/// @param[out] count The number of extraordinary vertices.
/// @param[out] vertices `[count]` points of the mesh, ascending, or NULL.
#[no_mangle]
pub unsafe extern "C" fn thu_extraordinary_vertices(
    space: *const thu_space,
    capacity: i32,
    count: *mut i32,
    vertices: *mut i32,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        put_ids(&space_of(space)?.extraordinary_vertices(), capacity, count, vertices, "vertices")
    })
}

/// Gets an element's Bezier extraction operator.
///
/// Function `functions[a]` on this element is the sum over k of `coefficients[16*a + k] * B_k`, with
/// `B_(i + 4j)(u, v) = b_i(u) b_j(v)` on [0,1]^2. No row is zero.
///
/// @param[in] space The space.
/// @param[in] element The element.
/// @param[in] capacity How many functions the arrays can hold.
/// @param[out] count The number of functions on the element.
/// @param[out] functions `[count]` ascending, or NULL.
/// @param[out] coefficients `[16*count]` as `coefficients[16*a + k]`, or NULL.
#[no_mangle]
pub unsafe extern "C" fn thu_element_extraction(
    space: *const thu_space,
    element: i32,
    capacity: i32,
    count: *mut i32,
    functions: *mut i32,
    coefficients: *mut f64,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        let element = element_of(space, element)?;
        let rows = element.function_count();
        if announce(!(functions.is_null() && coefficients.is_null()), capacity, count, rows, "the operator")?
        {
            element.extract(
                optional(functions, rows).unwrap_or_default(),
                optional(coefficients, 16 * rows).unwrap_or_default(),
            );
        }
        Ok(())
    })
}

/// Gets where an element lies: it is square (i, j), of side 2^-depth, of a quad of the mesh.
///
/// @param[in] space The space.
/// @param[in] element The element.
/// @param[out] face The quad.
/// @param[out] depth The level, plus one on an irregular face.
/// @param[out] i The position along u, from 0 to 2^depth - 1.
/// @param[out] j The position along v.
/// @param[out] level How often the quad was refined to give the element's face.
#[no_mangle]
pub unsafe extern "C" fn thu_element_address(
    space: *const thu_space,
    element: i32,
    face: *mut i32,
    depth: *mut i32,
    i: *mut i32,
    j: *mut i32,
    level: *mut i32,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        let address = element_of(space, element)?.address();
        for (out, value) in [
            (face, address.face.0),
            (depth, address.depth),
            (i, address.i),
            (j, address.j),
            (level, address.level),
        ] {
            put(out, value as i32);
        }
        Ok(())
    })
}

/// Gets what sort of face an element lies on.
///
/// @param[in] space The space.
/// @param[in] element The element.
/// @param[out] kind A `THU_ELEMENT_*` value.
#[no_mangle]
pub unsafe extern "C" fn thu_element_kind(
    space: *const thu_space,
    element: i32,
    kind: *mut i32,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        put(kind, element_of(space, element)?.kind() as i32);
        Ok(())
    })
}

/// Gets the level and the sort of a function. Numbers ascend with the level.
///
/// @param[in] space The space.
/// @param[in] function The function.
/// @param[out] level Its level.
/// @param[out] kind A `THU_FUNCTION_*` value.
#[no_mangle]
pub unsafe extern "C" fn thu_function_info(
    space: *const thu_space,
    function: i32,
    level: *mut i32,
    kind: *mut i32,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        let space = space_of(space)?;
        let function = FunctionId(function as u32);
        put(level, space.function_level(function)? as i32);
        put(kind, space.function_kind(function)? as i32);
        Ok(())
    })
}

/// Gets the control points. Refinement never moves the geometry that they give.
///
/// @param[in] space The space.
/// @param[in] capacity Doubles in `points`.
/// @param[out] points `[dim*n_functions]` as `points[dim*function + d]`.
#[no_mangle]
pub unsafe extern "C" fn thu_control_points(
    space: *const thu_space,
    capacity: i64,
    points: *mut f64,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        let space = space_of(space)?;
        space.copy_control_points(output(points, capacity, space.dim() * space.function_count(), "points")?);
        Ok(())
    })
}

/// Replaces the control points, to fit a true shape or to move. The functions stay as they are.
/// Refinement keeps this geometry exactly, and coarsening treats it as `thu_space_carry` does a field.
///
/// @param[in,out] space The space.
/// @param[in] dim 2 or 3. It may differ from the mesh's, which turns a planar mesh into a surface.
/// @param[in] length Doubles in `points`: `dim` times the number of functions.
/// @param[in] points `[length]` as `points[dim*function + d]`.
#[no_mangle]
pub unsafe extern "C" fn thu_set_control_points(
    space: *mut thu_space,
    dim: i32,
    length: i64,
    points: *const f64,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        change(space, |space| {
            space.set_control_points(size(dim, "dim")?, input(points, size(length, "length")?, "points")?)
        })
    })
}

#[cfg(test)]
mod tests {
    use std::ptr::null_mut;

    use super::super::adapt::thu_refine_uniform;
    use super::super::guard::last_message;
    use super::super::status::{THU_ERROR_INTERNAL, THU_OK};
    use super::*;
    use crate::Mesh;

    /// The statuses of a reading call and of a changing call, after a change that does `work`.
    fn statuses_after(work: fn(&mut Space) -> Result<()>) -> [thu_status; 2] {
        let mesh = Mesh::new(2, &[0., 0., 1., 0., 1., 1., 0., 1.], &[[0, 1, 2, 3]]).unwrap();
        let mut space = thu_space::new(Space::new(&mesh, &Options::default()).unwrap());
        // SAFETY: the handle is valid, and no one else has it.
        unsafe {
            assert_ne!(guard(|| change(&mut space, work)), THU_OK);
            [thu_space_revision(&space, null_mut()), thu_refine_uniform(&mut space)]
        }
    }

    #[test]
    fn only_an_internal_fault_in_a_change_ends_the_use_of_a_space() {
        assert_eq!(statuses_after(|_| refuse!(OutOfMemory, "no room")), [THU_OK; 2]);
        assert_eq!(statuses_after(|_| refuse!(Internal, "lost")), [THU_ERROR_INTERNAL; 2]);
        assert_eq!(statuses_after(|_| panic!("lost")), [THU_ERROR_INTERNAL; 2]);
        assert!(last_message().contains("can only be freed"));
    }
}
