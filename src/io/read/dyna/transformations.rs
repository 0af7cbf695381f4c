//! *DEFINE_TRANSFORMATION, *DEFINE_COORDINATE and *DEFINE_VECTOR. They are parsed only if nodes are moved by them.

use std::collections::HashMap;

use super::cards::{Cards, Inclusion, Offset, Unit};
use crate::error::{refuse, Result};
use crate::io::read::frames::{self, Motion, Vector};
use crate::io::read::growth::push;
use crate::io::read::numbers::{card_point, card_real, field, integer_or};
use crate::io::read::reading::{Place, Reading};
use crate::io::read::text::quoted;

/// A node that a definition names.
pub(super) struct NamedNode {
    pub point: [f64; 3],
    /// Whether it is among the nodes that are about to be moved.
    pub is_moving: bool,
}

/// Finds a node by its id.
pub(super) type NodeFinder<'f> = dyn FnMut(i64) -> Result<Option<NamedNode>> + 'f;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Form {
    Transformation,
    /// Axes by three points, by two vectors, or by three nodes.
    System,
    Vectors,
    Nodes,
    /// A vector by two points, or by two nodes.
    Vector,
    VectorNodes,
}

impl Form {
    /// Those of one keyword share their ids.
    fn keyword(self) -> &'static str {
        match self {
            Self::Transformation => "*DEFINE_TRANSFORMATION",
            Self::System | Self::Vectors | Self::Nodes => "*DEFINE_COORDINATE",
            Self::Vector | Self::VectorNodes => "*DEFINE_VECTOR",
        }
    }
}

struct Definition {
    form: Form,
    /// The fields of each card, from that of its id on.
    cards: Vec<(Place, Vec<String>)>,
    node_offset: Offset,
    /// Whether its file is moved as a whole.
    is_moved: bool,
    unit: Unit,
    /// Whether another definition gives its id another meaning.
    is_contested: bool,
}

