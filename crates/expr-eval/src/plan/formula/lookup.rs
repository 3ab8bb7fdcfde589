//! Adds a node, unless an equal one is there already, perhaps transposed or conjugated.

use core::cell::Cell;
use core::mem::discriminant;

use expr_core::Band;
use expr_core::order::MAX_FACTORS;
use expr_storage::{Axis, Shape, Strided};

use super::node::ONE;
use super::{Erased, Function, Graph, Node, Op, Ref, Role, Scalars, Scale, Turn};

/// What makes a node equal to another.
#[derive(Clone, Copy)]
pub(super) struct Draft {
    pub op: Op,
    pub args: [Option<Ref>; 2],
    pub scales: [Scale; 2],
    pub shape: Shape,
    pub band: Band,
    pub scalars: &'static Scalars,
}

impl Draft {
    #[inline(always)]
    pub fn new(op: Op, args: &[Ref], shape: Shape, scalars: &'static Scalars) -> Self {
        let args = [args.first().copied(), args.get(1).copied()];
        Self { op, args, scales: [ONE; 2], shape, band: Band::DENSE, scalars }
    }
}

impl Draft {
    /// A number that is the same for equal nodes, in any turn, and differs for most others.
    #[inline(always)]
    fn tag(&self) -> u32 {
        let kind = match self.op {
            Op::Stored { is_value: true, .. } => 0,
            Op::Stored { entries, .. } => (entries.ptr.addr() as u32) << 3,
            Op::Sum => 1,
            Op::Product => 2,
            Op::Multiply => 3,
            _ => 4,
        };
        let of = |arg: Option<Ref>| arg.map_or(0, |arg| u32::from(arg.id) + 1);
        let (a, b) = (of(self.args[0]), of(self.args[1]));
        kind ^ (a.min(b) << 3) ^ (a.max(b) << 17)
    }
}

impl Graph<'_> {
    /// The node of the formula as written that `draft` describes.
    #[inline(always)]
    pub(super) fn add(&mut self, draft: &Draft) -> Ref {
        let tag = draft.tag();
        match self.tags().iter().position(|&other| other == tag) {
            Some(first) => self.find(first, draft).unwrap_or_else(|| self.insert(tag, draft)),
            None => self.insert(tag, draft),
        }
    }

    /// The node that equals `draft`, among those with the same tag as node `first`.
    fn find(&self, first: usize, draft: &Draft) -> Option<Ref> {
        if !self.rewrites && !matches!(draft.op, Op::Factor(_)) {
            return None;
        }
        let (nodes, tags) = (self.nodes(), self.tags());
        (first..tags.len()).filter(|&id| tags[id] == tags[first]).find_map(|id| {
            Some(Ref { id: id as u16, turn: self.turn_that_matches(&nodes[id], draft)? })
        })
    }

    #[inline(always)]
    fn insert(&mut self, tag: u32, draft: &Draft) -> Ref {
        let Draft { op, args, scales, shape, band, scalars } = *draft;
        let (mut factors, mut is_operator) = (0, false);
        for arg in args.into_iter().flatten() {
            (factors, is_operator) =
                (factors + self.factors(arg), is_operator || self[arg].is_operator);
            if self.is_open && !matches!(op, Op::Function(_)) {
                self[arg].uses = self[arg].uses.saturating_add(1);
            }
        }
        let end = |k: usize| args[k].map(|arg| self[arg].ends[k ^ usize::from(arg.turn.t)]);
        let ends = if let Op::Product = op { end(0).zip(end(1)) } else { None };
        let is_leaf = matches!(op, Op::Stored { .. } | Op::Function(_) | Op::Ones | Op::Pick(_));
        self.push(
            tag,
            #[inline(always)]
            |own| Node {
                op,
                args,
                scales,
                shape,
                band,
                scalars,
                factors: if factors <= MAX_FACTORS { factors as u8 } else { 2 },
                ends: ends.map_or([own.id; 2], Into::into),
                is_operator: match op {
                    Op::Sum => is_operator,
                    _ => matches!(op, Op::Product | Op::Inverse(_) | Op::Kronecker(_)),
                },
                uses: 0,
                is_needed: false,
                is_self_adjoint: None,
                cost: None,
                planned: is_leaf.then_some(own),
                reads: 0,
                is_scheduled: false,
                kept: None,
                next: None,
                memory: Strided::new(core::ptr::null_mut(), 0, 0),
                factored: Cell::new(Erased::NONE),
            },
        )
    }

    /// The step that `draft` describes. Its arguments must be steps.
    #[inline(always)]
    pub(super) fn add_step(&mut self, draft: &Draft) -> Ref {
        let step = self.add(draft);
        self[step].planned = Some(step.own());
        step
    }

    /// How many factors `value` gives to a chain. Taking a transpose apart swaps the factors, which
    /// only floats allow.
    #[inline]
    pub(super) fn factors(&self, value: Ref) -> usize {
        match &self[value] {
            node @ Node { op: Op::Product, .. } if !value.turn.t || node.scalars.is_float() => {
                node.factors.into()
            }
            _ => 1,
        }
    }

    /// Whether two values are known to be equal.
    #[inline]
    pub(super) fn same(&self, a: Ref, b: Ref) -> bool {
        a.id == b.id
            && (a.turn == b.turn
                || self[a].is_self_adjoint == Some(true)
                    && a == b.turned(self[a].scalars.adjoint()))
    }

    /// How to turn `node` to get `draft`.
    #[inline(always)]
    fn turn_that_matches(&self, node: &Node, draft: &Draft) -> Option<Turn> {
        if discriminant(&node.op) != discriminant(&draft.op) || node.scalars.id != draft.scalars.id
        {
            return None;
        }
        node.scalars.turns().iter().copied().find(|&turn| {
            (if turn.t { node.shape.t() } else { node.shape }) == draft.shape
                && self.matches(node, turn, draft)
        })
    }

    #[inline(always)]
    fn matches(&self, node: &Node, turn: Turn, draft: &Draft) -> bool {
        let has_args = |args: [Option<Ref>; 2], turn: Turn| {
            let same = |k: usize| match (args[k], draft.args[k]) {
                (Some(a), Some(b)) => self.same(a.turned(turn), b),
                (a, b) => a == b,
            };
            same(0) && same(1)
        };
        let (plain, [first, second]) = (Turn::default(), node.args);
        let as_it_is = || turn == plain && has_args(node.args, plain);
        match (&node.op, &draft.op) {
            (&Op::Stored { entries: a, is_value }, &Op::Stored { entries: b, is_value: too }) => {
                let a = if turn.t { a.t() } else { a };
                !turn.conj && is_same_memory(a, b, draft, is_value && too)
            }
            (Op::Function(a), Op::Function(b)) => {
                let turns_args = matches!(a.role, Role::Entrywise { .. } | Role::Seam);
                is_same_function(a, turn, b)
                    && has_args(node.args, if turns_args { turn } else { plain })
            }
            (Op::Ones, _) => true,
            (Op::Sparse(a), Op::Sparse(b)) => a.is(b) && as_it_is(),
            (Op::Sum, _) => {
                let scale =
                    |k: usize| if turn.conj { node.scales[k].conj() } else { node.scales[k] };
                [scale(0), scale(1)] == draft.scales && has_args(node.args, turn)
            }
            (Op::Product | Op::Multiply, _) if turn.t => {
                node.scalars.is_float() && has_args([second, first], turn)
            }
            (Op::Product | Op::Multiply | Op::Inverse(_) | Op::Kronecker(_), _) => {
                has_args(node.args, turn)
            }
            (Op::Apply(_, a), Op::Apply(_, b)) => {
                a.is_some() && a == b && !turn.conj && has_args(node.args, turn)
            }
            (Op::Pick(a), Op::Pick(b)) => a == b && as_it_is(),
            (Op::Part(a), Op::Part(b)) => a == b && as_it_is(),
            (Op::Solve { half: a }, Op::Solve { half: b }) => a == b && as_it_is(),
            (Op::Blocks { inner: a, .. }, Op::Blocks { inner: b, .. }) => a == b && as_it_is(),
            _ => as_it_is(),
        }
    }
}

