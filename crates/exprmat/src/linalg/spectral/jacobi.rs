//! Jacobi's methods: sweeps of plane rotations, until every pair of columns is orthogonal or every
//! entry off the diagonal is gone.
//!
//! They need no working memory and find small values accurately. They expect finite entries, of
//! which the largest is near one.

use expr_core::reduction::real_count;
use expr_eval::simd::vectorized;
use expr_storage::{Dim, Field};
use num_traits::{Float, One, Zero};

use crate::linalg::support::blocks::{column, column_mut, column_pair};
use crate::linalg::support::error::{DECOMPOSE, SolveError};
use crate::linalg::support::permutation::sort_by_swaps;
use crate::linalg::support::scalars::{least_square, phase};
use crate::linalg::support::sizes::unrolled;
use crate::linalg::support::vectors::{dot, norm, subtract_multiple};
use crate::matrix::is_tiny;
use crate::{Error, MatrixMut};

/// Convergence is quadratic, and takes about ten sweeps.
const MOST_SWEEPS: usize = 100;

/// The rotation that makes `[first, off; conj(off), second]` diagonal.
#[derive(Clone, Copy)]
struct Rotation<T: Field> {
    sine: T,
    /// One less the cosine. A rounded cosine would stretch the columns a little at each small angle.
    versine: T::Real,
    /// What `first` loses and `second` gains.
    shift: T::Real,
}

impl<T: Field> Rotation<T> {
    /// `size` is the modulus of `off`, and is not zero.
    #[inline(always)]
    fn new(first: T::Real, second: T::Real, off: T, size: T::Real) -> Self {
        let one = T::Real::one();
        if size * size > least_square() {
            // No square underflows, so fewer roots and quotients need wait on one another.
            let half_gap = (second - first) / (one + one);
            let root = (half_gap * half_gap + size * size).sqrt();
            let (near, far) = (half_gap.abs() + root, size.copysign(half_gap));
            let length = ((root + root) * near).sqrt();
            let (sine, versine) = (far / length, size * size / (length * (length + near)));
            return Self {
                sine: phase(off, size).times_real(sine),
                versine,
                shift: far / near * size,
            };
        }
        let cotangent = (second - first) / (size + size);
        let steep = cotangent.abs();
        let root =
            if steep * Float::epsilon() < one { (one + steep * steep).sqrt() } else { steep };
        let tangent = (steep + root).recip().copysign(cotangent);
        let secant = (one + tangent * tangent).sqrt();
        let sine = tangent / secant;
        let versine = sine * tangent / (one + secant);
        Self { sine: phase(off, size).times_real(sine), versine, shift: tangent * size }
    }

    /// Rotates columns `p` and `q` of `a`, which has `n` columns or is empty. `p` comes first.
    #[inline(always)]
    fn turn<D: Dim>(self, a: &mut [T], n: usize, p: usize, q: usize) {
        if a.is_empty() {
            return;
        }
        let (left, right) = a.split_at_mut(q * n);
        let (x, y) = (&mut left[p * n..][..n], &mut right[..n]);
        if const { is_tiny::<D, D>() } {
            self.turn_each(x, y, |a, b, c| a * b + c);
        } else {
            self.turn_long(x, y);
        }
    }

    #[inline(never)]
    fn turn_long(self, x: &mut [T], y: &mut [T]) {
        vectorized(
            #[inline(always)]
            move |ops| {
                self.turn_each(
                    x,
                    y,
                    #[inline(always)]
                    |a, b, c| ops.mul_add(a, b, c),
                )
            },
        );
    }

    #[inline(always)]
    fn turn_each(self, x: &mut [T], y: &mut [T], mul_add: impl Fn(T, T, T) -> T) {
        let Self { sine, versine, .. } = self;
        for (x, y) in x.iter_mut().zip(y) {
            let from_x = mul_add(sine.conjugate(), *y, x.times_real(versine));
            let from_y = mul_add(-sine, *x, y.times_real(versine));
            (*x, *y) = (*x - from_x, *y - from_y);
        }
    }
}

/// Calls `visit(p, q)` for each `p < q < n`, by rows. At a tiny size the indices are constants.
#[inline(always)]
fn for_each_pair<D: Dim>(n: usize, mut visit: impl FnMut(usize, usize)) {
    if const { is_tiny::<D, D>() } {
        unrolled::<D>(
            n,
            #[inline(always)]
            |p| {
                unrolled::<D>(
                    n,
                    #[inline(always)]
                    |q| {
                        if p < q {
                            visit(p, q)
                        }
                    },
                )
            },
        );
    } else {
        (0..n).for_each(|p| (p + 1..n).for_each(|q| visit(p, q)));
    }
}

fn swap_columns<T>(a: &mut [T], n: usize, p: usize, q: usize) {
    if !a.is_empty() {
        (0..n).for_each(|i| a.swap(i + p * n, i + q * n));
    }
}

/// Calls a function of this module with the side `$d` if that is tiny, and else with `Dyn`, so that
/// all other sizes share its code.
macro_rules! sized {
    ($d:ty, $function:ident($($argument:expr),*)) => {
        if const { $crate::matrix::is_tiny::<$d, $d>() } {
            jacobi::$function::<_, $d>($($argument),*)
        } else {
            jacobi::$function::<_, $crate::Dyn>($($argument),*)
        }
    };
}
pub(super) use sized;

/// Repeats `sweep` until it has nothing to rotate.
fn converge(sweep: &mut dyn FnMut() -> bool) -> Result<(), Error> {
    match (0..MOST_SWEEPS).any(|_| !sweep()) {
        true => Ok(()),
        false => Err(SolveError::NoConvergence { verb: DECOMPOSE }.into()),
    }
}

