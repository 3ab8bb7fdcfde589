//! Prints rotations and transforms on one line. The formatter's options go to each number.

use core::fmt::{self, Display, Formatter};

use super::{Affine, Rigid, Rotation, Rotation2, UnitQuaternion};
use crate::Real;

/// Prints each value after its label, and then `end`.
fn labelled(f: &mut Formatter<'_>, values: &[(&str, &dyn Display)], end: &str) -> fmt::Result {
    for (label, value) in values {
        f.write_str(label)?;
        value.fmt(f)?;
    }
    f.write_str(end)
}

/// Prints as `[1, 2, 3]`.
struct List<T, const N: usize>([T; N]);

impl<T: Display, const N: usize> Display for List<T, N> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str("[")?;
        for (k, value) in self.0.iter().enumerate() {
            labelled(f, &[(if k == 0 { "" } else { ", " }, value)], "")?;
        }
        f.write_str("]")
    }
}

/// Prints as `(x: 0, y: 0, z: 0, w: 1)`.
impl<T: Real + Display> Display for UnitQuaternion<T> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Self { x, y, z, w } = self;
        labelled(f, &[("(x: ", x), (", y: ", y), (", z: ", z), (", w: ", w)], ")")
    }
}

/// Prints the angle, as `0.5 rad`.
impl<T: Real + Display> Display for Rotation2<T> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        labelled(f, &[("", &self.angle())], " rad")
    }
}

/// Prints as `(rotation: 0.5 rad, translation: [1, 2])`.
impl<T: Real + Display, R: Rotation<T, N> + Display, const N: usize> Display for Rigid<T, R, N> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let translation = List::<T, N>(self.translation().into());
        labelled(f, &[("(rotation: ", &self.rotation()), (", translation: ", &translation)], ")")
    }
}

/// Prints as `(linear: [[1, 0], [0, 1]], translation: [1, 2])`, row by row.
impl<T: Real + Display, const N: usize> Display for Affine<T, N> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let linear = List(self.linear().to_rows().map(List));
        let translation = List::<T, N>(self.translation().into());
        labelled(f, &[("(linear: ", &linear), (", translation: ", &translation)], ")")
    }
}
