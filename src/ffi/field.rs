//! Fields: moving them between spaces, fitting them, and evaluating them at points.

use super::args::{check_capacity, fill, input, output, size, UNCHECKED};
use super::boundary::put_points;
use super::guard::guard;
use super::nodes::put_matrix;
use super::shapes::order_of;
use super::space::{named_space, space_of, thu_space};
use super::status::thu_status;
use crate::error::{Error, ErrorKind, Result, Shown};
use crate::{memory, ElementId, FunctionId, Location, Rule, Space};

/// Moves a field from one space to another by `method`.
unsafe fn move_field(
    spaces: [*const thu_space; 2],
    components: i32,
    (length, field): (i64, *const f64),
    (capacity, moved): (i64, *mut f64),
    method: impl FnOnce(&Space, &Space, usize, &[f64]) -> Result<Vec<f64>>,
) -> Result<()> {
    // SAFETY: passed on from the caller.
    unsafe {
        let from = named_space(spaces[0], "source")?;
        let to = named_space(spaces[1], "target")?;
        let components = size(components, "components")?;
        let field = input(field, size(length, "length")?, "field")?;
        let moved = output(moved, capacity, components.saturating_mul(to.function_count()), "moved")?;
        moved.copy_from_slice(&method(from, to, components, field)?);
    }
    Ok(())
}

unsafe fn put_locations(locations: &[Location], elements: *mut i32, uv: *mut f64) {
    // SAFETY: passed on from the caller.
    unsafe {
        fill(elements, locations.iter().map(|location| location.element.0 as i32));
        fill(uv, (0..2 * locations.len()).map(|k| locations[k / 2].point[k % 2]));
    }
}

/// Writes a field in a refinement of its space, exactly. If `target` is coarser anywhere, the call gives
/// `THU_ERROR_INCOMPATIBLE`; use `thu_project_field` then.
///
/// @param[in] source The field's space, usually a copy made before refining.
/// @param[in] target A refinement of it, by any number of steps.
/// @param[in] components Components of the field.
/// @param[in] length Doubles in `field`: `components` times the number of functions.
/// @param[in] field `[length]` as `field[components*function + c]`.
/// @param[in] capacity Doubles in `moved`.
/// @param[out] moved `[components*n_functions]` the field in `target`, in the same layout.
#[no_mangle]
pub unsafe extern "C" fn thu_transfer(
    source: *const thu_space,
    target: *const thu_space,
    components: i32,
    length: i64,
    field: *const f64,
    capacity: i64,
    moved: *mut f64,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        move_field([source, target], components, (length, field), (capacity, moved), Space::transfer)
    })
}

/// Projects a field in L2 onto another space on the same mesh, finer or coarser anywhere. It keeps the
/// field's integral over the geometry of `target`.
///
/// @param[in] source The field's space.
/// @param[in] target The other space.
/// @param[in] components Components of the field.
/// @param[in] length Doubles in `field`: `components` times the number of functions.
/// @param[in] field `[length]` as `field[components*function + c]`.
/// @param[in] capacity Doubles in `moved`.
/// @param[out] moved `[components*n_functions]` the field in `target`, in the same layout.
#[no_mangle]
pub unsafe extern "C" fn thu_project_field(
    source: *const thu_space,
    target: *const thu_space,
    components: i32,
    length: i64,
    field: *const f64,
    capacity: i64,
    moved: *mut f64,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        move_field([source, target], components, (length, field), (capacity, moved), Space::project_onto)
    })
}

/// Gets the matrix of `thu_transfer` in compressed sparse rows, for multigrid: a row for each function of
/// `target`, and a column for each of `source`.
///
/// @param[in] source The coarse space.
/// @param[in] target A refinement of it.
/// @param[in] offset_capacity Entries in `offsets`.
/// @param[in] capacity Entries in `columns` and `values`.
/// @param[out] count The number of entries.
/// @param[out] offsets `[n_functions + 1]` of `target`: row r has the entries from `offsets[r]` up
/// to `offsets[r + 1]`; or NULL.
/// @param[out] columns `[count]` ascending in each row, or NULL.
/// @param[out] values `[count]`, or NULL.
#[no_mangle]
pub unsafe extern "C" fn thu_prolongation_checked(
    source: *const thu_space,
    target: *const thu_space,
    offset_capacity: i64,
    capacity: i64,
    count: *mut i64,
    offsets: *mut i64,
    columns: *mut i32,
    values: *mut f64,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        let matrix = named_space(source, "source")?.prolongation(named_space(target, "target")?)?;
        put_matrix(
            &matrix,
            [offset_capacity, capacity],
            count,
            (offsets, columns, values),
            "the prolongation",
        )
    })
}

