//! Direct solvers: the methods of a sparse operand, and the factors that they give.

mod backend;
mod matching;
mod problem;
mod refine;
mod system;

use core::fmt;

use expr_core::node::SparseTree;

use self::backend::Method;
use self::problem::Problem;
use super::{SparseExpr, SparseMatrix, SparseOperand};
use crate::error::OrPanic;
use crate::linalg::support::matrices::zeros;
use crate::linalg::support::operands::finite_right_side;
use crate::{Dyn, Error, Field, IntoExpr, Matrix, Order};

/// The unknowns for the right side `B`.
type Unknowns<B> = Matrix<<B as IntoExpr>::Scalar, Dyn, <B as IntoExpr>::Cols>;

/// Checks `b` for a matrix of `shape`, and only then has `solve` fill the unknowns.
fn solved<B: IntoExpr<Scalar: Field>>(
    shape: (usize, usize),
    b: B,
    solve: impl FnOnce(&[B::Scalar], &mut [B::Scalar]) -> Result<(), Error>,
) -> Result<Unknowns<B>, Error> {
    let b = finite_right_side::<Dyn, B>(shape, b)?;
    let mut x: Unknowns<B> = zeros(shape.1, b.ncols())?;
    solve(b.as_slice(), x.as_mut_slice())?;
    Ok(x)
}

macro_rules! factors {
    ($($(#[$doc:meta])* $name:ident;)*) => {$(
        $(#[$doc])*
        ///
        /// It keeps a copy of the matrix, to check and refine each solution.
        pub struct $name<T: Field>(Problem<T>);

        impl<T: Field> $name<T> {
            /// Solves for a vector or a matrix `b`. Panics where [`try_solve`](Self::try_solve) gives
            /// an error.
            #[track_caller]
            pub fn solve<B: IntoExpr<Scalar = T>>(&self, b: B) -> Unknowns<B> {
                self.try_solve(b).or_panic()
            }

            /// Solves for a vector or a matrix `b`. It is an error if `b` is not as high as the matrix,
            /// if it or the result is not finite, or if refinement leaves a large backward error.
            pub fn try_solve<B: IntoExpr<Scalar = T>>(&self, b: B) -> Result<Unknowns<B>, Error> {
                solved((self.0.shape.rows, self.0.shape.cols), b, |b, x| self.0.solve(b, x))
            }

            /// Factors another matrix that stores the same entries, with the ordering and the analysis
            /// that it has. Another pattern is an error. After any error, it keeps its old factors.
            #[doc(alias = "factorize", alias = "analyzePattern")]
            pub fn refactor(&mut self, a: impl SparseOperand<Scalar = T>) -> Result<(), Error> {
                self.0.refactor(&a.into_sparse().tree)
            }
        }

        impl<T: Field> fmt::Debug for $name<T> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_struct(stringify!($name)).field("shape", &self.0.shape).finish_non_exhaustive()
            }
        }
    )*};
}

factors! {
    /// The Cholesky factor of a sparse matrix, from [`SparseMatrix::cholesky`].
    SparseCholesky;
    /// The LU factors of a sparse matrix, from [`SparseMatrix::lu`].
    SparseLu;
    /// The factors of a sparse least-squares problem, from [`SparseMatrix::qr`].
    SparseQr;
}

macro_rules! direct_methods {
    () => {
        /// Solves `self * x = b`, for a vector or a matrix `b`.
        ///
        /// It tries [Cholesky](Self::cholesky) on a symmetric or Hermitian matrix with a positive
        /// diagonal, and otherwise uses [LU](Self::lu), whose errors it has.
        #[doc(alias = "spsolve")]
        pub fn solve<B: IntoExpr<Scalar = T>>(&self, b: B) -> Result<Unknowns<B>, Error> {
            let tree: &dyn SparseTree<T> = &self.into_sparse().tree;
            let shape = tree.check()?;
            solved((shape.rows, shape.cols), b, |b, x| Problem::of_square(tree)?.solve(b, x))
        }

        /// Factors the symmetric or Hermitian matrix that has this lower triangle. The rest is not read.
        ///
        /// It is an error if that is not square, not finite, or not positive definite to within rounding.
        #[doc(alias = "llt")]
        pub fn cholesky(&self) -> Result<SparseCholesky<T>, Error> {
            Problem::new(&self.into_sparse().tree, Method::Cholesky, None).map(SparseCholesky)
        }

        /// Factors a square matrix, with partial pivoting.
        ///
        /// It is an error if that is not finite, or is singular to within rounding.
        #[doc(alias = "splu")]
        pub fn lu(&self) -> Result<SparseLu<T>, Error> {
            Problem::new(&self.into_sparse().tree, Method::Lu, None).map(SparseLu)
        }

        /// Factors a matrix of any shape for [least squares](Self::least_squares), whose errors it has.
        ///
        /// A tall matrix is factored by QR, unless a dense row would fill `R`. Any other is solved by
        /// LU, of itself if it is square, and else of an augmented system.
        pub fn qr(&self) -> Result<SparseQr<T>, Error> {
            Problem::new(&self.into_sparse().tree, Method::Qr, None).map(SparseQr)
        }

        /// The `x` that minimises the norm of `self * x - b`. For a wide matrix, it is the shortest.
        ///
        /// It is an error if an operand is not finite or, unlike for a dense matrix, if the rank is
        /// less than the shorter side.
        pub fn least_squares<B: IntoExpr<Scalar = T>>(&self, b: B) -> Result<Unknowns<B>, Error> {
            let shape = <dyn SparseTree<T>>::check(&self.into_sparse().tree)?;
            solved((shape.rows, shape.cols), b, |b, x| self.qr()?.0.solve(b, x))
        }
    };
}

/// # Direct solvers
///
/// These need the feature `sparse-direct`.
impl<T: Field, O: Order> SparseMatrix<T, O> {
    direct_methods!();
}

/// These need the feature `sparse-direct`.
impl<T: Field, O: Order, N: SparseTree<T> + Copy> SparseExpr<T, O, N> {
    direct_methods!();
}
