//! Runs the steps that have a sparse operand. The duties are those that `write` lists.

use expr_core::node::SparseTree;
use expr_storage::{Compressed, Rect, Scalar, Strided, Window};

use super::write::{Target, times};
use crate::kernels::copy::copy;
use crate::kernels::sparse::assemble::windowed;
use crate::kernels::sparse::product::{SparseProduct, scaled};
use crate::loops::sparse::{Formed, describe, form};
use crate::plan::formula::{Arrays, Erased, Failure, Graph, Node, Op, Ref, SparseSteps};
use crate::plan::{Note, Plan};
use crate::runtime::Context;

/// The steps for a tree of `T`.
#[inline(always)]
pub(crate) fn sparse_steps<T: Scalar>() -> &'static SparseSteps {
    const { &SparseSteps { form: lend::<T>, describe: note::<T>, write: write::<T> } }
}

unsafe fn write<T: Scalar>(
    graph: &Graph<'_>,
    step: Ref,
    rect: Rect,
    to: *const (),
    cx: Context,
) -> bool {
    // SAFETY: the duties are the same. A step has the type of its arrays, and so does its target.
    unsafe {
        let to = to.cast::<Target<T>>().read();
        match graph[step].op {
            Op::Scatter => scatter(graph, graph[step].arg(0).turned(step.turn), rect, to, cx),
            Op::SparseProduct => product(graph, step, (rect, to), None, cx),
            _ => return fused_sum(graph, step, rect, to, cx),
        }
    }
    true
}

unsafe fn note<T: Scalar>(arrays: &Arrays, plan: &mut Plan) {
    // SAFETY: the tree was stored with this type, and is live.
    let tree = unsafe { arrays.tree.get::<&dyn SparseTree<T>>() };
    if describe(tree, tree.lies_in_rows(), plan) {
        plan.push(Note::sparse_temporary::<T>(tree.sides(), tree.estimate()));
    }
    if arrays.window != Window::whole(tree.sides()) {
        plan.push(Note::sparse_temporary::<T>(arrays.window.shape, arrays.entries));
    }
}

unsafe fn lend<T: Scalar>(
    node: &Node,
    rest: &mut dyn FnMut() -> Result<(), Failure>,
) -> Result<(), Failure> {
    let Op::Sparse(arrays) = node.op else { unreachable!("only such a node is formed") };
    // SAFETY: the tree was stored with this type, and is live.
    let tree = unsafe { arrays.tree.get::<&dyn SparseTree<T>>() };
    let mut formed = form(tree, tree.lies_in_rows())?;
    if arrays.window != Window::whole(tree.sides()) {
        formed = Formed::Owned(windowed(formed.view(), arrays.window, arrays.by_rows)?);
    }
    let view = formed.view();
    node.factored.set(Erased::new(core::ptr::from_ref(&view)));
    rest()
}

/// The arrays of `value`, but for any conjugation, if it is a node that has them.
unsafe fn compressed<'a, T: Scalar>(graph: &'a Graph<'_>, value: Ref) -> Option<Compressed<'a, T>> {
    let Op::Sparse(arrays) = &graph[value].op else { return None };
    // SAFETY: both were stored with this type. The tree is live, and every step runs while `lend`
    // holds the arrays.
    let found = unsafe {
        match arrays.is_stored {
            false => *graph[value].factored.get().get::<*const Compressed<'a, T>>(),
            true => arrays.tree.get::<&dyn SparseTree<T>>().stored()?,
        }
    };
    Some(if value.turn.t { found.t() } else { found })
}

#[inline(always)]
fn turned<T: Scalar>(value: T, by: Ref) -> T {
    if by.turn.conj { value.conjugate() } else { value }
}

/// Adds `terms`, which lie in `rect`, to `to`. Unless that adds, it is first set to zero.
#[inline]
unsafe fn add_entries<T: Scalar>(
    terms: impl Iterator<Item = (usize, usize, T)>,
    rect: Rect,
    to: Target<T>,
    cx: Context,
) {
    // SAFETY: each place is inside the rectangle, which is initialised by then.
    unsafe {
        if !to.add {
            copy(Strided::new(&mut T::zero(), 0, 0), to.out, rect.shape(), cx.level);
        }
        terms.for_each(|(i, j, value)| {
            let at = to.out.at(i - rect.row, j - rect.col);
            *at = *at + scaled(to.alpha, value);
        });
    }
}

