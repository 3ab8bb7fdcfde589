//! Jacobi's methods: sweeps of plane rotations, until every pair of columns is orthogonal or every
//! entry off the diagonal is gone.
//!
//! They need no working memory and find small values accurately. They expect finite entries, of
//! which the largest is near one.

use expr_core::reduction::real_count;
use expr_eval::simd::vectorized;
use expr_storage::Field;
use num_traits::{Float, One, Zero};

use crate::linalg::support::blocks::{column, column_mut, column_pair};
use crate::linalg::support::error::{DECOMPOSE, SolveError};
use crate::linalg::support::permutation::sort_by_swaps;
use crate::linalg::support::scalars::{least_square, phase};
use crate::linalg::support::vectors::{dot, norm, subtract_multiple};
use crate::{Error, MatrixMut, PartsMut};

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
    #[inline]
    fn new(first: T::Real, second: T::Real, off: T, size: T::Real) -> Self {
        let one = T::Real::one();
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

    /// Rotates columns `p` and `q`, of which `p` comes first.
    #[inline(never)]
    fn turn(self, a: &mut MatrixMut<'_, T>, p: usize, q: usize) {
        let (x, y) = column_pair(a, p, q);
        let Self { sine, versine, .. } = self;
        vectorized(
            #[inline(always)]
            move |ops| {
                for (x, y) in x.iter_mut().zip(y) {
                    let from_x = ops.mul_add(sine.conjugate(), *y, x.times_real(versine));
                    let from_y = ops.mul_sub_from(sine, *x, y.times_real(versine));
                    (*x, *y) = (*x - from_x, *y - from_y);
                }
            },
        );
    }
}

/// Repeats `sweep` until it has nothing to rotate.
fn converge(sweep: &mut dyn FnMut() -> bool) -> Result<(), Error> {
    match (0..MOST_SWEEPS).any(|_| !sweep()) {
        true => Ok(()),
        false => Err(SolveError::NoConvergence { verb: DECOMPOSE }.into()),
    }
}

/// Rotates the columns of the square `x` until they are orthogonal, and those of `turns` with them.
/// `norms` gets their norms, and they are sorted so that those fall. `turns` may have no rows.
pub(super) fn orthogonalise<T: Field>(
    x: &mut MatrixMut<'_, T>,
    turns: &mut MatrixMut<'_, T>,
    norms: &mut [T::Real],
) -> Result<(), Error> {
    let n = norms.len();
    let square = |x: &MatrixMut<'_, T>, j| {
        let x = column(x.view(), j);
        dot::<T, false>(x, x).real_part()
    };
    let tolerance = real_count::<T::Real>(n).sqrt() + One::one();
    let squares = &mut *norms;
    converge(&mut || {
        let mut rotated = false;
        (0..n).for_each(|j| squares[j] = square(x, j));
        for p in 0..n {
            for q in p + 1..n {
                let (first, second) = (squares[p], squares[q]);
                if first.min(second) < least_square() {
                    continue;
                }
                let off = dot::<T, false>(column(x.view(), p), column(x.view(), q));
                let size = off.modulus();
                let unit = first.sqrt() * second.sqrt() * Float::epsilon();
                if size <= unit {
                    continue;
                }
                let rotation = Rotation::new(first, second, off, size);
                rotation.turn(x, p, q);
                rotation.turn(turns, p, q);
                for (j, new) in [(p, first - rotation.shift), (q, second + rotation.shift)] {
                    let has_cancelled = new + new < squares[j];
                    squares[j] = if has_cancelled { square(x, j) } else { new };
                }
                // Rounding alone can account for less than this, so it calls for no more sweeps.
                rotated |= size > tolerance * unit;
            }
        }
        rotated
    })?;
    (0..n).for_each(|j| norms[j] = norm(column(x.view(), j)));
    sort_by_swaps(norms, |a, b| a > b, &mut |p, q| {
        x.swap_cols(p, q);
        turns.swap_cols(p, q);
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
/// columns of `turns` with it. `values` gets that diagonal, rising. `turns` may have no rows.
pub(super) fn diagonalise<T: Field>(
    a: &mut MatrixMut<'_, T>,
    turns: &mut MatrixMut<'_, T>,
    values: &mut [T::Real],
) -> Result<(), Error> {
    let n = values.len();
    let mirror = |a: &mut MatrixMut<'_, T>, j: usize| {
        let entries = a.view_mut().into_slice().expect("a working matrix has no gaps");
        (0..n).for_each(|i| entries[i * n + j] = entries[j * n + i].conjugate());
    };
    (0..n).for_each(|k| values[k] = a[(k, k)].real_part());
    converge(&mut || {
        let mut rotated = false;
        for p in 0..n {
            // Until this loop ends, only column `p` holds the entries that it shares with row `p`.
            for q in p + 1..n {
                let (first, second, off) = (values[p], values[q], a[(q, p)].conjugate());
                let size = off.modulus();
                let negligible = first.abs().sqrt() * second.abs().sqrt() * Float::epsilon();
                if size <= negligible.max(least_square()) {
                    continue;
                }
                let rotation = Rotation::new(first, second, off, size);
                rotation.turn(a, p, q);
                rotation.turn(turns, p, q);
                (values[p], values[q]) = (first - rotation.shift, second + rotation.shift);
                (a[(q, p)], a[(p, q)]) = (T::zero(), T::zero());
                mirror(a, q);
                rotated = true;
            }
            mirror(a, p);
        }
        rotated
    })?;
    sort_by_swaps(values, |a, b| a < b, &mut |p, q| turns.swap_cols(p, q));
    Ok(())
}
