//! The exponential, by scaling, a Padé approximant, and squaring.

use expr_eval::blocks::Factor;
use expr_eval::memory::Home;
use expr_storage::{Dim, Field, View};
use num_complex::Complex;
use num_traits::{Float, One, Zero};

use super::growth;
use super::pade::{Solver, approximate};
use super::similar::{finite_copy, negate, square, write_negated_product};
use crate::linalg::lu::Lu;
use crate::linalg::schur::lending::{with_list, with_value, worked};
use crate::linalg::schur::pair::widen;
use crate::linalg::support::finite::{are_finite, check_result};
use crate::linalg::support::scalars::real;
use crate::linalg::support::sizes::home;
use crate::{Error, Matrix};

pub const VERB: &str = "take the exponential of";

pub fn of<T: Field, D: Dim>(a: View<'_, T>) -> Result<Matrix<T, D, D>, Error> {
    let (n, home) = (a.shape().rows, const { home::<D, D>() });
    let solve: Solver<T> = |a, b| {
        with_value(
            || Lu::<T, D>::unfactored(a),
            |lu| {
                lu.eliminate(a);
                lu.apply_inverse(b);
                Ok(())
            },
        )
    };
    worked(
        || finite_copy::<T, D>(a, VERB),
        |x| {
            let len = (5 * n * n).max(growth::room_for(n));
            with_list(len, T::zero(), home, |room| replace(a, x.as_mut_slice(), room, solve, home))
        },
    )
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
    if n == 0 {
        return Ok(());
    }
    let is_upper =
        x.chunks(n).enumerate().all(|(j, column)| column[j + 1..].iter().all(T::is_zero));
    let is_lower = x.chunks(n).enumerate().all(|(j, column)| column[..j].iter().all(T::is_zero));
    // An upper triangle needs no pivoting, and so keeps its zeros.
    let transposes = is_lower && !is_upper;
    let a = if transposes { a.t() } else { a };
    if transposes {
        transpose(x, n);
    }
    let squarings = approximate((x, n), room, solve, home)?;
    let (mut power, mut next) = room[..2 * n * n].split_at_mut(n * n);
    for left in (0..=squarings).rev() {
        if is_upper || is_lower {
            correct_triangle(a, real::<T::Real>(0.5).powi(left), power);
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
