//! Shape functions and geometry at the points of a rule.

use super::args::{announce, check_capacity, check_room, fill, handle, optional, put, UNCHECKED};
use super::guard::guard;
use super::rule::thu_rule;
use super::space::{element_of, thu_space};
use super::status::thu_status;
use crate::error::{refuse, Result};
use crate::{memory, Chart, Element, Order, Rule};

/// Values alone: 1 derivative.
pub const THU_ORDER_VALUE: i32 = 0;
/// Values and first derivatives: value, x, y in two variables (3), and value, x, y, z in three (4).
pub const THU_ORDER_GRADIENT: i32 = 1;
/// Second derivatives too: value, x, y, xx, xy, yy in two variables (6), and value, x, y, z, xx, xy, xz, yy,
/// yz, zz in three (10).
pub const THU_ORDER_HESSIAN: i32 = 2;

#[inline]
pub(super) fn order_of(order: i32) -> Result<Order> {
    match order {
        THU_ORDER_VALUE => Ok(Order::Value),
        THU_ORDER_GRADIENT => Ok(Order::Gradient),
        THU_ORDER_HESSIAN => Ok(Order::Hessian),
        _ => refuse!(InvalidArgument, "order is {order}, and must be 0, 1 or 2"),
    }
}

/// Refuses a capacity as [`announce`] does, but sets `*count` only then: the call may yet fail otherwise.
#[inline]
unsafe fn check_rows(wanted: bool, capacity: i32, count: *mut i32, rows: usize, name: &str) -> Result<()> {
    if capacity < 0 || (wanted && capacity < rows as i32) {
        // SAFETY: passed on from the caller.
        unsafe { announce(true, capacity, count, rows, name) }?;
    }
    Ok(())
}

/// Gets an element's functions and their derivatives in u and v at the points of a rule.
/// There are K = 1, 3 or 6 derivatives: value, u, v, uu, uv, vv.
///
/// @param[in] space The space.
/// @param[in] element The element.
/// @param[in] rule The rule, of Q points.
/// @param[in] order A `THU_ORDER_*` value.
/// @param[in] capacity How many functions the arrays can hold.
/// @param[out] count The number of functions on the element.
/// @param[out] functions `[count]` ascending, or NULL.
/// @param[out] values `[count*K*Q]` as `values[(a*K + k)*Q + q]`, or NULL.
#[no_mangle]
pub unsafe extern "C" fn thu_element_values(
    space: *const thu_space,
    element: i32,
    rule: *const thu_rule,
    order: i32,
    capacity: i32,
    count: *mut i32,
    functions: *mut i32,
    values: *mut f64,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        let element = element_of(space, element)?;
        let rule = &handle(rule, "rule")?.0;
        let order = order_of(order)?;
        let rows = element.function_count();
        let wanted = !(functions.is_null() && values.is_null());
        check_rows(wanted, capacity, count, rows, "the values")?;
        if wanted {
            let values = optional(values, rows * order.count(2) * rule.points().len()).unwrap_or_default();
            element.functions_and_values(
                optional(functions, rows).unwrap_or_default(),
                rule,
                order,
                values,
            )?;
        }
        put(count, rows as i32);
        Ok(())
    })
}

