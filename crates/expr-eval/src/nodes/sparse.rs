//! A sparse tree inside a dense one. Only the planner computes it.

use expr_core::Node;
use expr_core::node::{Sparse, SparseBinary, SparseRoot, SparseTree, SparseUnary};
use expr_core::order::MAX_FACTORS;
use expr_storage::{Scalar, Shape, Window};

use super::alpha::is_moderate;
use super::eval::{Eval, remap_by_node};
use super::inline::Outcome;
use super::leaf::Leaf;
use super::once::{Costly, Once};
use crate::loops::formula::{scalars_of_scalar, scale_of, sparse_steps};
use crate::plan::formula::{Algebra, Arrays, Erased, Graph, Scale, Term, Turn};
use crate::source::Walk;

/// What a window shows of a sparse tree of `T`.
pub struct Shown<T> {
    /// A `&dyn SparseTree<T>`.
    tree: Erased,
    window: Window,
    item: core::marker::PhantomData<T>,
}

impl<T: Scalar> Costly for Shown<T> {
    type Item = T;
    const ALGEBRA: Algebra = Algebra {
        has_sparse: true,
        ..Algebra::LEAF.opaque().multiplied(T::KIND.class().is_float(), true)
    };

    #[inline(always)]
    fn depth(&self) -> usize {
        1
    }

