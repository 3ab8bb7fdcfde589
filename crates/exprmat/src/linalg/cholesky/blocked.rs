//! The Cholesky factor by panels and products.

use expr_eval::blocks::Factor;
use expr_eval::memory::Home;
use expr_eval::simd::{Arithmetic, vectorized};
use expr_storage::{Field, View};
use num_traits::Float;

use super::standing;
use crate::linalg::support::blocks::{block, columns, columns_mut, subtract_lower_product};
use crate::linalg::support::panel::{map_column, panel_rows, subtract_columns};
use crate::linalg::support::pivots::Standing;
use crate::linalg::support::sizes::{SMALL, halve};

/// Factors columns `top..top + width`, which are all that `a` holds: the left half, then its update
/// of the right half as one product, then the right half. `source` is the matrix that was copied.
///
/// Gives the index of a pivot that fails. It goes on past doubtful ones, and leaves the first in
/// `doubtful`. That one is also blamed for a later failure.
pub(super) fn factor_columns<T: Field>(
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
    update(left, right, (height, source.shape().rows), top + half, home);
    factor_columns(right, height, (top + half, rest), source, doubtful, home)
}

/// Subtracts from the columns `open`, which start at `first`, what those in `done` account for.
pub(super) fn update<T: Field>(
    done: &[T],
    open: &mut [T],
    (height, n): (usize, usize),
    first: usize,
    home: Home,
) {
    let (depth, rows, cols) = (done.len() / height, n - first, open.len() / height);
    let done = columns(done, height, depth);
    let below = Factor::plain(done.through(block(first, 0, rows, depth)));
    let beside = Factor::plain(done.through(block(first, 0, cols, depth))).adjoint();
    let open = columns_mut(open, height, cols).through(block(first, 0, rows, cols));
    subtract_lower_product(open, below, beside, home);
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
