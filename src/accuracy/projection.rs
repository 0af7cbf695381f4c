//! Brings a curve or a surface of the geometry onto a shape, by least squares.
//!
//! Each control point moves only square to the curve or surface, as it lies under its function. A move along it
//! would hardly change the distance, so nothing would fix it, and repeated fits would drift. With those directions
//! d_f, the normals n at the Gauss points and the steps r from there onto the shape, a step of Gauss and Newton
//! minimises Σ w (n·r − Σ_f N_f (n·d_f) s_f)² over the distances s_f.

use std::sync::atomic::{AtomicU64, Ordering};

use smallvec::SmallVec;

use super::moves::{GAUSS, POINTS, SOLVED};
use crate::analysis::{side_rules, Assembly, Mass, Order, Rule, Sample};
use crate::error::Result;
use crate::ids::{ElementId, FunctionId};
use crate::lists::Lists;
use crate::memory;
use crate::simd::BLOCK;
use crate::solve::Solver;
use crate::space::{Element, Space};
use crate::vector::{across, quick_unit, square_to, unit, Point};

const PURPOSE: &str = "fitting the shape";
const HELD: u32 = u32::MAX;
/// A fit has settled when a further step would move it by less than this share of its distance from the shape,
const SETTLED: f64 = 0.02;
/// or by less than this share of the model's extent, which the shape itself is no better than.
const NEGLIGIBLE: f64 = 1e-10;
/// Each step gains a digit or more, so these reach that from anywhere.
const MAX_STEPS: usize = 10;
/// This share of the diagonal keeps the matrix regular beyond rounding, where traces depend on each other.
const REGULARISATION: f64 = 1e-10;

/// An element, or a side of one.
#[derive(Clone, Copy)]
pub(super) struct Cell {
    pub element: ElementId,
    pub side: Option<u8>,
}

/// A Gauss point of a cell.
pub(super) struct Spot<'a> {
    pub element: Element<'a>,
    pub side: Option<u8>,
    /// Its number in the cell.
    pub number: usize,
    pub parameters: [f64; 2],
    pub position: Point,
    /// The unit tangent of a side, or the unit normal of an element.
    axis: Point,
}

/// The Gauss rules of the four sides, and of an element.
pub(super) struct Rules(Vec<Rule>);

impl Rules {
    pub fn new() -> Result<Self> {
        let mut rules = side_rules(GAUSS)?;
        rules.push(Rule::gauss(GAUSS)?);
        Ok(Self(rules))
    }

    fn of(&self, cell: Cell) -> &Rule {
        &self.0[usize::from(cell.side.unwrap_or(4))]
    }

    pub fn spots<'a>(&self, space: &'a Space, cell: Cell) -> SmallVec<[Spot<'a>; POINTS]> {
        let element = space.element_at(cell.element.index());
        let rule = self.of(cell);
        let net = element.net();
        let table = space.tabulate(net.points.iter(), 3, rule, Order::Gradient);
        let mut spots = SmallVec::new();
        for (number, &parameters) in rule.points().iter().enumerate() {
            let entry =
                |d: usize, k: usize| table[3 * (d * rule.blocks() + number / BLOCK) + k].0[number % BLOCK];
            let derivative = |k: usize| Point::new(entry(0, k), entry(1, k), entry(2, k));
            let axis = match cell.side {
                Some(side) => derivative(1 + usize::from(side % 2)),
                None => derivative(1).cross(&derivative(2)),
            };
            let position = derivative(0) + Point::from(net.origin);
            spots.push(Spot {
                element,
                side: cell.side,
                number,
                parameters,
                position,
                axis: quick_unit(axis),
            });
        }
        spots
    }

    /// The functions of a cell's element, and their values at its spots. The weights are those of its own parameters:
    /// a small cell so counts as much as a large one, which suits the curvature.
    fn sample(&self, space: &Space, cell: Cell, sample: &mut Sample) -> Result<()> {
        sample.take_values(&space.element_at(cell.element.index()), self.of(cell))
    }
}

/// Which way the control points of a fit move.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Ways {
    /// Square to the curve or surface.
    Across,
    /// In all directions, for steps that are themselves not square to it.
    All,
}

/// The tangent t of a curve abreast of a control point, by a straight-line fit over the distance s along the curve
/// from there. Moves square to that offset a circle and keep its speed, on which the error depends at double knots.
#[derive(Clone, Copy, Default)]
struct Abreast {
    /// The weighted sums of s, s², t and s t.
    s: f64,
    ss: f64,
    t: Point,
    st: Point,
}

impl Abreast {
    fn add(&mut self, spot: &Spot, control_point: Point, weight: f64) {
        // Sides run along a curve either way.
        let t = if self.t.dot(&spot.axis) < 0.0 { -spot.axis } else { spot.axis };
        let s = spot.element.space.mesh().lattice().wrap(spot.position - control_point).dot(&t);
        self.s += weight * s;
        self.ss += weight * s * s;
        self.t += t * weight;
        self.st += t * (weight * s);
    }

    fn tangent(&self) -> Point {
        self.t - self.st * (self.s / self.ss.max(f64::MIN_POSITIVE))
    }
}