/// As `thu_prolongation_checked`, but the size of `offsets` is not checked. It must hold
/// `n_functions + 1` entries, for `target` as it is now.
///
/// @param[in] source The coarse space.
/// @param[in] target A refinement of it.
/// @param[in] capacity Entries in `columns` and `values`.
/// @param[out] count The number of entries.
/// @param[out] offsets `[n_functions + 1]` of `target`: row r has the entries from `offsets[r]` up
/// to `offsets[r + 1]`; or NULL.
/// @param[out] columns `[count]` ascending in each row, or NULL.
/// @param[out] values `[count]`, or NULL.
#[no_mangle]
pub unsafe extern "C" fn thu_prolongation(
    source: *const thu_space,
    target: *const thu_space,
    capacity: i64,
    count: *mut i64,
    offsets: *mut i64,
    columns: *mut i32,
    values: *mut f64,
) -> thu_status {
    // SAFETY: the module's contract.
    unsafe { thu_prolongation_checked(source, target, UNCHECKED, capacity, count, offsets, columns, values) }
}

/// Maps the elements of a new space to those of an earlier one, for history data at Gauss points.
///
/// The point (u, v) of element e is `(boxes[3*e] + s*u, boxes[3*e + 1] + s*v)` of `elements[e]`, with
/// `s = boxes[3*e + 2]`. Where the new space is coarser, s is above 1, and `elements[e]` is the first of the
/// consecutive earlier elements that e holds; swap the spaces to map each of those.
///
/// @param[in] source The earlier space.
/// @param[in] target The new space.
/// @param[in] capacity How many elements the arrays can hold.
/// @param[out] elements `[n_elements]` of `target`: an element of `source` for each; or NULL.
/// @param[out] boxes `[3*n_elements]`, or NULL.
#[no_mangle]
pub unsafe extern "C" fn thu_element_origins(
    source: *const thu_space,
    target: *const thu_space,
    capacity: i32,
    elements: *mut i32,
    boxes: *mut f64,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        let source = named_space(source, "source")?;
        let target = named_space(target, "target")?;
        check_capacity(capacity, target.element_count(), "the origins")?;
        let origins = target.origins(source)?;
        fill(elements, origins.iter().map(|origin| origin.element.0 as i32));
        fill(
            boxes,
            (0..3 * origins.len())
                .map(|k| [origins[k / 3].offset[0], origins[k / 3].offset[1], origins[k / 3].scale][k % 3]),
        );
        Ok(())
    })
}

/// Gets the Gauss points of all elements, element after element in the order of `thu_rule_gauss`: the points
/// at which `thu_project` wants its values.
///
/// @param[in] space The space.
/// @param[in] n_gauss Points in each direction, 1 to 32.
/// @param[in] capacity How many points the arrays can hold.
/// @param[out] count The number of points.
/// @param[out] points `[dim*count]` as `points[dim*p + d]`, or NULL.
/// @param[out] weights `[count]` area weights, or NULL.
#[no_mangle]
pub unsafe extern "C" fn thu_quadrature_points(
    space: *const thu_space,
    n_gauss: i32,
    capacity: i64,
    count: *mut i64,
    points: *mut f64,
    weights: *mut f64,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        let space = space_of(space)?;
        let gauss = size(n_gauss, "n_gauss")?;
        let needed = Rule::gauss(gauss)?.points().len() * space.element_count();
        put_points(needed, || space.quadrature_points(gauss), capacity, count, [points, weights])
    })
}

