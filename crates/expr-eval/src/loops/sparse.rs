//! Computes a tree of sparse operands, whose result is sparse.

use expr_core::node::{SparseBinary, SparseRoot, SparseTree, SparseUnary};
use expr_storage::{Compressed, CompressedBuf, LayoutError, Scalar};

use crate::kernels::sparse::assemble::{mapped, relaid};
use crate::kernels::sparse::gustavson::product;
use crate::kernels::sparse::kronecker::kronecker;
use crate::kernels::sparse::memory::Made;
use crate::kernels::sparse::sum::sum;
use crate::plan::{Note, Plan};

/// The value of a sparse tree.
pub enum Formed<'a, T> {
    /// The arrays of its one operand.
    Borrowed(Compressed<'a, T>),
    /// New arrays.
    Owned(CompressedBuf<T>),
}

impl<T: Scalar> Formed<'_, T> {
    /// The arrays.
    #[inline]
    pub fn view(&self) -> Compressed<'_, T> {
        match self {
            Self::Borrowed(arrays) => *arrays,
            Self::Owned(arrays) => arrays.view(),
        }
    }

    /// The arrays, which are copied if they are borrowed.
    pub fn into_owned(self) -> Made<T> {
        match self {
            Self::Borrowed(arrays) => mapped(arrays, |value| value),
            Self::Owned(arrays) => Ok(arrays),
        }
    }

    fn map(self, f: impl Fn(T) -> T) -> Made<T> {
        match self {
            Self::Borrowed(arrays) => mapped(arrays, f),
            Self::Owned(mut arrays) => {
                arrays.arrays_mut().2.iter_mut().for_each(|value| *value = f(*value));
                Ok(arrays)
            }
        }
    }
}

/// The value of `tree`, in rows or in columns. It may panic unless the tree has passed its check.
pub fn form<T: Scalar>(
    tree: &dyn SparseTree<T>,
    by_rows: bool,
) -> Result<Formed<'_, T>, LayoutError> {
    Ok(Formed::Owned(match tree.root() {
        SparseRoot::Stored(arrays) if arrays.by_rows() == by_rows => {
            return Ok(Formed::Borrowed(arrays));
        }
        SparseRoot::Stored(arrays) => relaid(arrays)?,
        SparseRoot::Unary(op, inner) => {
            let inner = form(inner, by_rows != matches!(op, SparseUnary::Transpose))?;
            match (op, inner) {
                (SparseUnary::Transpose, Formed::Borrowed(arrays)) => {
                    return Ok(Formed::Borrowed(arrays.t()));
                }
                (SparseUnary::Transpose, Formed::Owned(arrays)) => arrays.t(),
                (SparseUnary::Conjugate, inner) if T::KIND.class().is_real_float() => {
                    return Ok(inner);
                }
                (SparseUnary::Conjugate, inner) => inner.map(T::conjugate)?,
                (SparseUnary::Negate(negate), inner) => inner.map(negate)?,
                (SparseUnary::Times(factor), inner) => inner.map(|value| value * factor)?,
                (SparseUnary::LeftTimes(factor), inner) => inner.map(|value| factor * value)?,
                (SparseUnary::Over(divide, by), inner) => inner.map(|value| divide(value, by))?,
            }
        }
        SparseRoot::Binary(op @ (SparseBinary::Add | SparseBinary::Sub), left, right) => {
            let [(left, alpha), (right, beta)] = [left, right].map(unscaled);
            let (left, right) = (form(left, by_rows)?, form(right, by_rows)?);
            sum([(left.view(), alpha), (right.view(), beta)], op == SparseBinary::Sub)?
        }
        SparseRoot::Binary(op, left, right) => {
            let (left, right) = (form(left, by_rows)?, form(right, by_rows)?);
            let merge = if op == SparseBinary::Product { product } else { kronecker };
            merge(left.view(), right.view())?
        }
    }))
}

/// A term of a sum, and the scalar on it that the sum applies as it merges.
fn unscaled<T: Scalar>(term: &dyn SparseTree<T>) -> (&dyn SparseTree<T>, T) {
    match term.root() {
        SparseRoot::Unary(SparseUnary::Times(by) | SparseUnary::LeftTimes(by), inner)
            if T::KIND.class().is_float() =>
        {
            (inner, by)
        }
        _ => (term, T::one()),
    }
}

/// The plan of [`form`].
pub fn explain<T: Scalar>(tree: &dyn SparseTree<T>, by_rows: bool) -> Plan {
    let mut plan = Plan::new(tree.check());
    if plan.shape.is_ok() {
        plan.set_sparse();
        describe(tree, by_rows, &mut plan);
    }
    plan
}

/// Notes the steps that [`form`] takes, and returns whether it gives new arrays.
pub(crate) fn describe<T: Scalar>(
    tree: &dyn SparseTree<T>,
    by_rows: bool,
    plan: &mut Plan,
) -> bool {
    let (what, products) = match tree.root() {
        SparseRoot::Stored(arrays) if arrays.by_rows() == by_rows => return false,
        SparseRoot::Stored(_) => ("change of layout", None),
        SparseRoot::Unary(SparseUnary::Transpose, inner) => return describe(inner, !by_rows, plan),
        SparseRoot::Unary(op, inner) => {
            let is_new = describe(inner, by_rows, plan);
            if matches!(op, SparseUnary::Conjugate) && T::KIND.class().is_real_float() {
                return is_new;
            }
            (
                if is_new { "function of each value, in place" } else { "function of each value" },
                None,
            )
        }
        SparseRoot::Binary(op, left, right) => {
            let is_sum = matches!(op, SparseBinary::Add | SparseBinary::Sub);
            for operand in [left, right].map(|arg| if is_sum { unscaled(arg).0 } else { arg }) {
                if describe(operand, by_rows, plan) {
                    plan.push(Note::sparse_temporary::<T>(operand.sides(), operand.estimate()));
                }
            }
            match op {
                SparseBinary::Product => ("product", Some(multiplications(left, right))),
                SparseBinary::Kronecker => ("Kronecker product", None),
                _ => ("sum", None),
            }
        }
    };
    plan.push(Note::Sparse { what, shape: tree.sides(), products });
    true
}

/// The multiplications in a product. They are counted if its factors are stored in one layout, and
/// are otherwise those of entries that are spread evenly.
fn multiplications<T: Scalar>(left: &dyn SparseTree<T>, right: &dyn SparseTree<T>) -> u64 {
    let met = |outer: Compressed<'_, T>, inner: Compressed<'_, T>| {
        outer.arrays().1.iter().map(|&k| inner.line(k as usize).0.len() as u64).sum()
    };
    match (left.stored(), right.stored()) {
        (Some(a), Some(b)) if a.by_rows() && b.by_rows() => met(a, b),
        (Some(a), Some(b)) if !a.by_rows() && !b.by_rows() => met(b, a),
        _ => {
            let pairs = (left.estimate() as u64).saturating_mul(right.estimate() as u64);
            pairs / right.sides().rows.max(1) as u64
        }
    }
}