/// Gets an element's functions and their derivatives in space at the points of a rule, with the points and
/// their weights: all that an element routine needs.
///
/// The number K and the order of the derivatives are those of `THU_ORDER_*` in `dim` variables. On a surface
/// they are the tangential gradient and the covariant Hessian. Asking for derivatives exactly at an
/// extraordinary vertex gives `THU_ERROR_SINGULAR_POINT`.
///
/// @param[in] space The space.
/// @param[in] element The element.
/// @param[in] rule The rule, of Q points.
/// @param[in] order A `THU_ORDER_*` value.
/// @param[in] shape_capacity Doubles in `shapes`.
/// @param[in] point_capacity Doubles in `points`.
/// @param[in] weight_capacity Doubles in `weights`.
/// @param[in] capacity How many functions `functions` and `shapes` can hold.
/// @param[out] count The number of functions on the element.
/// @param[out] functions `[count]` ascending, or NULL.
/// @param[out] shapes `[count*K*Q]` as `shapes[(a*K + k)*Q + q]`, or NULL.
/// @param[out] points `[dim*Q]` as `points[dim*q + d]`, or NULL.
/// @param[out] weights `[Q]` the rule's weights times the area element, or for a rule on a side the
/// line element; or NULL.
#[no_mangle]
pub unsafe extern "C" fn thu_element_shapes_checked(
    space: *const thu_space,
    element: i32,
    rule: *const thu_rule,
    order: i32,
    shape_capacity: i64,
    point_capacity: i64,
    weight_capacity: i64,
    capacity: i32,
    count: *mut i32,
    functions: *mut i32,
    shapes: *mut f64,
    points: *mut f64,
    weights: *mut f64,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        let element = element_of(space, element)?;
        let rule = &handle(rule, "rule")?.0;
        let order = order_of(order)?;
        let rows = element.function_count();
        let dim = element.space.dim();
        let n = rule.points().len();
        check_rows(!(functions.is_null() && shapes.is_null()), capacity, count, rows, "the shape functions")?;
        check_room(shapes, shape_capacity, rows * order.count(dim) * n, "shapes")?;
        check_room(points, point_capacity, dim * n, "points")?;
        check_room(weights, weight_capacity, n, "weights")?;
        let [shapes, points, weights] =
            [(shapes, rows * order.count(dim) * n), (points, dim * n), (weights, n)]
                .map(|(array, length)| optional(array, length).unwrap_or_default());
        let order = if shapes.is_empty() { Order::Value } else { order };
        element.functions_and_shapes(
            optional(functions, rows).unwrap_or_default(),
            rule,
            order,
            [shapes, points, weights],
        )?;
        put(count, rows as i32);
        Ok(())
    })
}

/// As `thu_element_shapes_checked`, but only the number of functions is checked. `shapes` must hold
/// `capacity*K*Q` doubles, `points` `dim*Q` and `weights` Q, for this rule and the present `dim`.
///
/// @param[in] space The space.
/// @param[in] element The element.
/// @param[in] rule The rule, of Q points.
/// @param[in] order A `THU_ORDER_*` value.
/// @param[in] capacity How many functions `functions` and `shapes` can hold.
/// @param[out] count The number of functions on the element.
/// @param[out] functions `[count]` ascending, or NULL.
/// @param[out] shapes `[count*K*Q]` as `shapes[(a*K + k)*Q + q]`, or NULL.
/// @param[out] points `[dim*Q]` as `points[dim*q + d]`, or NULL.
/// @param[out] weights `[Q]` the rule's weights times the area element, or for a rule on a side the
/// line element; or NULL.
#[no_mangle]
pub unsafe extern "C" fn thu_element_shapes(
    space: *const thu_space,
    element: i32,
    rule: *const thu_rule,
    order: i32,
    capacity: i32,
    count: *mut i32,
    functions: *mut i32,
    shapes: *mut f64,
    points: *mut f64,
    weights: *mut f64,
) -> thu_status {
    // SAFETY: the module's contract.
    unsafe {
        thu_element_shapes_checked(
            space, element, rule, order, UNCHECKED, UNCHECKED, UNCHECKED, capacity, count, functions, shapes,
            points, weights,
        )
    }
}

fn charts_at<'a>(element: &Element<'a>, rule: &Rule) -> Result<Vec<Chart<'a>>> {
    // Each chart is made from a table of 6 derivatives of 3 coordinates.
    memory::ensure(rule.points().len(), size_of::<Chart>() + size_of::<[[f64; 6]; 3]>(), "the geometry")?;
    Ok(element.charts(rule))
}

/// Writes the first `width` entries of some vectors for each point, unless the array is unwanted.
unsafe fn fill_vectors<const N: usize>(
    out: *mut f64,
    charts: &[Chart],
    width: usize,
    vectors: impl Fn(&Chart) -> [[f64; 3]; N],
) {
    // SAFETY: passed on from the caller.
    if let Some(out) = unsafe { optional(out, charts.len() * N * width) } {
        out.chunks_exact_mut(width)
            .zip(charts.iter().flat_map(vectors))
            .for_each(|(out, vector)| out.copy_from_slice(&vector[..width]));
    }
}

