//! Partitions for parallel solvers.

use super::args::{announce, create, fill, free, handle, ids, input, put, put_ids, size};
use super::guard::guard;
use super::space::{space_of, thu_space};
use super::status::thu_status;
use crate::Partition;

/// The elements of a space in parts, with an owner for each function. It numbers the functions anew as
/// rows, so that each part owns one range of rows. It does not follow later changes of the space.
pub struct thu_partition(Partition);

/// Splits the elements into compact parts of about equal weight. Equal spaces and arguments give equal
/// partitions, so ranks agree without talking.
///
/// @param[in] space The space.
/// @param[in] n_parts The number of parts.
/// @param[in] n Entries in `weights`: the number of elements, or 0 for equal weights.
/// @param[in] weights `[n]` not negative, or NULL if `n` is 0.
/// @param[out] partition The new partition. Free it with `thu_partition_free`.
#[no_mangle]
pub unsafe extern "C" fn thu_partition_new(
    space: *const thu_space,
    n_parts: i32,
    n: i32,
    weights: *const f64,
    partition: *mut *mut thu_partition,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        let space = space_of(space)?;
        let weights = input(weights, size(n, "n")?, "weights")?;
        create(partition, "partition", || {
            Partition::new(space, size(n_parts, "n_parts")?, (n > 0).then_some(weights)).map(thu_partition)
        })
    })
}

/// Takes the caller's own split of the elements. Parts may be empty.
///
/// @param[in] space The space.
/// @param[in] n_parts The number of parts.
/// @param[in] n Entries in `parts`: the number of elements.
/// @param[in] parts `[n]` the part of each element.
/// @param[out] partition The new partition. Free it with `thu_partition_free`.
#[no_mangle]
pub unsafe extern "C" fn thu_partition_from_parts(
    space: *const thu_space,
    n_parts: i32,
    n: i32,
    parts: *const i32,
    partition: *mut *mut thu_partition,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        let space = space_of(space)?;
        let parts = ids(parts, size(n, "n")?, "parts")?;
        create(partition, "partition", || {
            Partition::from_parts(space, size(n_parts, "n_parts")?, &parts).map(thu_partition)
        })
    })
}

/// Frees a partition.
///
/// @param[in,out] partition The partition, or NULL.
#[no_mangle]
pub unsafe extern "C" fn thu_partition_free(partition: *mut thu_partition) {
    // SAFETY: the module's contract.
    unsafe { free(partition) }
}

/// Gets the part of each element.
///
/// @param[in] partition The partition.
/// @param[in] capacity Entries in `parts`.
/// @param[out] count The number of elements.
/// @param[out] parts `[count]`, or NULL.
#[no_mangle]
pub unsafe extern "C" fn thu_partition_parts(
    partition: *const thu_partition,
    capacity: i32,
    count: *mut i32,
    parts: *mut i32,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe { put_ids(handle(partition, "partition")?.0.parts(), capacity, count, parts, "parts") })
}

/// Gets the row of each function: its number in the parallel matrix.
///
/// @param[in] partition The partition.
/// @param[in] capacity Entries in `rows`.
/// @param[out] count The number of functions.
/// @param[out] rows `[count]`, or NULL.
#[no_mangle]
pub unsafe extern "C" fn thu_partition_rows(
    partition: *const thu_partition,
    capacity: i32,
    count: *mut i32,
    rows: *mut i32,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe { put_ids(handle(partition, "partition")?.0.rows(), capacity, count, rows, "rows") })
}

/// Gets the range of rows that a part owns. The ranges follow each other in the order of the parts.
///
/// @param[in] partition The partition.
/// @param[in] part The part.
/// @param[out] first Its first row.
/// @param[out] n_rows The number of its rows.
#[no_mangle]
pub unsafe extern "C" fn thu_partition_range(
    partition: *const thu_partition,
    part: i32,
    first: *mut i32,
    n_rows: *mut i32,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        let range = handle(partition, "partition")?.0.range(part as u32)?;
        put(first, range.start as i32);
        put(n_rows, range.len() as i32);
        Ok(())
    })
}

/// Lists the elements of a part.
///
/// @param[in] partition The partition.
/// @param[in] part The part.
/// @param[in] capacity Entries in `elements`.
/// @param[out] count The number of elements.
/// @param[out] elements `[count]` ascending, or NULL.
#[no_mangle]
pub unsafe extern "C" fn thu_partition_elements(
    partition: *const thu_partition,
    part: i32,
    capacity: i32,
    count: *mut i32,
    elements: *mut i32,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        put_ids(
            &handle(partition, "partition")?.0.elements(part as u32)?,
            capacity,
            count,
            elements,
            "elements",
        )
    })
}

/// Lists the functions that a part owns.
///
/// @param[in] partition The partition.
/// @param[in] part The part.
/// @param[in] capacity Entries in `functions`.
/// @param[out] count The number of functions.
/// @param[out] functions `[count]` by ascending row, or NULL.
#[no_mangle]
pub unsafe extern "C" fn thu_partition_owned(
    partition: *const thu_partition,
    part: i32,
    capacity: i32,
    count: *mut i32,
    functions: *mut i32,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        put_ids(
            &handle(partition, "partition")?.0.owned(part as u32)?,
            capacity,
            count,
            functions,
            "functions",
        )
    })
}

/// Lists the functions that act on a part's elements and that another part owns.
///
/// @param[in] partition The partition.
/// @param[in] part The part.
/// @param[in] capacity Entries in `functions`.
/// @param[out] count The number of functions.
/// @param[out] functions `[count]` by ascending row, or NULL.
#[no_mangle]
pub unsafe extern "C" fn thu_partition_ghosts(
    partition: *const thu_partition,
    part: i32,
    capacity: i32,
    count: *mut i32,
    functions: *mut i32,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        put_ids(
            &handle(partition, "partition")?.0.ghosts(part as u32)?,
            capacity,
            count,
            functions,
            "functions",
        )
    })
}

/// Counts the matrix entries of each row that a part owns, for exact preallocation. With several unknowns
/// for each function, they count blocks.
///
/// @param[in] partition The partition.
/// @param[in] part The part.
/// @param[in] capacity Entries in each array.
/// @param[out] count The number of the part's rows.
/// @param[out] own `[count]` entries in the part's own columns (PETSc's d_nnz), or NULL.
/// @param[out] other `[count]` entries in all other columns (PETSc's o_nnz), or NULL.
#[no_mangle]
pub unsafe extern "C" fn thu_partition_row_lengths(
    partition: *const thu_partition,
    part: i32,
    capacity: i32,
    count: *mut i32,
    own: *mut i32,
    other: *mut i32,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        let lengths = handle(partition, "partition")?.0.row_lengths(part as u32)?;
        if announce(!(own.is_null() && other.is_null()), capacity, count, lengths.len(), "the row lengths")? {
            fill(own, lengths.iter().map(|length| length[0] as i32));
            fill(other, lengths.iter().map(|length| length[1] as i32));
        }
        Ok(())
    })
}
