//! The row swaps of an LU factorisation: step `k` swapped row `k` with the one that it names.

use expr_storage::Dim;

use crate::linalg::support::matrices::zeros;
use crate::linalg::support::sizes::{SMALL, happens_to_be_small, unrolled};
use crate::{Error, Matrix, U1};

/// The swaps for a side of `D`. If that is dynamic and small they are `digits`, since allocating the
/// `list` would take about as long as factoring.
#[derive(Clone)]
pub(super) struct Swaps<D: Dim> {
    pub list: Matrix<usize, D, U1>,
    pub digits: Digits,
}

impl<D: Dim> Swaps<D> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn new(n: usize) -> Result<Self, Error> {
        let listed = if happens_to_be_small::<D>(n) { 0 } else { n };
        Ok(Self { list: zeros(listed, 1)?, digits: Digits::RISING })
    }

    /// All `n` of them, which may be unpacked into `room`.
    #[inline(always)]
    pub fn as_slice<'a>(&'a self, n: usize, room: &'a mut [usize; SMALL]) -> &'a [usize] {
        if happens_to_be_small::<D>(n) { self.digits.unpack(n, room) } else { self.list.as_slice() }
    }
}

/// [`SMALL`] row indices, as octal digits. In a register, changing one needs no branch and no store.
#[derive(Clone, Copy)]
pub(super) struct Digits(u32);

impl Digits {
    /// Each index at its own place.
    pub const RISING: Self = Self(0o7654_3210);

    #[inline(always)]
    pub fn at(self, place: usize) -> usize {
        (self.0 >> (3 * place)) as usize % SMALL
    }

    #[inline(always)]
    pub fn replace(&mut self, place: usize, row: usize) {
        self.0 ^= ((self.at(place) ^ row) as u32) << (3 * place);
    }

    #[inline(always)]
    pub fn pack<D: Dim>(rows: &[usize]) -> Self {
        let mut digits = 0;
        unrolled::<D>(
            rows.len(),
            #[inline(always)]
            |k| digits |= (rows[k] as u32) << (3 * k),
        );
        Self(digits)
    }

    #[inline(always)]
    pub fn unpack(self, n: usize, room: &mut [usize; SMALL]) -> &[usize] {
        *room = core::array::from_fn(|k| self.at(k));
        &room[..n]
    }
}