/// The unknowns of a fit, and how they act on its cells.
struct Unknowns {
    rules: Rules,
    /// All sides, or all elements.
    cells: Vec<Cell>,
    kind: Ways,
    /// In how many directions a control point moves.
    ways: usize,
    /// The functions that move, ascending, and the directions of each.
    moving: Vec<(FunctionId, [Point; 3])>,
    /// By function: its place among those.
    places: Vec<u32>,
}

impl Unknowns {
    fn new(space: &Space, cells: &[Cell], kind: Ways, is_free: impl Fn(FunctionId) -> bool) -> Result<Self> {
        let mut places = memory::filled(space.function_count(), HELD, PURPOSE)?;
        let mut moving = Vec::new();
        for function in (0..places.len() as u32).map(FunctionId).filter(|&function| is_free(function)) {
            places[function.index()] = moving.len() as u32;
            memory::grow(&mut moving, 1, PURPOSE)?;
            moving.push((function, [Point::zeros(); 3]));
        }
        memory::ensure(cells.len(), 2 * size_of::<Cell>(), PURPOSE)?;
        let is_reached = |cell: &Cell| space.element_at(cell.element.index()).functions().any(&is_free);
        let cells: Vec<_> = cells.iter().copied().filter(is_reached).collect();
        let is_curve = cells.first().is_some_and(|cell| cell.side.is_some());
        let ways = match kind {
            Ways::All => space.dim(),
            Ways::Across if is_curve => space.dim() - 1,
            Ways::Across => 1,
        };

        let rules = Rules::new()?;
        let mut sample = Sample::default();
        let mut tangents =
            memory::filled(if is_curve { moving.len() } else { 0 }, Abreast::default(), PURPOSE)?;
        for &cell in &cells {
            let spots = rules.spots(space, cell);
            rules.sample(space, cell, &mut sample)?;
            for (function, values) in sample.rows().filter(|&(function, _)| places[function] != HELD) {
                let place = places[function] as usize;
                let (function, [normal, ..]) = &mut moving[place];
                let weighted = spots.iter().zip(values.iter().map(|value| value.abs()));
                match tangents.get_mut(place) {
                    Some(tangent) => {
                        weighted.for_each(|(spot, w)| tangent.add(spot, space.control_point(*function), w))
                    }
                    None => *normal += weighted.map(|(spot, w)| spot.axis * w).sum::<Point>(),
                }
            }
        }
        for (place, (_, directions)) in moving.iter_mut().enumerate() {
            let axis = tangents.get(place).map_or(directions[0], Abreast::tangent);
            *directions = normals(kind, unit(axis), is_curve, space.dim());
        }
        Ok(Self { rules, cells, kind, ways, moving, places })
    }

    /// The unknowns on a cell's element, ascending.
    fn on(&self, space: &Space, cell: Cell, out: &mut Vec<u32>) {
        let places = space.element_at(cell.element.index()).functions().map(|f| self.places[f.index()]);
        let ways = self.ways as u32;
        out.extend(places.filter(|&place| place != HELD).flat_map(|place| ways * place..ways * (place + 1)));
    }

    /// Makes `out` the effect of each unknown along each normal of each spot. `all` is scratch.
    fn sample(&self, space: &Space, cell: Cell, spots: &[Spot], [all, out]: &mut [Sample; 2]) -> Result<()> {
        self.rules.sample(space, cell, all)?;
        out.functions.clear();
        self.on(space, cell, &mut out.functions);
        out.weights.clear();
        out.values.clear();
        // For each of the normals, its x, y and z at each spot.
        let mut normals = [[[0.0; POINTS]; 3]; 3];
        for spot in spots {
            for (out, normal) in normals.iter_mut().zip(self.normals(spot)) {
                (0..3).for_each(|d| out[d][spot.number] = normal[d]);
            }
        }
        (0..self.ways).for_each(|_| out.weights.extend_from_slice(&all.weights));
        for (function, values) in all.rows().filter(|&(function, _)| self.places[function] != HELD) {
            for way in &self.moving[self.places[function] as usize].1[..self.ways] {
                for [x, y, z] in &normals[..self.ways] {
                    let shares = x.iter().zip(y).zip(z).map(|((x, y), z)| x * way.x + y * way.y + z * way.z);
                    out.values.extend(values.iter().zip(shares).map(|(value, share)| value * share));
                }
            }
        }
        Ok(())
    }

    fn assembly<'a>(&self, space: &'a Space, components: usize) -> Assembly<'a> {
        Assembly { stage: PURPOSE, workers: &space.workers, cells: self.cells.len(), components }
    }

    fn normals(&self, spot: &Spot) -> impl Iterator<Item = Point> {
        normals(self.kind, spot.axis, spot.side.is_some(), spot.element.space.dim())
            .into_iter()
            .take(self.ways)
    }
}

