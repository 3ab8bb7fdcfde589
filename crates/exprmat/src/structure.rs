//! Triangular, diagonal and self-adjoint views.

use expr_core::Node;
use expr_core::node::{Generate, Mirror, OfColumn, Remap, Seam, Split};
use expr_core::op::Zeros;
use expr_storage::{SameDim, Scalar, Shape};

use crate::lazy::{Both, Like, Shaped, node};
use crate::lines::spreading;
use crate::{Expr, Lazy, U1};

/// `N` on one side of a seam, and on the other structural zeros, with a diagonal of ones if `UNIT`.
pub(crate) type Masked<T, N, const UNIT: bool = false> = Split<N, Generate<Zeros<T, UNIT>>>;

#[inline(always)]
pub(crate) fn masked<N: Node, const UNIT: bool>(first: N, seam: Seam) -> Masked<N::Item, N, UNIT> {
    let second = Generate { op: Zeros::NEW, shape: first.shape() };
    Split { seam, first, second }
}

macro_rules! triangles {
    ($($(#[$doc:meta])* $name:ident: $seam:ident, strict: $strict:literal, unit: $unit:literal;)*) => {$(
        $(#[$doc])*
        #[inline(always)]
        fn $name(self) -> Like<Self, Masked<Self::Scalar, Self::Node, $unit>> {
            Lazy::new(masked(node(self), Seam::$seam { strict: $strict }))
        }
    )*};
}

macro_rules! mirrors {
    ($($(#[$doc:meta])* $name:ident: $lower:literal;)*) => {$(
        $(#[$doc])*
        ///
        /// The imaginary part of a [`Complex`](crate::Complex) diagonal is taken as zero.
        #[inline(always)]
        fn $name(self) -> Shaped<Self, Side<Self>, Side<Self>, Mirror<Self::Node>> where Self::Rows: SameDim<Self::Cols> {
            Lazy::new(Mirror { lower: $lower, inner: node(self) })
        }
    )*};
}

type Side<E> = Both<<E as crate::IntoExpr>::Rows, <E as crate::IntoExpr>::Cols>;

/// Views that read only a triangle or a diagonal.
///
/// The entries left out are never read, so they may hold anything. Products skip the zeros that
/// stand in their place: an infinity or a NaN in the other factor does not meet them. Sums, `+=` and
/// `-=` skip them too, so a `-0.0` that only they would be added to keeps its sign.
///
/// ```
/// # use exprmat::prelude::*;
/// let m = matrix![1.0, f64::NAN; 2.0, 3.0];
/// assert_eq!((m.lower() * vector![1.0, 1.0]).eval(), vector![1.0, 5.0]);
/// assert_eq!(m.self_adjoint_lower().eval(), matrix![1.0, 2.0; 2.0, 3.0]);
/// ```
pub trait Structure: Expr<Scalar: Scalar> {
    triangles! {
        /// The diagonal and all below it, with zeros above.
        lower: Lower, strict: false, unit: false;
        /// The diagonal and all above it, with zeros below.
        upper: Upper, strict: false, unit: false;
        /// All below the diagonal, with zeros elsewhere.
        strictly_lower: Lower, strict: true, unit: false;
        /// All above the diagonal, with zeros elsewhere.
        strictly_upper: Upper, strict: true, unit: false;
        /// All below the diagonal, with ones on it and zeros above.
        unit_lower: Lower, strict: true, unit: true;
        /// All above the diagonal, with ones on it and zeros below.
        unit_upper: Upper, strict: true, unit: true;
    }

    mirrors! {
        /// The symmetric or Hermitian matrix that has this lower triangle. It must be square.
        self_adjoint_lower: true;
        /// The symmetric or Hermitian matrix that has this upper triangle. It must be square.
        self_adjoint_upper: false;
    }

    /// The square matrix with this column on its diagonal.
    #[inline(always)]
    #[allow(clippy::wrong_self_convention, reason = "`self` is a borrow or an expression")]
    fn as_diagonal(
        self,
    ) -> Shaped<
        Self,
        Self::Rows,
        Self::Rows,
        Masked<Self::Scalar, Masked<Self::Scalar, Remap<OfColumn, Self::Node>>>,
    >
    where
        Self::Cols: SameDim<U1>,
    {
        let column = node(self);
        let side = column.shape().rows;
        let square = Remap::new(spreading::<true>(Shape::new(side, side)), column);
        Lazy::new(masked(masked(square, Seam::triangle(true)), Seam::triangle(false)))
    }
}

impl<E: Expr<Scalar: Scalar>> Structure for E {}