/// Rotates the columns of the square `x` until they are orthogonal, and those of `turns` with them.
/// `norms` gets their norms, and they are sorted so that those fall. `turns` may be empty.
pub(super) fn orthogonalise<T: Field, D: Dim>(
    x: &mut [T],
    turns: &mut [T],
    norms: &mut [T::Real],
) -> Result<(), Error> {
    let side = norms.len();
    let tolerance = real_count::<T::Real>(side).sqrt() + One::one();
    converge(&mut || {
        let n = D::FIXED.unwrap_or(side);
        let (x, squares, mut rotated) = (&mut x[..n * n], &mut norms[..n], false);
        let product =
            |x: &[T], p: usize, q: usize| dot::<T, false>(&x[p * n..][..n], &x[q * n..][..n]);
        (0..n).for_each(|j| squares[j] = product(x, j, j).real_part());
        for_each_pair::<D>(
            n,
            #[inline(always)]
            |p, q| {
                let (first, second) = (squares[p], squares[q]);
                if first.min(second) < least_square() {
                    return;
                }
                let off = product(x, p, q);
                let size = off.modulus();
                let unit = first.sqrt() * second.sqrt() * Float::epsilon();
                if size <= unit {
                    return;
                }
                let rotation = Rotation::new(first, second, off, size);
                rotation.turn::<D>(x, n, p, q);
                rotation.turn::<D>(turns, n, p, q);
                for (j, new) in [(p, first - rotation.shift), (q, second + rotation.shift)] {
                    let has_cancelled = new + new < squares[j];
                    squares[j] = if has_cancelled { product(x, j, j).real_part() } else { new };
                }
                // Rounding alone can account for less than this, so it calls for no more sweeps.
                rotated |= size > tolerance * unit;
            },
        );
        rotated
    })?;
    let n = D::FIXED.unwrap_or(side);
    (0..n).for_each(|j| norms[j] = norm(&x[j * n..][..n]));
    sort_by_swaps(norms, |a, b| a > b, &mut |p, q| {
        swap_columns(x, n, p, q);
        swap_columns(turns, n, p, q);
    });
    Ok(())
}

/// Gives the columns that [`orthogonalise`] has left a norm of one. Those that were too short for
/// it to rotate are made orthogonal here.
pub(super) fn make_unitary<T: Field>(x: &mut MatrixMut<'_, T>, norms: &[T::Real]) {
    let divide = |x: &mut [T], by| x.iter_mut().for_each(|entry| *entry = entry.over_real(by));
    let long = least_square::<T::Real>().sqrt();
    // Two passes of Gram-Schmidt against the earlier columns. Returns the norm that is left.
    let project = |x: &mut MatrixMut<'_, T>, j: usize| {
        for k in (0..j).chain(0..j) {
            let (done, next) = column_pair(x, k, j);
            subtract_multiple::<T, false>(next, done, dot::<T, false>(done, next));
        }
        norm(column(x.view(), j))
    };
    for (j, &length) in norms.iter().enumerate() {
        if !length.is_zero() {
            divide(column_mut(x, j), length);
        }
        if length > long + long {
            continue;
        }
        let mut left = project(x, j);
        if left + left < One::one() {
            // Start again from the axis that the earlier columns cover least.
            let covered =
                |i| (0..j).fold(T::Real::zero(), |sum, k| sum + x[(i, k)].modulus_squared());
            let lesser = |a: (usize, T::Real), b: (usize, T::Real)| if b.1 < a.1 { b } else { a };
            let (axis, _) =
                (0..norms.len()).map(|i| (i, covered(i))).fold((0, Float::infinity()), lesser);
            column_mut(x, j).fill(T::zero());
            x[(axis, j)] = T::one();
            left = project(x, j);
        }
        divide(column_mut(x, j), left);
    }
}

/// Rotates the self-adjoint `a`, both of whose triangles are stored, until it is diagonal, and the
/// columns of `turns` with it. `values` gets that diagonal, rising. `turns` may be empty.
pub(super) fn diagonalise<T: Field, D: Dim>(
    a: &mut [T],
    turns: &mut [T],
    values: &mut [T::Real],
) -> Result<(), Error> {
    let side = values.len();
    (0..side).for_each(|k| values[k] = a[k + k * side].real_part());
    converge(&mut || {
        let n = D::FIXED.unwrap_or(side);
        let (a, values, mut rotated) = (&mut a[..n * n], &mut values[..n], false);
        let mirror =
            |a: &mut [T], j: usize| (0..n).for_each(|i| a[j + i * n] = a[i + j * n].conjugate());
        for_each_pair::<D>(
            n,
            #[inline(always)]
            |p, q| {
                let (first, second, off) = (values[p], values[q], a[q + p * n].conjugate());
                let size = off.modulus();
                let negligible = first.abs().sqrt() * second.abs().sqrt() * Float::epsilon();
                if size > negligible.max(least_square()) {
                    let rotation = Rotation::new(first, second, off, size);
                    rotation.turn::<D>(a, n, p, q);
                    rotation.turn::<D>(turns, n, p, q);
                    (values[p], values[q]) = (first - rotation.shift, second + rotation.shift);
                    (a[q + p * n], a[p + q * n]) = (T::zero(), T::zero());
                    mirror(a, q);
                    rotated = true;
                }
                // Until its last pair, only column `p` holds the entries that it shares with row `p`.
                if q == n - 1 {
                    mirror(a, p);
                }
            },
        );
        rotated
    })?;
    sort_by_swaps(values, |a, b| a < b, &mut |p, q| swap_columns(turns, side, p, q));
    Ok(())
}
