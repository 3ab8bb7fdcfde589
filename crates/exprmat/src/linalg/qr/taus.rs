//! The factors `tau` of the reflectors: one for each column.

use expr_storage::{Dim, Real};

use crate::linalg::support::matrices::zeros;
use crate::{Error, Matrix, U1};

/// The most that are kept off the heap, since allocating would take a good part of factoring.
const FEW: usize = 12;

/// The `list`, unless `C` is dynamic and they are the first `len` of `few`.
#[derive(Clone)]
pub(super) struct Taus<R: Real, C: Dim> {
    list: Matrix<R, C, U1>,
    few: [R; FEW],
    len: usize,
}

impl<R: Real, C: Dim> Taus<R, C> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn zeros(len: usize) -> Result<Self, Error> {
        let listed = if Self::are_few(len) { 0 } else { len };
        Ok(Self { list: zeros(listed, 1)?, few: [R::zero(); FEW], len })
    }

    #[inline(always)]
    fn are_few(len: usize) -> bool {
        (const { C::MAX.is_none() }) && len <= FEW
    }

    #[inline(always)]
    pub fn as_slice(&self) -> &[R] {
        if Self::are_few(self.len) { &self.few[..self.len] } else { self.list.as_slice() }
    }

    #[inline(always)]
    pub fn as_mut_slice(&mut self) -> &mut [R] {
        if Self::are_few(self.len) { &mut self.few[..self.len] } else { self.list.as_mut_slice() }
    }
}

impl<R: Real, C: Dim> core::fmt::Debug for Taus<R, C> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        self.as_slice().fmt(f)
    }
}