    unsafe fn walk(&self, _walk: &mut Walk<'_>) {}

    unsafe fn term(&self, graph: &mut Graph<'_>, _shape: Shape, as_factor: bool) -> Term {
        // SAFETY: the tree was stored with this type, and is live.
        let tree = unsafe { self.tree.get::<&dyn SparseTree<T>>() };
        shown(tree, self.window, graph, as_factor)
    }
}

/// Adds what `window` shows of `tree`.
fn shown<T: Scalar>(
    tree: &dyn SparseTree<T>,
    window: Window,
    graph: &mut Graph<'_>,
    as_factor: bool,
) -> Term {
    let whole = Window::whole(tree.sides());
    if window == whole || is_all(window, whole) {
        return taken_apart(tree, graph, as_factor);
    } else if is_all(window, whole.t()) {
        return taken_apart(tree, graph, as_factor).turned(TRANSPOSED);
    }
    let t = window.is_transposed();
    let Window { row, col, shape } = if t { window.t() } else { window };
    match tree.root() {
        // Some rows and columns of a product are those rows of one factor times those of the other.
        SparseRoot::Binary(SparseBinary::Product, left, right)
            if as_factor && is_short(tree) && row.per_col == 0 && col.per_row == 0 =>
        {
            let depth = left.sides().cols;
            let rows = Window { row, ..Window::whole(Shape::new(shape.rows, depth)) };
            let cols = Window { col, ..Window::whole(Shape::new(depth, shape.cols)) };
            let (left, right) = (shown(left, rows, graph, true), shown(right, cols, graph, true));
            graph.product(left, right, scalars_of_scalar::<T>()).turned(Turn { t, conj: false })
        }
        _ => as_arrays(tree, window, graph),
    }
}

/// Whether the factors of `tree` fit in one chain with a dense factor on each side. The planner would
/// cut a longer chain, and form a part of it as a dense matrix.
fn is_short<T: Scalar>(tree: &dyn SparseTree<T>) -> bool {
    fn factors<T>(tree: &dyn SparseTree<T>) -> usize {
        match tree.root() {
            SparseRoot::Unary(_, inner) => factors(inner),
            SparseRoot::Binary(SparseBinary::Product, left, right) => {
                factors(left) + factors(right)
            }
            _ => 1,
        }
    }
    factors(tree) + 2 <= MAX_FACTORS
}

const TRANSPOSED: Turn = Turn { t: true, conj: false };

/// Whether two windows show the same entries. A step that is never taken may be anything.
fn is_all(window: Window, whole: Window) -> bool {
    let Shape { rows, cols } = window.shape;
    let corners = [(0, 0), (rows.saturating_sub(1), 0), (0, cols.saturating_sub(1))];
    window.shape == whole.shape && corners.iter().all(|&(i, j)| window.at(i, j) == whole.at(i, j))
}

/// Adds `tree` with its transposes and scalars left to the planner, and as a factor its products too.
fn taken_apart<T: Scalar>(
    tree: &dyn SparseTree<T>,
    graph: &mut Graph<'_>,
    as_factor: bool,
) -> Term {
    let is_float = T::KIND.class().is_float();
    let mut below = |inner| taken_apart(inner, graph, as_factor);
    match tree.root() {
        SparseRoot::Unary(SparseUnary::Transpose, inner) => below(inner).turned(TRANSPOSED),
        SparseRoot::Unary(SparseUnary::Conjugate, inner) if is_float => {
            below(inner).turned(Turn { t: false, conj: !T::KIND.class().is_real_float() })
        }
        SparseRoot::Unary(SparseUnary::Negate(_), inner) if is_float => {
            let inner = below(inner);
            graph.scaled(inner, Scale::from(-1.0))
        }
        SparseRoot::Unary(SparseUnary::Times(by) | SparseUnary::LeftTimes(by), inner)
            if is_float && is_moderate(by) =>
        {
            let (inner, by) = (below(inner), scale_of(by).expect("it is a float"));
            let scaled = Term { scale: inner.scale * by, ..inner };
            // The planner would form a dense matrix to apply an extreme scalar.
            if graph.is_tame(scaled) {
                scaled
            } else {
                as_arrays(tree, Window::whole(tree.sides()), graph)
            }
        }
        SparseRoot::Binary(SparseBinary::Product, left, right) if as_factor && is_short(tree) => {
            let (left, right) = (below(left), below(right));
            graph.product(left, right, scalars_of_scalar::<T>())
        }
        _ => as_arrays(tree, Window::whole(tree.sides()), graph),
    }
}

/// Adds what `window` shows of `tree` as one operand, which is computed first unless it is stored.
fn as_arrays<T: Scalar>(tree: &dyn SparseTree<T>, window: Window, graph: &mut Graph<'_>) -> Term {
    let stored = tree.stored().filter(|_| window == Window::whole(tree.sides()));
    let key = match stored.map(|arrays| arrays.arrays()) {
        Some((offsets, indices, values)) => {
            [offsets.as_ptr().addr(), indices.as_ptr().addr(), values.as_ptr().addr()]
        }
        // A tree may start where its first operand does, but is then the larger.
        None => [core::ptr::from_ref(tree).addr(), size_of_val(tree), 0],
    };
    let arrays = Arrays {
        tree: Erased::new(tree),
        window,
        key,
        steps: sparse_steps::<T>(),
        is_stored: stored.is_some(),
        entries: tree.estimate().min(window.shape.rows.saturating_mul(window.shape.cols)),
        by_rows: tree.lies_in_rows() != window.is_transposed(),
    };
    graph.sparse(arrays, scalars_of_scalar::<T>()).into()
}

impl<T: Scalar, S: SparseTree<T>> Eval for Sparse<T, S> {
    type Direct = Leaf<T>;
    type Source = Once<Shown<T>>;
    remap_by_node!(cheap_to_repeat);

    #[inline(always)]
    fn as_sparse(&self) -> Option<&dyn SparseTree<T>> {
        Some(&self.tree)
    }

    unsafe fn direct(&self, _: &Outcome) -> Leaf<T> {
        unreachable!("a sparse operand is never inline")
    }

    #[inline]
    unsafe fn lower(&self, window: Window, repeated: bool) -> Self::Source {
        let tree = Erased::new::<&dyn SparseTree<T>>(&self.tree);
        Once::new(self.shape(), window, repeated, |window| Shown {
            tree,
            window,
            item: core::marker::PhantomData,
        })
    }
}
