//! Which faces are refined: a quadtree on each root, linked into one sparse mesh for each level.
//!
//! Nodes and vertices are only ever appended, so their indices are stable, and depend on the order
//! of refinement. Nothing that a caller sees may depend on them. What coarsening removes stays
//! behind, unlinked, until the forest is grown anew.

mod closure;
mod creases;
mod merge;
mod node;
mod outline;
mod rings;
mod split;
mod validate;

use std::sync::Arc;

use crate::base::{Base, Star};
use crate::error::Result;
use crate::level::{cell_index, CORNERS};
use crate::memory;
use crate::workers::Workers;
pub(crate) use node::{FaceIs, HalfEdge, Node, NodeId, Square, Vertex, VertexIs, VertexRef};
pub(crate) use outline::Outline;

/// What a round of splitting or merging did.
#[derive(Default)]
pub(crate) struct Changes {
    /// The nodes that were split, parents before their children.
    pub split: Vec<NodeId>,
    /// The nodes that are leaves again, each with the children that it had.
    pub merged: Vec<(NodeId, [NodeId; 4])>,
    /// Refined nodes on whose children a function may have left the domain.
    pub near_merged: Vec<NodeId>,
    /// The vertices whose functions may have entered or left their level's domain, or been covered or uncovered.
    pub vertices: Vec<VertexRef>,
    /// Vertices whose V-functions must face the witness rule again.
    suspects: Vec<VertexRef>,
    /// The numbers of nodes and of vertices before.
    pub old_nodes: usize,
    pub old_vertices: usize,
    /// No face had a deeper level before.
    pub old_depth: u8,
}

/// Four siblings. Family k is the nodes from `roots + 4k`.
#[derive(Clone, Copy)]
struct Family {
    parent: NodeId,
    square: Square,
}

#[derive(Clone)]
pub(crate) struct Forest {
    pub base: Arc<Base>,
    nodes: Vec<Node>,
    /// The vertices of level 0 come first, under the base's own numbers.
    vertices: Vec<Vertex>,
    families: Vec<Family>,
    roots: usize,
    elements: usize,
    gone_nodes: usize,
    /// No face has a deeper level.
    depth: u8,
    has_extraordinary: bool,
}

impl std::ops::Index<NodeId> for Forest {
    type Output = Node;

    #[inline]
    fn index(&self, node: NodeId) -> &Node {
        &self.nodes[node.index()]
    }
}

impl std::ops::Index<VertexRef> for Forest {
    type Output = Vertex;

    #[inline]
    fn index(&self, vertex: VertexRef) -> &Vertex {
        &self.vertices[vertex.index()]
    }
}

/// The flags that a vertex of level 0 hands on to all finer levels, but for being touched.
fn kind_of(star: Star) -> VertexIs {
    let mut flags = VertexIs::empty();
    flags.set(VertexIs::RIM, star.boundary);
    flags.set(VertexIs::CORNER, star.corner);
    flags.set(VertexIs::EXTRAORDINARY, star.extraordinary);
    flags.set(VertexIs::SHARED, star.shared);
    flags
}

impl Forest {
    pub fn new(base: Arc<Base>, workers: &Workers) -> Result<Self> {
        let vertex = |star: Star| Vertex {
            first: HalfEdge(star.first),
            finer: VertexRef::NONE,
            valence: star.valence,
            unrefined: star.valence,
            flags: kind_of(star) | if star.valence > 0 { VertexIs::FULL } else { VertexIs::empty() },
        };
        let node = |vertices: [u32; 4], across: [HalfEdge; 4]| Node {
            vertices: vertices.map(VertexRef),
            across,
            first_child: NodeId::NONE,
            flags: FaceIs::SURROUNDED,
            level: 0,
            rim: (0..4).fold(0, |mask, s| mask | u8::from(across[s] == HalfEdge::RIM) << s),
        };
        let quads = base.quads();
        let twins = base.twins();
        let roots = base.quads().len();
        memory::ensure(1, roots * size_of::<Node>() + base.stars.len() * size_of::<Vertex>(), "the space")?;
        let mut forest = Self {
            nodes: workers.collect(roots, |k| node(quads[k], twins[k].map(HalfEdge))),
            vertices: workers.collect(base.stars.len(), |k| vertex(base.stars[k])),
            families: Vec::new(),
            roots,
            elements: roots,
            gone_nodes: 0,
            depth: 0,
            has_extraordinary: !base.fans.is_empty(),
            base,
        };
        if forest.has_extraordinary {
            forest.enrich_roots();
        }
        Ok(forest)
    }

    fn enrich_roots(&mut self) {
        for (_, node) in
            self.nodes.iter_mut().enumerate().filter(|(root, _)| self.base.enriched.contains(*root))
        {
            node.flags |= FaceIs::ENRICHED;
            if node.vertices.iter().any(|v| self.vertices[v.index()].is(VertexIs::EXTRAORDINARY)) {
                node.flags |= FaceIs::IRREGULAR;
                self.elements += 3;
            }
            node.vertices.iter().for_each(|v| self.vertices[v.index()].flags |= VertexIs::TOUCHED);
        }
        self.roots().for_each(|root| self.mark_fringe(root));
    }

    #[inline]
    fn mark_fringe(&mut self, node: NodeId) {
        let node = self[node];
        if !node.is(FaceIs::ENRICHED) && node.vertices.iter().any(|&v| self[v].is(VertexIs::TOUCHED)) {
            node.vertices.iter().for_each(|v| self.vertices[v.index()].flags |= VertexIs::FRINGE);
        }
    }

    pub fn root_count(&self) -> usize {
        self.roots
    }

    /// Those that are gone count too.
    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    pub fn vertex_count(&self) -> usize {
        self.vertices.len()
    }

