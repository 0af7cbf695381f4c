//! The hierarchical basis: selection, truncation, numbering and the operators. It knows no geometry.
//!
//! Other modules see elements and functions by their numbers, and leave the forest to this one.

mod carry;
mod draft;
mod elements;
mod functions;
mod groups;
mod images;
mod keys;
mod marks;
mod operator;
mod pools;
mod redraft;
mod restrict;
mod sides;
mod sparsity;
mod splice;
mod step;
mod survey;
mod table;
mod transfer;
mod two_scale;

use std::ops::Range;
use std::sync::{Arc, OnceLock};

pub(crate) use functions::{ByLevel, Label};
pub(crate) use keys::Home;
pub(crate) use marks::Marks;
pub(crate) use operator::Operator;
pub use operator::{Address, ElementKind};
pub(crate) use pools::{Row, RowId};
pub use sides::Neighbour;
pub(crate) use step::{ByLabel, Step};
pub use transfer::SparseMatrix;
pub(crate) use two_scale::summed;

use crate::base::Base;
use crate::error::{check_id, refuse, Result, Shown};
use crate::forest::{Forest, NodeId, Outline, VertexIs};
use crate::ids::{ElementId, FunctionId};
use crate::lists::{Graph, Lists};
use crate::simd::Block;
use elements::Elements;
use functions::Functions;
use groups::Groups;

/// The functions of a hierarchy, and their operators.
#[derive(Clone)]
pub(crate) struct Basis {
    forest: Forest,
    elements: Elements,
    functions: Functions,
    groups: Groups,
    /// What the last refinement or coarsening did.
    step: Arc<Step>,
    pub caches: Arc<Caches>,
}

/// What is worked out on first use, and dropped when the basis changes.
#[derive(Default)]
pub(crate) struct Caches {
    /// Every row at the Gauss rules of 1 to 8 points a direction, for each order of derivative.
    pub tabulated: [[OnceLock<Option<Vec<Block>>>; 3]; 8],
    /// The operator of each element, and the first element with each operator.
    pub operators: OnceLock<(Vec<u32>, Vec<ElementId>)>,
    /// The functions on each element.
    incidence: OnceLock<Lists>,
    /// The functions that share an element with each function.
    graph: OnceLock<Arc<Graph>>,
    /// It goes once the present graph is made from it.
    earlier_graph: std::sync::Mutex<Option<sparsity::EarlierGraph>>,
}

impl Basis {
    #[inline]
    pub fn base(&self) -> &Arc<Base> {
        &self.forest.base
    }

    #[inline]
    pub fn element_count(&self) -> usize {
        self.elements.len()
    }

    /// The active functions, by number.
    #[inline]
    pub fn labels(&self) -> &[Label] {
        self.functions.active()
    }

    /// One more than the highest label.
    pub fn label_count(&self) -> usize {
        self.functions.keys.len()
    }

    pub fn label(&self, id: FunctionId) -> Result<Label> {
        Ok(self.labels()[check_id("function", id.0, self.labels().len())?])
    }

    /// The number of an active function.
    #[inline(always)]
    pub fn number(&self, label: Label) -> u32 {
        self.functions.number(label)
    }

    #[inline]
    pub fn is_active(&self, label: Label) -> bool {
        self.functions.standing(label) == survey::Standing::Active
    }

    #[inline]
    pub fn home(&self, label: Label) -> Home {
        self.functions.home(label)
    }

    #[inline]
    pub fn level(&self, label: Label) -> u32 {
        self.forest[self.home(label).at.node()].level.into()
    }

    /// Whether a function's home lies at a corner vertex.
    pub fn is_at_corner(&self, label: Label) -> bool {
        self.forest[self.forest.vertex_at(self.home(label).at)].is(VertexIs::CORNER)
    }

    /// The most functions that act on one element.
    pub fn max_width(&self) -> usize {
        self.groups.max_width()
    }

    /// The distinct rows of all operators. Some may be out of use.
    #[inline]
    pub fn rows(&self) -> &[Row] {
        &self.groups.table.rows.all
    }

    pub fn last_step(&self) -> &Step {
        &self.step
    }

    pub fn outline(&self) -> Outline {
        self.forest.outline()
    }

    /// Keeps coarsening from the faces that are refined now.
    pub fn pin(&mut self) {
        self.forest.pin();
    }

    /// Whether coarsening has left so much behind that building anew pays.
    pub fn is_cluttered(&self) -> bool {
        self.forest.is_cluttered()
    }

    /// About the memory of a copy.
    pub fn bytes(&self) -> usize {
        self.forest.bytes() + self.elements.bytes() + self.functions.bytes() + self.groups.bytes()
    }

    /// Tests the forest's links and flags, and that it is closed.
    pub fn validate(&self, grading: u32) -> Result<()> {
        self.forest.validate()?;
        if let Some(leaf) = self.forest.find_unclosed(grading) {
            refuse!(
                CheckFailed,
                "the closure rules call for element {} to be refined",
                Shown(self.elements.first(leaf))
            );
        }
        Ok(())
    }

    /// The elements of a leaf.
    fn elements_of(&self, leaf: NodeId) -> Range<u32> {
        let first = self.elements.first(leaf);
        first..first + self.forest[leaf].pieces() as u32
    }

    /// The elements of a root.
    pub fn elements_in(&self, root: u32) -> Range<u32> {
        let end_leaf = |c: usize| self.forest.down_to(NodeId(root).at(c), u8::MAX).node();
        self.elements.first(end_leaf(0))..self.elements_of(end_leaf(3)).end
    }
}
