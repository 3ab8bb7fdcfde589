//! The Padé approximant of the exponential, and the scaling that makes it accurate.

use expr_eval::blocks::subtract_product;
use expr_eval::memory::Home;
use expr_eval::simd::vectorized;
use expr_storage::{Field, Real, View, ViewMut};
use num_traits::{Float, Zero};

use super::growth::log_growth;
use super::similar::{square, write_negated_product};
use crate::Error;
use crate::linalg::support::blocks::{columns, columns_mut};
use crate::linalg::support::scalars::{greater, magnitude, real};

/// The most halvings that cancellation in the powers of a matrix may save. Their rounding errors do
/// not cancel, so those set a limit.
const SAVED: i32 = 3;

/// A diagonal Padé approximant.
#[derive(Clone, Copy)]
struct Pade {
    degree: usize,
    /// The even powers of the matrix that are formed.
    powers: usize,
    /// The base 2 logarithm of the first coefficient of its error: `m!² / ((2m)! (2m + 1)!)`.
    log_error: f64,
}

const APPROXIMANTS: [Pade; 5] = [
    Pade { degree: 3, powers: 1, log_error: -16.621 },
    Pade { degree: 5, powers: 2, log_error: -33.228 },
    Pade { degree: 7, powers: 3, log_error: -51.995 },
    Pade { degree: 9, powers: 2, log_error: -72.325 },
    Pade { degree: 13, powers: 3, log_error: -116.447 },
];

impl Pade {
    /// The base 2 logarithm of the norm up to which the backward error is below rounding, given
    /// that of epsilon. The margin allows for the terms after the first.
    fn log_reach(self, log_epsilon: f64) -> f64 {
        (log_epsilon - 1.5 - self.log_error) / (2 * self.degree) as f64
    }

    /// The coefficients of the numerator, for a matrix that has yet to be multiplied by `scale`.
    fn coefficients<R: Real>(self, scale: R) -> [R; 14] {
        let (m, mut list) = (self.degree, [R::zero(); 14]);
        list[0] = R::one();
        for k in 0..m {
            list[k + 1] = list[k]
                * scale
                * (real::<R>((m - k) as f64) / real(((2 * m - k) * (k + 1)) as f64));
        }
        list
    }
}

/// Replaces its second argument with the solution of a system that is known to be invertible.
pub type Solver<T> = fn(View<'_, T>, ViewMut<'_, T>) -> Result<(), Error>;

/// Leaves minus the approximant for `a / 2ˢ` at the front of `room`, and returns `s`. Spoils `a`.
///
/// With the even part `v` and the odd part `u` of its numerator, that is `(u - v)⁻¹ (u + v)`.
pub fn approximate<T: Field>(
    (a, n): (&mut [T], usize),
    room: &mut [T],
    solve: Solver<T>,
    home: Home,
) -> Result<i32, Error> {
    let (pade, reach, halvings) = choose((a, n), room, home);
    let (len, count, half) = (n * n, pade.powers, real::<T::Real>(0.5));
    let early = (halvings - SAVED).max(0);
    if early > 0 {
        let factor = half.powi(early);
        a.iter_mut().for_each(|entry| *entry = entry.times_real(factor));
    }
    let (first, room) = room.split_at_mut(len);
    let (second, room) = room.split_at_mut(len);
    // These are minus the even powers.
    let powers = &mut room[..count * len];
    write_negated_product(&mut powers[..len], square(a, n), square(a, n), home);
    for k in 1..count {
        let (done, next) = powers.split_at_mut(k * len);
        let (lowest, highest) = (square(&done[..len], n), square(&done[(k - 1) * len..], n));
        write_negated_product(&mut next[..len], lowest, highest, home);
    }
    let mut late = halvings - early;
    if late > 0 {
        // Every higher even power is a product of the fourth and the sixth.
        let root =
            |k: usize| float(one_norm(&powers[(k / 2 - 1) * len..][..len], n).log2()) / k as f64;
        late = late.min(halvings_for(root(4).max(root(6)), reach));
    }
    let b = pade.coefficients(half.powi(late));
    // The polynomial in the square of `a` that has every other coefficient from `from` on.
    let evaluate = |out: &mut [T], from: usize, spare: &mut [T], powers: &[T]| {
        combine(out, powers, &b[from + 2..]);
        out.iter_mut().step_by(n + 1).for_each(|entry| *entry = *entry + T::from_real(b[from]));
        if pade.degree / 2 > count {
            combine(spare, powers, &b[from + 2 + 2 * count..]);
            let highest = square(&powers[(count - 1) * len..], n);
            subtract_product(columns_mut(out, n, n), highest, square(spare, n), home);
        }
    };
    evaluate(second, 1, first, powers);
    write_negated_product(first, square(a, n), square(second, n), home);
    evaluate(second, 0, a, powers);
    for (negated_u, v) in first.iter_mut().zip(&mut *second) {
        (*negated_u, *v) = (*v - *negated_u, -*negated_u - *v);
    }
    solve(columns(second, n, n), columns_mut(first, n, n))?;
    Ok(early + late)
}

/// Sets `out` to minus the sum of the `powers`, each times every other one of the `factors`.
fn combine<T: Field>(out: &mut [T], powers: &[T], factors: &[T::Real]) {
    vectorized(
        #[inline(always)]
        |ops| {
            out.fill(T::zero());
            for (power, &factor) in powers.chunks(out.len()).zip(factors.iter().step_by(2)).rev() {
                for (sum, &x) in out.iter_mut().zip(power) {
                    *sum = ops.mul_sub_from(x, T::from_real(factor), *sum);
                }
            }
        },
    );
}

/// The cheapest approximant that is accurate for `a`, the logarithm of its reach, and a number of
/// halvings that surely brings `a` within that.
fn choose<T: Field>(a: (&[T], usize), room: &mut [T], home: Home) -> (Pade, f64, i32) {
    let log_epsilon = float(T::Real::epsilon().log2());
    // In single precision, a higher degree would lose more to rounding than it saves.
    let (count, powers) = if log_epsilon > -30.0 { (3, [6, 8]) } else { (5, [8, 10]) };
    let (&last, cheaper) = APPROXIMANTS[..count].split_last().expect("there are approximants");
    let reach = last.log_reach(log_epsilon);
    let (growth, norm) = log_growth(a, powers, real(reach + f64::from(SAVED)), room, home);
    match cheaper.iter().find(|pade| float(norm) <= pade.log_reach(log_epsilon)) {
        Some(&pade) => (pade, pade.log_reach(log_epsilon), 0),
        None => (last, reach, halvings_for(float(growth), reach)),
    }
}

fn halvings_for(log_size: f64, log_reach: f64) -> i32 {
    Float::ceil(log_size - log_reach).max(0.0) as i32
}

fn float<R: Real>(logarithm: R) -> f64 {
    logarithm.to_f64().unwrap_or(f64::INFINITY)
}

/// A bound on the 1-norm of the `n` by `n` matrix `a`.
fn one_norm<T: Field>(a: &[T], n: usize) -> T::Real {
    let zero = T::Real::zero();
    let of_column = |column: &[T]| {
        let (runs, odd) = column.as_chunks::<4>();
        let mut sums = [zero; 4];
        for run in runs {
            sums.iter_mut().zip(run).for_each(|(sum, &x)| *sum = *sum + magnitude(x));
        }
        odd.iter().map(|&x| magnitude(x)).chain(sums).fold(zero, |sum, size| sum + size)
    };
    a.chunks(n).map(of_column).fold(zero, |most, sum| greater(sum, most))
}
