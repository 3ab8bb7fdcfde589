//! The nodes of one statement, in memory that the caller lends.

use core::cell::Cell;
use core::mem::MaybeUninit;
use core::ops::{Index, IndexMut};
use core::ptr::NonNull;

use expr_core::Band;
use expr_storage::{Shape, Strided, Window};

use super::chain::Runs;
use super::{Node, Op, Ref, Scalars, Term};
use crate::plan::{Note, Plan, Rule, Traversal};
use crate::runtime::Arena;

/// A value that the planner computes a rectangle at a time, whenever a typed loop asks for one.
#[derive(Clone, Copy)]
pub(crate) struct Deferred {
    /// It lasts for as long as the source is prepared.
    pub graph: NonNull<Graph<'static>>,
    pub value: Term,
}

/// Where a costly node of a typed tree finds its entries.
#[derive(Clone, Copy)]
pub(crate) enum Bound {
    /// It computes them itself.
    Own,
    /// In a temporary, by the indices of the node's parent.
    Kept(Strided<()>),
    Deferred(Deferred),
}

impl Bound {
    #[inline(always)]
    pub fn kept<T>(self) -> Option<Strided<T>> {
        if let Self::Kept(entries) = self { Some(entries.cast()) } else { None }
    }
}

/// A costly node inside a [`Function`](super::Function), and its value.
#[derive(Clone, Copy)]
pub(crate) struct Binding {
    pub cell: NonNull<Cell<Bound>>,
    pub value: Term,
    /// Leads from an index of the node's parent to one of the value.
    pub place: Window,
    /// Whether the parent reads entries more than once.
    pub is_repeated: bool,
}

/// A formula as written, and the steps that compute it.
pub struct Graph<'a> {
    nodes: &'a mut [MaybeUninit<Node>],
    /// For each node, a number that it shares with all that are equal to it in any turn.
    tags: &'a mut [MaybeUninit<u32>],
    len: usize,
    bindings: &'a mut [MaybeUninit<Binding>],
    bound: usize,
    /// Set once something did not fit. What was built since is meaningless, but is still a graph
    /// with no circle. The caller starts again with more room.
    is_full: bool,
    /// Whether the formula is still being written, and not yet planned.
    pub(super) is_open: bool,
    /// Whether the leaves that are being added may be copies of one another.
    pub(super) compares_entries: bool,
    /// Whether the types bound every size, so that there may be no heap.
    pub(crate) is_bounded: bool,
    /// Unset for the plan of inline code, which only orders its chains.
    pub(crate) rewrites: bool,
    /// Whether `x.t() * x` under a function is computed in panels, which saves its temporary.
    pub(crate) spares_memory: bool,
    pub(super) runs: Runs,
    /// The first and the last of the steps that have a temporary or factor a matrix.
    pub(super) steps: Option<(Ref, Ref)>,
    pub(crate) plan: Option<&'a mut Plan>,
}

impl<'a> Graph<'a> {
    /// The memory for a graph with this room.
    pub(crate) fn bytes(nodes: usize, bindings: usize) -> usize {
        let each = Arena::bytes_for::<Node>(nodes) + Arena::bytes_for::<u32>(nodes);
        each.saturating_add(Arena::bytes_for::<Binding>(bindings))
    }

    /// An empty graph. Trees of `bounded` sizes may hold copies of their operands.
    ///
    /// # Safety
    ///
    /// The arena must last for `'a`.
    pub(crate) unsafe fn new(
        mut arena: Arena,
        [nodes, bindings]: [usize; 2],
        bounded: bool,
        plan: Option<&'a mut Plan>,
    ) -> Self {
        use core::slice::from_raw_parts_mut;
        // SAFETY: each is fresh memory of that length.
        let (nodes, tags, bindings) = unsafe {
            (
                from_raw_parts_mut(arena.take(nodes), nodes),
                from_raw_parts_mut(arena.take(nodes), nodes),
                from_raw_parts_mut(arena.take(bindings), bindings),
            )
        };
        Self {
            nodes,
            tags,
            len: 0,
            bindings,
            bound: 0,
            is_full: false,
            is_open: true,
            compares_entries: bounded,
            is_bounded: bounded,
            rewrites: plan.as_ref().is_none_or(|plan| plan.traversal() != Traversal::Inline),
            spares_memory: false,
            runs: Runs::default(),
            steps: None,
            plan,
        }
    }

