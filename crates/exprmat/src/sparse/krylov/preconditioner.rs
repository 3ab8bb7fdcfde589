//! The choice of a preconditioner, and the form in which a solver applies it.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::cell::RefCell;
use core::fmt;

use expr_eval::sparse::room;

use super::Method;
use super::incomplete::{Triangles, bad_pivot};
use super::operator::{Function, Operator, call};
use super::sweep::{dot, no_sums, sweep, weigh};
use crate::sparse::CsrMatrix;
use crate::sparse::expr::formed;
use crate::sparse::read::entry;
use crate::{Dyn, Error, ErrorKind, Field, MatrixMut, MatrixRef, U1};

/// A cheap stand-in for the inverse of the matrix, which makes a solver take fewer iterations.
///
/// Those that are computed from the matrix need its entries, so they refuse an
/// [`FnOperator`](super::FnOperator).
#[non_exhaustive]
pub enum Preconditioner<'a, T: Field> {
    /// No preconditioner.
    None,
    /// Divides by the diagonal, which must have no zero.
    Jacobi,
    /// Cholesky with no fill, IC(0), from the lower triangle of a positive definite matrix. Where it
    /// meets a pivot that is not positive, it starts again with a larger diagonal.
    IncompleteCholesky,
    /// LU with no fill and no pivoting, ILU(0).
    IncompleteLu,
    #[doc(hidden)]
    Custom(Custom<'a, T>),
}

pub struct Custom<'a, T>(RefCell<Box<Function<'a, T>>>);

impl<'a, T: Field> Preconditioner<'a, T> {
    /// Your own: `f(r, z)` overwrites all of `z` with about `a⁻¹ r`. It must be the same linear map at
    /// every call.
    pub fn from_fn(
        f: impl FnMut(MatrixRef<'_, T, Dyn, U1>, MatrixMut<'_, T, Dyn, U1>) + 'a,
    ) -> Self {
        Self::Custom(Custom(RefCell::new(Box::new(f))))
    }
}

impl<T: Field> fmt::Debug for Preconditioner<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::None => "None",
            Self::Jacobi => "Jacobi",
            Self::IncompleteCholesky => "IncompleteCholesky",
            Self::IncompleteLu => "IncompleteLu",
            Self::Custom(_) => "from_fn(..)",
        })
    }
}

/// A preconditioner that has been computed.
pub(super) enum Prepared<'s, 'a, T> {
    Identity,
    /// The reciprocals of the diagonal.
    Diagonal(Vec<T>),
    Triangles(Triangles<T>),
    Custom(&'s Custom<'a, T>),
}

impl<'s, 'a, T: Field> Prepared<'s, 'a, T> {
    /// Computes `choice` for `a`, which must be square.
    pub fn new(
        choice: &'s Preconditioner<'a, T>,
        a: &Operator<'_, T>,
        method: Method,
    ) -> Result<Self, Error> {
        let factor = match choice {
            Preconditioner::IncompleteCholesky => Triangles::cholesky,
            _ => Triangles::lu,
        };
        Ok(match (choice, a) {
            (Preconditioner::None, _) => Self::Identity,
            (Preconditioner::Custom(custom), _) => Self::Custom(custom),
            (_, Operator::Function(..)) => {
                let message = "this preconditioner needs the entries of a matrix, which a function \
                               does not give: use `Preconditioner::from_fn`";
                return Err(Error::plain(ErrorKind::Degenerate, message));
            }
            (Preconditioner::Jacobi, Operator::Sparse(s)) => {
                Self::jacobi(a, method, &|k| entry(*s, k, k))?
            }
            (Preconditioner::Jacobi, Operator::Dense(d)) => {
                Self::jacobi(a, method, &|k| d[(k, k)])?
            }
            (_, Operator::Sparse(s)) => Self::Triangles(factor(formed(s, Some(true))?.view())?),
            (_, Operator::Dense(d)) => {
                Self::Triangles(factor(CsrMatrix::from_dense(*d)?.arrays())?)
            }
        })
    }

    fn jacobi(
        a: &Operator<'_, T>,
        method: Method,
        entry: &dyn Fn(usize) -> T,
    ) -> Result<Self, Error> {
        let mut reciprocals = room(a.shape().rows, a.shape())?;
        for k in 0..a.shape().rows {
            let pivot = if let Method::Minres = method {
                T::from_real(entry(k).modulus())
            } else {
                entry(k)
            };
            let reciprocal = T::one().quotient(pivot);
            if !reciprocal.has_finite_parts() || !pivot.has_finite_parts() {
                return Err(bad_pivot("Jacobi", k, pivot));
            }
            reciprocals.push(reciprocal);
        }
        Ok(Self::Diagonal(reciprocals))
    }

    /// `r` preconditioned: `r` itself if there is no preconditioner, and else written to `z`.
    pub fn apply<'v>(&self, r: &'v [T], z: &'v mut [T]) -> &'v [T] {
        match self {
            Self::Identity => return r,
            Self::Diagonal(d) => {
                sweep(r.len(), [&mut *z], |at, [z]| {
                    weigh(z, &d[at.clone()], &r[at]);
                    no_sums()
                });
            }
            Self::Triangles(triangles) => triangles.solve(r, z),
            Self::Custom(Custom(f)) => call(&mut **f.borrow_mut(), r, z),
        }
        z
    }

    /// Applies it as [`apply`](Self::apply) does, and gives the real part of `rᴴ z`.
    pub fn energy(&self, r: &[T], z: &mut [T]) -> T::Real {
        let z = self.apply(r, z);
        sweep(r.len(), [], |at, []| [dot(&r[at.clone()], &z[at]), T::zero()])[0].real_part()
    }

    /// What [`apply`](Self::apply) last gave.
    pub fn result<'v>(&self, r: &'v [T], z: &'v [T]) -> &'v [T] {
        if let Self::Identity = self { r } else { z }
    }
}
