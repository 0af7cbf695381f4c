//! The structure that assembly needs.

use super::args::{announce, check_room, fill, optional, output, put, put_ids, size, UNCHECKED};
use super::creases::put_neighbours;
use super::guard::guard;
use super::rule::side_of;
use super::space::{element_of, space_of, thu_space};
use super::status::thu_status;
use crate::{ElementId, FunctionId};

/// Gets the nonzero pattern of a matrix in compressed sparse rows. It is symmetric, and holds both
/// triangles. Unknown c of a function is row and column `unknowns*function + c`.
///
/// @param[in] space The space.
/// @param[in] unknowns Unknowns for each function.
/// @param[in] offset_capacity Entries in `offsets`.
/// @param[in] capacity Entries in `columns`.
/// @param[out] count The number of entries.
/// @param[out] offsets `[unknowns*n_functions + 1]`: row r has the entries from `offsets[r]` up to
/// `offsets[r + 1]`; or NULL.
/// @param[out] columns `[count]` ascending in each row, or NULL.
#[no_mangle]
pub unsafe extern "C" fn thu_sparsity_checked(
    space: *const thu_space,
    unknowns: i32,
    offset_capacity: i64,
    capacity: i64,
    count: *mut i64,
    offsets: *mut i64,
    columns: *mut i32,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        let pattern = space_of(space)?.sparsity(size(unknowns, "unknowns")?)?;
        announce(!columns.is_null(), capacity, count, pattern.entry_count(), "columns")?;
        check_room(offsets, offset_capacity, pattern.offsets().len(), "offsets")?;
        fill(offsets, pattern.offsets().map(|offset| offset as i64));
        if let Some(columns) = optional(columns, pattern.entry_count()) {
            pattern.copy_columns(bytemuck::cast_slice_mut(columns));
        }
        Ok(())
    })
}

/// As `thu_sparsity_checked`, but the size of `offsets` is not checked. It must hold
/// `unknowns*n_functions + 1` entries, for the space as it is now.
///
/// @param[in] space The space.
/// @param[in] unknowns Unknowns for each function.
/// @param[in] capacity Entries in `columns`.
/// @param[out] count The number of entries.
/// @param[out] offsets `[unknowns*n_functions + 1]`: row r has the entries from `offsets[r]` up to
/// `offsets[r + 1]`; or NULL.
/// @param[out] columns `[count]` ascending in each row, or NULL.
#[no_mangle]
pub unsafe extern "C" fn thu_sparsity(
    space: *const thu_space,
    unknowns: i32,
    capacity: i64,
    count: *mut i64,
    offsets: *mut i64,
    columns: *mut i32,
) -> thu_status {
    // SAFETY: the module's contract.
    unsafe { thu_sparsity_checked(space, unknowns, UNCHECKED, capacity, count, offsets, columns) }
}

/// Lists the elements across a side, in order along it: none on the boundary or a crease, several
/// if they are finer.
///
/// A side's parameter runs from 0 at its first corner to 1 at the next. With neighbour k, our side shares
/// the stretch from `ranges[4*k]` to `ranges[4*k + 1]`, which on its side runs from `ranges[4*k + 2]` down to
/// `ranges[4*k + 3]`. Give each pair to `thu_rule_gauss_side` to get matching points.
///
/// @param[in] space The space.
/// @param[in] element The element.
/// @param[in] side The side, 0 to 3.
/// @param[in] capacity How many neighbours the arrays can hold.
/// @param[out] count The number of neighbours.
/// @param[out] elements `[count]` each neighbour, or NULL.
/// @param[out] sides `[count]` its side, or NULL.
/// @param[out] ranges `[4*count]`, or NULL.
#[no_mangle]
pub unsafe extern "C" fn thu_element_neighbours(
    space: *const thu_space,
    element: i32,
    side: i32,
    capacity: i32,
    count: *mut i32,
    elements: *mut i32,
    sides: *mut i32,
    ranges: *mut f64,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        let found = element_of(space, element)?.neighbours(side_of(side)?)?;
        put_neighbours(&found, capacity, count, [elements, sides], ranges)
    })
}

/// Lists the elements on which a function is not zero.
///
/// @param[in] space The space.
/// @param[in] function The function.
/// @param[in] capacity Entries in `elements`.
/// @param[out] count The number of elements.
/// @param[out] elements `[count]` ascending, or NULL.
#[no_mangle]
pub unsafe extern "C" fn thu_function_support(
    space: *const thu_space,
    function: i32,
    capacity: i32,
    count: *mut i32,
    elements: *mut i32,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        put_ids(
            &space_of(space)?.function_support(FunctionId(function as u32))?,
            capacity,
            count,
            elements,
            "elements",
        )
    })
}

