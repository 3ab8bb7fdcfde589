//! Writes any rectangle of a step.
//!
//! The functions here share these duties. The graph is scheduled, has its memory and is bound, and the
//! steps that come before the value have run. The value is of the type `T`, and is asked for as its
//! schedule allows. The rectangle is in range. `out` is writable over it, apart from every operand, and
//! initialised if it is added to.

use core::any::Any;

use expr_core::Band;
use expr_storage::{Entry, Rect, Scalar, Shape, Strided};
use num_complex::Complex;

use super::solve::factors;
use crate::kernels::copy::copy;
use crate::kernels::gemm::{Fill, Gemm, Operand};
use crate::kernels::scaled::Scaling;
use crate::kernels::symmetric::{add_adjoint, mirror_lower};
use crate::plan::formula::{Function, Graph, Op, Ref, Scale, Term, Turn, halves};
use crate::runtime::trace::Nested;
use crate::runtime::{Context, share};

/// A function of each entry, which a step applies to entries in memory.
pub(crate) trait Apply<T> {
    /// # Safety
    ///
    /// The node must be live, and `shape` of `entries` must be initialised and writable.
    unsafe fn apply(&self, entries: Strided<T>, shape: Shape);
}

/// A float as a scale.
#[inline]
pub(crate) fn scale_of<T: Entry>(value: T) -> Option<Scale> {
    let value: &dyn Any = &value;
    let single = |z: &Complex<f32>| Scale::new(z.re.into(), z.im.into());
    (value.downcast_ref::<f64>().map(Scale::from))
        .or(value.downcast_ref::<f32>().map(|&x| f64::from(x).into()))
        .or(value.downcast_ref::<Scale>().copied())
        .or(value.downcast_ref().map(single))
}

/// `alpha` times a scale, which is one unless `T` is a float.
#[inline]
pub(crate) fn times<T: Scalar>(alpha: T, scale: Scale) -> T {
    let single = Complex::new(scale.re as f32, scale.im as f32);
    let each: [&dyn Any; 4] = [&scale.re, &single.re, &scale, &single];
    each.into_iter().find_map(<dyn Any>::downcast_ref::<T>).map_or(alpha, |&scale| alpha * scale)
}

/// Where a rectangle goes.
#[derive(Clone, Copy)]
pub(super) struct Target<T> {
    pub out: Strided<T>,
    pub alpha: T,
    pub add: bool,
    /// The entries that must be written, from the corner. Others may be too.
    pub wanted: Band,
}

impl<T: Scalar> Target<T> {
    pub fn new(out: Strided<T>) -> Self {
        Self { out, alpha: T::one(), add: false, wanted: Band::DENSE }
    }

    fn from(self, i: usize, j: usize) -> Self {
        Self { out: self.out.from(i, j), wanted: self.wanted.from(i, j), ..self }
    }

    fn scaling(self, conj: bool) -> Scaling<T> {
        Scaling { alpha: self.alpha, conj, add: self.add }
    }
}

/// A function, or entries in memory, but for any conjugation.
pub(super) unsafe fn leaf<'a, T: Entry>(
    graph: &'a Graph<'_>,
    value: Ref,
) -> Option<Operand<'a, T>> {
    let operand = match graph[value].op {
        Op::Stored { entries, .. } => Operand::stored(entries.cast()),
        Op::Function(Function { fill: Some((fill, is_transposed)), .. }) => {
            // SAFETY: it was made from the source of a function of this type, which is live.
            let operand = Operand::lazy(unsafe { fill.get::<&dyn Fill<T>>() }, Band::DENSE);
            if is_transposed { operand.t() } else { operand }
        }
        _ => return None,
    };
    let operand = Operand { band: graph[value].band, ..operand };
    Some(if value.turn.t { operand.t() } else { operand })
}

/// A step that is computed whenever a rectangle of it is asked for.
pub(super) struct Lazily<'a> {
    graph: &'a Graph<'a>,
    value: Ref,
}

impl<T: Scalar> Fill<T> for Lazily<'_> {
    unsafe fn fill(&self, rect: Rect, out: Strided<T>, cx: Context) {
        let (_nested, cx) = (Nested::new(), Context { threads: false, ahead: 0, ..cx });
        // SAFETY: this is made only by a step that reads the value, and the caller meets the rest.
        unsafe { write(self.graph, self.value, rect, Target::new(out), cx) }
    }
}

impl<'a> Lazily<'a> {
    pub fn new(graph: &'a Graph<'_>, value: Ref) -> Self {
        // A transposed step is filled in its own order, which is that of its operands.
        let own = Ref { turn: Turn { t: false, ..value.turn }, ..value };
        // SAFETY: only the lifetime is shortened, and nothing is written through a shared reference.
        Self { graph: unsafe { &*core::ptr::from_ref(graph).cast() }, value: own }
    }