/// Finds the field that best fits the caller's values, in the L2 sense.
///
/// @param[in] space The space.
/// @param[in] n_gauss Points in each direction, as given to `thu_quadrature_points`: 4 to 32.
/// @param[in] components Components of the field.
/// @param[in] length Doubles in `values`: `components` times the number of points.
/// @param[in] values `[length]` as `values[components*p + c]`.
/// @param[in] capacity Doubles in `field`.
/// @param[out] field `[components*n_functions]` as `field[components*function + c]`.
#[no_mangle]
pub unsafe extern "C" fn thu_project(
    space: *const thu_space,
    n_gauss: i32,
    components: i32,
    length: i64,
    values: *const f64,
    capacity: i64,
    field: *mut f64,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        let space = space_of(space)?;
        let components = size(components, "components")?;
        let values = input(values, size(length, "length")?, "values")?;
        let field = output(field, capacity, components.saturating_mul(space.function_count()), "field")?;
        field.copy_from_slice(&space.project(size(n_gauss, "n_gauss")?, components, values)?);
        Ok(())
    })
}

/// Gets a point of the domain for each function: the Greville point of its B-spline.
///
/// @param[in] space The space.
/// @param[in] capacity How many functions the arrays can hold.
/// @param[out] elements `[n_functions]` the element of each point, or NULL.
/// @param[out] uv `[2*n_functions]` as `uv[2*function]` and `uv[2*function + 1]`, or NULL.
/// @param[out] points `[dim*n_functions]` as `points[dim*function + d]`, or NULL.
#[no_mangle]
pub unsafe extern "C" fn thu_anchors(
    space: *const thu_space,
    capacity: i32,
    elements: *mut i32,
    uv: *mut f64,
    points: *mut f64,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        let space = space_of(space)?;
        check_capacity(capacity, space.function_count(), "the anchors")?;
        memory::ensure(space.function_count(), 128, "the anchors")?;
        let anchors = (0..space.function_count() as u32)
            .map(|function| space.anchor(FunctionId(function)))
            .collect::<Result<Vec<_>>>()?;
        let wanted = if points.is_null() { &[] } else { &anchors[..] };
        let positions = wanted
            .iter()
            .map(|anchor| space.element(anchor.element)?.position(anchor.point))
            .collect::<Result<Vec<_>>>()?;
        put_locations(&anchors, elements, uv);
        fill(points, (0..space.dim() * positions.len()).map(|k| positions[k / space.dim()][k % space.dim()]));
        Ok(())
    })
}

/// Evaluates a field and its derivatives in space at some points.
///
/// The number K and the order of the derivatives are those of `THU_ORDER_*` in `dim` variables. The control
/// points are a field too, whose values are the points in space.
///
/// At an extraordinary vertex the gradient is its limit. A Hessian gives `THU_ERROR_SINGULAR_POINT` there,
/// and wherever nearby it has lost its digits.
///
/// @param[in] space The space.
/// @param[in] components Components of the field.
/// @param[in] length Doubles in `field`: `components` times the number of functions.
/// @param[in] field `[length]` as `field[components*function + c]`.
/// @param[in] order A `THU_ORDER_*` value.
/// @param[in] n The number of points.
/// @param[in] elements `[n]` the element of each point.
/// @param[in] uv `[2*n]` as `uv[2*p]` and `uv[2*p + 1]`, in [0,1].
/// @param[in] capacity Doubles in `values`.
/// @param[out] values `[n*components*K]` as `values[(p*components + c)*K + k]`.
#[no_mangle]
pub unsafe extern "C" fn thu_evaluate(
    space: *const thu_space,
    components: i32,
    length: i64,
    field: *const f64,
    order: i32,
    n: i32,
    elements: *const i32,
    uv: *const f64,
    capacity: i64,
    values: *mut f64,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        let space = space_of(space)?;
        let order = order_of(order)?;
        let n = size(n, "n")?;
        let components = size(components, "components")?;
        let field = input(field, size(length, "length")?, "field")?;
        let values = output(
            values,
            capacity,
            n.saturating_mul(components).saturating_mul(order.count(space.dim())),
            "values",
        )?;
        memory::ensure(values.len(), 8, "the values")?;
        let mut found = Vec::with_capacity(values.len());
        for (p, (&element, uv)) in
            input(elements, n, "elements")?.iter().zip(input(uv, 2 * n, "uv")?.chunks_exact(2)).enumerate()
        {
            found.extend(space.element(ElementId(element as u32))?.evaluate_numbered(
                p,
                [uv[0], uv[1]],
                order,
                components,
                field,
            )?);
        }
        values.copy_from_slice(&found);
        Ok(())
    })
}

