//! Directions, distances and angles.

use core::ops::Neg;

use super::{Mat, Mat3, Vec2, Vec3, Vec4, Vector};
use crate::{Entry, Error, Field, IntoExpr, Real, Scalar, Vectors};

/// # Vectors
impl<T: Field, const R: usize, const C: usize> Mat<T, R, C> {
    /// The vector over its [`norm`](Self::norm). It is an error if that is zero, or if an entry is
    /// not finite.
    #[inline(always)]
    pub fn normalize(self) -> Result<Self, Error> {
        self.0.into_expr().normalize().map(Self)
    }

    /// [`normalize`](Self::normalize), with zeros in place of an error.
    #[inline(always)]
    pub fn normalize_or_zero(self) -> Self {
        Self(self.0.into_expr().normalize_or_zero())
    }

    /// The norm of the difference.
    #[inline(always)]
    pub fn distance(self, other: impl Into<Self>) -> T::Real {
        (self - other.into()).norm()
    }

    /// The square of [`distance`](Self::distance).
    #[inline(always)]
    pub fn distance_squared(self, other: impl Into<Self>) -> T::Real {
        (self - other.into()).norm_squared()
    }
}

impl<T: Real, const N: usize> Vector<T, N> {
    /// The angle between two directions, from 0 to π. It keeps its digits near both ends. It is NaN
    /// if either vector is zero or not finite.
    #[doc(alias = "angle", alias = "angle_between")]
    #[inline]
    pub fn angle_to(self, other: impl Into<Self>) -> T {
        let (Ok(a), Ok(b)) = (self.normalize(), other.into().normalize()) else {
            return T::nan();
        };
        let half = (a - b).norm().atan2((a + b).norm());
        half + half
    }

    /// The part along `direction`, which may have any length. It is NaN if `direction` is zero or
    /// not finite.
    #[inline]
    pub fn project_onto(self, direction: impl Into<Self>) -> Self {
        let unit = direction.into().normalize().unwrap_or(Self::filled(T::nan()));
        unit * unit.dot(self)
    }

    /// The mirror image in the plane at right angles to `normal`, which may have any length. It is
    /// NaN if `normal` is zero or not finite.
    #[inline]
    pub fn reflect(self, normal: impl Into<Self>) -> Self {
        let along = self.project_onto(normal);
        self - along - along
    }

    /// The vector, shortened to the norm `most` if it is longer. Panics if `most` is negative or NaN.
    #[doc(alias = "cap_magnitude", alias = "clamp_length_max")]
    #[inline]
    #[track_caller]
    pub fn clamp_norm(self, most: T) -> Self {
        assert!(most >= T::zero(), "cannot clamp a norm to a limit that is negative or NaN");
        if self.norm() > most {
            self.normalize().unwrap_or(Self::filled(T::nan())) * most
        } else {
            self
        }
    }
}

impl<T: Scalar, const N: usize> Vector<T, N> {
    /// `self * other.t()`. Nothing is conjugated.
    #[inline(always)]
    pub fn outer<const M: usize>(self, other: impl Into<Vector<T, M>>) -> Mat<T, N, M> {
        self * other.into().t()
    }
}

impl<T: Scalar> Vec2<T> {
    /// The vector turned a quarter turn counterclockwise.
    #[inline(always)]
    pub fn perp(self) -> Self
    where
        T: Neg<Output = T>,
    {
        Self::new(-self.y, self.x)
    }

    /// The z of the cross product. It is positive if `other` is counterclockwise from `self`.
    #[inline(always)]
    pub fn perp_dot(self, other: impl Into<Self>) -> T {
        let other = other.into();
        self.x * other.y - self.y * other.x
    }
}

impl<T: Scalar> Vec3<T> {
    /// The cross product. Nothing is conjugated.
    #[inline(always)]
    pub fn cross(self, other: impl Into<Self>) -> Self {
        Self(self.0.cross(other.into().0))
    }

    /// The matrix that takes `v` to `self.cross(v)`.
    #[doc(alias = "cross_matrix", alias = "hat")]
    #[inline(always)]
    pub fn skew(self) -> Mat3<T>
    where
        T: Neg<Output = T>,
    {
        Mat(self.0.skew())
    }
}

macro_rules! resized {
    ($($(#[$doc:meta])* $from:ident::$name:ident($($last:ident)?) -> $to:ident;)*) => {$(
        impl<T: Entry> $from<T> {
            $(#[$doc])*
            #[inline(always)]
            #[must_use]
            pub fn $name(self $(, $last: T)?) -> $to<T> {
                Mat(self.0.$name($($last)?))
            }
        }
    )*};
}

resized! {
    /// The vector with `z` after its entries.
    #[doc(alias = "extend")]
    Vec2::push(z) -> Vec3;
    /// The vector with `w` after its entries.
    #[doc(alias = "extend")]
    Vec3::push(w) -> Vec4;
    /// The first two entries.
    Vec3::xy() -> Vec2;
    /// The first two entries.
    Vec4::xy() -> Vec2;
    /// The first three entries.
    #[doc(alias = "truncate")]
    Vec4::xyz() -> Vec3;
}
