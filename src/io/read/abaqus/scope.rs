//! A part, an instance, or what lies outside them. Each has its own ids, names and coordinate system.

use std::collections::HashMap;
use std::ops::Range;
use std::rc::Rc;

use nalgebra::{Rotation3, Unit};

use super::element::{ElementType, Shape};
use super::sets::{Entry, Set, SetKind, Side, Target};
use crate::error::{refuse, Result};
use crate::io::read::frames::{self, Motion, Vector};
use crate::io::read::growth::push;
use crate::io::read::ids::{IdRange, Latest};
use crate::io::read::left_out::Class;
use crate::io::read::linked::distinct;
use crate::io::read::model::Model;
use crate::io::read::reading::{Place, Reading};
use crate::io::read::text::quoted;
use crate::memory;

/// Where an instance stands: shifted, and then turned about a point.
#[derive(Clone, Copy, Default)]
pub(super) struct Placement {
    pub shift: Vector,
    turn: Option<(Rotation3<f64>, Vector)>,
}

impl Placement {
    /// Turns the instance about the axis from `a` to `b`, by the right-hand rule.
    pub fn set_rotation(&mut self, a: [f64; 3], b: [f64; 3], degrees: f64) -> Result<()> {
        if degrees != 0.0 {
            let Some(axis) = Unit::try_new(Vector::from(b) - Vector::from(a), 0.0) else {
                refuse!(Parse, "the two points of the instance's axis of rotation coincide");
            };
            self.turn = Some((Rotation3::from_axis_angle(&axis, degrees.to_radians()), a.into()));
        }
        Ok(())
    }

    pub fn apply(&self, point: [f64; 3]) -> [f64; 3] {
        let shifted = Vector::from(point) + self.shift;
        self.turn.map_or(shifted, |(rotation, centre)| centre + rotation * (shifted - centre)).into()
    }
}

/// An element as the file gave it, since *ELGEN may copy any.
#[derive(Clone)]
struct Element {
    id: i64,
    place: Place,
    kind: Rc<ElementType>,
    /// Where its nodes lie in `element_nodes`.
    nodes: Range<usize>,
}

#[derive(Clone)]
pub(super) struct Scope<'a> {
    pub reading: &'a Reading,
    pub name: String,
    pub place: Place,
    pub model: Model<'a>,
    /// For each face, whether it is a continuum element.
    pub continuum: Vec<bool>,
    pub sets: Vec<Set>,
    pub placement: Placement,
    /// The *SYSTEM in force.
    pub system: Option<Motion>,
    /// The indices in `sets` of the node sets, by name in upper case.
    node_sets: HashMap<String, Vec<usize>>,
    elements: Vec<Element>,
    element_nodes: Vec<i64>,
    latest_elements: Latest,
}

impl<'a> Scope<'a> {
    pub fn new(name: &str, reading: &'a Reading) -> Self {
        let mut model = Model::new(reading);
        model.allows_redefinition = true;
        Self {
            reading,
            name: name.into(),
            place: reading.place.get(),
            model,
            continuum: Vec::new(),
            sets: Vec::new(),
            placement: Placement::default(),
            system: None,
            node_sets: HashMap::new(),
            elements: Vec::new(),
            element_nodes: Vec::new(),
            latest_elements: Latest::default(),
        }
    }

    /// A copy of this part.
    pub fn instance(&self, name: &str) -> Result<Self> {
        let entry_size =
            |entry: &Entry| if let Target::Name(name) = &entry.target { 1 + name.len() } else { 1 };
        let set_size = |set: &Set| {
            let names = set.name.len() + set.instance.as_ref().map_or(0, String::len);
            4 + names + set.entries.iter().map(entry_size).sum::<usize>()
        };
        let size = self.model.size() + self.sets.iter().map(set_size).sum::<usize>();
        self.reading.spend(size)?;
        memory::ensure(size + self.element_nodes.len() / 2, 128, "an instance")?;
        Ok(Self { name: name.into(), place: self.reading.place.get(), system: None, ..self.clone() })
    }

    pub fn begin_set(&mut self, set: Set) -> Result<()> {
        if set.kind.defined() == SetKind::Nodes {
            push(self.node_sets.entry(set.name.to_uppercase()).or_default(), self.sets.len())?;
        }
        push(&mut self.sets, set)
    }

    /// Adds to the latest set.
    pub fn list(&mut self, target: Target, side: Side) -> Result<()> {
        self.sets.last_mut().map_or(Ok(()), |set| push(&mut set.entries, Entry { target, side }))
    }

    /// Adds an id to the latest set, if the keyword has `listed` its items in one.
    pub fn list_id(&mut self, id: i64, listed: bool) -> Result<()> {
        if listed {
            self.list(Target::Ids(IdRange::one(id)), Side::Whole)?;
        }
        Ok(())
    }

