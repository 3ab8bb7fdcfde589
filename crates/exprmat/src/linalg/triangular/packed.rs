//! Solving with a packed triangle.

use expr_core::Node;
use expr_storage::{DimTriangle, Field, SameDim, ViewMut};

use super::substitution::System;
use super::{Triangle, check_diagonal};
use crate::linalg::support::blocks::entry;
use crate::linalg::support::error::SolveError;
use crate::linalg::support::finite::are_finite;
use crate::linalg::support::operands::{Solution, check_sides, in_place, solved};
use crate::linalg::support::sizes::{SMALL, is_small};
use crate::{Error, IntoExpr, Matrix, Packed, PartsMut};

/// # Solving
///
/// It is an error if an entry of the triangle is not finite, or one on its diagonal is zero. A few
/// right sides are solved from the packed entries. For many, the triangle is unpacked first.
impl<T: Field, D: DimTriangle, const LOWER: bool> Packed<T, D, LOWER> {
    /// Solves `self * x = b` by substitution. It is an error if `b` or `x` is not finite.
    pub fn solve<B: IntoExpr<Scalar = T>>(&self, b: B) -> Result<Solution<D, B>, Error>
    where
        D: SameDim<B::Rows>,
    {
        let (n, b) = (self.nrows(), b.into_expr());
        check_sides((n, n), b.node.check()?)?;
        self.check()?;
        solved(n, b, |x| self.substitute(x))
    }

    /// Replaces `b` with the solution of `self * x = b`. NaN in `b` passes through.
    pub fn solve_in_place<B: PartsMut<Scalar = T>>(&self, b: &mut B) -> Result<(), Error>
    where
        D: SameDim<B::Rows>,
    {
        let b = in_place((self.nrows(), self.nrows()), b)?;
        self.check()?;
        self.substitute(b)
    }

    fn check(&self) -> Result<(), SolveError> {
        check_diagonal(are_finite(self.as_slice()), (0..self.nrows()).map(|k| self[(k, k)]))
    }

    fn substitute(&self, b: ViewMut<'_, T>) -> Result<(), Error> {
        let n = self.nrows();
        if const { !is_small::<D>() } && n > SMALL && b.shape().cols >= SMALL {
            let entry = |i, j| self.get(i, j).map_or(T::zero(), |&entry| entry);
            let square = Matrix::<T, D, D>::try_from_shape_fn(n, n, entry)?;
            let triangle = if LOWER { Triangle::LOWER } else { Triangle::UPPER };
            System::new(square.buffer.view(), triangle).solve::<D>(b);
        } else {
            by_packed_columns(self.as_slice(), LOWER, b);
        }
        Ok(())
    }
}

/// Substitutes with each column of a packed triangle in turn.
fn by_packed_columns<T: Field>(mut packed: &[T], lower: bool, mut b: ViewMut<'_, T>) {
    let n = b.shape().rows;
    for len in (1..=n).rev() {
        let (k, top, pivot, others);
        if lower {
            let column;
            (column, packed) = packed.split_at(len);
            (k, top, pivot, others) = (n - len, n - len + 1, column[0], &column[1..]);
        } else {
            let column;
            (packed, column) = packed.split_at(packed.len() - len);
            (k, top, pivot, others) = (len - 1, 0, column[len - 1], &column[..len - 1]);
        }
        for j in 0..b.shape().cols {
            let x = entry(&mut b, k, j).quotient(pivot);
            *entry(&mut b, k, j) = x;
            for (i, &factor) in others.iter().enumerate() {
                let value = entry(&mut b, top + i, j);
                *value = *value - factor * x;
            }
        }
    }
}
