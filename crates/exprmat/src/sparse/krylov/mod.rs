//! Iterative solvers: their settings, and the loop that restarts each method and checks its answer.

mod bicgstab;
mod cg;
mod gmres;
mod incomplete;
mod minres;
mod operator;
mod outcome;
mod preconditioner;
mod run;
mod scaling;
mod sweep;

use alloc::boxed::Box;
use core::cell::RefCell;
use core::fmt;
use core::ops::ControlFlow;

pub use operator::{FnOperator, LinearOperator};
pub use outcome::{KrylovError, Progress, Solution};
pub use preconditioner::Preconditioner;

use crate::{DMatrix, Error, Field, IntoExpr};

#[derive(Clone, Copy, Debug)]
enum Method {
    Cg,
    Minres,
    Bicgstab,
    Gmres { restart: usize },
}

impl Method {
    fn name(self) -> &'static str {
        match self {
            Self::Cg => "CG",
            Self::Minres => "MINRES",
            Self::Bicgstab => "BiCGSTAB",
            Self::Gmres { .. } => "GMRES",
        }
    }
}

type Callback<'a> = Box<dyn FnMut(Progress) -> ControlFlow<()> + 'a>;

/// An iterative solver for `a x = b`, with its settings.
///
/// An `Ok` always holds a finite `x` whose residual `|b - a x| / |b|`, computed afresh, is within the
/// tolerance. All memory is taken before the first iteration.
///
/// ```
/// # use exprmat::prelude::*;
/// use exprmat::sparse::{CsrMatrix, Krylov, Preconditioner};
///
/// let a = CsrMatrix::from_diagonals(50, 50, &[(-1, &[-1.0]), (0, &[4.0]), (1, &[-1.0])])?;
/// let b = DVector::filled(50, 1.0);
/// let found = Krylov::cg().tolerance(1e-10).preconditioner(Preconditioner::Jacobi).solve(&a, &b)?;
/// assert!((&b - &a * found.x()).norm() <= 1e-10 * b.norm());
/// # Ok::<(), exprmat::Error>(())
/// ```
#[must_use]
pub struct Krylov<'a, T: Field> {
    method: Method,
    tolerance: Option<f64>,
    max_iterations: Option<usize>,
    preconditioner: Preconditioner<'a, T>,
    guess: Option<Result<DMatrix<T>, Error>>,
    callback: Option<RefCell<Callback<'a>>>,
}

impl<'a, T: Field> Krylov<'a, T> {
    fn new(method: Method) -> Self {
        let preconditioner = Preconditioner::None;
        Self {
            method,
            tolerance: None,
            max_iterations: None,
            preconditioner,
            guess: None,
            callback: None,
        }
    }

    /// Conjugate gradients, for a symmetric or Hermitian positive definite matrix and preconditioner.
    #[doc(alias = "conjugate_gradient")]
    pub fn cg() -> Self {
        Self::new(Method::Cg)
    }

    /// MINRES, for a symmetric or Hermitian matrix that may be indefinite. A preconditioner must be
    /// positive definite, so Jacobi's takes the absolute values of the diagonal.
    pub fn minres() -> Self {
        Self::new(Method::Minres)
    }

    /// BiCGSTAB, for any square matrix. An iteration takes two products.
    pub fn bicgstab() -> Self {
        Self::new(Method::Bicgstab)
    }

    /// GMRES, for any square matrix. It keeps `restart` vectors, and starts again when they are used up.
    pub fn gmres(restart: usize) -> Self {
        Self::new(Method::Gmres { restart })
    }

    /// The residual `|b - a x| / |b|` to reach. The default is the square root of the scalar's epsilon:
    /// about `1.5e-8` for `f64`.
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance: Some(tolerance), ..self }
    }

    /// The most iterations, over all restarts. The default is ten for each unknown.
    pub fn max_iterations(self, most: usize) -> Self {
        Self { max_iterations: Some(most), ..self }
    }

    /// The preconditioner. The default is none. It is computed in each solve, unless it has been
    /// [already](Preconditioner::computed_from).
    pub fn preconditioner(self, preconditioner: Preconditioner<'a, T>) -> Self {
        Self { preconditioner, ..self }
    }

    /// The first guess, which is copied. The default is zero, which also replaces a guess whose
    /// residual is so large that `b` is lost in its rounding.
    #[doc(alias = "x0", alias = "initial_guess")]
    pub fn guess(self, x: impl IntoExpr<Scalar = T>) -> Self {
        Self { guess: Some(crate::Expr::try_eval(crate::Expr::into_dyn(x.into_expr()))), ..self }
    }

    /// Has `f` called after each iteration. `Break` ends the run, with an error unless it has converged.
    #[doc(alias = "progress")]
    pub fn callback(self, f: impl FnMut(Progress) -> ControlFlow<()> + 'a) -> Self {
        Self { callback: Some(RefCell::new(Box::new(f))), ..self }
    }

    /// Solves `a x = b` for one column `b`. `a` is sparse, dense, or an [`FnOperator`]. An expression is
    /// computed once, before the first iteration.
    ///
    /// # Errors
    ///
    /// | Kind | Cause |
    /// | --- | --- |
    /// | `NoConvergence` | The limit of iterations, a residual that no longer falls, a breakdown, or the callback |
    /// | `Indefinite` | The matrix in CG or incomplete Cholesky, or the preconditioner in CG or MINRES |
    /// | `Singular` | A zero pivot in a preconditioner, or a matrix that MINRES or GMRES finds singular |
    /// | `NonFinite` | A NaN or an infinity in the input, or an overflow |
    /// | `Shape`, `OutOfRange`, `TooLarge` | Shapes that do not fit, a bad setting, or no memory |
    ///
    /// Once the iteration has started, the error holds the [last iterate](KrylovError::last).
    pub fn solve(
        &self,
        a: impl LinearOperator<T>,
        b: impl IntoExpr<Scalar = T>,
    ) -> Result<Solution<T>, KrylovError<T>> {
        let mut b = Some(crate::Expr::try_eval(crate::Expr::into_dyn(b.into_expr()))?);
        a.lend(&mut |a| run::solve(self, a, b.take().expect("an operator is lent once")))
    }
}

impl<T: Field> fmt::Debug for Krylov<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Krylov")
            .field("method", &self.method)
            .field("tolerance", &self.tolerance)
            .field("max_iterations", &self.max_iterations)
            .field("preconditioner", &self.preconditioner)
            .finish_non_exhaustive()
    }
}
