//! Nodes in other coordinates, and the nodes and elements that *NGEN, *NFILL and *ELGEN make.

use std::f64::consts::TAU;

use super::keyword::{squeezed, Keyword};
use super::scope::Scope;
use crate::error::{refuse, Result};
use crate::io::read::frames::{self, Motion, Vector, PARALLEL};
use crate::io::read::numbers::{card_point, card_real, field, integer_or, natural};
use crate::io::read::text::quoted;
use crate::memory;

/// What the three numbers of a point mean, by the parameter SYSTEM.
#[derive(Clone, Copy)]
pub(super) enum Coordinates {
    Cartesian,
    Cylindrical,
    Spherical,
}

impl Coordinates {
    pub fn of(keyword: &Keyword) -> Result<Self> {
        let given = squeezed(keyword.get("SYSTEM").unwrap_or_default());
        Ok(match given.as_str() {
            _ if given == "RC" || "RECTANGULAR".starts_with(&given) => Self::Cartesian,
            _ if "CYLINDRICAL".starts_with(&given) => Self::Cylindrical,
            _ if "SPHERICAL".starts_with(&given) => Self::Spherical,
            _ => refuse!(Parse, "expected SYSTEM=R, C or S, and found {}", quoted(&given)),
        })
    }

    pub fn to_cartesian(self, point: [f64; 3]) -> [f64; 3] {
        match self {
            Self::Cartesian => point,
            Self::Cylindrical => frames::from_cylindrical(point),
            Self::Spherical => frames::from_spherical(point[0], point[1], point[2]),
        }
    }
}

/// The frame of a *SYSTEM, from its origin, a point on its x axis, and one in its xy plane.
/// Without the last, z stays as it is. Without the second too, the system is only shifted.
pub(super) fn system(points: &[Vector]) -> Result<Motion> {
    match *points {
        [origin, on_x, in_plane] => frames::frame_through([origin, on_x, in_plane]),
        [origin, on_x] if on_x != origin => {
            let along = Vector::new(on_x.x - origin.x, on_x.y - origin.y, 0.0);
            Ok(frames::frame(origin, frames::axes(along, Vector::z().cross(&along))?))
        }
        [origin] | [origin, _] => Ok(Motion::new_translation(&origin)),
        _ => refuse!(
            Parse,
            "*SYSTEM takes an origin and a point on the x axis, and then one point in a second line"
        ),
    }
}

/// The curve of *NGEN.
#[derive(Clone, Copy)]
pub(super) enum Curve {
    Straight,
    Circle,
    Parabola,
}

impl Curve {
    pub fn of(keyword: &Keyword) -> Result<Self> {
        let given = squeezed(keyword.get("LINE").unwrap_or_default());
        Ok(match given.chars().next() {
            None | Some('L' | 'S') => Self::Straight,
            Some('C') => Self::Circle,
            Some('P') => Self::Parabola,
            _ => refuse!(Parse, "expected LINE=C or P, and found {}", quoted(&given)),
        })
    }
}

/// How far, as a share of the radius, the ends of an arc may miss it because their coordinates are rounded.
const ROUNDING: f64 = 1e-3;

/// An arc about `centre`, from the direction `start` towards `across`.
struct Arc {
    centre: Vector,
    start: Vector,
    across: Vector,
    radius: f64,
    angle: f64,
}

impl Arc {
    /// The arc from a to b: right-handed about the normal if there is one, and otherwise the shorter.
    fn new(centre: Vector, [a, b]: [Vector; 2], normal: Vector) -> Result<Self> {
        let start = frames::direction(a - centre, "the radius of the arc")?;
        let end = frames::direction(b - centre, "the radius of the arc")?;
        let [first, last] = [a, b].map(|point| (point - centre).norm());
        let radius = (first + last) / 2.0;
        // Abaqus moves such ends onto one circle, and its manual does not say which.
        if (first - last).abs() > ROUNDING * radius {
            refuse!(
                Unsupported,
                "this arc of *NGEN has its ends at {first} and {last} from its centre: give them the same radius"
            );
        }
        // Near a half or a full turn the ends, as rounded, tell the plane less well than a normal does.
        let Some(axis) = normal.try_normalize(0.0).or_else(|| start.cross(&end).try_normalize(PARALLEL))
        else {
            refuse!(Parse, "an arc of 180 degrees or more needs a normal");
        };
        if axis.dot(&start).abs().max(axis.dot(&end).abs()) > ROUNDING {
            refuse!(Parse, "the normal of this arc of *NGEN is not at right angles to its radii");
        }
        let across = frames::direction(axis.cross(&start), "the normal of the arc")?;
        let angle = across.dot(&end).atan2(start.dot(&end));
        let angle = if angle > PARALLEL { angle } else { angle + TAU };
        Ok(Self { centre, start, across, radius, angle })
    }

