//! Keeps tagged points and lines in their places.

use super::moves::{vectors, Rim, GAUSS, SOLVED};
use crate::analysis::{on_side, side_rules, Mass, Order, Sample};
use crate::error::Result;
use crate::ids::VertexId;
use crate::level::{Place, CORNERS};
use crate::memory;
use crate::shape::Shape;
use crate::space::Space;
use crate::vector::{unit, Point};

/// Against the bending terms, of weight 1: the weights that keep a point, and a quad's length of a line, in place
/// to about six and four digits of their way.
const PIN: f64 = 1e8;
const LINE: f64 = 1e6;
/// That of a line beside a kink, which a smooth line must be free to round.
const KINKED_LINE: f64 = 1e2;

/// The values at a point's corner with a weight, and the step from there to the point.
fn pin_sample(space: &Space, point: VertexId) -> (Sample, Point) {
    let corner = space.basis.base().stars[point.index()].first;
    let element = space.element_at(space.basis.at_root_corner(corner).index());
    let (a, b) = Place::Corner.position(corner as usize % 4);
    let mut sample = Sample { weights: vec![PIN], ..Sample::default() };
    let mut step = Point::zeros();
    for (function, row) in element.operator().filter(|(_, row)| row[a + 4 * b] != 0.0) {
        sample.functions.push(function.0);
        sample.values.push(row[a + 4 * b]);
        step += space.mesh().lattice().wrap(space.mesh().point(point.0) - space.control_point(function))
            * row[a + 4 * b];
    }
    (sample, step)
}

fn is_on_rim(space: &Space, point: VertexId) -> bool {
    space.basis.base().stars[point.index()].boundary
}

/// Adds the terms that keep tagged points and lines within the sheets in place. With `pulls`, the lines go to
/// their places too. They never quite get there, so pulling twice in one space would make them creep.
pub(super) fn add_pins(
    space: &Space,
    shape: &Shape,
    pulls: bool,
    energy: &mut Mass,
    loads: &mut [f64],
) -> Result<()> {
    let held = &shape.held;
    let dim = space.dim();
    for &point in held.points.iter().filter(|&&point| !is_on_rim(space, point)) {
        let (sample, step) = pin_sample(space, point);
        energy.add(&sample)?;
        sample.add_loads(dim, |_, d| step[d], loads);
    }
    let rules = side_rules(GAUSS)?;
    let mut sample = Sample::default();
    for &line in &held.lines {
        let ends = [line, line.next()].map(|end| VertexId(space.mesh().quads().as_flattened()[end.index()]));
        let weight = if ends.iter().any(|&end| shape.is_kink(end)) { KINKED_LINE } else { LINE };
        // A line goes along with its held points.
        let drags = ends
            .map(|end| held.points.binary_search(&end).map_or(Point::zeros(), |_| pin_sample(space, end).1));
        for (element, side) in space.sides_on(std::iter::once(line.0))? {
            let element = space.element_at(element.index());
            let rule = &rules[usize::from(side)];
            sample.take(&element, rule)?;
            for (out, gauss) in sample.weights.iter_mut().zip(rule.weights()) {
                *out = weight * gauss * element.size_in_quad();
            }
            energy.add(&sample)?;
            if !pulls {
                continue;
            }
            let charts = element.charts(rule);
            let steps: [Point; GAUSS] = std::array::from_fn(|q| {
                let [u, v] = element.in_quad(rule.points()[q]);
                let (i, j) = CORNERS[usize::from(side)];
                let t = (u - i as f64).abs() + (v - j as f64).abs();
                let pull = drags[0] * (1.0 - t) + drags[1] * t;
                pull + shape.step_to_curve(line, [u, v], Point::from(charts[q].position()) + pull)
            });
            sample.add_loads(dim, |q, d| steps[q][d], loads);
        }
    }
    Ok(())
}

/// Brings the tagged points of the rim to their places, by the shift d with the least ∫ |d″|² + `hold` |d|². Each
/// control point takes the part of it along the rim. Returns whether the solver got there.
///
/// That is all that moves the rim along itself: fairing its own parametrisation makes plates worse.
pub(super) fn slide(space: &mut Space, shape: &Shape, rim: &Rim, hold: f64) -> Result<bool> {
    let pins = shape.held.points.iter().filter(|&&point| is_on_rim(space, point));
    if pins.clone().next().is_none() {
        return Ok(true);
    }
    let dim = space.dim();
    let count = rim.functions.len();
    let rules = side_rules(GAUSS)?;
    memory::ensure(rim.sides.len(), 1024, "fitting the boundary")?;
    let traces = rim.sides.iter().map(|&side| space.trace_sample(side, &rules, &rim.functions));
    let traces = traces.collect::<Result<Vec<_>>>()?;
    let mut mass = Mass::of_samples(count, traces.iter())?;
    let mut directions = vec![Point::zeros(); count];
    let mut table = Vec::new();
    for (&(element, side), trace) in rim.sides.iter().zip(traces) {
        let element = space.element_at(element.index());
        let rule = &rules[usize::from(side)];
        table.resize(element.function_count() * 6 * GAUSS, 0.0);
        element.values(rule, Order::Hessian, &mut table)?;
        let second = if side % 2 == 0 { 3 } else { 5 };
        let mut rows = element.functions().zip(table.chunks_exact(6 * GAUSS));
        let mut bends = Vec::new();
        let net = element.net();
        let chord = net.at(on_side(side, 1.0))[0] - net.at(on_side(side, 0.0))[0];
        for &k in &trace.functions {
            let row = rows.find(|(function, _)| *function == rim.functions[k as usize]);
            bends.extend(row.iter().flat_map(|(_, row)| &row[GAUSS * second..][..GAUSS]));
            // Sheets may run along a crease either way.
            let direction = &mut directions[k as usize];
            *direction += chord * direction.dot(&chord).signum();
        }
        let h = element.size_in_quad();
        for (values, factor) in [(bends, h.powi(-3)), (trace.values, hold * h)] {
            let weights = rule.weights().iter().map(|weight| weight * factor).collect();
            mass.add(&Sample { functions: trace.functions.clone(), values, weights })?;
        }
    }
    let mut shifts = vec![0.0; dim * count];
    for &point in pins {
        let (mut sample, step) = pin_sample(space, point);
        for function in &mut sample.functions {
            *function = rim.functions.partition_point(|other| other.0 < *function) as u32;
        }
        mass.add(&sample)?;
        sample.add_loads(dim, |_, d| step[d], &mut shifts);
    }
    mass.matrix.hold_with(|k| rim.is_corner(space, rim.functions[k]), &mut shifts);
    // The pins' loads are so large that the rest is solved only in the later digits.
    let is_solved = mass.solver()?.approximate(dim, &mut shifts, SOLVED / PIN.sqrt())?;
    let along = vectors(dim, &shifts).zip(directions).map(|(shift, way)| unit(way) * shift.dot(&unit(way)));
    space.shift(rim.functions.iter().copied().zip(along))?;
    Ok(is_solved)
}
