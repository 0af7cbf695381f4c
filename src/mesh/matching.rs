//! A large matching in a graph whose nodes have at most three neighbours, in nearly linear time.
//!
//! The best pairs are taken first. Each node that is left then looks for a path to another, along which pairs can
//! change partners. The search shrinks no odd cycles, so it may miss a path.

use super::origin::NONE;
use crate::error::Result;
use crate::memory;

const PURPOSE: &str = "pairing the triangles";
/// The most nodes that one search visits, in each pass. Short paths spoil the fewest good pairs, so they come first.
const REACHES: [usize; 2] = [8, 128];
/// After those, all searches together visit each node at most this often.
const VISITS: usize = 16;

pub(super) struct Matching {
    neighbours: Vec<[u32; 3]>,
    /// By node, or [`NONE`].
    pub partners: Vec<u32>,
    /// By node: the last search that reached it, and from which node.
    reached: Vec<[u32; 2]>,
    searches: u32,
    queue: Vec<u32>,
}

impl Matching {
    /// `pairs` lists those that are allowed, the best first.
    pub fn new(count: usize, pairs: impl Iterator<Item = [u32; 2]>) -> Result<Self> {
        memory::ensure(count, 36, PURPOSE)?;
        let mut matching = Self {
            neighbours: vec![[NONE; 3]; count],
            partners: vec![NONE; count],
            reached: vec![[0, NONE]; count],
            searches: 0,
            queue: Vec::new(),
        };
        for [a, b] in pairs {
            for (own, other) in [(a, b), (b, a)] {
                let slots = &mut matching.neighbours[own as usize];
                slots[slots.iter().position(|&slot| slot == NONE).unwrap_or(2)] = other;
            }
            if matching.is_single(a) && matching.is_single(b) {
                matching.join(a, b);
            }
        }
        for reach in REACHES {
            for node in 0..count as u32 {
                matching.augment(node, reach);
            }
        }
        Ok(matching)
    }

    pub fn is_single(&self, node: u32) -> bool {
        self.partners[node as usize] == NONE
    }

    fn join(&mut self, a: u32, b: u32) {
        self.partners[a as usize] = b;
        self.partners[b as usize] = a;
    }

    /// Pairs all of some nodes, by paths of any length, or else changes nothing.
    pub fn complete(&mut self, nodes: impl Iterator<Item = u32>) {
        let before = self.partners.clone();
        let mut singles: Vec<u32> = nodes.filter(|&node| self.is_single(node)).collect();
        let mut budget = VISITS * before.len();
        // A search that fails may succeed from the other end, or once other paths have changed.
        while !singles.is_empty() {
            let count = singles.len();
            singles.iter().for_each(|&node| budget = budget.saturating_sub(self.augment(node, budget)));
            singles.retain(|&node| self.is_single(node));
            if singles.len() == count {
                self.partners = before;
                return;
            }
        }
    }

    /// Gives a single node a partner, if a search of so many nodes finds a path. Returns how many it visited.
    fn augment(&mut self, start: u32, reach: usize) -> usize {
        if !self.is_single(start) {
            return 0;
        }
        self.searches += 1;
        self.reached[start as usize][0] = self.searches;
        self.queue.clear();
        self.queue.push(start);
        let mut done = 0;
        while let Some(&node) = self.queue.get(done).filter(|_| done < reach) {
            done += 1;
            for next in self.neighbours[node as usize] {
                if next == NONE || self.reached[next as usize][0] == self.searches {
                    continue;
                }
                self.reached[next as usize] = [self.searches, node];
                if self.is_single(next) {
                    self.change_partners(next);
                    return done;
                }
                let beyond = self.partners[next as usize];
                self.reached[beyond as usize][0] = self.searches;
                self.queue.push(beyond);
            }
        }
        done
    }

    /// Along the path from the single node that a search has found, back to its start.
    fn change_partners(&mut self, mut node: u32) {
        while node != NONE {
            let from = self.reached[node as usize][1];
            let left = self.partners[from as usize];
            self.join(node, from);
            node = left;
        }
    }
}
