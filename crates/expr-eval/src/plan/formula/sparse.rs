//! Sparse operands in a formula.
//!
//! One is two nodes: its arrays ([`Op::Sparse`]), and the dense matrix that they stand for
//! ([`Op::Scatter`]). Formulas are written with the second. A product looks through it to the first.

use expr_core::Band;
use expr_storage::{Rect, Shape, Window};

use super::lookup::Draft;
use super::node::is_tame;
use super::{Erased, Failure, Graph, Node, Op, Ref, Scalars, Term};
use crate::plan::Plan;
use crate::runtime::Context;

/// The code that reads the arrays of one type of entry. It comes with each sparse operand, so a program
/// that has none compiles none of it. The duties are those of [`Scalars`], and the tree must be live.
#[allow(clippy::type_complexity)]
pub(crate) struct SparseSteps {
    /// Computes the arrays of a node, and calls the closure while that node lends them.
    pub form: unsafe fn(&Node, &mut dyn FnMut() -> Result<(), Failure>) -> Result<(), Failure>,
    /// Notes what `form` does.
    pub describe: unsafe fn(&Arrays, &mut Plan),
    /// Writes a rectangle of a scatter, a sparse product, or a sum with one as a term, to the
    /// `Target` that is pointed to. It returns false for a sum that it cannot do in one pass.
    pub write: unsafe fn(&Graph<'_>, Ref, Rect, *const (), Context) -> bool,
}

/// What a window shows of a sparse tree.
#[derive(Clone, Copy)]
pub(crate) struct Arrays {
    /// A `&dyn SparseTree`.
    pub tree: Erased,
    pub window: Window,
    /// The addresses of the three arrays, or else of the tree.
    pub key: [usize; 3],
    pub steps: &'static SparseSteps,
    /// Whether the window shows all of a stored matrix, so that nothing has to be computed.
    pub is_stored: bool,
    /// The stored entries, which are an estimate unless the matrix is stored.
    pub entries: usize,
    pub by_rows: bool,
}

impl Arrays {
    pub fn is(&self, other: &Self) -> bool {
        (self.key, self.window, self.by_rows) == (other.key, other.window, other.by_rows)
    }
}

impl Graph<'_> {
    /// The dense value of `arrays`.
    pub(crate) fn sparse(&mut self, arrays: Arrays, scalars: &'static Scalars) -> Ref {
        let shape = arrays.window.shape;
        let arrays = self.add_step(&Draft::new(Op::Sparse(arrays), &[], shape, scalars));
        self.add_step(&Draft::new(Op::Scatter, &[arrays], shape, scalars))
    }

    /// Whether the scalar of `term` may be moved, with no risk that it overflows or vanishes.
    pub(crate) fn is_tame(&self, term: Term) -> bool {
        is_tame(term.scale, self.scalars(term.value).class)
    }

    /// The arrays of `value`, if it is either node of a sparse operand.
    #[inline]
    pub(crate) fn arrays(&self, value: Ref) -> Option<&Arrays> {
        match &self[value].op {
            Op::Sparse(arrays) => Some(arrays),
            Op::Scatter => self.arrays(self[value].arg(0)),
            _ => None,
        }
    }

    /// The code for `step`, if it is a scatter, a sparse product, or a sum with such a product.
    pub(crate) fn sparse_steps(&self, step: Ref) -> Option<&'static SparseSteps> {
        let is_product = |value: &Ref| matches!(self[*value].op, Op::SparseProduct);
        let reader = match self[step].op {
            Op::Sum => self[step].terms().map(|term| term.value).find(is_product)?,
            _ => step,
        };
        self[reader].args.iter().find_map(|&arg| Some(self.arrays(arg?)?.steps))
    }

    /// The nodes whose arrays have to be computed.
    pub(crate) fn formed(&self) -> impl Iterator<Item = (&Node, &Arrays)> + Clone {
        self.nodes().iter().filter_map(|node| match &node.op {
            Op::Sparse(arrays) => (!arrays.is_stored).then_some((node, arrays)),
            _ => None,
        })
    }

    /// The step that multiplies two steps, if one of them is sparse.
    pub(super) fn sparse_product(
        &mut self,
        args: [Ref; 2],
        scalars: &'static Scalars,
    ) -> Option<Ref> {
        args.iter().find_map(|&arg| self.arrays(arg))?;
        let args = args.map(|arg| match self[arg].op {
            Op::Scatter => self[arg].arg(0).turned(arg.turn),
            // Only floats are ever conjugated here, and the kernels do that as they read.
            _ if self[arg].is_plain() => self.for_memory(arg.own()).turned(arg.turn),
            _ => arg,
        });
        let draft = self.draft_product(Op::SparseProduct, args, scalars);
        Some(self.add_step(&Draft { band: Band::DENSE, ..draft }))
    }

    /// Whether any rectangle of a sparse product costs only its share of the whole.
    pub(crate) fn gathers(&self, step: Ref) -> bool {
        let by_rows = |arg: Ref| self.arrays(arg).map(|arrays| arrays.by_rows != arg.turn.t);
        let args = [self[step].arg(0), self[step].arg(1).t()];
        matches!(args.map(by_rows), [Some(true), None] | [None, Some(true)])
    }

    /// What it costs to multiply two runs of factors into `shape`, if one is a sparse operand.
    pub(super) fn sparse_cost(&self, left: &[Ref], right: &[Ref], shape: Shape) -> Option<f64> {
        /// What a stored entry costs, in dense multiplications: its index, and a load that jumps.
        const ENTRY: f64 = 4.0;
        let entries = |run: &[Ref]| match *run {
            [only] => self.arrays(only).map(|arrays| arrays.entries as f64),
            _ => None,
        };
        let (rows, cols) = (shape.rows as f64, shape.cols as f64);
        let work =
            entries(left).map(|count| count * cols).or(entries(right).map(|count| count * rows));
        Some(ENTRY * (work? + rows * cols))
    }
}
