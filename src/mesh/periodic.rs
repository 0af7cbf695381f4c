//! Joins the boundary edges that periods carry onto each other.

use super::edges::Edges;
use super::input::Input;
use super::lattice::{Lattice, REACH, TOO_COARSE};
use super::names::Names;
use super::padded;
use super::weld::find_leaders;
use crate::error::{refuse, Result};
use crate::memory;
use crate::vector::{across, unit, Point};

const PURPOSE: &str = "joining the periodic sides";
/// Nodes match within the first share of the longest period, plus the second of the largest coordinate: what a deck's
/// short fields leave.
const DIGITS: [f64; 2] = [1e-4, 1e-5];
/// Of an edge's length: nodes never match from further away, and an edge that lies this near another is meant to match it.
const ALONGSIDE: f64 = 0.1;
/// The cosine under which two faces on one edge lie on top of each other.
const OVERLAPPING: f64 = 0.99;

fn shown(period: Point) -> String {
    format!("({}, {}, {})", period.x + 0.0, period.y + 0.0, period.z + 0.0)
}

/// A period that is a sum of earlier ones adds nothing, as the third of a hexagonal cell. With `repeats` it may even be
/// a multiple of one.
fn lattice_of(periods: &[Point], repeats: bool) -> Result<Lattice> {
    let mut lattice = Lattice::default();
    for &period in periods {
        if let Some(larger) = Lattice::new(&[lattice.periods(), &[period]].concat()) {
            lattice = larger;
            continue;
        }
        let is_parallel = |other: &&Point| unit(**other).cross(&unit(period)).norm() < 2e-4;
        let is_sum = lattice.wrap(period).norm() <= DIGITS[0] * period.norm();
        match lattice.periods().iter().find(is_parallel) {
            _ if is_sum && repeats => {}
            Some(&other) => {
                refuse!(InvalidArgument, "the periods {} and {} are parallel", shown(other), shown(period))
            }
            None if is_sum => {}
            None => refuse!(
                InvalidArgument,
                "the period {} lies in the plane of the others, and is no sum of them",
                shown(period)
            ),
        }
    }
    Ok(lattice)
}

/// The point that stands for all that a point is joined to: the first.
fn root_of(leaders: &[u32], point: u32) -> u32 {
    let onward = |&point: &u32| Some(leaders[point as usize]).filter(|&leader| leader != point);
    std::iter::successors(Some(point), onward).last().unwrap_or(point)
}

/// An edge of one face.
struct Free {
    ends: [u32; 2],
    half: u32,
    is_joined: bool,
}

impl Input {
    #[inline]
    pub(super) fn point(&self, point: u32) -> Point {
        padded(&self.points, self.dim, point)
    }

    /// The image of a point that is nearest to another.
    #[inline]
    pub(super) fn near(&self, point: u32, other: u32) -> Point {
        self.lattice.near(self.point(point), self.point(other))
    }

    /// Before the join.
    fn centre(&self, face: u32) -> Point {
        let corners = &self.faces.corners[self.faces.range(face as usize)];
        corners.iter().map(|&v| self.point(v)).sum::<Point>() / corners.len() as f64
    }

    /// Joins the sides, and returns the point that each one became and the centre of each face in its own place.
    pub(super) fn join_periods(
        &mut self,
        are_given: bool,
        weld: f64,
        names: Names,
    ) -> Result<(Vec<u32>, Vec<Point>)> {
        let lattice = lattice_of(&self.periods, !are_given)?;
        let edges = Edges::new(self.point_count(), self.faces.halves())?;
        memory::ensure(self.faces.corners.len() + self.point_count(), 32, PURPOSE)?;
        let alone = edges.iter().filter(|(_, halves)| halves.len() == 1);
        let mut free: Vec<_> =
            alone.map(|(ends, halves)| Free { ends, half: halves[0].id, is_joined: false }).collect();
        let largest =
            |points: &mut dyn Iterator<Item = Point>| points.map(|point| point.amax()).fold(0.0, f64::max);
        let digits = DIGITS[0] * largest(&mut self.periods.iter().copied())
            + DIGITS[1] * largest(&mut self.faces.corners.iter().map(|&v| self.point(v)));
        let lengths = free.iter().map(|edge| (self.point(edge.ends[0]) - self.point(edge.ends[1])).norm());
        let tolerance = lengths
            .filter(|&length| length > 0.0)
            .fold(digits, |least, length| least.min(ALONGSIDE * length))
            .max(weld);

        // The caller's periods may be more oblique than the mesh, or just as oblique.
        let choices: Vec<_> = [Some(lattice.clone()), lattice.reduced()].into_iter().flatten().collect();
        let mut shifts: Vec<Point> = Vec::new();
        let given = self.periods.iter().flat_map(|&period| [period, -period]);
        for shift in choices.iter().flat_map(Lattice::to_neighbours).chain(given) {
            shifts.extend(shifts.iter().all(|known| (shift - known).norm() > tolerance).then_some(shift));
        }
        let mut leaders: Vec<u32> = (0..self.point_count() as u32).collect();
        let used = self.join_edges(&edges, &mut free, &shifts, tolerance, &mut leaders, names)?;
        self.refuse_near_misses(&free, &shifts, tolerance, names)?;
        // Some periods of an oblique cell only join anything together with others.
        let is_idle = |k: &usize| !used.iter().any(|&shift| lattice.counts(shift)[*k].abs() > 0.5);
        if let Some(k) = (0..lattice.periods().len()).find(is_idle) {
            refuse!(
                NotFound,
                "the period {} carries no boundary edge onto another",
                shown(lattice.periods()[k])
            );
        }
        let too_wide = |lattice: &Lattice| {
            let span = |a: u32, b: u32| lattice.counts(self.point(a) - self.point(b)).amax();
            self.faces.iter().position(|face| face.iter().any(|&a| face.iter().any(|&b| span(a, b) >= REACH)))
        };
        let Some(lattice) = choices.into_iter().find(|choice| too_wide(choice).is_none()) else {
            let face = names.face(too_wide(&lattice).unwrap_or(0) as u32);
            refuse!(Unsupported, "{face} spans half a period: {TOO_COARSE}");
        };

        let places = (0..self.faces.len() as u32).map(|face| self.centre(face)).collect();
        let leaders: Vec<_> = (0..leaders.len() as u32).map(|point| root_of(&leaders, point)).collect();
        self.faces.corners.iter_mut().for_each(|corner| *corner = leaders[*corner as usize]);
        self.follow(&leaders);
        self.notes.push(format!(
            "joined {} boundary edges across the periods",
            free.iter().filter(|edge| edge.is_joined).count()
        ));
        self.lattice = lattice;
        Ok((leaders, places))
    }