/// Writes `rect` of the dense matrix that the arrays `value` stand for.
unsafe fn scatter<T: Scalar>(
    graph: &Graph<'_>,
    value: Ref,
    rect: Rect,
    to: Target<T>,
    cx: Context,
) {
    // SAFETY: the duties are the same.
    unsafe {
        let entries = compressed::<T>(graph, value).expect("arrays are scattered").entries_in(rect);
        add_entries(entries.map(|(i, j, &entry)| (i, j, turned(entry, value))), rect, to, cx)
    }
}

/// Writes `rect` of a sparse product. A `base` is added to it, in place of what `to` holds.
unsafe fn product<T: Scalar>(
    graph: &Graph<'_>,
    step: Ref,
    (rect, to): (Rect, Target<T>),
    base: Option<(Strided<T>, T)>,
    cx: Context,
) {
    let [left, right] = [0, 1].map(|k| graph[step].arg(k).turned(step.turn));
    // SAFETY: the duties are the same. The schedule keeps a dense factor in memory, and the gate has
    // matched the shapes.
    unsafe {
        let (sparse, [own, other], swaps) =
            match (compressed::<T>(graph, left), compressed(graph, right)) {
                (Some(a), Some(b)) => return of_two([(a, left), (b, right)], rect, to, cx),
                (Some(a), None) => (a, [left, right], false),
                (_, b) => (b.expect("a factor is sparse").t(), [right, left.t()], true),
            };
        let dense = graph.memory(other).expect("its schedule keeps it").cast();
        let (base, conj) =
            (base.or(to.add.then(|| (to.out, T::one()))), [own, other].map(|arg| arg.turn.conj));
        let product = SparseProduct { sparse, dense, conj, swaps, alpha: to.alpha, base };
        if swaps {
            let base = base.map(|(base, beta)| (base.t(), beta));
            SparseProduct { base, ..product }.run(rect.t(), to.out.t(), cx)
        } else {
            product.run(rect, to.out, cx)
        }
    }
}

/// Writes `rect` of the product of two sparse factors, as a dense matrix.
unsafe fn of_two<T: Scalar>(
    [(a, left), (b, right)]: [(Compressed<'_, T>, Ref); 2],
    rect: Rect,
    to: Target<T>,
    cx: Context,
) {
    let terms =
        a.entries_in(Rect::new(rect.row, 0, rect.rows, a.shape().cols)).flat_map(|(i, k, &x)| {
            let row = b.entries_in(Rect::new(k, rect.col, 1, rect.cols));
            row.map(move |(_, j, &y)| (i, j, turned(x, left) * turned(y, right)))
        });
    // SAFETY: the duties are the same, and each term lies in the rectangle.
    unsafe { add_entries(terms, rect, to, cx) }
}

/// If the sum `step` is of entries in memory and a sparse product, writes it in one pass and returns
/// true.
unsafe fn fused_sum<T: Scalar>(
    graph: &Graph<'_>,
    step: Ref,
    rect: Rect,
    to: Target<T>,
    cx: Context,
) -> bool {
    let is_product = |value: Ref| {
        matches!(graph[value].op, Op::SparseProduct)
            && graph.memory(value).is_none()
            && graph.inputs(value).any(|arg| graph.arrays(arg).is_none())
    };
    let mut terms = graph[step].terms().map(|term| term.turned(step.turn));
    let (own, other) = match (terms.next(), terms.next()) {
        (Some(first), Some(second)) if !to.add && is_product(second.value) => (second, first),
        (Some(first), Some(second)) if !to.add && is_product(first.value) => (first, second),
        _ => return false,
    };
    let Some(base) = graph.memory(other.value).filter(|_| !other.value.turn.conj) else {
        return false;
    };
    let (base, beta) = (base.cast().from(rect.row, rect.col), times(to.alpha, other.scale));
    let to = Target { alpha: times(to.alpha, own.scale), ..to };
    // SAFETY: the duties are the same, and the base has the shape of the sum.
    unsafe {
        if own.value.turn.t {
            let to = Target { out: to.out.t(), ..to };
            product(graph, own.value.t(), (rect.t(), to), Some((base.t(), beta)), cx)
        } else {
            product(graph, own.value, (rect, to), Some((base, beta)), cx)
        }
    }
    true
}
