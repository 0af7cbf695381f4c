//! What every reader gathers: nodes and elements by the file's ids.

use std::ops::Range;

use super::growth::push;
use super::ids::Latest;
use super::left_out::{Class, Tally};
use super::linked::{Item, Linked};
use super::reading::{Place, Reading};
use crate::error::{refuse, Result};
use crate::memory;
use crate::mesh::{FileIds, Polygons, MAX_CORNERS, MAX_FACES, MAX_POINTS, MAX_VALENCE};

/// The heading for elements whose nodes between the corners cannot be kept.
pub(super) const CORNERS_ONLY: &str = "read by their corners alone";

#[derive(Clone)]
struct Node {
    id: i64,
    place: Place,
    point: [f64; 3],
}

/// Elements whose corners are still node ids.
#[derive(Clone, Default)]
struct Elements {
    /// The id and the place of each, and where its corners end.
    heads: Vec<(i64, Place, u32)>,
    corners: Vec<i64>,
}

impl Elements {
    fn add(&mut self, id: i64, place: Place, corners: &[i64]) -> Result<u32> {
        if self.heads.len() == MAX_FACES || self.corners.len() + corners.len() > MAX_CORNERS {
            refuse!(
                SizeLimit,
                "the file passes the limit of {MAX_FACES} elements, or of {MAX_CORNERS} corners"
            );
        }
        corners.iter().try_for_each(|&node| push(&mut self.corners, node))?;
        push(&mut self.heads, (id, place, self.corners.len() as u32))?;
        Ok(self.heads.len() as u32 - 1)
    }

    fn link(&self, nodes: &FileIds, reading: &Reading) -> Result<(Polygons, FileIds)> {
        let mut linked = Polygons::default();
        for &(id, place, end) in &self.heads {
            for &node in &self.corners[linked.corners.len()..end as usize] {
                let Some(point) = nodes.find(node) else {
                    reading.place.set(place);
                    refuse!(OutOfRange, "element {id} names node {node}, which the file does not define");
                };
                linked.corners.push(point);
            }
            linked.ends.push(end);
        }
        Ok((linked, FileIds::new(self.heads.iter().map(|head| head.0).collect())))
    }
}

/// Nodes and elements in any order.
#[derive(Clone)]
pub(super) struct Model<'a> {
    reading: &'a Reading,
    nodes: Vec<Node>,
    faces: Elements,
    lines: Elements,
    /// Two corners, and the node midway between them.
    middles: Vec<[i64; 3]>,
    pub left_out: Tally,
    left_out_ids: Vec<i64>,
    /// Whether a node may be defined again, elsewhere. The last definition then holds.
    pub allows_redefinition: bool,
    latest_nodes: Latest,
}

impl<'a> Model<'a> {
    pub fn new(reading: &'a Reading) -> Self {
        Self {
            reading,
            nodes: Vec::new(),
            faces: Elements::default(),
            lines: Elements::default(),
            middles: Vec::new(),
            left_out: Tally::default(),
            left_out_ids: Vec::new(),
            allows_redefinition: false,
            latest_nodes: Latest::default(),
        }
    }

    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    pub fn face_count(&self) -> usize {
        self.faces.heads.len()
    }

    /// The number of nodes and elements, as the cost of a copy.
    pub fn size(&self) -> usize {
        let left_out = self.left_out.size() + self.left_out_ids.len();
        self.nodes.len() + self.faces.heads.len() + self.lines.heads.len() + left_out
    }

    pub fn add_node(&mut self, id: i64, point: [f64; 3]) -> Result<()> {
        if self.nodes.len() == MAX_POINTS {
            refuse!(SizeLimit, "the file passes the limit of {MAX_POINTS} nodes");
        }
        check_point(id, point)?;
        push(&mut self.nodes, Node { id, place: self.reading.place.get(), point })
    }

    /// The index and the point of the latest node with this id.
    pub fn find_node(&mut self, id: i64) -> Result<Option<(usize, [f64; 3])>> {
        let index = self.latest_nodes.find(&self.nodes, |node| node.id, id)?;
        Ok(index.map(|index| (index, self.nodes[index].point)))
    }

    /// Adds a surface element. A node may come twice in a row, as when decks write a triangle as a quad.
    pub fn add_face(&mut self, id: i64, corners: &[i64]) -> Result<Item> {
        let n = corners.len();
        if n < 3 {
            refuse!(Parse, "element {id} has {n} corners, and needs at least 3");
        }
        if n > MAX_VALENCE {
            refuse!(SizeLimit, "element {id} has {n} corners, and the limit is {MAX_VALENCE}");
        }
        let kept = || (0..n).filter(|&k| corners[k] != corners[(k + 1) % n]).map(|k| corners[k]);
        if let Some((_, node)) =
            kept().enumerate().find(|&(k, node)| kept().take(k).any(|other| other == node))
        {
            refuse!(RepeatedVertex, "element {id} names node {node} twice");
        }
        if kept().count() < 3 {
            refuse!(RepeatedVertex, "element {id} has fewer than 3 different nodes");
        }
        self.faces.add(id, self.reading.place.get(), corners).map(Item::Face)
    }

