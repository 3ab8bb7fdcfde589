//! The exponential, by scaling, a Padé approximant, and squaring.

use expr_eval::blocks::{Factor, subtract_product};
use expr_eval::memory::Home;
use expr_eval::simd::vectorized;
use expr_storage::{Dim, Field, Real, View, ViewMut};
use num_complex::Complex;
use num_traits::{Float, One, ToPrimitive, Zero};

use super::growth::{self, log_growth};
use super::similar::{finite_copy, negate, square, write_negated_product};
use crate::linalg::lu::Lu;
use crate::linalg::schur::pair::widen;
use crate::linalg::schur::with_list;
use crate::linalg::support::blocks::{columns, columns_mut};
use crate::linalg::support::finite::{are_finite, check_result};
use crate::linalg::support::scalars::real;
use crate::linalg::support::sizes::home;
use crate::{Error, Matrix};

pub const VERB: &str = "take the exponential of";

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

    /// The coefficients of the numerator.
    fn coefficients<R: Real>(self) -> [R; 14] {
        let (m, mut list) = (self.degree, [R::zero(); 14]);
        list[0] = R::one();
        for k in 0..m {
            list[k + 1] =
                list[k] * (real::<R>((m - k) as f64) / real(((2 * m - k) * (k + 1)) as f64));
        }
        list
    }
}

/// Replaces its second argument with the solution of a system that is known to be invertible.
type Solver<T> = fn(View<'_, T>, ViewMut<'_, T>) -> Result<(), Error>;

pub fn of<T: Field, D: Dim>(a: View<'_, T>) -> Result<Matrix<T, D, D>, Error> {
    let (n, home, mut x) =
        (a.shape().rows, const { home::<D, D>() }, finite_copy::<T, D>(a, VERB)?);
    let solve: Solver<T> = |a, b| {
        let mut lu = Lu::<T, D>::unfactored(a)?;
        lu.eliminate(a);
        lu.apply_inverse(b);
        Ok(())
    };
    if n > 0 {
        let len = (5 * n * n).max(growth::room_for(n));
        with_list(len, T::zero(), home, |room| replace(a, x.as_mut_slice(), room, solve, home))?;
    }
    Ok(x)
}

/// Replaces `x`, a copy of `a`, with its exponential.
fn replace<T: Field>(
    a: View<'_, T>,
    x: &mut [T],
    room: &mut [T],
    solve: Solver<T>,
    home: Home,
) -> Result<(), Error> {
    let n = a.shape().rows;
    let is_upper =
        x.chunks(n).enumerate().all(|(j, column)| column[j + 1..].iter().all(T::is_zero));
    let is_lower = x.chunks(n).enumerate().all(|(j, column)| column[..j].iter().all(T::is_zero));
    // An upper triangle needs no pivoting, and so keeps its zeros.
    let transposes = is_lower && !is_upper;
    let a = if transposes { a.t() } else { a };
    if transposes {
        transpose(x, n);
    }
    let (pade, squarings) = choose((x, n), room, home);
    let scale = |times: i32| real::<T::Real>(0.5).powi(times);
    if squarings > 0 {
        let factor = scale(squarings);
        x.iter_mut().for_each(|entry| *entry = entry.times_real(factor));
    }
    approximate((x, n), pade, room, solve, home)?;
    let (mut power, mut next) = room[..2 * n * n].split_at_mut(n * n);
    for left in (0..=squarings).rev() {
        if is_upper || is_lower {
            correct_triangle(a, scale(left), power);
        }
        if left == 0 || left % 8 == 0 && !are_finite(power) {
            break;
        }
        write_negated_product(next, square(power, n), square(power, n), home);
        (power, next) = (next, power);
    }
    x.copy_from_slice(power);
    negate(x);
    if transposes {
        transpose(x, n);
    }
    check_result(VERB, x)
}

fn transpose<T>(x: &mut [T], n: usize) {
    (0..n).for_each(|j| (0..j).for_each(|i| x.swap(i + j * n, j + i * n)));
}

/// The cheapest approximant that is accurate for `a`, and how many times to halve `a` first.
fn choose<T: Field>(a: (&[T], usize), room: &mut [T], home: Home) -> (Pade, i32) {
    let float = |x: T::Real| x.to_f64().expect("a logarithm is a small number");
    let log_epsilon = float(T::Real::epsilon().log2());
    // In single precision, a higher degree would lose more to rounding than it saves.
    let (count, powers) = if log_epsilon > -30.0 { (3, [6, 8]) } else { (5, [8, 10]) };
    let (&last, cheaper) = APPROXIMANTS[..count].split_last().expect("there are approximants");
    let reach = last.log_reach(log_epsilon);
    let (growth, norm) = log_growth(a, powers, real(reach), room, home);
    match cheaper.iter().find(|pade| float(norm) <= pade.log_reach(log_epsilon)) {
        Some(&pade) => (pade, 0),
        None => (last, Float::ceil(float(growth) - reach).max(0.0) as i32),
    }
}

/// Leaves minus the approximant for `a` at the front of `room`, and spoils `a`.
///
/// With the even part `v` and the odd part `u` of its numerator, that is `(u - v)⁻¹ (u + v)`.
fn approximate<T: Field>(
    (a, n): (&mut [T], usize),
    pade: Pade,
    room: &mut [T],
    solve: Solver<T>,
    home: Home,
) -> Result<(), Error> {
    let (len, count, b) = (n * n, pade.powers, pade.coefficients::<T::Real>());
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
    solve(columns(second, n, n), columns_mut(first, n, n))
}

/// Sets `out` to minus the sum of the `powers`, each times every other one of the `factors`.
fn combine<T: Field>(out: &mut [T], powers: &[T], factors: &[T::Real]) {
    vectorized(
        #[inline(always)]
        |ops| {
            out.fill(T::zero());
            for (power, &factor) in powers.chunks(out.len()).zip(factors.iter().step_by(2)).rev() {
                for (sum, &x) in out.iter_mut().zip(power) { *sum = ops.mul_sub_from(x, T::from_real(factor), *sum); }
            }
        },
    );
}

/// Writes the diagonal and the first superdiagonal of minus the exponential of `scale` times the
/// upper triangle `a`, which are known exactly. That keeps a stiff matrix from losing its slow modes.
fn correct_triangle<T: Field>(a: View<'_, T>, scale: T::Real, out: &mut [T]) {
    let (n, half) = (a.shape().rows, real::<T::Real>(0.5));
    let at = |i, j| widen(Factor::plain(a).at(i, j)).times_real(scale);
    let negated = |x: Complex<T::Real>| -T::from_parts(x.re, x.im);
    let exp = |x: Complex<T::Real>| Complex::from_polar(x.re.exp(), x.im);
    for k in 0..n {
        let (y, exp_y) = (at(k, k), exp(at(k, k)));
        out[k + k * n] = negated(exp_y);
        if k > 0 {
            let x = at(k - 1, k - 1);
            let gap = y.times_real(half) - x.times_real(half);
            let slope = if gap.is_zero() {
                exp_y
            } else if gap.re.abs() < One::one() {
                exp(x + gap) * gap.sinh().quotient(gap)
            } else {
                (exp_y - exp(x)).times_real(half).quotient(gap)
            };
            out[k - 1 + k * n] = negated(slope * at(k - 1, k));
        }
    }
}
