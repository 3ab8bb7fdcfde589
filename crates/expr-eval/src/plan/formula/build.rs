//! The calls by which a lowered tree describes itself.
//!
//! The graph keeps pointers into the tree, and reads the entries of its leaves. So each call shares
//! one duty: the tree must stay live for as long as the graph is used.

use core::cell::Cell;
use core::ptr::NonNull;

use expr_core::Band;
use expr_core::op::Key;
use expr_storage::{Axis, Rect, Shape, Strided, Window};

use super::lookup::Draft;
use super::node::{ONE, is_tame};
use super::{Binding, Bound, Erased, Function, Graph, Op, Ref, Role, Scalars, Scale, Term};
use crate::plan::Rule;

/// The band of a product.
pub(super) fn band_of_product(left: Band, right: Band) -> Band {
    if left.is_dense() || right.is_dense() || left == Band::EMPTY || right == Band::EMPTY {
        return Band::DENSE;
    }
    let add = |a: isize, b: isize, unbounded: isize| match a == unbounded || b == unbounded {
        true => unbounded,
        false => a.saturating_add(b).max(-isize::MAX),
    };
    Band {
        lowest: add(left.lowest, right.lowest, -isize::MAX),
        highest: add(left.highest, right.highest, isize::MAX),
    }
}