    /// Adds the nodes of a second-order face: the middle of each side, and then a quad's centre. Any may be absent.
    pub fn add_middles(
        &mut self,
        corners: &[i64],
        nodes: impl IntoIterator<Item = Option<i64>>,
    ) -> Result<()> {
        let sides = (0..corners.len()).map(|k| [corners[k], corners[(k + 1) % corners.len()]]);
        // The diagonal of a collapsed quad is a side.
        let is_quad = corners.len() == 4 && sides.clone().all(|[a, b]| a != b);
        let diagonal = is_quad.then(|| [corners[0], corners[2]]);
        for ([a, b], node) in sides.chain(diagonal).zip(nodes) {
            if let Some(middle) = node.filter(|&middle| a != b && middle != a && middle != b) {
                push(&mut self.middles, [a, b, middle])?;
            }
        }
        Ok(())
    }

    /// Adds a line element, which matters only as an edge in tags.
    pub fn add_line(&mut self, id: i64, ends: [i64; 2]) -> Result<Item> {
        self.lines.add(id, self.reading.place.get(), &ends).map(Item::Line)
    }

    /// Counts an element that is no part of the mesh. A solid refuses the file, unless solids are to be skipped.
    pub fn leave_out(&mut self, class: Class, kind: &str, id: i64) -> Result<()> {
        if class == Class::Solid && !self.reading.skip_solids {
            refuse!(
                Unsupported,
                "element {id} is a solid ({}), and only surface meshes are supported; to read the rest, \
                 skip solids (thu_mesh_options_set_skip_solids, or --skip-solids)",
                kind.escape_debug()
            );
        }
        self.left_out.add(class, kind, 1);
        push(&mut self.left_out_ids, id)
    }

    /// Moves some nodes. `map` takes a node's index and its point.
    pub fn move_nodes(
        &mut self,
        range: Range<usize>,
        mut map: impl FnMut(usize, [f64; 3]) -> Result<[f64; 3]>,
    ) -> Result<()> {
        for index in range {
            let node = &mut self.nodes[index];
            self.reading.place.set(node.place);
            node.point = map(index, node.point)?;
            check_point(node.id, node.point)?;
        }
        Ok(())
    }

    /// Turns some faces over. A triangle that is written as a quad stays so.
    pub fn reverse_faces(&mut self, faces: Range<usize>) {
        for face in faces {
            let start = face.checked_sub(1).map_or(0, |before| self.faces.heads[before].2);
            match &mut self.faces.corners[start as usize..self.faces.heads[face].2 as usize] {
                [a, b, c, d] if c == d => std::mem::swap(a, b),
                corners => corners[1..].reverse(),
            }
        }
    }

    /// Forgets all elements, and keeps the nodes.
    pub fn clear_elements(&mut self) {
        (self.faces, self.lines, self.middles, self.left_out, self.left_out_ids) = Default::default();
    }

    /// Turns node ids into indices, once all nodes are known.
    pub fn link(mut self) -> Result<Linked<'a>> {
        memory::ensure(self.size() + self.faces.corners.len() / 4 + self.middles.len() / 4, 64, "the mesh")?;
        let nodes = self.distinct_nodes()?;
        let (faces, face_ids) = self.faces.link(&nodes, self.reading)?;
        let (lines, line_ids) = self.lines.link(&nodes, self.reading)?;
        if let Some(face) = face_ids.repeat() {
            let (id, place, _) = self.faces.heads[face as usize];
            self.reading.place.set(place);
            refuse!(Parse, "element {id} is defined twice");
        }
        let mut linked = Linked::new(self.reading);
        for ids in self.middles {
            match ids.map(|id| nodes.find(id)) {
                [Some(a), Some(b), Some(middle)] => linked.midsides.push([a, b, middle]),
                _ => self.reading.note("midside nodes that the file does not define", ids[2]),
            }
        }
        linked.points = self.nodes.iter().map(|node| node.point).collect();
        (linked.faces, linked.face_ids) = (faces, face_ids);
        (linked.lines, linked.line_ids) = (lines, line_ids);
        (linked.left_out, linked.left_out_ids) = (self.left_out, FileIds::new(self.left_out_ids));
        linked.nodes = nodes;
        Ok(linked)
    }

    /// Makes one node of those that share an id, as happens across includes. It stands where the first did.
    fn distinct_nodes(&mut self) -> Result<FileIds> {
        let ids_of = |nodes: &[Node]| FileIds::new(nodes.iter().map(|node| node.id).collect());
        let ids = ids_of(&self.nodes);
        if ids.repeat().is_none() {
            return Ok(ids);
        }
        let first_of = |id| ids.find(id).unwrap_or_default() as usize;
        for k in 0..self.nodes.len() {
            let Node { id, place, point } = self.nodes[k];
            let first = &mut self.nodes[first_of(id)];
            if first.point != point && !self.allows_redefinition {
                self.reading.place.set(place);
                refuse!(Parse, "node {id} is defined twice, at different points");
            }
            if !is_rounding(first.point, point) {
                self.reading
                    .note("nodes that are defined again elsewhere, where the last definition holds", id);
            }
            first.point = point;
        }
        let mut indices = 0..;
        self.nodes.retain(|node| indices.next() == Some(first_of(node.id)));
        Ok(ids_of(&self.nodes))
    }
}

/// Whether two points differ only in digits that decks do not give.
fn is_rounding(a: [f64; 3], b: [f64; 3]) -> bool {
    let size = a.iter().fold(0.0, |size: f64, x| size.max(x.abs()));
    (0..3).all(|d| (a[d] - b[d]).abs() <= 1e-5 * size)
}

pub(super) fn check_point(id: i64, point: [f64; 3]) -> Result<()> {
    match point.iter().position(|x| !x.is_finite()) {
        Some(d) => refuse!(NotFinite, "{} of node {id} is {}", ["x", "y", "z"][d], point[d]),
        None => Ok(()),
    }
}
