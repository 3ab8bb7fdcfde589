//! Takes back a rotation that was stored.

use super::{UnitQuaternion, checks, number};
use crate::{Error, Real};

impl<T: Real> UnitQuaternion<T> {
    /// The inverse of `to_xyzw`, to the bit. Components that were stored with less precision are
    /// scaled to unit length, and any that are further from it are an error.
    pub(crate) fn restore([x, y, z, w]: [T; 4]) -> Result<Self, Error> {
        let drift = (x * x + y * y + z * z + w * w - T::one()).abs();
        if drift <= T::epsilon() * number(16.0) {
            return Ok(Self { x, y, z, w });
        }
        let scaled = Self::from_xyzw(x, y, z, w)?;
        let refusal =
            "a unit quaternion must have length 1, to within 0.001; `from_xyzw` takes any";
        checks::require(drift <= number(2e-3), refusal).map(|()| scaled)
    }
}
