//! Chooses what to refine by error indicators.

use crate::error::{check_finite, refuse, Result, Shown};
use crate::ids::ElementId;

/// Dörfler marking: the fewest elements whose indicators make up a share `theta` of their sum, ascending.
///
/// The indicators are added as they are, so pass squared errors. Among equals the lower number goes first.
pub fn mark_dorfler(indicators: &[f64], theta: f64) -> Result<Vec<ElementId>> {
    check_finite("indicators", indicators)?;
    if !(0.0..=1.0).contains(&theta) {
        refuse!(InvalidArgument, "theta is {theta}, and must be 0 to 1");
    }
    if let Some(k) = indicators.iter().position(|&indicator| indicator < 0.0) {
        refuse!(InvalidArgument, "the indicator of element {} is negative: {}", Shown(k), indicators[k]);
    }
    let mut order = Vec::new();
    crate::memory::grow(&mut order, indicators.len(), "marking")?;
    order.extend((0..indicators.len() as u32).map(ElementId).filter(|e| indicators[e.index()] > 0.0));
    order.sort_unstable_by(|a, b| indicators[b.index()].total_cmp(&indicators[a.index()]).then(a.cmp(b)));
    // Summing what is left out, from the small end and scaled, neither overflows nor loses small terms.
    let largest = order.first().map_or(1.0, |e| indicators[e.index()]);
    let rising = || order.iter().rev().map(|e| indicators[e.index()] / largest);
    let spare = (1.0 - theta) * rising().sum::<f64>();
    let mut sum = 0.0;
    let left_out = rising().take_while(|indicator| {
        sum += indicator;
        sum <= spare && theta < 1.0
    });
    let kept = order.len() - left_out.count();
    order.truncate(kept);
    order.sort_unstable();
    Ok(order)
}
