//! Factorisations whose parts and solutions are small values.

use super::{Mat, Vector};
use crate::{Const, Error, Field, linalg};

/// Stamps out a wrapper of a factorisation, with the methods that read it.
macro_rules! wrapper {
    ($(#[$about:meta])* $name:ident($inner:ty) { $($(#[$doc:meta])* $method:ident -> $out:ty;)* }) => {
        $(#[$about])*
        #[derive(Clone, Debug)]
        pub struct $name<T: Field, const N: usize>(pub(super) $inner);

        impl<T: Field, const N: usize> $name<T, N> {$(
            $(#[$doc])*
            #[inline(always)]
            pub fn $method(&self) -> $out {
                self.0.$method().into()
            }
        )*}

        /// The factorisation for the lazy types, which has more methods.
        impl<T: Field, const N: usize> AsRef<$inner> for $name<T, N> {
            #[inline(always)]
            fn as_ref(&self) -> &$inner {
                &self.0
            }
        }
    };
}

wrapper! {
    /// The factorisation `P * a = L * U`, from [`Mat::lu`].
    Lu(linalg::Lu<T, Const<N>>) {
        /// The inverse of `a`.
        inverse -> Mat<T, N, N>;
        /// The determinant of `a`.
        determinant -> T;
    }
}

wrapper! {
    /// The factorisation `a = L * L.adjoint()`, from [`Mat::cholesky`].
    Cholesky(linalg::Cholesky<T, Const<N>>) {
        /// The factor `L`, which is lower triangular with a positive diagonal.
        l -> Mat<T, N, N>;
        /// The inverse of `a`.
        inverse -> Mat<T, N, N>;
        /// The determinant of `a`.
        determinant -> T::Real;
        /// The natural logarithm of the determinant.
        log_determinant -> T::Real;
    }
}

wrapper! {
    /// The eigenvalues and eigenvectors of a self-adjoint matrix, from [`Mat::symmetric_eigen`].
    SymmetricEigen(linalg::SymmetricEigen<T, Const<N>>) {
        /// The eigenvalues, from the least up.
        values -> Vector<T::Real, N>;
        /// The orthonormal eigenvectors, as columns.
        vectors -> Mat<T, N, N>;
    }
}

wrapper! {
    /// The factorisation `a = U * S * V.adjoint()`, from [`Mat::svd`].
    Svd(linalg::Svd<T, Const<N>, Const<N>>) {
        /// The diagonal of `S`, from the largest down.
        singular_values -> Vector<T::Real, N>;
        /// The left singular vectors, as columns.
        u -> Mat<T, N, N>;
        /// The right singular vectors, as columns.
        v -> Mat<T, N, N>;
        /// The largest singular value over the smallest.
        condition_number -> T::Real;
    }
}

macro_rules! solvers {
    ($($name:ident)*) => {$(
        impl<T: Field, const N: usize> $name<T, N> {
            /// Solves `a * x = b`. NaN in `b` passes through.
            #[inline(always)]
            pub fn solve<const K: usize>(&self, b: impl Into<Mat<T, N, K>>) -> Mat<T, N, K> {
                Mat(self.0.solve(b.into().0))
            }
        }
    )*};
}

solvers!(Lu Cholesky);

impl<T: Field, const N: usize> Svd<T, N> {
    /// The shortest `x` that brings `a * x` nearest to `b`. It is an error if `b` or `x` is not
    /// finite.
    #[inline(always)]
    pub fn solve<const K: usize>(&self, b: impl Into<Mat<T, N, K>>) -> Result<Mat<T, N, K>, Error> {
        self.0.solve(b.into().0).map(Mat)
    }
}
