//! exprmat's types as operands and results.

use cases::Item;
use exprmat::geometry::{Affine3, Rigid3, UnitQuaternion};
use exprmat::prelude::*;
use exprmat::small::Mat;
use harness::widen;

use crate::{Number, Ours};

impl<T: Number, const R: usize, const C: usize> Item<Ours> for SMatrix<T, R, C> {
    fn read(entries: &[f64]) -> Self {
        Self::from_fn(|i, j| T::of(entries[i + j * R]))
    }

    fn entries(&self) -> Vec<f64> {
        widen(self.as_slice())
    }
}

impl<T: Number, const R: usize, const C: usize> Item<Ours> for Mat<T, R, C> {
    fn read(entries: &[f64]) -> Self {
        SMatrix::read(entries).into()
    }

    fn entries(&self) -> Vec<f64> {
        widen(self.as_slice())
    }
}

impl<T: Number> Item<Ours> for UnitQuaternion<T> {
    fn read(entries: &[f64]) -> Self {
        let [x, y, z, w] = Vector4::read(entries).into();
        Self::from_xyzw(x, y, z, w).unwrap_or_default()
    }

    fn entries(&self) -> Vec<f64> {
        self.to_matrix().entries()
    }
}

impl<T: Number> Item<Ours> for Rigid3<T> {
    fn read(entries: &[f64]) -> Self {
        Self::new(Item::read(entries), Item::read(&entries[4..]))
    }

    fn entries(&self) -> Vec<f64> {
        Affine3::from(*self).entries()
    }
}

impl<T: Number> Item<Ours> for Affine3<T> {
    fn read(entries: &[f64]) -> Self {
        Self::new(Item::read(entries), Item::read(&entries[9..]))
    }

    fn entries(&self) -> Vec<f64> {
        [self.linear().entries(), self.translation().entries()].concat()
    }
}

/// `u`, the diagonal of `s`, and `v`, which are checked as `u s vᵀ`.
#[derive(Clone, Copy)]
pub struct Factors<T: Number>(pub Matrix3<T>, pub Vector3<T>, pub Matrix3<T>);

impl<T: Number> Item<Ours> for Factors<T> {
    fn read(entries: &[f64]) -> Self {
        Self(Item::read(entries), Item::read(entries), Item::read(entries))
    }

    fn entries(&self) -> Vec<f64> {
        (self.0 * self.1.as_diagonal() * self.2.t()).eval().entries()
    }
}