impl Graph<'_> {
    /// Entries in memory. If `is_shared`, an `update` is about to write them.
    ///
    /// # Safety
    ///
    /// They must be valid to read over `shape`, unless this is inside [`stacked`](Self::stacked).
    pub(crate) unsafe fn stored(
        &mut self,
        entries: Strided<()>,
        is_shared: bool,
        shape: Shape,
        scalars: &'static Scalars,
    ) -> Ref {
        let is_value = self.compares_entries && !is_shared && (scalars.is_number)();
        self.add(&Draft::new(Op::Stored { entries, is_value }, &[], shape, scalars))
    }

    /// Adds the operands of a stack, whose leaves may stick out of their memory.
    pub(crate) fn stacked<R>(&mut self, is_stack: bool, f: impl FnOnce(&mut Self) -> R) -> R {
        let outer = self.compares_entries;
        self.compares_entries &= !is_stack;
        let result = f(self);
        self.compares_entries = outer;
        result
    }

    pub(crate) fn function(
        &mut self,
        function: Function,
        args: &[Ref],
        (shape, band): (Shape, Band),
        scalars: &'static Scalars,
    ) -> Ref {
        self.add(&Draft { band, ..Draft::new(Op::Function(function), args, shape, scalars) })
    }

    /// A function that shows `value` through `window`.
    pub(crate) fn shown(&mut self, value: Ref, window: Window) -> Ref {
        let function =
            Function::new(Some(Key::new::<Window>([0; 4])), Role::Window).through(window);
        self.function(function, &[value], (window.shape, Band::DENSE), self.scalars(value))
    }

    /// Whether `window` shows all of `value`, as it is.
    pub(crate) fn is_all_of(&self, window: Window, value: Ref) -> bool {
        let whole = Rect::whole(self.shape(value));
        window == Window::block(whole)
            || window.shape == whole.shape()
                && (window.shape.is_empty() || window.block_at(whole) == Some((whole, false)))
    }

    /// Lets the planner compute a function through `fill`, a `&dyn Fill` that gives `value`.
    pub(crate) fn attach(&mut self, value: Ref, fill: Erased, masked: Option<Strided<()>>) {
        if let Op::Function(function @ Function { fill: None, .. }) = &mut self[value].op {
            function.fill = Some((fill, value.turn.t));
            function.masked =
                masked.map(|entries| if value.turn.t { entries.t() } else { entries });
        }
    }

    /// Records that `value` has structural zeros outside `band`.
    #[inline]
    pub(crate) fn narrow(&mut self, value: Ref, band: Band) {
        if !band.is_dense() && matches!(self[value].op, Op::Function(_) | Op::Apply(..)) {
            self[value].band = if value.turn.t { band.t() } else { band }.and(self[value].band);
        }
    }

    /// Has a costly node inside a function take its entries from `value`.
    pub(crate) fn bind(
        &mut self,
        cell: &Cell<Bound>,
        value: Term,
        place: Window,
        is_repeated: bool,
    ) {
        self.push_binding(Binding { cell: NonNull::from(cell), value, place, is_repeated });
        self[value.value].uses = self[value.value].uses.saturating_add(1);
    }

    /// One node for a scaled value.
    pub(crate) fn value_of(&mut self, term: Term) -> Ref {
        if term.scale == ONE { term.value } else { self.add(&self.draft_sum(term, None)) }
    }

    #[inline(always)]
    pub(super) fn draft_sum(&self, first: Term, second: Option<Term>) -> Draft {
        let band = self.band(first.value);
        Draft {
            op: Op::Sum,
            args: [Some(first.value), second.map(|term| term.value)],
            scales: [first.scale, second.map_or(ONE, |term| term.scale)],
            shape: self.shape(first.value),
            band: second.map_or(band, |term| band.or(self.band(term.value))),
            scalars: self.scalars(first.value),
        }
    }

    /// `term` times a scalar.
    #[inline]
    pub(crate) fn scaled(&mut self, term: Term, by: Scale) -> Term {
        if by == ONE && term.scale == ONE { term } else { self.rescaled(term, by) }
    }

    fn rescaled(&mut self, term: Term, by: Scale) -> Term {
        match term.scale * by {
            scale if is_tame(scale, self.scalars(term.value).class) => Term { scale, ..term },
            _ => Term { scale: by, value: self.value_of(term) },
        }
    }

    pub(crate) fn sum(&mut self, first: Term, second: Term) -> Term {
        self.add(&self.draft_sum(first, Some(second))).into()
    }

    pub(crate) fn product(&mut self, left: Term, right: Term, scalars: &'static Scalars) -> Term {
        let left = self.scaled(left, right.scale);
        Term { value: self.times(left.value, right.value, scalars), ..left }
    }

    /// A product of values with no scalars on them.
    pub(super) fn times(&mut self, left: Ref, right: Ref, scalars: &'static Scalars) -> Ref {
        for (factor, other) in [(left, right), (right, left)] {
            if self.is_identity(factor) && self.is_rewritten(factor) {
                self.fired(Rule::Identity);
                return other;
            }
        }
        self.add(&self.draft_product(Op::Product, [left, right], scalars))
    }

    #[inline(always)]
    pub(super) fn draft_product(&self, op: Op, args: [Ref; 2], scalars: &'static Scalars) -> Draft {
        let shape = Shape::new(self.shape(args[0]).rows, self.shape(args[1]).cols);
        let band = band_of_product(self.band(args[0]), self.band(args[1]));
        Draft { band, ..Draft::new(op, &args, shape, scalars) }
    }

    pub(super) fn is_identity(&self, value: Ref) -> bool {
        matches!(self[value].op, Op::Function(Function { role: Role::Identity, .. }))
    }

    /// The diagonal of `left * right`, as a column.
    pub(crate) fn diagonal(&mut self, left: Term, right: Term, scalars: &'static Scalars) -> Term {
        let left = self.scaled(left, right.scale);
        let shape = Shape::new(self.shape(left.value).rows, 1);
        let draft = Draft::new(Op::Diagonal, &[left.value, right.value], shape, scalars);
        Term { value: self.add(&draft), ..left }
    }

    /// What `window` shows of the inverse of `matrix`. The window shows no entry twice.
    pub(crate) fn inverse(
        &mut self,
        (matrix, with_factors): (Term, Erased),
        window: Window,
        scalars: &'static Scalars,
    ) -> Term {
        let matrix = self.value_of(matrix);
        let (shape, band) = (self.shape(matrix), self.band(matrix));
        let band = Band {
            lowest: if band.lowest >= 0 { 0 } else { -isize::MAX },
            highest: if band.highest <= 0 { 0 } else { isize::MAX },
        };
        let draft =
            Draft { band, ..Draft::new(Op::Inverse(with_factors), &[matrix], shape, scalars) };
        let (mut value, t) = (self.add(&draft), window.is_transposed());
        let straight @ Window { row, col, shape: part } = if t { window.t() } else { window };
        if row.per_col != 0 || col.per_row != 0 {
            return self.part(value.into(), window);
        }
        // Some rows or columns of an inverse are a solve for those of the identity.
        let whole = Window::whole(shape);
        let pick = |graph: &mut Self, axis: Axis, count: usize| {
            let picks = Op::Pick(Axis::new(axis.start, axis.per_row | axis.per_col, 0));
            graph.add(&Draft::new(picks, &[], Shape::new(count, shape.rows), scalars))
        };
        if (straight.row, part.rows) != (whole.row, shape.rows) {
            let rows = pick(self, row, part.rows);
            value = self.times(rows, value, scalars);
        }
        if (straight.col, part.cols) != (whole.col, shape.cols) {
            let cols = pick(self, col, part.cols).t();
            value = self.times(value, cols, scalars);
        }
        value.t_if(t).into()
    }

    /// What `window` shows of `term`.
    pub(crate) fn part(&mut self, term: Term, window: Window) -> Term {
        if self.is_all_of(window, term.value) {
            return term;
        }
        let draft =
            Draft::new(Op::Part(window), &[term.value], window.shape, self.scalars(term.value));
        Term { value: self.add(&draft), ..term }
    }

    /// `left ⊗ right`, which is the function `formed`.
    pub(crate) fn kronecker(&mut self, left: Term, right: Term, formed: Ref) -> Term {
        let args = [self.value_of(left), self.value_of(right)];
        let (shape, scalars) = (self.shape(formed), self.scalars(formed));
        self.add(&Draft::new(Op::Kronecker(formed), &args, shape, scalars)).into()
    }

    /// A function of each entry of `term`. `apply` is a `&dyn Apply`.
    pub(crate) fn apply(&mut self, term: Term, apply: Erased, key: Option<Key>) -> Term {
        let value = self.value_of(term);
        let (shape, scalars) = (self.shape(value), self.scalars(value));
        self.add(&Draft::new(Op::Apply(apply, key), &[value], shape, scalars)).into()
    }

    /// One row with the sum of each column of `term`, as a product with ones.
    pub(crate) fn column_sums(&mut self, term: Term) -> Term {
        let (shape, scalars) = (self.shape(term.value), self.scalars(term.value));
        let ones = self.add(&Draft::new(Op::Ones, &[], Shape::new(shape.rows, 1), scalars));
        self.fired(Rule::Total);
        Term { value: self.times(ones.t(), term.value, scalars), ..term }
    }
}
