//! Files for other programs.

use libc::c_char;

use super::args::{self, check_room, create, fill, free, input, required, size, text};
use super::guard::guard;
use super::space::{space_of, thu_space};
use super::status::thu_status;
use crate::error::refuse;
use crate::{Fields, IgaType};

/// Named results to write with a space.
pub struct thu_fields(Fields);

/// An .iga file of `type plane`, for a planar space only.
pub const THU_IGA_PLANE: i32 = 0;
/// An .iga file of `type surface`.
pub const THU_IGA_SURFACE: i32 = 1;

/// Makes an empty list of results.
///
/// @param[out] fields The new list. Free it with `thu_fields_free`.
#[no_mangle]
pub unsafe extern "C" fn thu_fields_new(fields: *mut *mut thu_fields) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe { create(fields, "fields", || Ok(thu_fields(Fields::default()))) })
}

/// Frees a list of results.
///
/// @param[in,out] fields The list, or NULL.
#[no_mangle]
pub unsafe extern "C" fn thu_fields_free(fields: *mut thu_fields) {
    // SAFETY: the module's contract.
    unsafe { free(fields) }
}

/// Adds a copy of a spline to a list of results.
///
/// @param[in,out] fields The list.
/// @param[in] name UTF-8 text.
/// @param[in] components Components of the field.
/// @param[in] length Doubles in `field`: `components` times the number of functions.
/// @param[in] field `[length]` as `field[components*function + c]`.
#[no_mangle]
pub unsafe extern "C" fn thu_fields_add_field(
    fields: *mut thu_fields,
    name: *const c_char,
    components: i32,
    length: i64,
    field: *const f64,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        let field = input(field, size(length, "length")?, "field")?;
        required(fields, "fields")?
            .0
            .add_field(text(name, "name")?, size(components, "components")?, field)
            .map(drop)
    })
}

/// Adds a copy of data that is constant on each element to a list of results.
///
/// @param[in,out] fields The list.
/// @param[in] name UTF-8 text, other than "level", "kind" and "face".
/// @param[in] components Values for each element.
/// @param[in] length Doubles in `values`: `components` times the number of elements.
/// @param[in] values `[length]` as `values[components*element + c]`.
#[no_mangle]
pub unsafe extern "C" fn thu_fields_add_element_data(
    fields: *mut thu_fields,
    name: *const c_char,
    components: i32,
    length: i64,
    values: *const f64,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        let values = input(values, size(length, "length")?, "values")?;
        required(fields, "fields")?
            .0
            .add_element_data(text(name, "name")?, size(components, "components")?, values)
            .map(drop)
    })
}

/// Adds a copy of values at `thu_quadrature_points` to a list of results. They may jump between elements, and the
/// result of `thu_space_recover` is written exactly.
///
/// @param[in,out] fields The list.
/// @param[in] name UTF-8 text.
/// @param[in] n_gauss Points in each direction, as given to `thu_quadrature_points`.
/// @param[in] components Values at each point.
/// @param[in] length Doubles in `values`: `components` times the number of points.
/// @param[in] values `[length]` as `values[components*p + c]`.
#[no_mangle]
pub unsafe extern "C" fn thu_fields_add_point_data(
    fields: *mut thu_fields,
    name: *const c_char,
    n_gauss: i32,
    components: i32,
    length: i64,
    values: *const f64,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        let values = input(values, size(length, "length")?, "values")?;
        required(fields, "fields")?
            .0
            .add_point_data(
                text(name, "name")?,
                size(n_gauss, "n_gauss")?,
                size(components, "components")?,
                values,
            )
            .map(drop)
    })
}

/// Writes a VTU file for ParaView: exact Bezier cells with their level, kind and face, and the results.
/// Like all writers, it leaves no partial file when it fails.
///
/// @param[in] space The space.
/// @param[in] path The file's name.
/// @param[in] fields The results, or NULL for none.
#[no_mangle]
pub unsafe extern "C" fn thu_write_vtu(
    space: *const thu_space,
    path: *const c_char,
    fields: *const thu_fields,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        let none = Fields::default();
        space_of(space)?.write_vtu(args::path(path)?, fields.as_ref().map_or(&none, |fields| &fields.0))
    })
}

/// Writes the operators as a Rhino .iga file. A tag gives a set of elements, a set of sides, and a set of the
/// functions that act on those and on its points.
///
/// @param[in] space The space.
/// @param[in] path The file's name.
/// @param[in] kind A `THU_IGA_*` value. Some readers take only one of the two.
#[no_mangle]
pub unsafe extern "C" fn thu_write_iga(
    space: *const thu_space,
    path: *const c_char,
    kind: i32,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        let kind = match kind {
            THU_IGA_PLANE => IgaType::Plane,
            THU_IGA_SURFACE => IgaType::Surface,
            _ => refuse!(InvalidArgument, "kind is {kind}, and must be 0 or 1"),
        };
        space_of(space)?.write_iga(args::path(path)?, kind)
    })
}

/// Writes the operators as a BEXT 2.0 file. The format groups elements by their number of functions.
/// A reader that joins elements by their corners silently takes hanging edges for boundary. Even an
/// unrefined space has them, and `thu_hanging_sides` lists them.
///
/// @param[in] space The space.
/// @param[in] path The file's name.
/// @param[in] capacity Entries in `elements`.
/// @param[out] elements `[n_elements]` the element at each position of the file, or NULL.
#[no_mangle]
pub unsafe extern "C" fn thu_write_bext(
    space: *const thu_space,
    path: *const c_char,
    capacity: i32,
    elements: *mut i32,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        let space = space_of(space)?;
        check_room(elements, capacity, space.element_count(), "elements")?;
        fill(elements, space.write_bext(args::path(path)?)?.iter().map(|element| element.0 as i32));
        Ok(())
    })
}

/// Writes the geometry as STEP, exactly: a B-spline face for each quad, with shared edges. Each connected piece is a
/// shell, or a solid if it is closed, and each tag is a layer.
///
/// @param[in] space The space.
/// @param[in] path The file's name.
/// @param[in] unit That of the coordinates: "um", "mm", "cm", "m", "km", "uin", "mil", "in", "ft" or "mi". Empty text takes
/// it from a tag such as "unit_m", which a space from CAD has, and else means "mm".
#[no_mangle]
pub unsafe extern "C" fn thu_write_step(
    space: *const thu_space,
    path: *const c_char,
    unit: *const c_char,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        let unit = Some(text(unit, "unit")?).filter(|unit| !unit.is_empty());
        space_of(space)?.write_step(args::path(path)?, unit)
    })
}
