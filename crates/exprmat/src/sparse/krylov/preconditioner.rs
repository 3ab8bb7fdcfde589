//! The choice of a preconditioner, and the form in which a solver applies it.

use alloc::borrow::Cow;
use alloc::boxed::Box;
use alloc::vec::Vec;
use core::cell::RefCell;
use core::fmt;

use expr_core::{ShapeError, Wording};
use expr_eval::sparse::{collected, room};
use expr_storage::{Compressed, Shape};

use super::Method;
use super::incomplete::{Triangles, bad_pivot};
use super::operator::{Function, Operator, call};
use super::scaling::shift;
use super::sweep::{dot, no_sums, sweep, weigh};
use crate::sparse::expr::formed;
use crate::sparse::read::entry;
use crate::sparse::{CsrMatrix, SparseOperand};
use crate::{Dyn, Error, ErrorKind, Field, MatrixMut, MatrixRef, U1};

/// A cheap stand-in for the inverse of the matrix, which makes a solver take fewer iterations.
///
/// Those that are computed from the matrix need its entries, so for an
/// [`FnOperator`](super::FnOperator) they must be [computed from](Self::computed_from) another.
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
    #[doc(hidden)]
    Computed(Computed<T>),
}

/// A preconditioner that has been computed from a matrix.
pub struct Computed<T>(Form<T>);

enum Form<T> {
    /// The reciprocals of the diagonal.
    Diagonal(Vec<T>),
    Triangles(Box<Triangles<T>>),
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

    /// Computes it now from `a`, and not in each solve. It then serves many right sides, or other
    /// matrices of that size, or an [`FnOperator`](super::FnOperator). The errors are those of a solve.
    ///
    /// ```
    /// # use exprmat::prelude::*;
    /// # use exprmat::sparse::{CsrMatrix, Krylov, Preconditioner};
    /// let a = CsrMatrix::from_diagonals(50, 50, &[(-1, &[-1.0]), (0, &[4.0]), (1, &[-1.0])])?;
    /// let solver = Krylov::cg().preconditioner(Preconditioner::IncompleteCholesky.computed_from(&a)?);
    /// let mut x = DVector::ones(50);
    /// for _ in 0..10 {
    ///     x = solver.solve(&a, &x)?.into_x();
    /// }
    /// # Ok::<(), exprmat::Error>(())
    /// ```
    pub fn computed_from(self, a: impl SparseOperand<Scalar = T>) -> Result<Self, Error> {
        let tree = a.into_sparse().tree;
        let a = formed(&tree, None)?;
        ShapeError::check_square("precondition", a.view().shape())?;
        Ok(self.compute(&Operator::Sparse(a.view()))?.map_or(self, Self::Computed))
    }

    /// Computes it for the square `a`, unless there is nothing to compute.
    pub(super) fn compute(&self, a: &Operator<'_, T>) -> Result<Option<Computed<T>>, Error> {
        let factor = |a: Compressed<'_, T>| match self {
            Self::IncompleteCholesky => Triangles::cholesky(a).map(Box::new).map(Form::Triangles),
            _ => Triangles::lu(a).map(Box::new).map(Form::Triangles),
        };
        Ok(Some(Computed(match (self, a) {
            (Self::None | Self::Custom(_) | Self::Computed(_), _) => return Ok(None),
            (_, Operator::Function(..)) => {
                let message = "this preconditioner needs the entries of a matrix, which a function \
                               does not give: use `computed_from` or `Preconditioner::from_fn`";
                return Err(Error::plain(ErrorKind::Degenerate, message));
            }
            (Self::Jacobi, Operator::Sparse(s)) => jacobi(a.shape(), &|k| entry(*s, k, k))?,
            (Self::Jacobi, Operator::Dense(d)) => jacobi(a.shape(), &|k| d[(k, k)])?,
            (_, Operator::Sparse(s)) => factor(formed(s, Some(true))?.view())?,
            (_, Operator::Dense(d)) => factor(CsrMatrix::from_dense(*d)?.arrays())?,
        })))
    }
}

fn jacobi<T: Field>(shape: Shape, entry: &dyn Fn(usize) -> T) -> Result<Form<T>, Error> {
    let mut reciprocals = room(shape.rows, shape)?;
    for (k, pivot) in (0..shape.rows).map(entry).enumerate() {
        let reciprocal = T::one().quotient(pivot);
        if !reciprocal.has_finite_parts() || !pivot.has_finite_parts() {
            return Err(bad_pivot("Jacobi", k, pivot));
        }
        reciprocals.push(reciprocal);
    }
    Ok(Form::Diagonal(reciprocals))
}

impl<T: Field> fmt::Debug for Preconditioner<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::None => "None",
            Self::Jacobi => "Jacobi",
            Self::IncompleteCholesky => "IncompleteCholesky",
            Self::IncompleteLu => "IncompleteLu",
            Self::Custom(_) => "from_fn(..)",
            Self::Computed(_) => "computed_from(..)",
        })
    }
}

/// A preconditioner as a solver applies it.
pub(super) enum Prepared<'s, 'a, T: Field> {
    Identity,
    /// The reciprocals of the diagonal.
    Diagonal(Cow<'s, [T]>),
    Triangles(&'s Triangles<T>),
    Custom(&'s Custom<'a, T>),
    /// One that is not the identity, times two to this power.
    Scaled(Box<Self>, i32),
}

impl<'s, 'a, T: Field> Prepared<'s, 'a, T> {
    /// `choice` for a matrix of `shape`, given what [`Preconditioner::compute`] gave.
    pub fn new(
        (choice, computed): (&'s Preconditioner<'a, T>, Option<&'s Computed<T>>),
        shape: Shape,
        method: Method,
    ) -> Result<Self, Error> {
        const WORDING: Wording = Wording::equal("precondition", "with that of");
        let (side, this) = match (choice, computed) {
            (Preconditioner::Computed(Computed(form)), _) | (_, Some(Computed(form))) => match form
            {
                Form::Diagonal(d) if matches!(method, Method::Minres) => {
                    let moduli = d.iter().map(|d| T::from_real(d.modulus()));
                    (d.len(), Self::Diagonal(collected(moduli, shape)?.into()))
                }
                Form::Diagonal(d) => (d.len(), Self::Diagonal(d.into())),
                Form::Triangles(triangles) => (triangles.side(), Self::Triangles(triangles)),
            },
            (Preconditioner::Custom(custom), _) => return Ok(Self::Custom(custom)),
            _ => return Ok(Self::Identity),
        };
        ShapeError::check_equal(&WORDING, shape, Shape::new(side, side))?;
        Ok(this)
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
            Self::Scaled(inner, power) => {
                inner.apply(r, z);
                shift(z, *power);
            }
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