    /// A point that is given in the *SYSTEM in force.
    pub fn to_global(&self, point: [f64; 3]) -> [f64; 3] {
        self.system.map_or(point, |system| frames::apply(&system, point))
    }

    pub fn point_of(&mut self, node: i64) -> Result<Option<Vector>> {
        Ok(self.model.find_node(node)?.map(|(_, point)| point.into()))
    }

    /// The ids in a node set as it stands now.
    pub fn node_set(&self, name: &str) -> Result<Vec<i64>> {
        let whole = Target::parse(name);
        let mut ids = Vec::new();
        // Each entry still to do, with the number of sets that came before it. The next is last.
        let mut pending = vec![(&whole, self.sets.len())];
        while let Some((target, before)) = pending.pop() {
            let name = match target {
                Target::Ids(range) => {
                    range.ids(self.reading)?.try_for_each(|id| push(&mut ids, id))?;
                    continue;
                }
                Target::Name(name) => name,
            };
            let parts = self.node_sets.get(&name.to_uppercase()).map_or(&[][..], Vec::as_slice);
            let parts = &parts[..parts.partition_point(|&part| part < before)];
            if parts.is_empty() {
                refuse!(Parse, "the node set {} is not defined before this line", quoted(name));
            }
            for &part in parts.iter().rev() {
                let set = &self.sets[part];
                if set.kind != SetKind::Nodes || set.instance.is_some() {
                    refuse!(
                        Unsupported,
                        "*NFILL is not supported on {}, a set made by ELSET or INSTANCE",
                        quoted(name)
                    );
                }
                self.reading.spend(1 + name.len() + set.entries.len())?;
                set.entries.iter().rev().try_for_each(|entry| push(&mut pending, (&entry.target, part)))?;
            }
        }
        let last = self.node_sets.get(&name.replace('"', "").to_uppercase()).and_then(|parts| parts.last());
        Ok(if last.is_some_and(|&part| self.sets[part].is_unsorted) { ids } else { distinct(ids) })
    }

    /// Adds an element with the nodes that its type has. One that is left out needs none.
    pub fn add_element(&mut self, id: i64, kind: &Rc<ElementType>, nodes: &[i64]) -> Result<()> {
        match kind.shape {
            Shape::Face { continuum } => {
                let (corners, middles) =
                    nodes.split_at(if kind.nodes == 3 || kind.nodes == 6 { 3 } else { 4 });
                self.model.add_face(id, corners)?;
                self.model.add_middles(corners, middles.iter().map(|&node| (node != 0).then_some(node)))?;
                push(&mut self.continuum, continuum)?;
            }
            Shape::Line => {
                self.model.add_line(id, [nodes[0], nodes[kind.nodes - 1]])?;
                self.model.left_out.add(Class::Line, &kind.name, 1);
            }
            Shape::LeftOut(class) => self.model.leave_out(class, &kind.name, id)?,
            Shape::FaceOrSolid => self.model.leave_out(Class::Solid, &kind.name, id)?,
        }
        let start = self.element_nodes.len();
        nodes.iter().try_for_each(|&node| push(&mut self.element_nodes, node))?;
        push(
            &mut self.elements,
            Element {
                id,
                place: self.reading.place.get(),
                kind: kind.clone(),
                nodes: start..start + nodes.len(),
            },
        )
    }

    /// Keeps only the last definition of each element, of whatever kind.
    pub fn drop_redefined(&mut self) -> Result<()> {
        if self.elements.is_sorted_by(|a, b| a.id < b.id) {
            return Ok(());
        }
        memory::ensure(self.elements.len(), 64, "the elements")?;
        let last: HashMap<i64, usize> = self.elements.iter().map(|element| element.id).zip(0..).collect();
        if last.len() == self.elements.len() {
            return Ok(());
        }
        let elements = std::mem::take(&mut self.elements);
        let nodes = std::mem::take(&mut self.element_nodes);
        self.model.clear_elements();
        self.continuum.clear();
        for (index, Element { id, place, kind, nodes: own }) in elements.into_iter().enumerate() {
            // 0 stands for an id that could not be read.
            if id == 0 || last[&id] == index {
                self.reading.place.set(place);
                self.add_element(id, &kind, &nodes[own])?;
            } else {
                self.reading.note("elements that are defined again, where the last definition holds", id);
            }
        }
        Ok(())
    }

    /// The type and the nodes of an element.
    pub fn element(&mut self, id: i64) -> Result<Option<(Rc<ElementType>, Vec<i64>)>> {
        let index = self.latest_elements.find(&self.elements, |element| element.id, id)?;
        let element = index.map(|index| &self.elements[index]);
        Ok(element.map(|element| (element.kind.clone(), self.element_nodes[element.nodes.clone()].to_vec())))
    }
}