/// Finds the point of the domain that is closest to each of some points in space. The first call after a
/// change builds a search tree; later ones take logarithmic time. One point that fails makes the call fail:
/// see `thu_space_locate_each`.
///
/// @param[in] space The space.
/// @param[in] n The number of points.
/// @param[in] points `[dim*n]` as `points[dim*p + d]`.
/// @param[out] elements `[n]` the element of each, or NULL.
/// @param[out] uv `[2*n]` as `uv[2*p]` and `uv[2*p + 1]`, or NULL.
/// @param[out] distances `[n]` how far each lies from the domain: 0, to rounding, for a point in
/// it; or NULL.
#[no_mangle]
pub unsafe extern "C" fn thu_locate(
    space: *const thu_space,
    n: i32,
    points: *const f64,
    elements: *mut i32,
    uv: *mut f64,
    distances: *mut f64,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe { locate(space, n, points, (elements, uv, distances), Err) })
}

/// As `thu_locate`, but a point that cannot be located does not lose the others. It gets the element -1, and NaN
/// for its parameters and distance. Such a point is not finite, too far off for doubles, or one for which the
/// search did not settle.
///
/// @param[in] space The space.
/// @param[in] n The number of points.
/// @param[in] points `[dim*n]` as `points[dim*p + d]`.
/// @param[out] elements `[n]` the element of each, or -1; or NULL.
/// @param[out] uv `[2*n]` as `uv[2*p]` and `uv[2*p + 1]`, or NULL.
/// @param[out] distances `[n]` how far each lies from the domain, or NULL.
#[no_mangle]
pub unsafe extern "C" fn thu_space_locate_each(
    space: *const thu_space,
    n: i32,
    points: *const f64,
    elements: *mut i32,
    uv: *mut f64,
    distances: *mut f64,
) -> thu_status {
    let on_failure = |error: Error| match error.kind() {
        ErrorKind::NotFinite | ErrorKind::NoConvergence => {
            Ok(Location { element: ElementId(u32::MAX), point: [f64::NAN; 2], distance: f64::NAN })
        }
        _ => Err(error),
    };
    // SAFETY: the module's contract.
    guard(|| unsafe { locate(space, n, points, (elements, uv, distances), on_failure) })
}

unsafe fn locate(
    space: *const thu_space,
    n: i32,
    points: *const f64,
    (elements, uv, distances): (*mut i32, *mut f64, *mut f64),
    on_failure: fn(Error) -> Result<Location>,
) -> Result<()> {
    const BATCH: usize = 64;
    // SAFETY: passed on from the caller.
    unsafe {
        let space = space_of(space)?;
        let n = size(n, "n")?;
        memory::ensure(n, 2 * size_of::<Location>(), "the locations")?;
        let dim = space.dim();
        let points = input(points, space.dim() * n, "points")?;
        let find = |p: usize| {
            let named =
                |error: Error| Error::new(error.kind(), format!("point {} of points: {error}", Shown(p)));
            space.locate(&points[dim * p..][..dim]).map_err(named).or_else(on_failure)
        };
        // Each batch stops at its first error, so that messages do not pile up.
        let batches = space.workers.map((0..n).step_by(BATCH).collect(), |first| {
            (first..n.min(first + BATCH)).map(find).collect::<Result<Vec<_>>>()
        });
        let locations = batches.into_iter().collect::<Result<Vec<_>>>()?.concat();
        put_locations(&locations, elements, uv);
        fill(distances, locations.iter().map(|location| location.distance));
    }
    Ok(())
}
