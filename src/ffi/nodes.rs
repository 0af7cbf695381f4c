//! From the mesh's nodes to the space and back, and the lumped mass.

use super::args::{announce, check_room, fill, flag, ids, input, output, size};
use super::guard::guard;
use super::space::{space_of, thu_space};
use super::status::thu_status;
use crate::{Result, SparseMatrix};

/// Hands over a matrix under the size protocol. The capacities are those of the offsets and of the entries.
pub(super) unsafe fn put_matrix(
    matrix: &SparseMatrix,
    [offset_capacity, capacity]: [i64; 2],
    count: *mut i64,
    (offsets, columns, values): (*mut i64, *mut i32, *mut f64),
    name: &str,
) -> Result<()> {
    // SAFETY: passed on from the caller.
    unsafe {
        announce(!(columns.is_null() && values.is_null()), capacity, count, matrix.values().len(), name)?;
        check_room(offsets, offset_capacity, matrix.offsets().len(), "offsets")?;
        fill(offsets, matrix.offsets().iter().map(|&offset| offset as i64));
        fill(columns, matrix.columns().iter().map(|&column| column as i32));
        fill(values, matrix.values().iter().copied());
    }
    Ok(())
}

/// Finds where points of the mesh lie in the space: the closest place near each one's corner, and on the
/// boundary or crease if it lies on one. Once the caller has set the control points, it is the corner itself.
/// `thu_evaluate` then gives a field's values and gradients at the nodes.
///
/// @param[in] space The space.
/// @param[in] n Entries in `points`.
/// @param[in] points `[n]` points of the mesh.
/// @param[out] elements `[n]` the element of each, or NULL.
/// @param[out] uv `[2*n]` its parameters there, as `uv[2*k + d]`, or NULL.
/// @param[out] distances `[n]` how far the point lies from there, or NULL.
#[no_mangle]
pub unsafe extern "C" fn thu_node_locate(
    space: *const thu_space,
    n: i32,
    points: *const i32,
    elements: *mut i32,
    uv: *mut f64,
    distances: *mut f64,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        let found = space_of(space)?.locate_nodes(&ids(points, size(n, "n")?, "points")?)?;
        fill(elements, found.iter().map(|location| location.element.0 as i32));
        fill(uv.cast(), found.iter().map(|location| location.point));
        fill(distances, found.iter().map(|location| location.distance));
        Ok(())
    })
}

/// Gets the functions that have a value at each of some points of the mesh, and those values, in compressed
/// sparse rows. A row is the load vector of a unit force at its node, and the constraint of a pin there.
///
/// @param[in] space The space.
/// @param[in] n Entries in `points`.
/// @param[in] points `[n]` points of the mesh.
/// @param[in] offset_capacity Entries in `offsets`.
/// @param[in] capacity Entries in `functions` and `values`.
/// @param[out] count The number of entries.
/// @param[out] offsets `[n + 1]` point k has the entries from `offsets[k]` up to `offsets[k + 1]`; or NULL.
/// @param[out] functions `[count]` ascending in each row, or NULL.
/// @param[out] values `[count]`, or NULL.
#[no_mangle]
pub unsafe extern "C" fn thu_node_rows(
    space: *const thu_space,
    n: i32,
    points: *const i32,
    offset_capacity: i64,
    capacity: i64,
    count: *mut i64,
    offsets: *mut i64,
    functions: *mut i32,
    values: *mut f64,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        let matrix = space_of(space)?.node_rows(&ids(points, size(n, "n")?, "points")?)?;
        put_matrix(&matrix, [offset_capacity, capacity], count, (offsets, functions, values), "the rows")
    })
}

/// Makes a smooth field from values at the mesh's points, such as a thickness or a temperature. Linear data
/// come out exactly, and others smoothed over about one face.
///
/// @param[in] space The space.
/// @param[in] components Components of the field.
/// @param[in] length Doubles in `values`: `components` times the number of the mesh's points.
/// @param[in] values `[length]` as `values[components*point + c]`. Those of points that the split added are not read.
/// @param[in] bounded 1 to keep each component within the range of its data everywhere, or 0.
/// @param[in] capacity Doubles in `field`.
/// @param[out] field `[components*n_functions]` as `field[components*function + c]`.
#[no_mangle]
pub unsafe extern "C" fn thu_node_fit(
    space: *const thu_space,
    components: i32,
    length: i64,
    values: *const f64,
    bounded: i32,
    capacity: i64,
    field: *mut f64,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        let space = space_of(space)?;
        let components = size(components, "components")?;
        let values = input(values, size(length, "length")?, "values")?;
        let out = output(field, capacity, components * space.function_count(), "field")?;
        out.copy_from_slice(&space.field_from_nodes(components, values, flag(bounded, "bounded")?)?);
        Ok(())
    })
}

/// Gets a lumped mass for explicit dynamics. Each entry is positive, and together they are the whole mass.
/// Where no function is negative they are the row sums of the mass matrix.
///
/// @param[in] space The space.
/// @param[in] n_gauss Gauss points a direction, at least 4.
/// @param[in] length Doubles in `densities`: one for each point of `thu_quadrature_points`, or 0 for a density of 1.
/// @param[in] densities `[length]` the mass for a unit of area, or NULL.
/// @param[in] capacity Doubles in `masses`.
/// @param[out] masses `[n_functions]` the mass of each function.
#[no_mangle]
pub unsafe extern "C" fn thu_space_lumped_mass(
    space: *const thu_space,
    n_gauss: i32,
    length: i64,
    densities: *const f64,
    capacity: i64,
    masses: *mut f64,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        let space = space_of(space)?;
        let densities =
            Some(input(densities, size(length, "length")?, "densities")?).filter(|given| !given.is_empty());
        let out = output(masses, capacity, space.function_count(), "masses")?;
        out.copy_from_slice(&space.lumped_mass(size(n_gauss, "n_gauss")?, densities)?);
        Ok(())
    })
}
