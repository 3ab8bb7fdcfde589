//! Computes a tree of sparse operands, whose result is sparse.

use expr_core::node::{SparseBinary, SparseRoot, SparseTree, SparseUnary};
use expr_storage::{Compressed, CompressedBuf, LayoutError, Scalar};

use crate::kernels::sparse::assemble::{Made, mapped, relaid};
use crate::kernels::sparse::merge::{kronecker, product, sum};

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
        SparseRoot::Binary(op, left, right) => {
            let (left, right) = (form(left, by_rows)?, form(right, by_rows)?);
            let merge = match op {
                SparseBinary::Add => sum::<T, false>,
                SparseBinary::Sub => sum::<T, true>,
                SparseBinary::Product => product,
                SparseBinary::Kronecker => kronecker,
            };
            merge(left.view(), right.view())?
        }
    }))
}
