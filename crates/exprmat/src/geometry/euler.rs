//! Roll, pitch and yaw.

use num_complex::Complex;

use super::{UnitQuaternion, number};
use crate::Real;

/// # Euler angles
impl<T: Real> UnitQuaternion<T> {
    /// Rotates by `roll` about the fixed x axis, then by `pitch` about the fixed y axis, then by
    /// `yaw` about the fixed z axis. An angle that is not finite gives NaN.
    ///
    /// The matrix is `Rz(yaw) * Ry(pitch) * Rx(roll)`. It is the same as yaw, then pitch, then roll
    /// about the body's own axes.
    pub fn from_euler(roll: T, pitch: T, yaw: T) -> Self {
        let [(sr, cr), (sp, cp), (sy, cy)] =
            [roll, pitch, yaw].map(|angle| (angle * number(0.5)).sin_cos());
        Self {
            x: sr * cp * cy - cr * sp * sy,
            y: cr * sp * cy + sr * cp * sy,
            z: cr * cp * sy - sr * sp * cy,
            w: cr * cp * cy + sr * sp * sy,
        }
    }

    /// The `(roll, pitch, yaw)` that [`from_euler`](Self::from_euler) turns back into this rotation.
    ///
    /// Pitch is from -π/2 to π/2, and the others from -π to π. At a pitch of ±π/2, roll and yaw
    /// turn about one axis: roll is then zero, and yaw holds the whole turn.
    pub fn to_euler(self) -> (T, T, T) {
        let Self { x, y, z, w } = self;
        // Their arguments are half of `yaw + roll` and of `yaw - roll`. Near a pole one of them is
        // mostly rounding, which then moves both angles in step and leaves the rotation alone.
        let (sum, difference) = (Complex::new(w - y, z + x), Complex::new(w + y, z - x));
        let (sum_size, difference_size) = (sum.norm(), difference.norm());
        let pitch = ((w * y - x * z) * number(2.0)).atan2(sum_size * difference_size);
        let (sum, difference) = match T::epsilon() * number(4.0) {
            lost if sum_size <= lost => (difference, difference),
            lost if difference_size <= lost => (sum, sum),
            _ => (sum, difference),
        };
        ((sum * difference.conj()).arg(), pitch, (sum * difference).arg())
    }
}
