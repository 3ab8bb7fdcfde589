//! What only rows and columns can do.

use expr_core::Node;
use expr_core::reduction::Norm;
use expr_eval::quad;
use expr_storage::{Bounded, Const, Dim, Dyn, Field, Length, SameDim, Scalar, Shape};
use num_traits::{Float, Zero};

use crate::error::OrPanic;
use crate::lazy::{PartOf, map};
use crate::matrix::computed;
use crate::parts::{RangeError, is_column};
use crate::{
    Error, ErrorKind, Expr, IntoExpr, Matrix, MatrixRef, Reduce, SVector, U1, U3, Vector3,
};

/// The index of entry `k` of a row or a column. Panics if `shape` is neither.
#[inline(always)]
#[track_caller]
pub(crate) fn vector_index<R: Dim, C: Dim>(shape: Shape, k: usize) -> (usize, usize) {
    const {
        let is_matrix = matches!((R::FIXED, C::FIXED), (Some(0 | 2..), Some(0 | 2..)));
        assert!(!is_matrix, "only a row or a column takes one index: write `m[(i, j)]`");
    }
    let column = is_column::<R, C>(shape).ok_or_else(|| RangeError::not_vector(shape)).or_panic();
    if column { (k, 0) } else { (0, k) }
}

/// The dimensions `(R, C)` of something that can be a row or a column, for
/// [`head`](crate::Parts::head) and its kin.
#[diagnostic::on_unimplemented(
    message = "`head`, `tail` and `segment` need a row or a column, not the dimensions {Self}",
    note = "for a matrix, or a fixed row of over 32 entries, use `rows(..)` or `cols(..)`"
)]
pub trait VectorDims: sealed::Sealed {
    /// The rows of a segment.
    type Rows: Dim;
    /// The columns of a segment.
    type Cols: Dim;
}

mod sealed {
    pub trait Sealed {}

    impl<R, C> Sealed for (R, C) {}
}

impl<R: Dim> VectorDims for (R, U1) {
    type Rows = PartOf<R>;
    type Cols = U1;
}

impl<R: Dim> VectorDims for (R, Dyn) {
    type Rows = R;
    type Cols = Dyn;
}

impl<R: Dim, L: Length> VectorDims for (R, Bounded<L>) {
    type Rows = R;
    type Cols = Bounded<L>;
}

// One impl for every `N` would overlap with that for columns, at 1x1.
macro_rules! fixed_rows {
    ($($len:literal)*) => {$(
        impl VectorDims for (U1, Const<$len>) {
            type Rows = U1;
            type Cols = PartOf<Const<$len>>;
        }
    )*};
}

fixed_rows!(0 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 28 29 30 31 32);

macro_rules! components {
    ($($name:ident $k:literal),*) => {$(
        #[doc = concat!("Entry ", $k, " of a row or a column. Panics if there is none, which even a fixed size shows only at run time.")]
        #[inline(always)]
        #[track_caller]
        fn $name(self) -> Self::Scalar {
            let lazy = self.into_expr();
            let (i, j) = vector_index::<Self::Rows, Self::Cols>(lazy.node.shape(), $k);
            lazy.entry(i, j)
        }
    )*};
}

impl<T: Scalar, const N: usize> SVector<T, N> {
    /// The column that is one at `k` and zero elsewhere. Panics unless `k < N`.
    #[inline]
    #[track_caller]
    pub fn unit(k: usize) -> Self {
        let mut unit = Self::zeros();
        unit[(k, 0)] = T::one();
        unit
    }
}

/// Components, the cross product and unit length.
///
/// ```
/// # use exprmat::prelude::*;
/// let normal = vector![2.0, 0.0, 0.0].cross(vector![0.0, 3.0, 0.0]).normalize()?;
/// assert_eq!(normal.z(), 1.0);
/// # Ok::<(), exprmat::Error>(())
/// ```
pub trait Vectors: Expr {
    components!(x 0, y 1, z 2, w 3);

    /// The cross product of two columns of three. Nothing is conjugated.
    ///
    /// Panics if a run-time size is another. See [`try_cross`](Self::try_cross).
    #[inline(always)]
    #[track_caller]
    fn cross<E: IntoExpr<Scalar = Self::Scalar>>(self, other: E) -> Vector3<Self::Scalar>
    where
        Self::Scalar: Scalar,
        U3: SameDim<Self::Rows> + SameDim<E::Rows>,
        U1: SameDim<Self::Cols> + SameDim<E::Cols>,
    {
        self.try_cross(other).or_panic()
    }

