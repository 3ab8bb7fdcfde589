//! Decides which steps get a temporary, and in which order those are computed.

use expr_core::Band;
use expr_storage::Strided;

use super::{Binding, Function, Graph, Op, Ref, Term};
use crate::plan::Rule;
use crate::runtime::Arena;

/// How a step is read.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Use {
    /// All at once, into memory that it may use as it goes.
    Overwrite,
    /// All at once, but added to what is there, or conjugated.
    Add,
    /// A rectangle at a time, each entry once.
    Pieces,
    /// As a factor of a product, which may ask for an entry many times.
    Factor,
    /// From memory, for this reason.
    Memory(&'static str),
}

const SHARED: &str = "is read more than once";
const FACTOR: &str = "is a factor of the next";

impl Graph<'_> {
    /// Plans every binding and then `root`, which is added to its destination if `adds` is set.
    /// Returns the step for `root`, and the bytes of all temporaries.
    pub(crate) fn schedule(&mut self, root: Option<(Term, bool)>) -> (Option<Term>, usize) {
        self.is_open = false;
        let count = self.bindings().len();
        for id in 0..self.nodes().len() as u16 {
            let value = Ref { id, ..Ref::default() };
            if let Op::Inverse(_) = self[value].op {
                self.need(self[value].arg(0));
            }
        }
        (0..count).for_each(|k| self.need(self.bindings()[k].value.value));
        root.inspect(|(term, _)| self.need(term.value));

        for k in 0..count {
            let binding = self.bindings()[k];
            let (is_own, mut step) =
                (self[binding.value.value].uses <= 1, self.plan(binding.value.value));
            if self.spares_memory && is_own && !binding.is_repeated {
                step = self.unmirrored(step);
            }
            let value = Term { value: step, ..binding.value };
            self.replace_binding(k, Binding { value, ..binding });
        }
        let step = root.map(|(term, _)| Term { value: self.plan(term.value), ..term });
        if self.is_full() {
            return (None, 0);
        }
        for k in 0..count {
            let binding @ Binding { value: term, .. } = self.bindings()[k];
            // An `update` may overwrite a leaf before the last use of what was made from it.
            let is_copied =
                !term.is_unscaled() || term.value.turn.conj || self[term.value].is_plain();
            if binding.is_repeated && is_copied {
                let value = self.copy_of(term).into();
                self.replace_binding(k, Binding { value, ..binding });
            }
            self.count_read(self.bindings()[k].value.value);
        }
        if self.is_full() {
            return (None, 0);
        }
        step.inspect(|term| self.count_read(term.value));

        // A function is read only after the costly nodes inside it, which were bound before it.
        for k in 0..count {
            let Binding { value, is_repeated, .. } = self.bindings()[k];
            self.settle(value.value, if is_repeated { Use::Memory(SHARED) } else { Use::Pieces });
        }
        if let Some((term, (_, adds))) = step.zip(root) {
            self.settle(term.value, if adds { Use::Add } else { Use::Overwrite });
        }
        let kept = self.nodes().iter().filter(|node| node.kept.is_some());
        let bytes = kept
            .map(|node| (node.scalars.bytes_for)(node.shape.rows.saturating_mul(node.shape.cols)));
        (step, bytes.fold(0, usize::saturating_add))
    }

    /// The whole product, if `step` mirrors a plain operand times its own adjoint.
    fn unmirrored(&self, step: Ref) -> Ref {
        let Op::Mirror = self[step].op else { return step };
        let inner = self[step].arg(0).turned(step.turn);
        let is_gram = matches!(self[inner].op, Op::Multiply)
            && self.inputs(inner).all(|arg| self[arg].is_plain());
        if is_gram { inner } else { step }
    }

    /// The arguments that a step reads.
    pub(crate) fn inputs(&self, step: Ref) -> impl Iterator<Item = Ref> + use<> {
        let args = if let Op::Function(_) = self[step].op { [None; 2] } else { self[step].args };
        args.into_iter().flatten()
    }

    fn count_read(&mut self, step: Ref) {
        self[step].reads = self[step].reads.saturating_add(1);
        if self[step].reads == 1 {
            self.inputs(step).for_each(|arg| self.count_read(arg));
        }
    }

    /// Why `step` needs a temporary to be read as `usage`, if it does.
    fn reason_to_keep(&self, step: Ref, usage: Use) -> Option<&'static str> {
        let node = &self[step];
        let is_plain = |arg: Ref| self[arg].is_plain();
        match (node.op, usage) {
            (Op::Stored { .. } | Op::Part(_) | Op::Factor(_), _) => None,
            _ if node.is_plain() => None,
            (Op::Solve { .. } | Op::Invert, _) => Some("is checked before anything is written"),
            _ if node.reads > 1 => Some(SHARED),
            (_, Use::Memory(reason)) => Some(reason),
            (_, Use::Overwrite) | (Op::Blocks { .. }, Use::Add) => None,
            // These are as cheap as the copy that packs a factor.
            (Op::Sum | Op::Apply(..), Use::Factor) if self.inputs(step).all(is_plain) => None,
            (Op::Multiply, Use::Factor) if self.inputs(step).any(|arg| self.is_diagonal(arg)) => {
                None
            }
            (_, Use::Factor) => Some(FACTOR),
            (Op::SparseProduct, _) if usage != Use::Add && !self.gathers(step) => {
                Some("is scattered")
            }
            (Op::Mirror | Op::AddAdjoint | Op::Blocks { .. } | Op::Apply(..), _) => {
                Some("is finished in place")
            }
            _ => None,
        }
    }

    fn settle(&mut self, step: Ref, usage: Use) {
        let usage = if step.turn.conj && usage == Use::Overwrite { Use::Add } else { usage };
        if self[step].is_scheduled {
            return;
        }
        let kept = self.reason_to_keep(step, usage);
        if self[step].reads > 1 && !self[step].is_plain() && !matches!(self[step].op, Op::Part(_)) {
            self.fired(Rule::Repeat);
        }
        if matches!(self[step].op, Op::Mirror | Op::AddAdjoint) {
            self.fired(Rule::Symmetry);
        }
        (self[step].is_scheduled, self[step].kept) = (true, kept);
        let (op, usage) = (self[step].op, if kept.is_some() { Use::Overwrite } else { usage });
        for (k, arg) in self.inputs(step).enumerate() {
            let usage = match (op, k) {
                (Op::Sum, 1) if usage == Use::Overwrite => Use::Add,
                (Op::Sum | Op::Apply(..), _) => usage,
                (Op::Diagonal, _) => Use::Pieces,
                (Op::Multiply | Op::Quadratic, _) | (Op::Blocks { .. }, 0) => Use::Factor,
                (Op::Blocks { .. } | Op::SparseProduct, _) => Use::Memory(FACTOR),
                (Op::Part(_), _) => Use::Memory("is read in part, or more than once"),
                (Op::Factor(_), _) if self.masked_triangle(arg).is_some() => Use::Pieces,
                (Op::Factor(_), _) => Use::Memory("is factored"),
                _ => Use::Overwrite,
            };
            self.settle(arg, usage);
        }
        if kept.is_some() || matches!(op, Op::Factor(_) | Op::Part(_)) {
            let own = step.own();
            if let Some((_, last)) = self.steps {
                self[last].next = Some(own);
            }
            self.steps = Some((self.first_step().unwrap_or(own), own));
        }
    }

    /// The memory that holds a triangular step, with anything outside its triangle.
    pub(crate) fn masked_triangle(&self, step: Ref) -> Option<Strided<()>> {
        let Op::Function(Function { masked, .. }) = self[step].op else { return None };
        let is_triangle =
            [true, false].map(|lower| Band::triangle(lower, false)).contains(&self[step].band);
        masked
            .filter(|_| is_triangle)
            .map(|entries| if step.turn.t { entries.t() } else { entries })
    }

    /// Gives each temporary its memory. With no arena they get the right strides, but must not be read.
    pub(crate) fn allot(&mut self, mut arena: Option<Arena>) {
        let mut next = self.first_step();
        while let Some(step) = next {
            let (shape, scalars) = (self[step].shape, self.scalars(step));
            self[step].memory = match (self[step].op, &mut arena) {
                (Op::Part(window), _) => {
                    let whole = self.memory(self[step].arg(0)).expect("a part is taken of memory");
                    scalars.through(whole, window)
                }
                (Op::Factor(_), _) | (_, None) => {
                    Strided::columns(core::ptr::dangling_mut(), shape.rows)
                }
                (_, Some(arena)) => {
                    Strided::columns((scalars.take)(arena, shape.len()), shape.rows)
                }
            };
            next = self[step].next;
        }
    }
}
