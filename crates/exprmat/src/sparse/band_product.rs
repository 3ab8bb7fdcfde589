//! The product of a band and a dense matrix.

use expr_eval::simd::vectorized;
use expr_storage::{Scalar, View};

use crate::linalg::banded::Widths;
use crate::linalg::support::blocks::block;

/// Adds the product of `band` and `x` to the adjacent columns `out`. Each sum runs from left to right.
#[inline(never)]
pub(super) fn add_product<T: Scalar>(widths: Widths, band: &[T], x: View<'_, T>, out: &mut [T]) {
    let n = widths.n;
    for (j, out) in out.chunks_exact_mut(n.max(1)).enumerate() {
        let x = x.through(block(0, j, n, 1));
        match x.as_slice() {
            Some(x) if widths.height() < NARROW => by_diagonals(widths, band, x, out),
            _ => by_columns(widths, band, x, out),
        }
    }
}

/// Columns shorter than this are too short for vectors.
const NARROW: usize = 24;

fn by_columns<T: Scalar>(widths: Widths, band: &[T], x: View<'_, T>, out: &mut [T]) {
    vectorized(
        #[inline(always)]
        move |ops| {
            for (j, &factor) in x.into_iter().enumerate() {
                let rows = widths.rows(j);
                let column = &band[widths.place(rows.start, j)..][..rows.len()];
                for (sum, &entry) in out[rows].iter_mut().zip(column) {
                    *sum = ops.mul_add(entry, factor, *sum);
                }
            }
        },
    );
}

/// Takes a few rows at a time, so that their part of the band stays in the first cache.
fn by_diagonals<T: Scalar>(widths: Widths, band: &[T], x: &[T], out: &mut [T]) {
    const ROWS: usize = 128;
    let (Widths { n, above, .. }, height) = (widths, widths.height());
    vectorized(
        #[inline(always)]
        move |ops| {
            for top in (0..n).step_by(ROWS) {
                // Entry `place` of column `j` lies in row `j + place - above`.
                for place in (0..height).rev() {
                    let first = top.max(place.saturating_sub(above));
                    let end = (top + ROWS).min(n).min(n + place - above);
                    if first >= end {
                        continue;
                    }
                    let left = first + above - place;
                    let columns = band[left * height..].chunks_exact(height).zip(&x[left..]);
                    for (sum, (column, &factor)) in out[first..end].iter_mut().zip(columns) {
                        *sum = ops.mul_add(column[place], factor, *sum);
                    }
                }
            }
        },
    );
}
