//! How fast the powers of a matrix grow, which decides how far a series must be scaled.
//!
//! The norm can overstate that by far, and needless scaling loses digits. Al-Mohy and Higham bound
//! the error of a series by the roots of the norms of some powers. These take the powers of the
//! moduli of the entries, which bound the rounding errors too, and cost one pass each.

use expr_eval::blocks::{Factor, subtract_product};
use expr_eval::memory::Home;
use expr_storage::Field;
use num_traits::{Float, One, Zero};

use crate::linalg::schur::grid::largest;
use crate::linalg::support::blocks::{as_column, columns, columns_mut};
use crate::linalg::support::scalars::{greater, magnitude, real};

/// The workspace of [`log_growth`].
pub fn room_for(n: usize) -> usize {
    n * n + 2 * n
}

/// The base 2 logarithms of the larger `‖aᵏ‖^(1/k)` for `k` in `powers`, and of the 1-norm of `a`.
/// Both are upper bounds. If the second is at most `enough`, it stands in for the first.
pub fn log_growth<T: Field>(
    (a, n): (&[T], usize),
    powers: [usize; 2],
    enough: T::Real,
    room: &mut [T],
    home: Home,
) -> (T::Real, T::Real) {
    // Dividing by this keeps the sum of a column finite.
    let shrink = (4 * n).next_power_of_two();
    let (share, log_shrink) = (real::<T::Real>(-1.0 / shrink as f64), real(shrink.ilog2().into()));
    let (moduli, room) = room.split_at_mut(n * n);
    let (mut x, mut next) = room[..2 * n].split_at_mut(n);
    for (modulus, &entry) in moduli.iter_mut().zip(a) {
        *modulus = T::from_real(-magnitude(entry.times_real(share)));
    }
    x.fill(T::one());
    let (mut log_norm, mut of_first, mut bound) =
        (T::Real::zero(), T::Real::zero(), T::Real::neg_infinity());
    for k in 1..=powers[1] {
        next.fill(T::zero());
        let transposed = Factor::plain(columns(moduli, n, n).t());
        subtract_product(columns_mut(next, n, 1), transposed, as_column(x), home);
        // Raising what has underflowed keeps the result an upper bound.
        let least = T::Real::min_positive_value();
        let size = greater(largest(next), least);
        log_norm = log_norm + size.log2() + log_shrink;
        if k == 1 {
            of_first = log_norm;
            if log_norm <= enough {
                return (log_norm, log_norm);
            }
        } else if powers.contains(&k) {
            bound = bound.max(log_norm / real(k as f64));
        }
        let unit = T::Real::one() / size;
        next.iter_mut().for_each(|x| *x = T::from_real(greater(x.real_part() * unit, least)));
        (x, next) = (next, x);
    }
    (bound.min(of_first), of_first)
}