fn is_same_function(a: &Function, turn: Turn, b: &Function) -> bool {
    let is_fold = |role| matches!(role, Role::Fold { .. });
    let turned = |axis: Axis| match turn.t {
        true => Axis::new(axis.start, axis.per_col, axis.per_row),
        false => axis,
    };
    a.key.is_some()
        && a.key == b.key
        && !turn.conj
        && !(turn.t && is_fold(a.role))
        && is_fold(a.role) == is_fold(b.role)
        && a.axes.map(turned) == b.axes
}

/// Whether two leaves of the shape of `draft` are one operand. With `by_value`, both must be valid to
/// read.
fn is_same_memory(a: Strided<()>, b: Strided<()>, draft: &Draft, by_value: bool) -> bool {
    let (Shape { rows, cols }, size) = (draft.shape, draft.scalars.size);
    // A stride that is never taken may be anything.
    let lie_alike =
        (rows <= 1 || a.row_stride == b.row_stride) && (cols <= 1 || a.col_stride == b.col_stride);
    if !lie_alike || a.ptr == b.ptr || !by_value {
        return lie_alike && a.ptr == b.ptr;
    }
    let (a, b, shape) = match a.prefers_rows(draft.shape) {
        true => (a.t(), b.t(), draft.shape.t()),
        false => (a, b, draft.shape),
    };
    let runs = if a.is_linear(shape) { Shape::new(1, 1) } else { shape };
    let bytes = if a.is_linear(shape) { shape.len() * size } else { size };
    let run = |entries: Strided<()>, i: usize, j: usize| {
        let offset = i as isize * entries.row_stride + j as isize * entries.col_stride;
        // SAFETY: the entries are valid to read, and are numbers, which have no padding.
        unsafe {
            core::slice::from_raw_parts(
                entries.ptr.cast::<u8>().offset(offset * size as isize),
                bytes,
            )
        }
    };
    !shape.is_empty()
        && (0..runs.cols).all(|j| (0..runs.rows).all(|i| run(a, i, j) == run(b, i, j)))
}
