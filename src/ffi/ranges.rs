//! Functions on many elements in one call, for hosts to which each call is dear.

use super::args::{announce, check_room, fill, handle, optional, size};
use super::guard::guard;
use super::rule::thu_rule;
use super::shapes::order_of;
use super::space::{space_of, thu_space};
use super::status::thu_status;
use crate::workers::take;
use crate::{ElementId, Order};

/// Gets what `thu_element_values` gives, for consecutive elements at once. Each function of each element is a row.
///
/// @param[in] space The space.
/// @param[in] first The first element.
/// @param[in] n The number of elements.
/// @param[in] rule The rule, of Q points.
/// @param[in] order A `THU_ORDER_*` value, which makes K derivatives.
/// @param[in] value_capacity Doubles in `values`.
/// @param[in] capacity How many rows `functions` and `values` can hold.
/// @param[out] count The number of rows.
/// @param[out] offsets `[n + 1]`: element `first + k` has the rows from `offsets[k]` up to `offsets[k + 1]`; or NULL.
/// @param[out] functions `[count]` the function of each row, or NULL.
/// @param[out] values `[count*K*Q]` as `values[(row*K + k)*Q + q]`, or NULL.
#[no_mangle]
pub unsafe extern "C" fn thu_range_values(
    space: *const thu_space,
    first: i32,
    n: i32,
    rule: *const thu_rule,
    order: i32,
    value_capacity: i64,
    capacity: i64,
    count: *mut i64,
    offsets: *mut i64,
    functions: *mut i32,
    values: *mut f64,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        let space = space_of(space)?;
        let rule = &handle(rule, "rule")?.0;
        let order = order_of(order)?;
        let (range, starts) = space.row_offsets(ElementId(first as u32), size(n, "n")?)?;
        let rows = starts[range.len()];
        let width = order.count(2) * rule.points().len();
        let is_wanted =
            announce(!(functions.is_null() && values.is_null()), capacity, count, rows, "the values")?;
        check_room(values, value_capacity, rows * width, "values")?;
        let mut functions = optional(functions, rows).unwrap_or_default();
        let mut values = optional(values, rows * width).unwrap_or_default();
        for element in range.filter(|_| is_wanted).map(|index| space.element_at(index)) {
            let own = element.function_count();
            element.functions_and_values(
                take(&mut functions, own),
                rule,
                order,
                take(&mut values, own * width),
            )?;
        }
        fill(offsets, starts.iter().map(|&start| start as i64));
        Ok(())
    })
}

/// Gets what `thu_element_shapes_checked` gives, for consecutive elements at once. Each function of each element is a row.
///
/// @param[in] space The space.
/// @param[in] first The first element.
/// @param[in] n The number of elements.
/// @param[in] rule The rule, of Q points.
/// @param[in] order A `THU_ORDER_*` value, which makes K derivatives.
/// @param[in] shape_capacity Doubles in `shapes`.
/// @param[in] point_capacity Doubles in `points`.
/// @param[in] weight_capacity Doubles in `weights`.
/// @param[in] capacity How many rows `functions` and `shapes` can hold.
/// @param[out] count The number of rows.
/// @param[out] offsets `[n + 1]`: element `first + k` has the rows from `offsets[k]` up to `offsets[k + 1]`; or NULL.
/// @param[out] functions `[count]` the function of each row, or NULL.
/// @param[out] shapes `[count*K*Q]` as `shapes[(row*K + k)*Q + q]`, or NULL.
/// @param[out] points `[dim*Q*n]` as `points[dim*(Q*k + q) + d]`, or NULL.
/// @param[out] weights `[Q*n]` as `weights[Q*k + q]`, or NULL.
#[no_mangle]
pub unsafe extern "C" fn thu_range_shapes(
    space: *const thu_space,
    first: i32,
    n: i32,
    rule: *const thu_rule,
    order: i32,
    shape_capacity: i64,
    point_capacity: i64,
    weight_capacity: i64,
    capacity: i64,
    count: *mut i64,
    offsets: *mut i64,
    functions: *mut i32,
    shapes: *mut f64,
    points: *mut f64,
    weights: *mut f64,
) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        let space = space_of(space)?;
        let rule = &handle(rule, "rule")?.0;
        let order = order_of(order)?;
        let order = if shapes.is_null() { Order::Value } else { order };
        let (range, starts) = space.row_offsets(ElementId(first as u32), size(n, "n")?)?;
        let dim = space.dim();
        let q = rule.points().len();
        let n = range.len();
        let rows = starts[n];
        let width = order.count(dim) * q;
        check_room(points, point_capacity, dim * q * n, "points")?;
        check_room(weights, weight_capacity, q * n, "weights")?;
        let elements = || range.clone().map(|index| space.element_at(index));
        // All that can fail comes before the first output is written.
        for element in elements().filter(|_| order > Order::Value) {
            element.shapes(rule, order, &mut [], &mut [], &mut [])?;
        }
        let has_rows =
            announce(!(functions.is_null() && shapes.is_null()), capacity, count, rows, "the shapes")?;
        check_room(shapes, shape_capacity, rows * width, "shapes")?;
        let is_wanted = has_rows || !points.is_null() || !weights.is_null();
        let mut functions = optional(functions, rows).unwrap_or_default();
        let [mut shapes, mut points, mut weights] =
            [(shapes, rows * width), (points, dim * q * n), (weights, q * n)]
                .map(|(array, length)| optional(array, length).unwrap_or_default());
        for element in elements().filter(|_| is_wanted) {
            let own = element.function_count();
            let outputs = [take(&mut shapes, own * width), take(&mut points, dim * q), take(&mut weights, q)];
            element.functions_and_shapes(take(&mut functions, own), rule, order, outputs)?;
        }
        fill(offsets, starts.iter().map(|&start| start as i64));
        Ok(())
    })
}
