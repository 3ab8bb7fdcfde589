//! The SVD and the symmetric eigenvalues of each item, at sizes 2 and 3.

use alloc::vec::Vec;

use super::Batch;
use super::kernels::jacobi;
use super::layout::{Element, Place};
use super::pack::Pack;
use super::pass::{Results, Rule, collect};
use super::tree::columns;

/// `a = vectors * diag(values) * vectorsᵀ` for each item of a batch.
#[derive(Clone, Debug)]
pub struct SymmetricEigen<T: Element, const N: usize> {
    values: Batch<T, N, 1>,
    vectors: Batch<T, N, N>,
}

impl<T: Element, const N: usize> SymmetricEigen<T, N> {
    /// The eigenvalues, rising.
    pub fn values(&self) -> &Batch<T, N, 1> {
        &self.values
    }

    /// Orthonormal eigenvectors, in columns. Their signs are arbitrary.
    pub fn vectors(&self) -> &Batch<T, N, N> {
        &self.vectors
    }

    /// The values and the vectors.
    pub fn into_parts(self) -> (Batch<T, N, 1>, Batch<T, N, N>) {
        (self.values, self.vectors)
    }
}

/// `a = u * diag(singular_values) * vᵀ` for each item of a batch.
#[derive(Clone, Debug)]
pub struct Svd<T: Element, const N: usize> {
    u: Batch<T, N, N>,
    values: Batch<T, N, 1>,
    v: Batch<T, N, N>,
}

impl<T: Element, const N: usize> Svd<T, N> {
    /// The left singular vectors, in columns. They are orthonormal whatever the rank.
    pub fn u(&self) -> &Batch<T, N, N> {
        &self.u
    }

    /// The singular values, falling. None is negative.
    pub fn singular_values(&self) -> &Batch<T, N, 1> {
        &self.values
    }

    /// The right singular vectors, in columns. They are orthonormal whatever the rank.
    pub fn v(&self) -> &Batch<T, N, N> {
        &self.v
    }

    /// `u`, the singular values and `v`.
    pub fn into_parts(self) -> (Batch<T, N, N>, Batch<T, N, 1>, Batch<T, N, N>) {
        (self.u, self.values, self.v)
    }
}

type Pairs<T, const N: usize> = ((Batch<T, N, 1>, Batch<T, N, N>), Vec<usize>);
type Triples<T, const N: usize> = ((Batch<T, N, N>, (Batch<T, N, 1>, Batch<T, N, N>)), Vec<usize>);

struct Diagonalize<'a, T: Element, const N: usize>(&'a Batch<T, N, N>);
struct Decompose<'a, T: Element, const N: usize>(&'a Batch<T, N, N>);

impl<T: Element, const N: usize> Rule<T, Pairs<T, N>> for Diagonalize<'_, T, N> {
    const PAIRED: bool = true;

    #[inline(always)]
    fn apply<P: Pack<Lane = T>>(&self, place: Place) -> <Pairs<T, N> as Results<T>>::Packs<P> {
        jacobi::symmetric_eigen(columns(self.0, place))
    }
}

impl<T: Element, const N: usize> Rule<T, Triples<T, N>> for Decompose<'_, T, N> {
    const PAIRED: bool = true;

    #[inline(always)]
    fn apply<P: Pack<Lane = T>>(&self, place: Place) -> <Triples<T, N> as Results<T>>::Packs<P> {
        jacobi::svd(columns(self.0, place))
    }
}

macro_rules! sizes {
    ($($n:literal)*) => {$(
        impl<T: Element> Batch<T, $n, $n> {
            /// The eigenvalues and vectors of each item. Only the lower triangle is read.
            ///
            /// Also returns the rising indices of the items that failed, whose results are NaN: an
            /// entry or an eigenvalue is not finite.
            #[must_use]
            pub fn symmetric_eigen(&self) -> (SymmetricEigen<T, $n>, Vec<usize>) {
                let ((values, vectors), failed) = collect(self.len, Diagonalize(self));
                (SymmetricEigen { values, vectors }, failed)
            }

            /// The singular value decomposition of each item.
            ///
            /// Also returns the rising indices of the items that failed, whose results are NaN: an
            /// entry or a singular value is not finite.
            #[must_use]
            pub fn svd(&self) -> (Svd<T, $n>, Vec<usize>) {
                let ((u, (values, v)), failed) = collect(self.len, Decompose(self));
                (Svd { u, values, v }, failed)
            }
        }
    )*};
}

sizes!(2 3);
