//! Judges from `R` whether the columns that were factored are independent.
//!
//! Reflectors leave an error in each column in proportion to its norm. So the diagonal of `R` alone
//! can mislead: a short column that is the difference of two long ones keeps their errors, which
//! are large beside its own norm. Where that may be so, the measure is the least singular value of
//! `R` with its columns scaled to a norm of one.

use expr_core::reduction::real_count;
use expr_eval::blocks::try_with_slice;
use expr_eval::memory::Home;
use expr_storage::{Field, LayoutError};
use num_traits::{Float, Zero};

use crate::linalg::support::pivots::rounding;
use crate::linalg::support::scalars::{magnitude, real, scattered};
use crate::linalg::support::sizes::SMALL;
use crate::linalg::support::vectors::norm;

/// At or below so many epsilons, that singular value is rounding error whatever the diagonal shows.
const NOISE: f64 = 2.0;

/// The first `side` rows and columns of `R`, in columns of `height`.
#[derive(Clone, Copy)]
pub(super) struct Corner<'a, T> {
    pub entries: &'a [T],
    pub height: usize,
    pub side: usize,
}

impl<'a, T: Field> Corner<'a, T> {
    /// Column `k`, down to the diagonal.
    #[inline(always)]
    fn column(self, k: usize) -> &'a [T] {
        &self.entries[k * self.height..][..=k]
    }

    /// Whether diagonal entry `k` is finite, and above `share` of each entry in its column.
    #[inline(always)]
    pub fn stands_out(self, k: usize, share: T::Real) -> bool {
        let (column, pivot) = (self.column(k), magnitude(self.column(k)[k]));
        column.iter().fold(true, |clear, &entry| clear & (magnitude(entry) * share < pivot))
    }

    /// The [share](Self::stands_out) above which a diagonal entry raises no doubt.
    #[inline(always)]
    pub fn safe_share(self) -> T::Real {
        rounding::<T::Real>(self.height, self.side).sqrt()
    }

    /// For a factorisation without pivots, a column that depends on those before it or is not
    /// finite.
    #[inline(never)]
    pub fn dependent_column(self, home: Home) -> Result<Option<usize>, LayoutError> {
        let first_below = |share| (0..self.side).find(|&k| !self.stands_out(k, share));
        if first_below(self.safe_share()).is_none() {
            return Ok(None);
        }
        let epsilon = T::Real::epsilon();
        match first_below(rounding(self.height, self.side)) {
            Some(k) if self.side <= SMALL => Ok(Some(k)),
            // The tolerance is a worst case, which rounding errors are far from in a large matrix.
            Some(k) => {
                let likely = (real_count::<T::Real>(self.height).sqrt() + real(8.0)) * epsilon;
                Ok((self.least_singular_value(home)? <= likely).then_some(k))
            }
            None if self.least_singular_value(home)? > epsilon * real(NOISE) => Ok(None),
            None => {
                let share = |k: usize| self.column(k)[k].modulus() / norm(self.column(k));
                Ok((0..self.side)
                    .reduce(|least, k| if share(k) < share(least) { k } else { least }))
            }
        }
    }

    /// Estimates the least singular value with the columns scaled, from above, by inverse
    /// iteration. It is zero if the corner is not finite.
    pub fn least_singular_value(self, home: Home) -> Result<T::Real, LayoutError> {
        let mut gain = T::Real::zero();
        try_with_slice(2 * self.side, T::zero(), home, &mut |room| {
            let (x, scales) = room.split_at_mut(self.side);
            for k in 0..self.side {
                let scale = norm(self.column(k)).max(Float::min_positive_value()).recip();
                (x[k], scales[k]) = (T::from_real(scattered(k)), T::from_real(scale));
            }
            for adjoint in [true, false, true, false] {
                self.solve_scaled(x, scales, adjoint);
                gain = norm(x);
                x.iter_mut().for_each(|entry| *entry = entry.over_real(gain));
            }
        })?;
        Ok(if gain > Zero::zero() { gain.recip() } else { Zero::zero() })
    }

    /// Substitutes with the scaled columns, or with their adjoint. Scaling each entry as it is read
    /// keeps every value in range, which scaling `x` around an ordinary solve would not.
    fn solve_scaled(self, x: &mut [T], scales: &[T], adjoint: bool) {
        for step in 0..self.side {
            let k = if adjoint { step } else { self.side - 1 - step };
            let scaled = |entry: &T| entry.times_real(scales[k].real_part());
            let (above, pivot) =
                (self.column(k)[..k].iter().map(scaled), scaled(&self.column(k)[k]));
            if adjoint {
                let rest = above.zip(&*x).fold(x[k], |rest, (r, &x)| rest - r.conjugate() * x);
                x[k] = rest.quotient(pivot.conjugate());
            } else {
                let known = x[k].quotient(pivot);
                above.zip(&mut *x).for_each(|(r, x)| *x = *x - r * known);
                x[k] = known;
            }
        }
    }
}
