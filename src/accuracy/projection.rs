//! Brings a curve or a surface of the geometry onto a shape, by least squares.
//!
//! Each control point moves only square to the curve or surface, as it lies under its function. A move along it
//! would hardly change the distance, so nothing would fix it, and repeated fits would drift. With those directions
//! d_f, the normals n at the Gauss points and the steps r from there onto the shape, a step of Gauss and Newton
//! minimises Σ w (n·r − Σ_f N_f (n·d_f) s_f)² over the distances s_f.

use smallvec::SmallVec;

use super::moves::{GAUSS, POINTS, SOLVED};
use crate::analysis::{side_rules, Mass, Rule, Sample};
use crate::error::Result;
use crate::ids::{ElementId, FunctionId};
use crate::lists::Lists;
use crate::memory;
use crate::solve::Solver;
use crate::space::{Element, Space};
use crate::vector::{across, square_to, unit, Point};

const PURPOSE: &str = "fitting the shape";
const HELD: u32 = u32::MAX;
/// A fit has settled when a step moves it by less than this share of its distance from the shape,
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
    /// In the cell's own parameters. A small cell so counts as much as a large one, which suits the curvature.
    weight: f64,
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
        let (element, rule) = (space.element_at(cell.element.index()), self.of(cell));
        let spots = element.charts(rule).into_iter().enumerate().map(|(number, chart)| {
            let tangents = chart.tangents().map(Point::from);
            let axis =
                cell.side.map_or(tangents[0].cross(&tangents[1]), |side| tangents[usize::from(side % 2)]);
            let weight = rule.weights()[number];
            let (parameters, position) = (rule.points()[number], chart.position().into());
            Spot { element, side: cell.side, number, parameters, position, axis: unit(axis), weight }
        });
        spots.collect()
    }

    /// The functions of a cell's element, and their values at its spots.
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

        let (rules, mut sample) = (Rules::new()?, Sample::default());
        let mut tangents =
            memory::filled(if is_curve { moving.len() } else { 0 }, Abreast::default(), PURPOSE)?;
        for &cell in &cells {
            let spots = rules.spots(space, cell);
            rules.sample(space, cell, &mut sample)?;
            for (function, values) in sample.rows().filter(|&(function, _)| places[function] != HELD) {
                let place = places[function] as usize;
                let (function, [normal, ..]) = &mut moving[place];
                for (spot, value) in spots.iter().zip(values) {
                    match tangents.get_mut(place) {
                        Some(tangent) => tangent.add(spot, space.control_point(*function), value.abs()),
                        None => *normal += spot.axis * value.abs(),
                    }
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
        let mut rows = SmallVec::<[(usize, Point); POINTS]>::new();
        for spot in spots {
            rows.extend(self.normals(spot).map(|normal| (spot.number, normal)));
            out.weights.resize(rows.len(), spot.weight);
        }
        for (function, values) in all.rows().filter(|&(function, _)| self.places[function] != HELD) {
            for direction in &self.moving[self.places[function] as usize].1[..self.ways] {
                out.values.extend(rows.iter().map(|(q, normal)| values[*q] * normal.dot(direction)));
            }
        }
        Ok(())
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
        let mut mass = Mass::new(unknowns.ways * unknowns.moving.len(), &lists)?;
        drop(lists);
        let mut samples = Default::default();
        for &cell in &unknowns.cells {
            unknowns.sample(space, cell, &unknowns.rules.spots(space, cell), &mut samples)?;
            mass.add(&samples[1]);
        }
        mass.matrix.stiffen(REGULARISATION);
        Ok(Self { unknowns, solver: mass.solver()? })
    }

    /// Moves the geometry once, by the step onto the shape that `onto` gives for each spot.
    pub fn step(&self, space: &mut Space, onto: impl Fn(&Spot) -> Point) -> Result<Progress> {
        let Unknowns { rules, cells, ways, moving, .. } = &self.unknowns;
        let mut loads = memory::filled(ways * moving.len(), 0.0, PURPOSE)?;
        let (mut samples, mut gaps) = (Default::default(), Vec::new());
        let mut distance = 0.0f64;
        for &cell in cells {
            let spots = rules.spots(space, cell);
            gaps.clear();
            for spot in &spots {
                let step = onto(spot);
                gaps.extend(self.unknowns.normals(spot).map(|normal| normal.dot(&step)));
            }
            distance = gaps.iter().fold(distance, |most, gap| most.max(gap.abs()));
            self.unknowns.sample(space, cell, &spots, &mut samples)?;
            samples[1].add_load(&gaps, &mut loads);
        }
        let is_solved = self.solver.approximate(1, &mut loads, SOLVED)?;
        let shifts = moving.iter().zip(loads.chunks_exact(*ways)).map(|((function, directions), lengths)| {
            (*function, directions.iter().zip(lengths).map(|(direction, &length)| direction * length).sum())
        });
        space.shift(shifts)?;
        Ok(Progress { distance, moved: loads.iter().fold(0.0, |most, x| most.max(x.abs())), is_solved })
    }

    /// Steps until the geometry has settled, and returns whether it has.
    pub fn settle(&self, space: &mut Space, onto: impl Fn(&Spot) -> Point) -> Result<bool> {
        let points = || self.unknowns.moving.iter().map(|&(function, _)| space.control_point(function));
        let Some(first) = points().next() else { return Ok(true) };
        let extent = points().map(|point| (point - first).amax()).fold(0.0, f64::max);
        let negligible = NEGLIGIBLE * extent + 64.0 * f64::EPSILON * first.amax();
        let mut before = f64::INFINITY;
        for _ in 0..MAX_STEPS {
            let Progress { distance, moved, is_solved } = self.step(space, &onto)?;
            if is_solved && moved <= SETTLED * distance + negligible {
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
