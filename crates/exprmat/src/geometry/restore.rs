//! Takes back a rotation that was stored.

use super::cast::at_unit_length;
use super::{Rotation2, UnitQuaternion, checks, number};
use crate::{Error, Real, Reduce, SVector};

/// The components to the bit. Those that were stored with less precision are scaled to unit length,
/// and any that are further from it are an error.
fn restore<T: Real, const N: usize>(
    components: [T; N],
    no_direction: &'static str,
    too_far: &'static str,
) -> Result<[T; N], Error> {
    let vector = SVector::from(components);
    checks::direction(vector, no_direction)?;
    checks::require((vector.norm_squared() - T::one()).abs() <= number(2e-3), too_far)?;
    Ok(at_unit_length(vector))
}

impl<T: Real> UnitQuaternion<T> {
    /// The inverse of `to_xyzw`.
    pub(crate) fn restore(components: [T; 4]) -> Result<Self, Error> {
        let [x, y, z, w] = restore(
            components,
            "cannot make a rotation from a quaternion that is zero or not finite",
            "a unit quaternion must have length 1, to within 0.001; `from_xyzw` takes any",
        )?;
        Ok(Self { x, y, z, w })
    }
}

impl<T: Real> Rotation2<T> {
    pub(crate) fn to_cos_sin(self) -> [T; 2] {
        [self.cos, self.sin]
    }

    /// The inverse of `to_cos_sin`.
    pub(crate) fn restore(components: [T; 2]) -> Result<Self, Error> {
        let [cos, sin] = restore(
            components,
            "cannot make a rotation from a cosine and a sine that are both zero, or not finite",
            "the cosine and the sine of a rotation must have length 1, to within 0.001",
        )?;
        Ok(Self { cos, sin })
    }
}