/// The definitions, by keyword and id.
#[derive(Default)]
pub(super) struct Definitions(HashMap<(&'static str, i64), Definition>);

impl Definitions {
    pub fn read(&mut self, form: Form, options: &[&str], cards: &Cards) -> Result<()> {
        let owned = |card: &str| {
            (
                cards.scanner.reading.place.get(),
                cards.list(card).into_iter().map(String::from).collect::<Vec<_>>(),
            )
        };
        while let Some((_, head)) = cards.head(options) {
            let mut own = vec![owned(&head)];
            let further = match form {
                Form::Transformation => usize::MAX,
                Form::System => 1,
                _ => 0,
            };
            std::iter::from_fn(|| cards.filled())
                .take(further)
                .try_for_each(|card| push(&mut own, owned(&card)))?;
            let Ok(id) = cards.inclusion.definition.id(field(&own[0].1, 0), "") else { continue };
            let key = (form.keyword(), id);
            let differs =
                |old: &Definition| !old.cards.iter().map(|card| &card.1).eq(own.iter().map(|card| &card.1));
            let is_contested = self.0.get(&key).is_some_and(|old| old.is_contested || differs(old));
            let &Inclusion { node: node_offset, moved_from, unit, .. } = cards.inclusion;
            let is_moved = moved_from.is_some();
            self.0.insert(key, Definition { form, cards: own, node_offset, is_moved, unit, is_contested });
        }
        Ok(())
    }

    fn find(&self, form: Form, id: i64) -> Result<&Definition> {
        let keyword = form.keyword();
        match self.0.get(&(keyword, id)) {
            None => refuse!(Parse, "no {keyword} has the id {id}"),
            Some(found) if found.is_contested => {
                refuse!(Parse, "{keyword} {id} is given twice, in different ways")
            }
            Some(found) => Ok(found),
        }
    }

    /// The steps of a transformation, each applied after those before it. `unit` is that of the file that uses it.
    pub fn motion(&self, id: i64, unit: Unit, nodes: &mut NodeFinder, reading: &Reading) -> Result<Motion> {
        let definition = self.find(Form::Transformation, id)?;
        let before = reading.place.get();
        if definition.unit != unit {
            refuse!(
                Unsupported,
                "*DEFINE_TRANSFORMATION {id} is defined under one FCTLEN and used under another, which is not supported"
            );
        }
        reading.spend(definition.cards.len())?;
        let mut steps = Steps::new(definition, nodes);
        let mut motion = Motion::identity();
        // A POINT may stand after the step that names it.
        let is_point = |card: &&(Place, Vec<String>)| field(&card.1, 0).eq_ignore_ascii_case("POINT");
        let (points, others): (Vec<_>, Vec<_>) = definition.cards[1..].iter().partition(is_point);
        for (place, fields) in points.into_iter().chain(others) {
            reading.place.set(*place);
            motion = steps.step_after(motion, fields)? * motion;
        }
        reading.place.set(before);
        Ok(motion)
    }

    /// The unit vector along a *DEFINE_VECTOR.
    pub fn direction(&self, id: i64, nodes: &mut NodeFinder) -> Result<Vector> {
        let definition = self.find(Form::Vector, id)?;
        let fields = &definition.cards[0].1;
        if definition.is_moved {
            refuse!(Unsupported, "vector {id} is in a file that is moved");
        }
        let vector = if definition.form == Form::VectorNodes {
            let mut steps = Steps::new(definition, nodes);
            steps.node(field(fields, 2))? - steps.node(field(fields, 1))?
        } else if integer_or(0, field(fields, 7), "an id")? != 0 {
            refuse!(Unsupported, "vector {id} is given in a coordinate system, which is not supported");
        } else {
            Vector::from(card_point(fields, 4)?) - Vector::from(card_point(fields, 1)?)
        };
        frames::direction(vector, "the vector")
    }

    /// The axes of a coordinate system.
    pub fn axes(&self, id: i64, nodes: &mut NodeFinder) -> Result<Motion> {
        let definition = self.find(Form::System, id)?;
        let fields = &definition.cards[0].1;
        let vector = |fields: &[String], first| card_point(fields, first).map(Vector::from);
        let is_plain = match definition.form {
            Form::System => definition.cards.len() == 2 && integer_or(0, field(fields, 7), "an id")? == 0,
            Form::Nodes => ["", "X"].contains(&field(fields, 5).to_ascii_uppercase().as_str()),
            _ => true,
        };
        if !is_plain || definition.is_moved {
            refuse!(Unsupported, "coordinate system {id} has a CIDL or a DIR, or is in a file that is moved");
        }
        frames::frame_through(match definition.form {
            Form::System => [vector(fields, 1)?, vector(fields, 4)?, vector(&definition.cards[1].1, 0)?],
            Form::Vectors => [Vector::zeros(), vector(fields, 1)?, vector(fields, 4)?],
            _ => Steps::new(definition, nodes).three(fields, 1, Steps::node)?,
        })
    }
}

struct Steps<'d, 'f> {
    definition: &'d Definition,
    nodes: &'d mut NodeFinder<'f>,
    points: HashMap<i64, [f64; 3]>,
    /// What the POINTs and the moving nodes have undergone.
    carried: Motion,
}

/// The fields of a transformation are real numbers, even those that hold ids.
fn id_in(field: &str) -> Result<i64> {
    card_real(field, "an id").map(|id| id as i64)
}

impl<'d, 'f> Steps<'d, 'f> {
    fn new(definition: &'d Definition, nodes: &'d mut NodeFinder<'f>) -> Self {
        Self { definition, nodes, points: HashMap::new(), carried: Motion::identity() }
    }

    fn node(&mut self, field: &str) -> Result<Vector> {
        let id = self.definition.node_offset.add(id_in(field)?);
        match (self.nodes)(id)? {
            Some(NamedNode { point, is_moving: true }) => Ok(frames::apply(&self.carried, point).into()),
            Some(NamedNode { point, is_moving: false }) => Ok(point.into()),
            None => refuse!(OutOfRange, "this card names node {id}, which the file does not define"),
        }
    }

    fn point(&mut self, field: &str) -> Result<Vector> {
        match self.points.get(&id_in(field)?) {
            Some(&point) => Ok(frames::apply(&self.carried, point).into()),
            None => refuse!(Parse, "no POINT has the id {}", quoted(field)),
        }
    }

    fn three(
        &mut self,
        fields: &[String],
        first: usize,
        find: fn(&mut Self, &str) -> Result<Vector>,
    ) -> Result<[Vector; 3]> {
        let mut at = |k| find(self, field(fields, first + k));
        Ok([at(0)?, at(1)?, at(2)?])
    }

    /// The motion of a card that follows the `earlier` motion.
    ///
    /// LS-DYNA carries the POINTs of a ROTATE along with the earlier steps. Whether it carries those of POS6P,
    /// or the nodes of other options, is not known, so these are taken only where both readings agree.
    fn step_after(&mut self, earlier: Motion, fields: &[String]) -> Result<Motion> {
        self.carried = earlier;
        let motion = self.step(fields)?;
        let option = field(fields, 0).to_ascii_uppercase();
        self.carried = Motion::identity();
        if option != "ROTATE" && (self.step(fields)? - motion).amax() > 1e-12 * motion.amax() {
            refuse!(Unsupported, "{option} is not supported after an earlier step that moves what it names");
        }
        Ok(motion)
    }

    /// Whether a ROTATE with only three numbers has two POINTs and an angle, and not an axis and no angle.
    fn names_points(&self, numbers: Vector) -> bool {
        let may_be_id = |number: f64| number != 0.0 || self.points.contains_key(&0);
        may_be_id(numbers.x) && may_be_id(numbers.y) && numbers.xy().amax() != 0.0 && numbers.z != 0.0
    }

    /// The motion of one card: an option and up to seven numbers.
    fn step(&mut self, fields: &[String]) -> Result<Motion> {
        let vector = |first| card_point(fields, first).map(Vector::from);
        let number = |k| card_real(field(fields, k), "a number");
        let option = field(fields, 0).to_ascii_uppercase();
        Ok(match option.as_str() {
            "TRANSL" => Motion::new_translation(&vector(1)?),
            "SCALE" => Motion::new_nonuniform_scaling(&vector(1)?.map(|x| if x == 0.0 { 1.0 } else { x })),
            "ROTATE" if number(7)? != 0.0 => frames::rotation(vector(4)?, vector(1)?, number(7)?)?,
            // With only three numbers, it turns about the line between two POINTs.
            "ROTATE" if vector(4)? == Vector::zeros() && self.names_points(vector(1)?) => {
                let a = self.point(field(fields, 1))?;
                let b = self.point(field(fields, 2))?;
                frames::rotation(a, b - a, number(3)?)?
            }
            "ROTATE" => Motion::identity(),
            "ROTATE3NA" => {
                let [a, b, centre] = self.three(fields, 1, Self::node)?;
                frames::rotation(centre, b - a, number(4)?)?
            }
            "TRANSL2ND" => {
                let shift = self.node(field(fields, 2))? - self.node(field(fields, 1))?;
                let length = Some(number(3)?).filter(|&length| length != 0.0).unwrap_or(shift.norm());
                Motion::new_translation(&(length * frames::direction(shift, "the translation")?))
            }
            // x ↦ x - 2 ((x - p) · n) n
            "MIRROR" => {
                let on_plane = vector(1)?;
                let normal = frames::direction(vector(4)? - on_plane, "the mirror's normal")?;
                let images =
                    [Vector::x(), Vector::y(), Vector::z()].map(|x| x - 2.0 * x.dot(&normal) * normal);
                frames::frame(2.0 * on_plane.dot(&normal) * normal, images)
            }
            "POINT" => {
                self.points.insert(id_in(field(fields, 1))?, card_point(fields, 2)?);
                Motion::identity()
            }
            // The frame of the first three points goes to that of the last three.
            "POS6P" | "POS6N" => {
                let find = if option == "POS6P" { Self::point } else { Self::node };
                let start = frames::frame_through(self.three(fields, 1, find)?)?;
                let target = frames::frame_through(self.three(fields, 4, find)?)?;
                target * start.try_inverse().unwrap_or(Motion::from_element(f64::NAN))
            }
            _ => refuse!(
                Unsupported,
                "the option {} of *DEFINE_TRANSFORMATION is not supported",
                quoted(&option)
            ),
        })
    }
}