    fn at(&self, t: f64) -> Vector {
        let (sin, cos) = (t * self.angle).sin_cos();
        self.centre + self.radius * (cos * self.start + sin * self.across)
    }
}

/// How *NFILL spaces its nodes.
#[derive(Clone, Copy)]
pub(super) struct Spacing {
    /// The ratio of an interval to the next.
    bias: f64,
}

impl Spacing {
    pub fn of(keyword: &Keyword) -> Result<Self> {
        if keyword.has("SINGULAR") {
            refuse!(Unsupported, "*NFILL with SINGULAR is not supported");
        }
        let bias = keyword.get("BIAS").map_or(Ok(1.0), |bias| card_real(bias, "a bias"))?;
        if !(bias > 0.0 && bias.is_finite()) {
            refuse!(Parse, "the bias is {bias}, and must be positive");
        }
        if bias != 1.0 && keyword.has("TWOSTEP") {
            refuse!(Unsupported, "*NFILL with both BIAS and TWO STEP is not supported");
        }
        Ok(Self { bias })
    }

    /// Where the nodes between `count` intervals lie, from 0 to 1. Interval k is as long as bias^-k.
    fn fractions(self, count: i64) -> Vec<f64> {
        // Lengths relative to the longest cannot overflow.
        let longest = if self.bias < 1.0 { count - 1 } else { 0 };
        let mut total = 0.0;
        let add = |k: i64| {
            total += self.bias.powf((longest - k) as f64);
            total
        };
        let ends: Vec<f64> = (0..count).map(add).collect();
        ends[..ends.len() - 1].iter().map(|end| end / total).collect()
    }
}

/// `id + steps * step`, as the id of a new node or element.
fn stepped(id: i64, steps: i64, step: i64) -> Result<i64> {
    match steps.checked_mul(step).and_then(|offset| id.checked_add(offset)) {
        Some(new) if new >= 0 => Ok(new),
        _ => refuse!(Parse, "{steps} steps of {step} from {id} give no valid id"),
    }
}

/// A count or an increment, for which a blank or 0 stands for 1.
fn one_or(word: &str, what: &str) -> Result<i64> {
    integer_or(1, word, what).map(|value| if value == 0 { 1 } else { value })
}