    /// [`cross`](Self::cross), with an error in place of a panic.
    #[inline(always)]
    fn try_cross<E: IntoExpr<Scalar = Self::Scalar>>(
        self,
        other: E,
    ) -> Result<Vector3<Self::Scalar>, Error>
    where
        Self::Scalar: Scalar,
        U3: SameDim<Self::Rows> + SameDim<E::Rows>,
        U1: SameDim<Self::Cols> + SameDim<E::Cols>,
    {
        const WORDING: expr_core::Wording =
            expr_core::Wording::new("take the cross product of", "and", "both must be 3x1");
        let (a, b, wanted) = (self.into_expr(), other.into_expr(), Shape::new(3, 1));
        let (left, right) = (a.node.check()?, b.node.check()?);
        expr_core::ShapeError::check_pair(
            left == wanted && right == wanted,
            &WORDING,
            left,
            right,
        )?;
        let (a, b) = (a.into_fixed::<3, 1>().eval(), b.into_fixed::<3, 1>().eval());
        Ok(Vector3::new(
            a[1] * b[2] - a[2] * b[1],
            a[2] * b[0] - a[0] * b[2],
            a[0] * b[1] - a[1] * b[0],
        ))
    }

    /// The operand over its [`norm`](Reduce::norm). It is an error if that is zero, or if an entry
    /// is not finite.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn normalize(self) -> Result<Matrix<Self::Scalar, Self::Rows, Self::Cols>, Error>
    where
        Self::Scalar: Field,
    {
        let mut vector = computed!(self, Self);
        to_unit(&mut vector)?;
        Ok(vector)
    }
}

impl<E: Expr> Vectors for E {}

/// Why a vector has no direction.
#[derive(Clone, Copy)]
pub(crate) enum NoDirection {
    Zero,
    NotFinite,
}

impl NoDirection {
    #[inline(always)]
    pub(crate) fn kind(self) -> ErrorKind {
        match self {
            Self::Zero => ErrorKind::Degenerate,
            Self::NotFinite => ErrorKind::NonFinite,
        }
    }
}

impl From<NoDirection> for Error {
    #[inline(always)]
    fn from(cause: NoDirection) -> Self {
        let message = match cause {
            NoDirection::Zero => "cannot normalize a zero vector",
            NoDirection::NotFinite => "cannot normalize a vector with an infinite or NaN entry",
        };
        Self::plain(cause.kind(), message)
    }
}

/// Divides `vector` by its norm.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn to_unit<T: Field, R: Dim, C: Dim>(
    vector: &mut Matrix<T, R, C>,
) -> Result<(), NoDirection> {
    let sum = Reduce::norm_squared(&*vector);
    let norm = if Norm::can_trust(sum) { sum.sqrt() } else { vector.on_copy(rescale)? };
    divide(vector, norm);
    Ok(())
}

#[inline(always)]
fn divide<T: Field, R: Dim, C: Dim>(vector: &mut Matrix<T, R, C>, by: T::Real) {
    if const { !T::IS_COMPLEX && matches!((R::FIXED, C::FIXED), (Some(2..=4), Some(1))) } {
        // One division serves all entries.
        let entries = vector.as_mut_slice();
        let entry = |k: usize| entries.get(k).map_or(Zero::zero(), |entry| entry.real_part());
        let quotients = quad::over([entry(0), entry(1), entry(2), entry(3)], by);
        (0..entries.len()).for_each(|k| entries[k] = T::from_real(quotients[k]));
    } else {
        vector.update(|vector| map(vector, expr_core::op::OverReal(by)));
    }
}

/// The norm of a vector whose sum of squares is out of range. If the norm is too, it first brings the
/// vector near to unit length.
#[cold]
#[inline(never)]
fn rescale<T: Field>(entries: &mut [T]) -> Result<T::Real, NoDirection> {
    if !entries.iter().all(|entry| entry.has_finite_parts()) {
        return Err(NoDirection::NotFinite);
    }
    let size = |entry: &T| entry.real_part().abs().max(entry.imag_part().abs());
    let largest = entries.iter().map(size).fold(Zero::zero(), Float::max);
    if largest == Zero::zero() {
        return Err(NoDirection::Zero);
    }
    let norm = |entries: &[T]| MatrixRef::<T, Dyn, U1>::from(entries).norm();
    let unscaled = norm(entries);
    if unscaled.is_normal() {
        return Ok(unscaled);
    }
    entries.iter_mut().for_each(|entry| *entry = entry.over_real(largest));
    Ok(norm(entries))
}