    #[inline]
    pub(crate) fn is_full(&self) -> bool {
        self.is_full
    }

    #[inline]
    pub(super) fn nodes(&self) -> &[Node] {
        // SAFETY: `push` has written the first `len`.
        unsafe { core::slice::from_raw_parts(self.nodes.as_ptr().cast(), self.len) }
    }

    #[inline]
    pub(super) fn tags(&self) -> &[u32] {
        // SAFETY: `push` has written the first `len`.
        unsafe { core::slice::from_raw_parts(self.tags.as_ptr().cast(), self.len) }
    }

    /// Adds a node. If there is no room, the graph is full.
    #[inline(always)]
    pub(super) fn push(&mut self, tag: u32, node: impl FnOnce(Ref) -> Node) -> Ref {
        match (self.nodes.get_mut(self.len), u16::try_from(self.len)) {
            (Some(slot), Ok(id)) => {
                let value = Ref { id, ..Ref::default() };
                slot.write(node(value));
                self.tags[self.len].write(tag);
                self.len += 1;
                value
            }
            // The first node is a leaf.
            _ => {
                self.is_full = true;
                Ref::default()
            }
        }
    }

    #[inline]
    pub(crate) fn bindings(&self) -> &[Binding] {
        // SAFETY: `push_binding` has written the first `bound`.
        unsafe { core::slice::from_raw_parts(self.bindings.as_ptr().cast(), self.bound) }
    }

    pub(super) fn push_binding(&mut self, binding: Binding) {
        match self.bindings.get_mut(self.bound) {
            Some(slot) => {
                slot.write(binding);
                self.bound += 1;
            }
            None => self.is_full = true,
        }
    }

    pub(super) fn replace_binding(&mut self, index: usize, binding: Binding) {
        self.bindings[..self.bound][index].write(binding);
    }

    #[inline]
    pub(crate) fn shape(&self, value: Ref) -> Shape {
        if value.turn.t { self[value].shape.t() } else { self[value].shape }
    }

    #[inline]
    pub(crate) fn band(&self, value: Ref) -> Band {
        if value.turn.t { self[value].band.t() } else { self[value].band }
    }

    /// Whether it is square, with structural zeros off its main diagonal.
    #[inline]
    pub(crate) fn is_diagonal(&self, value: Ref) -> bool {
        let Node { shape, band, .. } = self[value];
        shape.rows == shape.cols && band.lowest >= 0 && band.highest <= 0
    }

    #[inline]
    pub(crate) fn scalars(&self, value: Ref) -> &'static Scalars {
        self[value].scalars
    }

    /// Whether the rules for floats apply to `value`.
    #[inline]
    pub(super) fn is_rewritten(&self, value: Ref) -> bool {
        self.rewrites && self[value].scalars.is_float()
    }

    /// Where the entries of a scheduled step are, but for any conjugation.
    #[inline]
    pub(crate) fn memory(&self, value: Ref) -> Option<Strided<()>> {
        let node = &self[value];
        let entries = match node.op {
            Op::Stored { entries, .. } => entries,
            Op::Part(_) => node.memory,
            _ => node.kept.map(|_| node.memory)?,
        };
        Some(if value.turn.t { entries.t() } else { entries })
    }

    /// The first step to run.
    #[inline]
    pub(crate) fn first_step(&self) -> Option<Ref> {
        self.steps.map(|(first, _)| first)
    }

    #[inline]
    pub(super) fn note(&mut self, note: impl FnOnce() -> Note) {
        if let Some(plan) = &mut self.plan {
            plan.push(note());
        }
    }

    #[inline]
    pub(crate) fn fired(&mut self, rule: Rule) {
        if let Some(plan) = &mut self.plan {
            plan.fired(rule);
        }
    }
}

impl Index<Ref> for Graph<'_> {
    type Output = Node;

    #[inline]
    fn index(&self, value: Ref) -> &Node {
        &self.nodes()[usize::from(value.id)]
    }
}

impl IndexMut<Ref> for Graph<'_> {
    #[inline]
    fn index_mut(&mut self, value: Ref) -> &mut Node {
        // SAFETY: `push` has written the first `len`.
        unsafe { self.nodes[..self.len][usize::from(value.id)].assume_init_mut() }
    }
}