impl Scope<'_> {
    fn defined_point(&mut self, node: i64) -> Result<Vector> {
        match self.point_of(node)? {
            Some(point) => Ok(point),
            None => refuse!(OutOfRange, "*NGEN names node {node}, which is not defined before it"),
        }
    }

    /// A line of *NGEN: two end nodes, an increment, an extra point by its node or its coordinates, and a normal.
    pub fn generate_nodes(
        &mut self,
        fields: &[&str],
        curve: Curve,
        coordinates: Coordinates,
        listed: bool,
    ) -> Result<()> {
        let first = natural(field(fields, 0), "a node id")?;
        let last = natural(field(fields, 1), "a node id")?;
        let increment = one_or(field(fields, 2), "an increment")?;
        if first == last || (last - first) % increment != 0 {
            refuse!(Parse, "steps of {increment} do not lead from node {first} to node {last}");
        }
        let count = ((last - first) / increment).abs();
        self.reading.spend(count as usize)?;
        let a = self.defined_point(first)?;
        let b = self.defined_point(last)?;
        let extra = match (curve, integer_or(0, field(fields, 3), "a node id")?) {
            (Curve::Straight, _) => Vector::zeros(),
            (_, 0) => self.to_global(coordinates.to_cartesian(card_point(fields, 4)?)).into(),
            (_, node) => self.defined_point(node)?,
        };
        let mut arc = None;
        if let Curve::Circle = curve {
            let normal = Vector::from(card_point(fields, 7)?);
            let normal = self.system.map_or(normal, |system| system.transform_vector(&normal));
            let arc = arc.insert(Arc::new(extra, [a, b], normal)?);
            // Abaqus moves the ends onto the circle.
            if ((a - extra).norm() - arc.radius).abs() > 1e-12 * arc.radius {
                self.model.add_node(first, arc.at(0.0).into())?;
                self.model.add_node(last, arc.at(1.0).into())?;
            }
        }
        for k in 0..=count {
            let id = first + k * ((last - first) / count);
            let t = k as f64 / count as f64;
            let point = match (&arc, curve) {
                (Some(arc), _) => arc.at(t),
                (_, Curve::Parabola) => a.lerp(&b, t) + 4.0 * t * (1.0 - t) * (extra - a.lerp(&b, 0.5)),
                _ => a + t * (b - a),
            };
            if 0 < k && k < count {
                self.model.add_node(id, point.into())?;
            }
            self.list_id(id, listed)?;
        }
        Ok(())
    }

    /// A line of *NFILL: two node sets, the number of intervals between them, and an increment.
    pub fn fill_nodes(&mut self, fields: &[&str], spacing: Spacing, listed: bool) -> Result<()> {
        let starts = self.node_set(field(fields, 0))?;
        let ends = self.node_set(field(fields, 1))?;
        let count = natural(field(fields, 2), "a number of intervals")?.max(1);
        let increment = one_or(field(fields, 3), "an increment")?;
        self.reading.spend((count as usize).saturating_mul(1 + starts.len().min(ends.len())))?;
        memory::ensure(count as usize, 16, "*NFILL")?;
        let fractions = spacing.fractions(count);
        // The longer set's further nodes have no partner, and are passed over.
        for (first, last) in starts.into_iter().zip(ends) {
            let a = self.bound(first)?;
            let b = self.bound(last)?;
            self.list_id(first, listed)?;
            for (k, &t) in (1..).zip(&fractions) {
                let id = stepped(first, k, increment)?;
                self.model.add_node(id, (a + t * (b - a)).into())?;
                self.list_id(id, listed)?;
            }
            self.list_id(last, listed)?;
        }
        Ok(())
    }

    fn bound(&mut self, node: i64) -> Result<Vector> {
        let point = self.point_of(node)?;
        if point.is_none() {
            self.reading
                .note("nodes that *NFILL takes to lie at the origin, since they are not yet defined", node);
        }
        Ok(point.unwrap_or_default())
    }

    /// A line of *ELGEN: a master element, and then for a row, the rows and the layers in turn
    /// their number, the increment of nodes and the increment of elements.
    pub fn generate_elements(&mut self, fields: &[&str], listed: bool) -> Result<()> {
        let master = natural(field(fields, 0), "an element id")?;
        let Some((kind, nodes)) = self.element(master)? else {
            refuse!(OutOfRange, "*ELGEN names element {master}, which is not defined before it");
        };
        let mut directions = [[1; 3]; 3];
        for (k, value) in directions.as_flattened_mut().iter_mut().enumerate() {
            *value = one_or(field(fields, 1 + k), "a count or an increment")?;
        }
        if directions.iter().any(|&[count, ..]| count < 0) {
            refuse!(Parse, "*ELGEN has a negative count");
        }
        let [row, rows, layers] = directions.map(|[count, ..]| count);
        let total = row.saturating_mul(rows).saturating_mul(layers);
        self.reading.spend(total as usize)?;
        self.list_id(master, listed)?;
        for k in 1..total {
            let steps = [k % row, k / row % rows, k / row / rows];
            let moved = |id, by: usize| (0..3).try_fold(id, |id, d| stepped(id, steps[d], directions[d][by]));
            // A midside node of 0 is absent.
            let nodes = nodes.iter().map(|&node| if node == 0 { Ok(0) } else { moved(node, 1) });
            let id = moved(master, 2)?;
            self.add_element(id, &kind, &nodes.collect::<Result<Vec<_>>>()?)?;
            self.list_id(id, listed)?;
        }
        Ok(())
    }
}
