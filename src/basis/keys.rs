//! Names the places at which a level has coefficients and V-points.
//!
//! Every place belongs to a vertex. Once one of its functions lies in its level's domain, all its
//! places get consecutive *keys*, which never change: first the V-points, then the coefficients as
//! corner, outgoing edge, faces counter-clockwise, incoming edge. On a crease, one function has a
//! place in each sheet.

use std::ops::Range;

use crate::error::Result;
use crate::forest::{FaceIs, Forest, HalfEdge, VertexIs, VertexRef};
use crate::ids::id;
use crate::level::{Occupant, Place};
use crate::memory::grow_to;

id! {
    /// A place in one sheet.
    pub(crate) Key
}

/// Keys of no place. Vertices without keys point among them, so that look-ups need no branch.
const SPARE_KEYS: usize = 6;
const NO_KEYS: Key = Key(2);

/// Where a coefficient or V-point lies.
#[derive(Clone, Copy)]
#[repr(Rust, packed(2))]
pub(crate) struct Home {
    pub at: HalfEdge,
    pub place: Place,
    /// Of an F-function, or else a V-function.
    pub enriched: bool,
}

#[derive(Clone)]
pub(super) struct Keys {
    /// The first key of each vertex.
    first: Vec<Key>,
    /// For each corner of an enriched node, how far its inner coefficient is from the vertex's first key.
    offsets: Vec<[u16; 4]>,
    homes: Vec<Home>,
}

impl Keys {
    pub fn new() -> Self {
        let spare = Home { at: HalfEdge(0), place: Place::Inner, enriched: false };
        Self { first: Vec::new(), offsets: Vec::new(), homes: vec![spare; SPARE_KEYS] }
    }

    pub fn len(&self) -> usize {
        self.homes.len()
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.first[..]) + size_of_val(&self.offsets[..]) + size_of_val(&self.homes[..])
    }

    /// Provides for a forest, and so many keys in all.
    pub fn reserve(&mut self, forest: &Forest, keys: usize, purpose: &str) -> Result<()> {
        grow_to(&mut self.first, forest.vertex_count(), purpose)?;
        grow_to(
            &mut self.offsets,
            if forest.has_extraordinary() { forest.node_count() } else { 0 },
            purpose,
        )?;
        grow_to(&mut self.homes, keys, purpose)
    }

    /// Takes on the vertices and nodes that the forest has gained.
    pub fn follow(&mut self, forest: &Forest) {
        self.first.resize(forest.vertex_count(), NO_KEYS);
        if forest.has_extraordinary() {
            self.offsets.resize(forest.node_count(), [0; 4]);
        }
    }

    #[inline]
    pub fn home(&self, key: Key) -> Home {
        self.homes[key.index()]
    }

    #[inline]
    pub fn first(&self, vertex: VertexRef) -> Option<Key> {
        self.first.get(vertex.index()).copied().filter(|&first| first != NO_KEYS)
    }

    /// The keys of a vertex, which may have lost its ring.
    pub fn of_vertex(&self, forest: &Forest, vertex: VertexRef) -> Range<u32> {
        let Some(first) = self.first(vertex) else { return 0..0 };
        let count =
            self.homes[first.index()..].iter().take_while(|home| forest.vertex_at(home.at) == vertex).count();
        first.0..first.0 + count as u32
    }

    /// The key of a place, if its vertex has keys.
    #[inline]
    pub fn find(&self, forest: &Forest, Home { at, place, enriched }: Home) -> Option<Key> {
        let vertex = forest.vertex_at(at);
        let first = self.first(vertex)?.0;
        Some(Key(match (enriched, place) {
            (true, Place::Corner) => first,
            (true, _) => {
                let inner = first + u32::from(self.offsets[at.node().index()][at.index()]);
                inner.wrapping_add_signed(place.f_step().into())
            }
            (false, _) => first + place.v_step(forest[vertex].is(VertexIs::CORNER)) as u32,
        }))
    }

    /// Calls `visit` with the key of each occupant, or with a spare one.
    #[inline(always)]
    pub fn in_window(
        &self,
        forest: &Forest,
        cells: &[HalfEdge; 16],
        occupants: &[Occupant],
        mut visit: impl FnMut(Key),
    ) {
        let mut vertices = [[VertexRef::NONE; 4]; 16];
        let mut offsets = [[0; 4]; 16];
        for (k, cell) in cells.iter().enumerate().filter(|(_, cell)| cell.exists()) {
            let node = &forest[cell.node()];
            let turned = [0, 1, 2, 3].map(|c| cell.turn(c).index());
            vertices[k] = turned.map(|c| node.vertices[c]);
            if node.is(FaceIs::ENRICHED) {
                let own = &self.offsets[cell.node().index()];
                offsets[k] = turned.map(|c| own[c]);
            }
        }
        for occupant in occupants {
            let at = usize::from(occupant.at);
            let first = self.first.get(vertices.as_flattened()[at].index()).unwrap_or(&NO_KEYS);
            let inner = first.0 + u32::from(offsets.as_flattened()[at]);
            visit(Key(inner.wrapping_add_signed(occupant.step.into())));
        }
    }

    /// Gives a vertex its keys, and returns the first. `owner` is its first plain corner.
    #[inline]
    pub fn add(
        &mut self,
        forest: &Forest,
        vertex: VertexRef,
        owner: Option<HalfEdge>,
        has_enriched: bool,
    ) -> Key {
        let first = self.homes.len();
        self.first[vertex.index()] = Key(first as u32);
        if let Some(at) = owner {
            for &place in forest.v_places(vertex) {
                self.homes.push(Home { at, place: forest.v_place_in(at, place), enriched: false });
            }
        }
        if has_enriched {
            for at in forest.ring(vertex).filter(|at| forest[at.node()].is(FaceIs::ENRICHED)) {
                let home = |place| Home { at, place, enriched: true };
                if forest.is_on_rim(at) {
                    if forest[vertex].is(VertexIs::CORNER) {
                        self.homes.push(home(Place::Corner));
                    }
                    self.homes.push(home(Place::Out));
                }
                self.offsets[at.node().index()][at.index()] = (self.homes.len() - first) as u16;
                self.homes.push(home(Place::Inner));
                if forest.is_on_rim(at.turn(3)) {
                    self.homes.push(home(Place::In));
                }
            }
        }
        Key(first as u32)
    }

    /// Takes the keys from a vertex that has lost its ring. They are never given out again.
    pub fn forget(&mut self, forest: &Forest, vertex: VertexRef) {
        for key in self.of_vertex(forest, vertex) {
            let Home { at, enriched, .. } = self.home(Key(key));
            if enriched {
                self.offsets[at.node().index()][at.index()] = 0;
            }
        }
        self.first[vertex.index()] = NO_KEYS;
    }
}