/// Gets the operators of consecutive elements at once, each as from `thu_element_extraction`.
///
/// @param[in] space The space.
/// @param[in] first The first element.
/// @param[in] n The number of elements.
/// @param[in] capacity How many rows `functions` and `coefficients` can hold.
/// @param[out] count The number of rows.
/// @param[out] offsets `[n + 1]`: element `first + k` has the rows from `offsets[k]` up to
/// `offsets[k + 1]`; or NULL.
/// @param[out] functions `[count]` the function of each row, or NULL.
/// @param[out] coefficients `[16*count]` as `coefficients[16*row + k]`, or NULL.
#[no_mangle]
pub unsafe extern "C" fn thu_range_extraction(
    space: *const thu_space,
    first: i32,
    n: i32,
    capacity: i64,
    count: *mut i64,
    offsets: *mut i64,
    functions: *mut i32,
    coefficients: *mut f64,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        let space = space_of(space)?;
        let (range, starts) = space.row_offsets(ElementId(first as u32), size(n, "n")?)?;
        let rows = starts[range.len()];
        if announce(!(functions.is_null() && coefficients.is_null()), capacity, count, rows, "the operators")?
        {
            space.extract_into(
                range,
                &starts,
                optional(functions, rows).unwrap_or_default(),
                optional(coefficients, 16 * rows).unwrap_or_default(),
            );
        }
        fill(offsets, starts.iter().map(|&start| start as i64));
        Ok(())
    })
}

/// Gets the table of distinct operators, so that a host tabulates each once.
///
/// Elements with one index have the same rows in the same order. Get operator k from
/// `thu_element_extraction` on element `samples[k]`, and each element's functions from that call with NULL
/// for the coefficients.
///
/// @param[in] space The space.
/// @param[in] index_capacity Entries in `indices`.
/// @param[in] capacity Entries in `samples`.
/// @param[out] count The number of distinct operators.
/// @param[out] samples `[count]` the first element that has each operator, or NULL.
/// @param[out] indices `[n_elements]` the operator of each element, or NULL.
#[no_mangle]
pub unsafe extern "C" fn thu_distinct_operators_checked(
    space: *const thu_space,
    index_capacity: i32,
    capacity: i32,
    count: *mut i32,
    samples: *mut i32,
    indices: *mut i32,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        let (found, firsts) = space_of(space)?.distinct_operators()?;
        check_room(indices, index_capacity, found.len(), "indices")?;
        put_ids(firsts, capacity, count, samples, "samples")?;
        fill(indices, found.iter().map(|&index| index as i32));
        Ok(())
    })
}

/// As `thu_distinct_operators_checked`, but the size of `indices` is not checked. It must hold
/// `n_elements` entries, for the space as it is now.
///
/// @param[in] space The space.
/// @param[in] capacity Entries in `samples`.
/// @param[out] count The number of distinct operators.
/// @param[out] samples `[count]` the first element that has each operator, or NULL.
/// @param[out] indices `[n_elements]` the operator of each element, or NULL.
#[no_mangle]
pub unsafe extern "C" fn thu_distinct_operators(
    space: *const thu_space,
    capacity: i32,
    count: *mut i32,
    samples: *mut i32,
    indices: *mut i32,
) -> thu_status {
    // SAFETY: the module's contract.
    unsafe { thu_distinct_operators_checked(space, i32::MAX, capacity, count, samples, indices) }
}

/// Colours the elements so that those of one colour share no function, and can be assembled at once.
///
/// @param[in] space The space.
/// @param[in] capacity Entries in `colours`.
/// @param[out] n_colours The number of colours.
/// @param[out] colours `[n_elements]` from 0 to `n_colours` - 1, or NULL.
#[no_mangle]
pub unsafe extern "C" fn thu_colouring(
    space: *const thu_space,
    capacity: i32,
    n_colours: *mut i32,
    colours: *mut i32,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        let space = space_of(space)?;
        check_room(colours, capacity, space.element_count(), "colours")?;
        let found = space.colouring()?;
        put(n_colours, found.iter().max().map_or(0, |&last| last as i32 + 1));
        fill(colours, found.iter().map(|&colour| colour as i32));
        Ok(())
    })
}

/// Gives each function a row of the matrix, so that its band and its profile are narrow. The functions' own numbers go
/// by level, which makes both as wide as the matrix once the space is refined.
///
/// @param[in] space The space.
/// @param[in] capacity Entries in `rows`.
/// @param[out] rows `[n_functions]` the row of each function.
#[no_mangle]
pub unsafe extern "C" fn thu_space_ordering(
    space: *const thu_space,
    capacity: i32,
    rows: *mut i32,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        let space = space_of(space)?;
        output(rows, capacity, space.function_count(), "rows")?
            .copy_from_slice(bytemuck::cast_slice(&space.ordering()?));
        Ok(())
    })
}