    /// `value`, which this was made for, as a factor. No memory is read.
    pub unsafe fn operand<'b, T: Scalar>(&'b self, value: Ref, one: &'b T) -> Operand<'b, T> {
        let (graph, band) = (self.graph, self.graph.band(value));
        if let Op::Ones = graph[value].op {
            return Operand::stored(Strided::new(core::ptr::from_ref(one).cast_mut(), 0, 0));
        }
        let found = match graph.memory(value) {
            _ if value.turn.conj => None,
            Some(entries) => Some(Operand { band, ..Operand::stored(entries.cast()) }),
            // SAFETY: the duties are the same.
            None => unsafe { leaf(graph, value) },
        };
        found.unwrap_or_else(|| {
            let operand = Operand::lazy(self, graph[value].band);
            if value.turn.t { operand.t() } else { operand }
        })
    }
}

/// Lends `f` the product of two steps. No memory is read.
#[inline]
pub(super) unsafe fn with_product<T: Scalar, R>(
    graph: &Graph<'_>,
    [left, right]: [Ref; 2],
    f: impl FnOnce(Gemm<'_, T>) -> R,
) -> R {
    let (lazily, one) = ([Lazily::new(graph, left), Lazily::new(graph, right)], T::one());
    let (Shape { rows, cols: depth }, cols) = (graph.shape(left), graph.shape(right).cols);
    // SAFETY: the duties are the same.
    let (left, right) = unsafe { (lazily[0].operand(left, &one), lazily[1].operand(right, &one)) };
    f(Gemm { rows, depth, cols, left, right, alpha: one })
}

/// See [`Scalars::write`](crate::plan::formula::Scalars).
pub(super) unsafe fn write_term<T: Scalar>(
    graph: &Graph<'_>,
    Term { scale, value }: Term,
    rect: Rect,
    (out, add): (Strided<()>, bool),
    cx: Context,
) {
    let to = Target { alpha: times(T::one(), scale), add, ..Target::new(out.cast()) };
    // SAFETY: the duties are the same.
    unsafe { write::<T>(graph, value, rect, to, cx) }
}

/// Writes `rect` of `value`, from its temporary if it has one.
pub(super) unsafe fn write<T: Scalar>(
    graph: &Graph<'_>,
    value: Ref,
    rect: Rect,
    to: Target<T>,
    cx: Context,
) {
    // SAFETY: the duties are the same, and a temporary has been computed.
    unsafe {
        match graph.memory(value) {
            Some(entries) => {
                let operand = Operand::stored(entries.cast()).from(rect.row, rect.col);
                to.scaling(value.turn.conj).put(operand, rect.shape(), to.out, cx)
            }
            None if value.turn.t => {
                let to = Target { out: to.out.t(), wanted: to.wanted.t(), ..to };
                compute(graph, value.t(), rect.t(), to, cx)
            }
            None => compute(graph, value, rect, to, cx),
        }
    }
}

/// Computes `rect` of a step that is not transposed.
pub(super) unsafe fn compute<T: Scalar>(
    graph: &Graph<'_>,
    step: Ref,
    rect: Rect,
    to: Target<T>,
    cx: Context,
) {
    let (node, shape) = (&graph[step], rect.shape());
    let arg = |k: usize| node.arg(k).turned(step.turn);
    // SAFETY: the duties are the same, and the schedule has made each argument ready for this use. It
    // gives a temporary to a step that works in place, unless all of it overwrites `out`.
    unsafe {
        match node.op {
            _ if shape.is_empty() => {}
            Op::Multiply => multiply(graph, [arg(0), arg(1)], rect, to, cx),
            Op::Diagonal => diagonal(graph, step, rect, to, cx),
            Op::Scatter | Op::SparseProduct | Op::Sum
                if graph.sparse_steps(step).is_some_and(|steps| {
                    (steps.write)(graph, step, rect, (&raw const to).cast(), cx)
                }) => {}
            Op::Sum => sum(graph, step, rect, to, cx),
            Op::Pick(axis) => {
                let pick = |i, j| axis.at(rect.row + i, 0) as usize == rect.col + j;
                for (i, j) in (0..shape.cols).flat_map(|j| (0..shape.rows).map(move |i| (i, j))) {
                    let (at, value) =
                        (to.out.at(i, j), if pick(i, j) { to.alpha } else { T::zero() });
                    at.write(if to.add { *at + value } else { value });
                }
            }
            Op::Function(_) | Op::Ones => {
                let (plain, one) = (step.own(), T::one());
                let lazily = Lazily::new(graph, plain);
                let operand = leaf(graph, plain).unwrap_or_else(|| lazily.operand(plain, &one));
                to.scaling(step.turn.conj).put(operand.from(rect.row, rect.col), shape, to.out, cx)
            }
            _ if const { T::KIND.class().is_float() } => rewritten(graph, step, rect, to, cx),
            _ => unreachable!("only floats are rewritten"),
        }
    }
}

/// [`compute`] for the steps that only floats have.
unsafe fn rewritten<T: Scalar>(
    graph: &Graph<'_>,
    step: Ref,
    rect: Rect,
    to: Target<T>,
    cx: Context,
) {
    let (node, shape, adjoint) = (&graph[step], rect.shape(), graph.scalars(step).adjoint());
    let arg = |k: usize| node.arg(k).turned(step.turn);
    // A real factor keeps a result self-adjoint, and so can go in first.
    let goes_first = !matches!(node.op, Op::Apply(..)) && to.alpha == to.alpha.conjugate();
    let (first, last) = if goes_first { (to.alpha, T::one()) } else { (T::one(), to.alpha) };
    let whole = Target { alpha: first, ..Target::new(to.out) };
    // SAFETY: as in `compute`. Each part of `out` is written before it is read.
    unsafe {
        match node.op {
            Op::Quadratic => {
                let is_half = factors::<T>(graph, graph[arg(1)].arg(0)).is_cholesky();
                let left = if is_half { arg(1).turned(adjoint) } else { arg(0) };
                return multiply(graph, [left, arg(1)], rect, to, cx);
            }
            Op::Blocks { outer, inner } => return blocks(graph, step, [outer, inner], to, cx),
            Op::Mirror if halves(shape.rows) => {
                // The terms of a sum may differ in how much more than the triangle they write.
                if matches!(graph[arg(0)].op, Op::Sum) {
                    copy(Strided::new(&mut T::zero(), 0, 0), to.out, shape, cx.level);
                }
                write(
                    graph,
                    arg(0),
                    rect,
                    Target { wanted: Band::triangle(true, false), ..whole },
                    cx,
                );
                mirror_lower(to.out, shape.rows);
            }
            Op::Mirror => {
                write(graph, arg(0), rect, whole, cx);
                mirror_lower(to.out, shape.rows);
            }
            Op::AddAdjoint => {
                write(graph, arg(0), rect, whole, cx);
                add_adjoint(to.out, shape.rows);
            }
            Op::Apply(function, _) => {
                write(graph, node.arg(0), rect, whole, cx);
                function.get::<&dyn Apply<T>>().apply(to.out, shape);
            }
            _ => unreachable!("every other step is read from memory"),
        }
        let conj = step.turn.conj && matches!(node.op, Op::Apply(..));
        Scaling { alpha: last, conj, add: false }.in_place(to.out, shape);
    }
}

unsafe fn multiply<T: Scalar>(
    graph: &Graph<'_>,
    args: [Ref; 2],
    rect: Rect,
    to: Target<T>,
    cx: Context,
) {
    // SAFETY: the duties are the same. Pieces are disjoint, the graph is only read, and there are
    // threads only if the tree is `Sync`.
    unsafe {
        with_product(graph, args, |whole| {
            share(rect.shape(), whole.depth, cx, &|piece| {
                let to = to.from(piece.row, piece.col);
                let gemm =
                    Gemm { alpha: to.alpha, ..whole.part(piece.shifted(rect.row, rect.col)) };
                gemm.run_within(to.wanted, to.out, to.add, cx)
            })
        })
    }
}

/// The deepest product that waits on its destination more than on its operands.
const SHALLOW: usize = 16;

/// Whether any rectangle of `value` costs about as much as writing it.
fn is_shallow(graph: &Graph<'_>, value: Ref) -> bool {
    let node = &graph[value];
    match node.op {
        Op::Scatter => false,
        _ if node.is_plain() || graph.memory(value).is_some() => true,
        Op::Multiply => graph.shape(node.arg(0)).cols <= SHALLOW,
        Op::Sum => node.terms().all(|term| is_shallow(graph, term.value)),
        _ => false,
    }
}

unsafe fn sum<T: Scalar>(graph: &Graph<'_>, step: Ref, rect: Rect, to: Target<T>, cx: Context) {
    /// The entries of a panel that stays in cache while each term passes over it.
    const PANEL: usize = if cfg!(test) { 64 } else { 8192 };
    let add_terms = |piece: Rect| {
        let (rect, mut to) = (piece.shifted(rect.row, rect.col), to.from(piece.row, piece.col));
        for Term { scale, value } in graph[step].terms().map(|term| term.turned(step.turn)) {
            // SAFETY: the piece is a part of the rectangle, and the first term initialises it.
            unsafe {
                write(graph, value, rect, Target { alpha: times(to.alpha, scale), ..to }, cx)
            };
            to.add = true;
        }
    };
    let shape = rect.shape();
    let are_shallow = || graph[step].terms().all(|term| is_shallow(graph, term.value));
    if shape.len() <= 4 * PANEL || graph[step].args[1].is_none() || !are_shallow() {
        return add_terms(Rect::whole(shape));
    }
    let across = to.out.prefers_rows(shape);
    let Shape { rows, cols } = if across { shape.t() } else { shape };
    let width = (PANEL / rows).max(4);
    for j in (0..cols).step_by(width) {
        let panel = Rect::new(0, j, rows, width.min(cols - j));
        add_terms(if across { panel.t() } else { panel });
    }
}

unsafe fn diagonal<T: Scalar>(
    graph: &Graph<'_>,
    step: Ref,
    rect: Rect,
    to: Target<T>,
    cx: Context,
) {
    struct Dots<'a, T>(Gemm<'a, T>);

    impl<T: Scalar> Fill<T> for Dots<'_, T> {
        unsafe fn fill(&self, Rect { row, rows, .. }: Rect, out: Strided<T>, cx: Context) {
            // SAFETY: the square is in range, and `out` is a column of adjacent entries.
            unsafe { self.0.part(Rect::new(row, row, rows, rows)).run_diagonal(out.ptr, cx) }
        }
    }

    let (node, scaling) = (&graph[step], to.scaling(step.turn.conj));
    let first = node.arg(0);
    // SAFETY: the duties are the same. A single argument is diagonal, so its rows add up to that.
    unsafe {
        if let Some(second) = node.args[1] {
            return with_product(graph, [first, second], |gemm| {
                let dots = Dots(gemm);
                scaling.put(
                    Operand::lazy(&dots, Band::DENSE).from(rect.row, 0),
                    rect.shape(),
                    to.out,
                    cx,
                )
            });
        }
        let (lazily, mut one) = (Lazily::new(graph, first), T::one());
        let right = Operand::stored(Strided::new(&raw mut one, 0, 0));
        let (alpha, unit, side) = (to.alpha, T::one(), node.shape.rows);
        let left = lazily.operand(first, &unit);
        Gemm { rows: side, depth: side, cols: 1, left, right, alpha }
            .part(rect)
            .run(to.out, to.add, cx)
    }
}