/// Gets the map from (u, v) to space at the points of a rule.
///
/// @param[in] space The space.
/// @param[in] element The element.
/// @param[in] rule The rule, of Q points.
/// @param[in] capacity How many points the arrays can hold.
/// @param[out] points `[dim*Q]` as `points[dim*q + d]`, or NULL.
/// @param[out] tangents `[2*dim*Q]` the Jacobian matrix, as `tangents[(2*q + k)*dim + d]` for k =
/// u, v; or NULL.
/// @param[out] second_derivatives `[3*dim*Q]` as `second_derivatives[(3*q + k)*dim + d]` for k =
/// uu, uv, vv; or NULL.
/// @param[out] jacobians `[Q]` the Jacobian determinant in the plane, with its sign; the area
/// element on a surface; or NULL.
/// @param[out] weights `[Q]` as from `thu_element_shapes`, or NULL.
#[no_mangle]
pub unsafe extern "C" fn thu_element_geometry(
    space: *const thu_space,
    element: i32,
    rule: *const thu_rule,
    capacity: i32,
    points: *mut f64,
    tangents: *mut f64,
    second_derivatives: *mut f64,
    jacobians: *mut f64,
    weights: *mut f64,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        let element = element_of(space, element)?;
        let rule = &handle(rule, "rule")?.0;
        check_capacity(capacity, rule.points().len(), "the geometry")?;
        let charts = charts_at(&element, rule)?;
        let dim = element.space.dim();
        fill_vectors(points, &charts, dim, |chart| [chart.position()]);
        fill_vectors(tangents, &charts, dim, |chart| chart.tangents());
        fill_vectors(second_derivatives, &charts, dim, |chart| chart.second_derivatives());
        fill(jacobians, charts.iter().map(Chart::jacobian));
        fill(weights, charts.iter().map(Chart::weight));
        Ok(())
    })
}

/// Gets the normal and both fundamental forms at the points of a rule. A planar element counts as lying in
/// z = 0. A normal or curvature exactly at an extraordinary vertex gives `THU_ERROR_SINGULAR_POINT`.
///
/// @param[in] space The space.
/// @param[in] element The element.
/// @param[in] rule The rule, of Q points.
/// @param[in] capacity How many points the arrays can hold.
/// @param[out] normals `[3*Q]` the unit vector along x_u cross x_v, as `normals[3*q + d]`; or NULL.
/// @param[out] metrics `[3*Q]` the products of the tangents, as `metrics[3*q + k]` for k = uu, uv,
/// vv; or NULL.
/// @param[out] curvatures `[3*Q]` the products of the normal with x_uu, x_uv and x_vv, in the same
/// layout; or NULL.
#[no_mangle]
pub unsafe extern "C" fn thu_element_surface(
    space: *const thu_space,
    element: i32,
    rule: *const thu_rule,
    capacity: i32,
    normals: *mut f64,
    metrics: *mut f64,
    curvatures: *mut f64,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        let element = element_of(space, element)?;
        let rule = &handle(rule, "rule")?.0;
        check_capacity(capacity, rule.points().len(), "the surface")?;
        let charts = charts_at(&element, rule)?;
        if !(normals.is_null() && curvatures.is_null()) {
            charts.iter().try_for_each(|chart| chart.normal().map(drop))?;
        }
        fill_vectors(normals, &charts, 3, |chart| [chart.normal().unwrap_or_default()]);
        fill_vectors(metrics, &charts, 3, |chart| [chart.metric()]);
        fill_vectors(curvatures, &charts, 3, |chart| [chart.curvature().unwrap_or_default()]);
        Ok(())
    })
}

/// Gets the unit vector that points straight out of an element's side, at the points of a rule on that
/// side. On a surface it lies in the tangent plane.
///
/// @param[in] space The space.
/// @param[in] element The element.
/// @param[in] rule A rule on a side, of Q points.
/// @param[in] capacity How many points `normals` can hold.
/// @param[out] normals `[dim*Q]` as `normals[dim*q + d]`.
#[no_mangle]
pub unsafe extern "C" fn thu_side_normals(
    space: *const thu_space,
    element: i32,
    rule: *const thu_rule,
    capacity: i32,
    normals: *mut f64,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        let element = element_of(space, element)?;
        let rule = &handle(rule, "rule")?.0;
        super::args::required(normals, "normals")?;
        check_capacity(capacity, rule.points().len(), "normals")?;
        let charts = charts_at(&element, rule)?;
        charts.iter().try_for_each(|chart| chart.outward().map(drop))?;
        fill_vectors(normals, &charts, element.space.dim(), |chart| [chart.outward().unwrap_or_default()]);
        Ok(())
    })
}