    pub fn has_extraordinary(&self) -> bool {
        self.has_extraordinary
    }

    pub fn element_count(&self) -> usize {
        self.elements
    }

    /// Whether so many nodes are gone that growing the forest anew pays.
    pub fn is_cluttered(&self) -> bool {
        2 * self.gone_nodes > self.nodes.len()
    }

    /// The memory of a copy.
    pub fn bytes(&self) -> usize {
        size_of_val(&self.nodes[..]) + size_of_val(&self.vertices[..]) + size_of_val(&self.families[..])
    }

    pub fn roots(&self) -> impl DoubleEndedIterator<Item = NodeId> {
        (0..self.roots as u32).map(NodeId)
    }

    /// The nodes that are not gone, parents before their children.
    pub fn nodes(&self) -> impl Iterator<Item = NodeId> + '_ {
        (0..self.nodes.len() as u32).map(NodeId).filter(|&node| !self[node].is(FaceIs::GONE))
    }

    #[inline]
    pub fn vertex_at(&self, corner: HalfEdge) -> VertexRef {
        self[corner.node()].vertices[corner.index()]
    }

    #[inline]
    pub fn across(&self, side: HalfEdge) -> HalfEdge {
        self[side.node()].across[side.index()]
    }

    #[inline]
    pub fn is_on_rim(&self, side: HalfEdge) -> bool {
        self.across(side) == HalfEdge::RIM
    }

    /// The family of a node, and which child it is. A root has none.
    #[inline]
    pub fn family(&self, node: NodeId) -> Option<(usize, usize)> {
        node.index().checked_sub(self.roots).map(|k| (k / 4, k % 4))
    }

    #[inline]
    pub fn parent_of_family(&self, family: usize) -> NodeId {
        self.families[family].parent
    }

    /// The same corner one level down. Its node must be refined.
    #[inline]
    pub fn below(&self, at: HalfEdge) -> HalfEdge {
        self[at.node()].child(at.index()).at(at.index())
    }

    /// The same corner on a level, or of the leaf there if that is coarser.
    pub fn down_to(&self, mut at: HalfEdge, level: u8) -> HalfEdge {
        while self[at.node()].level < level && self[at.node()].is_refined() {
            at = self.below(at);
        }
        at
    }

    /// The parent's corner at which a node lies.
    #[inline]
    pub fn parent(&self, node: NodeId) -> Option<HalfEdge> {
        self.family(node).map(|(family, c)| self.families[family].parent.at(c))
    }

    #[inline]
    pub fn square(&self, node: NodeId) -> Square {
        match self.family(node) {
            Some((family, c)) => self.families[family].square.child(c),
            None => Square { root: node.0, i: 0, j: 0 },
        }
    }

    /// A rank that orders the vertices with a full ring, whatever the order of refinement: by level,
    /// then by number on level 0, and by root and row on the others. It takes 90 bits.
    #[inline(always)]
    pub fn rank(&self, vertex: VertexRef) -> u128 {
        const COORDINATE_BITS: u32 = 29;
        const ROOT_BITS: u32 = 27;
        let first = self[vertex].first;
        let level = self[first.node()].level;
        if level == 0 {
            return vertex.0.into();
        }
        let square = self.square(first.node());
        let (di, dj) = CORNERS[first.index()];
        let position = u64::from(square.j + dj as u32) << COORDINATE_BITS | u64::from(square.i + di as u32);
        u128::from(u32::from(level) << ROOT_BITS | square.root) << (2 * COORDINATE_BITS)
            | u128::from(position)
    }

    /// The leaves at or below a node, depth first.
    #[inline]
    pub fn for_each_leaf(&self, node: NodeId, visit: &mut impl FnMut(NodeId)) {
        if !self[node].is_refined() {
            return visit(node);
        }
        for child in self[node].children() {
            if self[child].is_refined() {
                self.for_each_leaf(child, visit)
            } else {
                visit(child)
            }
        }
    }

    /// The face across a side, by the corner that is its corner 0 in the axes in which `origin` is ours.
    #[inline]
    fn step(&self, origin: HalfEdge, side: usize) -> HalfEdge {
        if !origin.exists() {
            return origin;
        }
        let twin = self.across(origin.turn(side));
        if !twin.exists() {
            return twin;
        }
        // In common axes the twin is the opposite side. Corner 0 lies that many steps back.
        let opposite = (side + 2) % 4;
        twin.turn(4 - opposite)
    }

    /// The faces of the window around the `SIZE` × `SIZE` siblings from `first`, by [`cell_index`].
    /// Each is given by its corner that is corner 0 in the window's axes. A diagonal face is only
    /// meaningful at a regular vertex.
    #[inline]
    pub fn window<const SIZE: isize>(&self, first: NodeId) -> [HalfEdge; 16] {
        const STEPS: [(isize, isize); 4] = [(0, -1), (1, 0), (0, 1), (-1, 0)];
        let mut cells = [HalfEdge::ABSENT; 16];
        for (c, (i, j)) in CORNERS.into_iter().enumerate() {
            let i = i as isize * (SIZE - 1);
            let j = j as isize * (SIZE - 1);
            let own = if SIZE == 1 { first } else { first.sibling(c) }.at(0);
            let back = (c + 3) % 4;
            let (si, sj) = STEPS[c];
            let (bi, bj) = STEPS[back];
            let beside = self.step(own, c);
            cells[cell_index(i, j)] = own;
            cells[cell_index(i + si, j + sj)] = beside;
            cells[cell_index(i + bi, j + bj)] = self.step(own, back);
            cells[cell_index(i + si + bi, j + sj + bj)] = self.step(beside, back);
        }
        cells
    }
}
