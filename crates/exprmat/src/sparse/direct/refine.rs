//! Solves with the factors, measures the backward error against the matrix, and refines.

use expr_eval::sparse::filled;
use expr_storage::Shape;
use num_traits::{Float, Zero};

use super::backend::Method;
use super::system::{System, largest};
use crate::linalg::support::error::SOLVE;
use crate::linalg::support::finite::{are_finite, check_result};
use crate::linalg::support::scalars::{greater, magnitude, real};
use crate::{Error, ErrorKind, Field};

/// The two backward [`Errors`], in epsilons, at which refinement stops.
const ENOUGH: [f64; 2] = [64.0, 2.0];
/// The second, above which a solution is refused.
const TOO_MUCH: f64 = 64.0;
const MOST_STEPS: usize = 10;
/// The right sides that pass through the factors together.
const PANEL: usize = 16;

/// A sum whose error does not grow with its length, after Kahan, and the sizes of its terms.
#[derive(Clone, Copy)]
struct Sum<T: Field> {
    value: T,
    lost: T,
    /// The sum of the bounds on its terms.
    bound: T::Real,
    /// The sum of the magnitudes of the entries of the matrix that went into it.
    weight: T::Real,
}

impl<T: Field> Sum<T> {
    fn new(value: T) -> Self {
        Self { value, lost: T::zero(), bound: magnitude(value), weight: T::Real::zero() }
    }

    /// Subtracts `a * x`, where `x` is known to within a share of `size`.
    #[inline(always)]
    fn subtract(&mut self, a: T, x: T, size: T::Real) {
        let (old, term) = (self.value, a * x + self.lost);
        self.value = old - term;
        self.lost = (self.value - old) + term;
        self.bound = self.bound + magnitude(a) * size;
        self.weight = self.weight + magnitude(a);
    }
}

/// The backward errors of a solution: the share by which each entry of the problem would have to
/// change, and the share of the norm of each equation. The second is never the greater.
#[derive(Clone, Copy)]
struct Errors<R>([R; 2]);

impl<R: crate::Real> Errors<R> {
    /// Takes in one equation, whose unknowns are at most `size` and whose right side is `side`.
    #[inline(always)]
    fn note<T: Field<Real = R>>(&mut self, sum: Sum<T>, size: R, side: R) {
        // What underflow loses is no error of the solution. The test spares the slow subnormal product.
        let (mut miss, least) =
            (magnitude(sum.value), R::min_positive_value() * (sum.weight + real(TOO_MUCH)));
        if miss.is_zero() {
            return;
        } else if miss < least {
            miss = greater(miss - least * R::epsilon(), R::zero());
        }
        let bounds = [sum.bound, (sum.weight * size + side).min(R::max_value())];
        for (error, bound) in self.0.iter_mut().zip(bounds) {
            if miss > *error * bound {
                *error = miss / bound;
            }
        }
    }
}

/// Writes `b - a x` to `r`. `normal` is empty, or has room for a sum for each
/// column, and then the errors are those of the normal equations. They are infinite on overflow.
fn measure<T: Field>(
    system: &System<T>,
    [x, b]: [&[T]; 2],
    r: &mut [T],
    normal: &mut [Sum<T>],
) -> [T::Real; 2] {
    let (a, zero, x_size) = (system.a.view(), T::Real::zero(), largest(x));
    let (mut errors, mut r_size) = (Errors([zero; 2]), zero);
    normal.fill(Sum::new(T::zero()));
    for (i, (r, &b)) in r.iter_mut().zip(b).enumerate() {
        let (mut sum, (indices, values)) = (Sum::new(b), a.line(i));
        for (&j, &a) in indices.iter().zip(values) {
            sum.subtract(a, x[j as usize], magnitude(x[j as usize]));
        }
        *r = sum.value;
        if normal.is_empty() {
            errors.note(sum, x_size, magnitude(b));
            continue;
        }
        r_size = greater(sum.bound, r_size);
        for (&j, &a) in indices.iter().zip(values) {
            let scaled = a.conjugate().times_real(system.cols[j as usize]);
            normal[j as usize].subtract(scaled, sum.value, sum.bound);
        }
    }
    normal.iter().for_each(|&sum| errors.note(sum, r_size, zero));
    let is_finite =
        are_finite(x) && are_finite(r) && normal.iter().all(|sum| sum.value.has_finite_parts());
    if is_finite { errors.0 } else { [Float::infinity(); 2] }
}

fn epsilons<R: crate::Real>(count: f64) -> R {
    real::<R>(count) * R::epsilon()
}

impl<T: Field> System<T> {
    /// Solves for each column of `b`, which is finite, into that of `x`. Neither side may be zero.
    pub fn solve(&self, b: &[T], x: &mut [T]) -> Result<(), Error> {
        let shape @ Shape { rows, cols } = self.a.view().shape();
        let width = (b.len() / rows).clamp(1, PANEL);
        let mut solve = self.solver(width)?;
        let (mut r, mut trial) =
            (filled(rows * width, T::zero(), shape)?, filled(cols, T::zero(), shape)?);
        let sums = if self.method == Method::Qr { cols } else { 0 };
        let normal = &mut filled(sums, Sum::new(T::zero()), shape)?;
        for (b, x) in b.chunks(rows * width).zip(x.chunks_mut(cols * width)) {
            // `r` holds the residual of each column that is still open, in this order.
            let (mut open, mut len) = (core::array::from_fn::<_, PANEL, _>(|k| k), b.len() / rows);
            let mut errors = [[T::Real::infinity(); 2]; PANEL];
            r[..b.len()].copy_from_slice(b);
            x.fill(T::zero());
            for step in 0..=MOST_STEPS {
                solve(&mut r[..len * rows]);
                for at in 0..core::mem::take(&mut len) {
                    let k = open[at];
                    let (x, b) = (&mut x[k * cols..][..cols], &b[k * rows..][..rows]);
                    let sums = x.iter().zip(&r[at * rows..]).map(|(&x, &change)| x + change);
                    trial.iter_mut().zip(sums).for_each(|(trial, sum)| *trial = sum);
                    let new = measure(self, [&trial, b], &mut r[len * rows..][..rows], normal);
                    let old = errors[k];
                    if new[1] < old[1] || (new[0] < old[0] && new[1] <= epsilons(ENOUGH[1])) {
                        x.copy_from_slice(&trial);
                        errors[k] = new;
                    }
                    let gains = |m: usize| {
                        errors[k][m] > epsilons(ENOUGH[m]) && errors[k][m] * real(2.0) < old[m]
                    };
                    if (gains(0) || gains(1)) && step < MOST_STEPS {
                        (open[len], len) = (k, len + 1);
                    } else {
                        accept(errors[k][1])?;
                    }
                }
                if len == 0 {
                    break;
                }
            }
        }
        Ok(())
    }
}

/// Refuses a solution with this backward error, unless it is small.
fn accept<R: crate::Real>(error: R) -> Result<(), Error> {
    check_result(SOLVE, &[error])?;
    if error <= epsilons(TOO_MUCH) {
        return Ok(());
    }
    let message = format_args!(
        "cannot solve with the matrix: its factors leave a backward error of {:.1e}, which refinement \
         does not remove",
        error.to_f64().unwrap_or(f64::NAN)
    );
    Err(Error::formatted(ErrorKind::NoConvergence, message))
}
