//! Changes the precision of a rotation or a transform.

use super::{Affine, Rigid2, Rigid3, Rotation2, UnitQuaternion, number};
use crate::{CastFrom, Expr, Real, Reduce, SVector, Vector2, Vector4};

/// The components of a rotation, scaled to unit length unless only rounding keeps them from it.
#[inline]
pub(super) fn at_unit_length<T: Real, const N: usize>(components: SVector<T, N>) -> [T; N] {
    let square = components.norm_squared();
    if (square - T::one()).abs() <= T::epsilon() * number(16.0) {
        return components.into();
    }
    (components / square.sqrt()).eval().into()
}

impl<T: Real> UnitQuaternion<T> {
    /// The same rotation in the scalar type `U`, at unit length to the precision of `U`.
    #[inline]
    pub fn cast<U: Real + CastFrom<T>>(self) -> UnitQuaternion<U> {
        let [x, y, z, w] = at_unit_length(Vector4::from(self.to_xyzw()).cast().eval());
        UnitQuaternion { x, y, z, w }
    }
}

impl<T: Real> Rotation2<T> {
    /// The same rotation in the scalar type `U`, at unit length to the precision of `U`.
    #[inline]
    pub fn cast<U: Real + CastFrom<T>>(self) -> Rotation2<U> {
        let [cos, sin] = at_unit_length(Vector2::new(self.cos, self.sin).cast().eval());
        Rotation2 { cos, sin }
    }
}

macro_rules! rigid {
    ($($type:ident)*) => {$(
        impl<T: Real> $type<T> {
            /// The same transform in the scalar type `U`.
            #[inline]
            pub fn cast<U: Real + CastFrom<T>>(self) -> $type<U> {
                $type::new(self.rotation().cast(), self.translation().cast().eval())
            }
        }
    )*};
}

rigid!(Rigid2 Rigid3);

impl<T: Real, const N: usize> Affine<T, N> {
    /// The same transform in the scalar type `U`.
    #[inline]
    pub fn cast<U: Real + CastFrom<T>>(self) -> Affine<U, N> {
        Affine::new(self.linear().cast().eval(), self.translation().cast().eval())
    }
}
