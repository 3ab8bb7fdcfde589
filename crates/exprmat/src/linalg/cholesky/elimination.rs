//! The loops that turn a lower triangle into its Cholesky factor, in place.

use expr_eval::blocks::Factor;
use expr_eval::memory::Home;
use expr_eval::simd::{Arithmetic, vectorized};
use expr_storage::{Dim, Dyn, Field, View};
use num_traits::Float;

use crate::linalg::support::blocks::{block, columns, columns_mut, subtract_lower_product};
use crate::linalg::support::panel::{map_column, panel_rows, subtract_columns};
use crate::linalg::support::pivots::{Standing, tolerance};
use crate::linalg::support::sizes::{SMALL, halve, unrolled};

/// How `pivot` stands in a matrix of side `n`. Its terms add up to the entry that it started from,
/// which is `original`.
#[inline(always)]
fn standing<T: Field>(pivot: T, original: T, n: usize) -> Standing {
    // A pivot is never above its original, so a negative one is below this bound too.
    Standing::of(pivot.real_part(), tolerance::<T::Real>(n) * original.real_part(), n)
}

/// Factors a small matrix with no padding, or gives the index of the pivot that fails.
#[inline(always)]
pub(super) fn factor_small<T: Field, D: Dim>(a: &mut [T], n: usize) -> Result<(), usize> {
    let (a, mut outcome) = (&mut a[..n * n], Ok(()));
    unrolled::<D>(
        n,
        #[inline(always)]
        |j| {
            if outcome.is_err() {
                return;
            }
            let original = a[j + j * n];
            for k in 0..j {
                let factor = a[j + k * n].conjugate();
                for i in j..n {
                    a[i + j * n] = a[i + j * n] - a[i + k * n] * factor;
                }
            }
            if standing(a[j + j * n], original, n) != Standing::Clear {
                return outcome = Err(j);
            }
            let root = a[j + j * n].real_part().sqrt();
            a[j + j * n] = T::from_real(root);
            for i in j + 1..n {
                a[i + j * n] = a[i + j * n].over_real(root);
            }
        },
    );
    outcome
}

/// [`factor_small`] for a copy of `source` of any size, in columns of `height`. It goes on past
/// doubtful pivots, and leaves the first in `doubtful`. That one is also blamed for a later failure.
#[inline(never)]
pub(super) fn factor_any<T: Field>(
    a: &mut [T],
    height: usize,
    source: View<'_, T>,
    doubtful: &mut Option<usize>,
    home: Home,
) -> Result<(), usize> {
    match source.shape().rows {
        n @ ..=SMALL => factor_small::<T, Dyn>(a, n),
        n => factor_columns(a, height, (0, n), source, doubtful, home),
    }
}

/// Factors columns `top..top + width`, which are all that `a` holds: the left half, then its update
/// of the right half as one product, then the right half.
fn factor_columns<T: Field>(
    a: &mut [T],
    height: usize,
    (top, width): (usize, usize),
    source: View<'_, T>,
    doubtful: &mut Option<usize>,
    home: Home,
) -> Result<(), usize> {
    if width <= SMALL {
        return vectorized(
            #[inline(always)]
            move |ops| factor_panel(a, height, (top, width), source, doubtful, ops),
        );
    }
    let (half, rest) = (halve(width), width - halve(width));
    let (left, right) = a.split_at_mut(half * height);
    factor_columns(left, height, (top, half), source, doubtful, home)?;

    let (done, middle) = (columns(left, height, half), top + half);
    let rows = source.shape().rows - middle;
    let below = Factor::plain(done.through(block(middle, 0, rows, half)));
    let beside = Factor::plain(done.through(block(middle, 0, rest, half))).adjoint();
    let open = columns_mut(right, height, rest).through(block(middle, 0, rows, rest));
    subtract_lower_product(open, below, beside, home);
    factor_columns(right, height, (middle, rest), source, doubtful, home)
}

/// [`factor_columns`] for at most [`SMALL`] columns. It updates whole SIMD vectors of rows, so it
/// overwrites entries above the diagonal.
#[inline(always)]
fn factor_panel<T: Field>(
    a: &mut [T],
    height: usize,
    (top, width): (usize, usize),
    source: View<'_, T>,
    doubtful: &mut Option<usize>,
    ops: Arithmetic,
) -> Result<(), usize> {
    let (n, mut roots) = (source.shape().rows, [T::zero(); SMALL]);
    let rows = panel_rows((height, n), top);
    for (j, slot) in roots[..width].iter_mut().enumerate() {
        let (done, column) = a.split_at_mut(j * height);
        let (done, column, k) = (done.chunks_exact(height), &mut column[rows.clone()], top + j);
        let factors = done.clone().map(|earlier| earlier[k].conjugate());
        subtract_columns(column, (done, top), factors, ops);
        match standing(column[j], Factor::plain(source).at(k, k), n) {
            Standing::Clear => {}
            Standing::Doubtful => *doubtful = doubtful.or(Some(k)),
            Standing::Lost => return Err(doubtful.unwrap_or(k)),
        }
        let root = column[j].real_part().sqrt();
        let scale = root.recip();
        map_column(column, |entry| entry.times_real(scale));
        *slot = T::from_real(root);
    }
    for (j, &root) in roots[..width].iter().enumerate() {
        a[top + j + j * height] = root;
    }
    Ok(())
}
