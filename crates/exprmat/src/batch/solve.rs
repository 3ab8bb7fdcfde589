//! Solving, inverting and factorising each item.

use alloc::vec::Vec;

use super::kernels::{cholesky, cofactors, lu};
use super::layout::{Columns, Element, Place};
use super::pack::Pack;
use super::pass::{Rule, collect};
use super::tree::{Tree, columns, shared_len};
use super::{Batch, Operand};

/// Results, and the rising indices of the items that failed.
type Outcome<T, const R: usize, const C: usize> = (Batch<T, R, C>, Vec<usize>);

impl<T: Element, const N: usize> Batch<T, N, N> {
    /// Solves `a x = b` for each item, by elimination with partial pivoting.
    ///
    /// Also returns the rising indices of the items that failed, whose `x` is NaN: `a` is singular,
    /// or an entry of `a`, `b` or `x` is not finite. Panics if the lengths differ.
    ///
    /// ```
    /// # use exprmat::{batch::Batch, prelude::*};
    /// let a = Batch::from_slice(&[matrix![0.0, 2.0; 4.0, 0.0], matrix![1.0, 2.0; 2.0, 4.0]]);
    /// let (x, failed) = a.solve(vector![2.0, 8.0]);
    /// assert_eq!((x.get(0), failed), (Some(vector![2.0, 1.0]), vec![1]));
    /// ```
    #[must_use]
    #[track_caller]
    pub fn solve<const M: usize>(&self, b: impl Operand<T, N, M>) -> (Batch<T, N, M>, Vec<usize>) {
        let b = b.into_tree();
        collect(shared_len(self, &b), Solve(self, b))
    }

    /// The inverse of each item, and the indices of those that failed as in [`solve`](Self::solve).
    #[must_use]
    pub fn inverse(&self) -> (Self, Vec<usize>) {
        collect(self.len, Inverse(self))
    }

    /// The determinant of each item. NaN passes through.
    pub fn determinant(&self) -> Batch<T, 1, 1> {
        collect(self.len, Determinant(self))
    }

    /// The lower triangular `l` with `a = l lᵀ`, for each item. Only the lower triangle is read.
    ///
    /// Also returns the rising indices of the items that failed, whose `l` is NaN: `a` is not
    /// positive definite, or not finite.
    #[must_use]
    pub fn cholesky(&self) -> (Self, Vec<usize>) {
        collect(self.len, Cholesky(self))
    }

    /// [`solve`](Self::solve) by way of [`cholesky`](Self::cholesky). An item fails as in either.
    #[must_use]
    #[track_caller]
    pub fn cholesky_solve<const M: usize>(
        &self,
        b: impl Operand<T, N, M>,
    ) -> (Batch<T, N, M>, Vec<usize>) {
        let b = b.into_tree();
        collect(shared_len(self, &b), CholeskySolve(self, b))
    }
}

struct Solve<A, B>(A, B);
struct Inverse<A>(A);
struct Determinant<'a, T: Element, const N: usize>(&'a Batch<T, N, N>);
struct Cholesky<A>(A);
struct CholeskySolve<A, B>(A, B);

impl<T: Element, A: Tree<T>, B: Tree<T>, const N: usize, const M: usize> Rule<T, Outcome<T, N, M>>
    for Solve<A, B>
{
    #[inline(always)]
    fn apply<P: Pack<Lane = T>>(&self, place: Place) -> (Columns<P, N, M>, P) {
        lu::solve(columns(&self.0, place), columns(&self.1, place))
    }
}

impl<T: Element, A: Tree<T>, const N: usize> Rule<T, Outcome<T, N, N>> for Inverse<A> {
    #[inline(always)]
    fn apply<P: Pack<Lane = T>>(&self, place: Place) -> (Columns<P, N, N>, P) {
        cofactors::inverse(&self.0, place)
    }
}

impl<T: Element, const N: usize> Rule<T, Batch<T, 1, 1>> for Determinant<'_, T, N> {
    #[inline(always)]
    fn apply<P: Pack<Lane = T>>(&self, place: Place) -> Columns<P, 1, 1> {
        [[cofactors::determinant::<P, N>(self.0, place)]]
    }
}

impl<T: Element, A: Tree<T>, const N: usize> Rule<T, Outcome<T, N, N>> for Cholesky<A> {
    const PAIRED: bool = true;

    #[inline(always)]
    fn apply<P: Pack<Lane = T>>(&self, place: Place) -> (Columns<P, N, N>, P) {
        cholesky::factor(columns(&self.0, place))
    }
}

impl<T: Element, A: Tree<T>, B: Tree<T>, const N: usize, const M: usize> Rule<T, Outcome<T, N, M>>
    for CholeskySolve<A, B>
{
    const PAIRED: bool = true;

    #[inline(always)]
    fn apply<P: Pack<Lane = T>>(&self, place: Place) -> (Columns<P, N, M>, P) {
        cholesky::solve(columns(&self.0, place), columns(&self.1, place))
    }
}
