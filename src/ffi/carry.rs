//! What the last refinement or coarsening did to fields, functions and elements.

use super::args::{input, output, size};
use super::guard::guard;
use super::space::{space_of, thu_space};
use super::status::thu_status;

/// Takes a field from before the last refinement or coarsening to the space as it is now, with no copy of the
/// space. Call it for each field after each such call, also one that changed nothing.
///
/// Through a refinement it stays the same field. Through a coarsening it does so if the space can still hold
/// it. Otherwise it is fitted near the merged faces alone, and the boundary by its own values. That can change
/// its integral much, as for a thin layer at a wall; `thu_project_field` keeps the integral.
///
/// @param[in] space The space.
/// @param[in] components Components of the field.
/// @param[in] length Doubles in `field`: `components` times the number of functions before.
/// @param[in] field `[length]` as `field[components*function + c]`.
/// @param[in] capacity Doubles in `moved`.
/// @param[out] moved `[components*n_functions]` the field now, in the same layout.
#[no_mangle]
pub unsafe extern "C" fn thu_space_carry(
    space: *const thu_space,
    components: i32,
    length: i64,
    field: *const f64,
    capacity: i64,
    moved: *mut f64,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        let space = space_of(space)?;
        let components = size(components, "components")?;
        let field = input(field, size(length, "length")?, "field")?;
        let moved = output(moved, capacity, components * space.function_count(), "moved")?;
        space.carry_into(components, field, moved)
    })
}

/// Tells which functions stayed through the last refinement or coarsening. Truncation may have changed
/// such a function on the elements that did not stay.
///
/// @param[in] space The space.
/// @param[in] capacity Entries in `functions`.
/// @param[out] functions `[n_functions]` the number that each function had before, or -1 if it is new.
#[no_mangle]
pub unsafe extern "C" fn thu_space_kept_functions(
    space: *const thu_space,
    capacity: i32,
    functions: *mut i32,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        let space = space_of(space)?;
        let out = output(functions, capacity, space.function_count(), "functions")?;
        space.trace_functions(bytemuck::cast_slice_mut(out));
        Ok(())
    })
}

/// Tells which elements the last refinement or coarsening left alone. Such an element has the same geometry,
/// and the same functions in the same order with the same rows, so its matrices need not be formed again.
/// None is kept that a fit or `thu_set_control_points` has moved since. A saved space keeps no such record, so
/// once loaded, one that was refined or fitted has no kept elements or functions.
///
/// @param[in] space The space.
/// @param[in] capacity Entries in `elements`.
/// @param[out] elements `[n_elements]` the number that each element had before, or -1 if it is new or may have changed.
#[no_mangle]
pub unsafe extern "C" fn thu_space_kept_elements(
    space: *const thu_space,
    capacity: i32,
    elements: *mut i32,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        let space = space_of(space)?;
        let out = output(elements, capacity, space.element_count(), "elements")?;
        space.trace_elements(bytemuck::cast_slice_mut(out));
        Ok(())
    })
}
