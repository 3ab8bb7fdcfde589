//! Allocations whose size comes from a file.
//!
//! Running out of memory on someone else's data must be an error, not an abort.

use std::format;
use std::prelude::rust_2024::*;

use super::Element;
use super::problem::{Problem, Result};
use crate::{MatrixMut, MatrixRef};

#[inline]
fn exhausted(bytes: u128) -> Problem {
    Problem::too_large(format!("cannot allocate {bytes} bytes"))
}

/// Makes room for `extra` more values. Growing by a quarter, where `Vec` would double, keeps the
/// peak close to the size of the matrix.
#[inline]
pub(super) fn reserve<T>(values: &mut Vec<T>, extra: usize) -> Result<()> {
    if values.capacity() - values.len() >= extra {
        return Ok(());
    }
    let extra = extra.max(values.len() / 4).max(16);
    values
        .try_reserve_exact(extra)
        .map_err(|_| exhausted((values.len() as u128 + extra as u128) * size_of::<T>() as u128))
}

/// Makes room for `extra` more bytes.
#[inline]
pub(super) fn reserve_text(text: &mut String, extra: usize) -> Result<()> {
    text.try_reserve(extra).map_err(|_| exhausted(text.len() as u128 + extra as u128))
}

#[inline]
pub(super) fn push<T>(values: &mut Vec<T>, value: T) -> Result<()> {
    reserve(values, 1)?;
    values.push(value);
    Ok(())
}

/// `len` zeros, in pages that the system supplies only when they are first written.
pub(super) fn zeros<T: Element>(len: usize) -> Result<Vec<T>> {
    bytemuck::try_zeroed_vec(len).map_err(|()| exhausted(len as u128 * size_of::<T>() as u128))
}

/// Like `zeros`, for a caller that is about to overwrite them all.
pub(super) fn room<T: Element>(len: usize) -> Result<Vec<T>> {
    let mut values = zeros(len)?;
    expr_storage::prefer_huge_pages(&mut values);
    Ok(values)
}

/// The number of entries in a shape that a file claims.
#[inline]
pub(super) fn count(rows: usize, cols: usize) -> Result<usize> {
    rows.checked_mul(cols).ok_or_else(|| {
        Problem::too_large(format!("a {rows}x{cols} matrix is too large to address"))
    })
}

/// A shape and its entries, as every reader returns them.
pub(super) struct Dense<T> {
    pub rows: usize,
    pub cols: usize,
    pub row_major: bool,
    pub values: Vec<T>,
}

impl<T: Element> Dense<T> {
    /// The entries in the order asked for.
    pub fn into_order(mut self, row_major: bool) -> Result<Vec<T>> {
        expr_storage::shrink_if_possible(&mut self.values);
        if self.row_major == row_major || self.rows <= 1 || self.cols <= 1 {
            return Ok(self.values);
        }
        let (runs, run_len) =
            if self.row_major { (self.rows, self.cols) } else { (self.cols, self.rows) };
        let mut out = room(self.values.len())?;
        transpose(&self.values, run_len, &mut out, runs, &mut []);
        Ok(out)
    }
}

/// Copies entry `(i, j)` of the rows laid end to end in `band` to `out[i + j * stride]`. If `stage`
/// is not empty, the entries pass through it and then bypass the cache.
pub(super) fn transpose<T: Element>(
    band: &[T],
    width: usize,
    out: &mut [T],
    stride: usize,
    stage: &mut [T],
) {
    let height = band.len() / width;
    let from = MatrixRef::from_row_major(height, width, band).expect("`band` is whole rows");
    let mut to = MatrixMut::from_strided(height, width, 1, stride, out).expect("`out` has room");
    match stage {
        [] => to.assign(from),
        _ => expr_eval::spread(from.node, to.entries, stage),
    }
}