/// All of `(I ⊗ f ⊗ I) x`. A column of `x` is an array whose middle index meets the columns of `f`.
unsafe fn blocks<T: Scalar>(
    graph: &Graph<'_>,
    step: Ref,
    [outer, inner]: [usize; 2],
    to: Target<T>,
    cx: Context,
) {
    let node = &graph[step];
    let (f, x) = (node.arg(0), node.arg(1));
    let (Shape { rows, cols: depth }, lazily, one) =
        (graph.shape(f), Lazily::new(graph, f), T::one());
    let (x_shape, x) =
        (graph.shape(x), graph.memory(x).expect("its schedule keeps it").cast::<T>());
    // The entries of a column from `start`, as columns of `height`.
    let folded = |entries: Strided<T>, start: usize, j: usize, height: usize| {
        Strided::new(
            entries.at(start, j),
            entries.row_stride,
            entries.row_stride.wrapping_mul(height as isize),
        )
    };
    let is_one_run = x.is_one_run(x_shape) && to.out.is_one_run(node.shape);
    let (outer, columns) =
        if is_one_run { (outer * x_shape.cols, 1) } else { (outer, x_shape.cols) };
    // SAFETY: the duties are the same. The folded parts of `x` are in range, and those of `out` cover it
    // once.
    unsafe {
        let (f, alpha) = (lazily.operand(f, &one), to.alpha);
        for j in 0..columns {
            if inner == 1 {
                let right = Operand::stored(folded(x, 0, j, depth));
                Gemm { rows, depth, cols: outer, left: f, right, alpha }.run(
                    folded(to.out, 0, j, rows),
                    to.add,
                    cx,
                );
                continue;
            }
            for k in 0..outer {
                let left = Operand::stored(folded(x, k * depth * inner, j, inner));
                let out = folded(to.out, k * rows * inner, j, inner);
                Gemm { rows: inner, depth, cols: rows, left, right: f.t(), alpha }
                    .run(out, to.add, cx);
            }
        }
    }
}