/// The directions of a move, on a curve with this tangent or a surface with this normal.
fn normals(kind: Ways, axis: Point, is_curve: bool, dim: usize) -> [Point; 3] {
    let none = Point::zeros();
    match (kind, is_curve, dim) {
        (Ways::All, ..) => [Point::x(), Point::y(), Point::z()],
        (_, true, 2) => [Point::z().cross(&axis), none, none],
        (_, true, _) => [square_to(axis)[0], square_to(axis)[1], none],
        (_, false, _) => [axis, none, none],
    }
}

impl Spot<'_> {
    /// The part of a step that goes along the curve or surface.
    pub fn along(&self, step: Point) -> Point {
        self.side.map_or(across(step, self.axis), |_| self.axis * step.dot(&self.axis))
    }
}

pub(super) struct Projection {
    unknowns: Unknowns,
    solver: Solver,
}

/// What one step did.
pub(super) struct Progress {
    /// The largest distance of a spot from the shape before it, and the largest move of a control point.
    distance: f64,
    moved: f64,
    pub is_solved: bool,
}

impl Projection {
    /// Each free function must have a value on some cell.
    pub fn new(
        space: &Space,
        cells: &[Cell],
        kind: Ways,
        is_free: impl Fn(FunctionId) -> bool,
    ) -> Result<Self> {
        let unknowns = Unknowns::new(space, cells, kind, is_free)?;
        let mut lists = Lists::new();
        for &cell in &unknowns.cells {
            memory::grow(&mut lists.items, 3 * space.max_element_functions(), PURPOSE)?;
            memory::grow(&mut lists.offsets, 1, PURPOSE)?;
            unknowns.on(space, cell, &mut lists.items);
            lists.close();
        }
        let mut mass = Mass::new(unknowns.ways * unknowns.moving.len(), &lists, &space.workers)?;
        drop(lists);
        unknowns.assembly(space, 0).run(Some(&mut mass.matrix), &mut [], &|range, parts| {
            let mut samples = Default::default();
            unknowns.cells[range].iter().try_for_each(|&cell| {
                unknowns.sample(space, cell, &unknowns.rules.spots(space, cell), &mut samples)?;
                parts.add(&samples[1], |_, _| 0.0)
            })
        })?;
        mass.matrix.stiffen(REGULARISATION);
        Ok(Self { unknowns, solver: mass.solver()? })
    }

    /// Moves the geometry once, by the step onto the shape that `onto` gives for each spot.
    pub fn step(&self, space: &mut Space, onto: &(dyn Fn(&Spot) -> Point + Sync)) -> Result<Progress> {
        let Unknowns { rules, cells, ways, moving, .. } = &self.unknowns;
        let mut loads = memory::filled(ways * moving.len(), 0.0, PURPOSE)?;
        // The bits of numbers that are not negative have their order.
        let distance = AtomicU64::new(0);
        self.unknowns.assembly(space, 1).run(None, &mut loads, &|range, parts| {
            let mut samples = Default::default();
            let mut most = 0.0f64;
            for &cell in &cells[range] {
                let spots = rules.spots(space, cell);
                let mut gaps = [0.0; 3 * POINTS];
                for spot in &spots {
                    let step = onto(spot);
                    for (k, normal) in self.unknowns.normals(spot).enumerate() {
                        gaps[spots.len() * k + spot.number] = normal.dot(&step);
                        most = most.max(normal.dot(&step).abs());
                    }
                }
                self.unknowns.sample(space, cell, &spots, &mut samples)?;
                parts.add(&samples[1], |q, _| gaps[q])?;
            }
            distance.fetch_max(most.to_bits(), Ordering::Relaxed);
            Ok(())
        })?;
        let distance = f64::from_bits(distance.into_inner());
        let is_solved = self.solver.approximate(1, &mut loads, SOLVED)?;
        let shifts = moving.iter().zip(loads.chunks_exact(*ways)).map(|((function, directions), lengths)| {
            (*function, directions.iter().zip(lengths).map(|(direction, &length)| direction * length).sum())
        });
        space.shift(shifts)?;
        Ok(Progress { distance, moved: loads.iter().fold(0.0, |most, x| most.max(x.abs())), is_solved })
    }

    /// Steps until the geometry has settled, and returns whether it has.
    pub fn settle(&self, space: &mut Space, onto: &(dyn Fn(&Spot) -> Point + Sync)) -> Result<bool> {
        let points = || self.unknowns.moving.iter().map(|&(function, _)| space.control_point(function));
        let Some(first) = points().next() else { return Ok(true) };
        let extent = points().map(|point| (point - first).amax()).fold(0.0, f64::max);
        let negligible = NEGLIGIBLE * extent + 64.0 * f64::EPSILON * first.amax();
        let mut before = f64::INFINITY;
        for _ in 0..MAX_STEPS {
            let Progress { distance, moved, is_solved } = self.step(space, onto)?;
            // The next step is expected to shrink as this one has, but by no more than a digit.
            let next = moved * if before.is_finite() { (moved / before).clamp(0.1, 1.0) } else { 1.0 };
            if is_solved && next <= SETTLED * distance + negligible {
                return Ok(true);
            }
            // Round a sharp edge that is no crease, the steps can stop shrinking.
            if moved >= before {
                break;
            }
            before = moved;
        }
        Ok(false)
    }
}