    /// Joins each free edge to the edges that are its images, which may be at the foot of a rib. Returns the shifts that did so.
    fn join_edges(
        &self,
        edges: &Edges,
        free: &mut [Free],
        shifts: &[Point],
        tolerance: f64,
        leaders: &mut [u32],
        names: Names,
    ) -> Result<Vec<Point>> {
        // All points, and after them the shifted ends of the free edges. The leader of such an end is the point there.
        let count = self.point_count();
        let images = 2 * free.len() * shifts.len();
        memory::ensure(count + images, 32, PURPOSE)?;
        let mut points: Vec<f64> = Vec::with_capacity(3 * (count + images));
        (0..count as u32).for_each(|v| points.extend(&self.point(v)));
        for edge in &*free {
            shifts
                .iter()
                .for_each(|shift| edge.ends.iter().for_each(|&v| points.extend(&(self.point(v) + shift))));
        }
        let mut chosen = vec![false; count];
        self.faces.corners.iter().for_each(|&v| chosen[v as usize] = true);
        chosen.resize(count + images, true);
        let found = find_leaders(3, &points, &chosen, tolerance)?;

        let owners = self.faces.owners();
        let mut used = Vec::new();
        let inward = |[a, b]: [u32; 2], half: u32| {
            unit(across(
                self.centre(owners[half as usize]) - self.point(a),
                unit(self.point(b) - self.point(a)),
            ))
        };
        for (edge, images) in free.iter_mut().zip(found[count..].chunks_exact(2 * shifts.len())) {
            for (image, &shift) in images.chunks_exact(2).map(|ends| [ends[0], ends[1]]).zip(shifts) {
                for half in edges.between(image) {
                    if inward(edge.ends, edge.half).dot(&inward(image, half.id)) > OVERLAPPING {
                        let [own, other] = [edge.half, half.id].map(|half| names.face(owners[half as usize]));
                        refuse!(
                            InvalidArgument,
                            "the period {} carries {own} onto {other}: give just one cell",
                            shown(shift)
                        );
                    }
                    for (own, other) in edge.ends.into_iter().zip(image) {
                        let [own, other] = [own, other].map(|point| root_of(leaders, point));
                        leaders[own.max(other) as usize] = own.min(other);
                    }
                    edge.is_joined = true;
                    used.extend((!used.contains(&shift)).then_some(shift));
                }
            }
        }
        Ok(used)
    }

    /// Refuses a free edge that was not joined, and whose image runs along another.
    fn refuse_near_misses(
        &self,
        free: &[Free],
        shifts: &[Point],
        tolerance: f64,
        names: Names,
    ) -> Result<()> {
        // In the order of a direction that no side of a cell is square to, only a few edges can be near a point.
        let along = |point: Point| point.dot(&Point::new(0.8, 0.48, 0.36));
        let mut left: Vec<_> = free
            .iter()
            .filter(|edge| !edge.is_joined)
            .map(|edge| (edge.ends, edge.ends.map(|v| self.point(v))))
            .collect();
        left.sort_by(|a, b| along(a.1[0]).total_cmp(&along(b.1[0])));
        let longest = left.iter().map(|(_, [a, b])| (b - a).norm()).fold(0.0, f64::max);
        for ((ends, [a, b]), shift) in
            left.iter().flat_map(|edge| shifts.iter().map(move |shift| (edge, shift)))
        {
            let middle = (a + b) / 2.0 + shift;
            let first = left.partition_point(|other| along(other.1[0]) < along(middle) - 2.0 * longest);
            for (_, [c, d]) in
                left[first..].iter().take_while(|other| along(other.1[0]) <= along(middle) + 2.0 * longest)
            {
                let direction = unit(d - c);
                let length = (d - c).norm().min((b - a).norm());
                let is_beside = (0.0..=(d - c).norm()).contains(&(middle - c).dot(&direction));
                if is_beside
                    && across(middle - c, direction).norm() <= ALONGSIDE * length
                    && unit(b - a).dot(&direction).abs() > 0.9
                {
                    let gaps = [a, b].map(|end| (end + shift - c).norm().min((end + shift - d).norm()));
                    let worse = usize::from(gaps[1] > gaps[0]);
                    refuse!(
                        InvalidArgument,
                        "the sides do not match: moved by {}, {} lies {:.2e} from a node of the edge there, and the tolerance is {tolerance:.0e}",
                        shown(*shift),
                        names.point(ends[worse]),
                        gaps[worse]
                    );
                }
            }
        }
        Ok(())
    }
}
