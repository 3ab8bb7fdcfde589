//! Functions of each entry, and reductions.

use core::ops::Div;

use super::Mat;
use crate::{Absolute, CastFrom, Entry, Expr, Field, Real, Reduce, Scalar};

macro_rules! pairwise {
    ($($(#[$doc:meta])* $name:ident [$($bound:tt)*];)*) => {$(
        $(#[$doc])*
        #[inline(always)]
        pub fn $name(self, other: impl Into<Self>) -> Self where T: $($bound)* {
            Self(self.0.$name(other.into().0).eval())
        }
    )*};
}

macro_rules! reductions {
    ($($(#[$doc:meta])* $name:ident [$($bound:tt)*] -> $out:ty;)*) => {$(
        $(#[$doc])*
        #[inline(always)]
        pub fn $name(self) -> $out where T: $($bound)* {
            Reduce::$name(crate::IntoExpr::into_expr(self.0))
        }
    )*};
}

/// # Entries
impl<T: Entry, const R: usize, const C: usize> Mat<T, R, C> {
    /// Applies `f` to each entry, column after column.
    #[inline(always)]
    pub fn map<U: Entry>(self, mut f: impl FnMut(T) -> U) -> Mat<U, R, C> {
        Mat::from_fn(|i, j| f(self[(i, j)]))
    }

    /// Applies `f` to the entries at each index of two matrices, column after column.
    #[inline(always)]
    pub fn zip_map<S: Entry, U: Entry>(
        self,
        other: impl Into<Mat<S, R, C>>,
        mut f: impl FnMut(T, S) -> U,
    ) -> Mat<U, R, C> {
        let other = other.into();
        Mat::from_fn(|i, j| f(self[(i, j)], other[(i, j)]))
    }

    /// Converts each entry to `U` as `as` does. A real number also casts to a complex one.
    #[inline(always)]
    pub fn cast<U: CastFrom<T>>(self) -> Mat<U, R, C> {
        Mat(self.0.cast().eval())
    }

    /// The absolute value of each entry.
    #[inline(always)]
    pub fn abs(self) -> Mat<T::Size, R, C>
    where
        T: Absolute,
    {
        Mat(self.0.abs().eval())
    }

    pairwise! {
        /// The product, entry by entry.
        #[doc(alias = "component_mul")]
        cwise_mul [Scalar];
        /// The quotient, entry by entry.
        #[doc(alias = "component_div")]
        cwise_div [Scalar + Div<Output = T>];
        /// The lesser of each pair of entries. NaN in either gives NaN.
        #[doc(alias = "inf")]
        cwise_min [PartialOrd];
        /// The greater of each pair of entries. NaN in either gives NaN.
        #[doc(alias = "sup")]
        cwise_max [PartialOrd];
    }

    /// Each entry, raised to that of `low` and then lowered to that of `high`. NaN gives NaN.
    #[inline(always)]
    pub fn clamp(self, low: impl Into<Self>, high: impl Into<Self>) -> Self
    where
        T: PartialOrd,
    {
        self.cwise_max(low).cwise_min(high)
    }

    /// Goes in a straight line from `self` at `t = 0` to `other` at `t = 1`.
    #[inline(always)]
    pub fn lerp(self, other: impl Into<Self>, t: T) -> Self
    where
        T: Scalar,
    {
        Self((self.0 * (T::one() - t) + other.into().0 * t).eval())
    }

    reductions! {
        /// The sum of the entries.
        sum [Scalar] -> T;
        /// The product of the entries.
        product [Scalar] -> T;
        /// The mean of the entries.
        mean [Field] -> T;
    }

    /// The least entry, or NaN if there is one. It does not compile for a matrix with no entries.
    #[doc(alias = "min_element")]
    #[inline(always)]
    pub fn min(self) -> T
    where
        T: Scalar + PartialOrd,
    {
        const { assert!(R * C > 0, "a matrix with no entries has no least one") };
        Reduce::min(&self.0).expect("the matrix has entries")
    }

    /// The greatest entry, or NaN if there is one. It does not compile for a matrix with no entries.
    #[doc(alias = "max_element")]
    #[inline(always)]
    pub fn max(self) -> T
    where
        T: Scalar + PartialOrd,
    {
        const { assert!(R * C > 0, "a matrix with no entries has no greatest one") };
        Reduce::max(&self.0).expect("the matrix has entries")
    }

    /// Whether no entry is infinite or NaN.
    #[inline]
    pub fn is_finite(self) -> bool
    where
        T: Real,
    {
        self.0.array().is_finite().all()
    }

    /// Whether each entry is equal to that of `other`, or differs from it by at most `absolute` or
    /// at most `relative` times the larger. NaN is close to nothing.
    #[inline]
    pub fn approx_eq(self, other: impl Into<Self>, relative: T::Real, absolute: T::Real) -> bool
    where
        T: Field,
    {
        self.0.approx_eq(other.into().0, relative, absolute)
    }
}

/// # Norms
///
/// They are over all entries, as if a matrix were one long vector.
impl<T: Entry, const R: usize, const C: usize> Mat<T, R, C> {
    reductions! {
        /// The Euclidean norm. Nothing overflows or underflows on the way.
        #[doc(alias = "length", alias = "magnitude")]
        norm [Field] -> T::Real;
        /// The sum of the squared absolute values.
        #[doc(alias = "length_squared")]
        norm_squared [Field] -> T::Real;
        /// The sum of the absolute values.
        norm_l1 [Field] -> T::Real;
        /// The greatest absolute value.
        #[doc(alias = "amax")]
        norm_max [Field] -> T::Real;
    }

    /// The sum of the conjugate of each entry times that of `other`.
    #[inline(always)]
    pub fn dot(self, other: impl Into<Self>) -> T
    where
        T: Scalar,
    {
        self.0.dot(other.into().0)
    }
}

impl<T: Scalar, const N: usize> Mat<T, N, N> {
    /// The sum of the diagonal.
    #[inline(always)]
    pub fn trace(self) -> T {
        self.0.trace()
    }
}
