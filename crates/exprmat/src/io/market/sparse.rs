//! Matrix Market files to and from compressed lines, with no dense copy.

use std::fmt::Write as _;
use std::format;
use std::io::Write;
use std::prelude::rust_2024::*;

use expr_eval::sparse::Triplets;
use expr_storage::{Compressed, CompressedBuf, LayoutError, Shape};

use super::banner::Symmetry;
use super::fill::{Entry, check_diagonal, image, mirrored_twice, sum};
use super::{Header, field_of, read_entries};
use crate::io::chunks::{flush_if_full, text_buffer};
use crate::io::lines::Lines;
use crate::io::numbers::unfit;
use crate::io::problem::{Problem, Result};
use crate::io::{Element, ReadOptions};

/// Reads a file of either form. The zeros of an array are left out, and listed ones stay.
pub(in crate::io) fn read<T: Element>(
    lines: &mut Lines<'_>,
    options: &ReadOptions,
    by_rows: bool,
) -> Result<CompressedBuf<T>> {
    let header = Header::read(lines)?;
    let (shape, symmetry) = (Shape::new(header.rows, header.cols), header.banner.symmetry);
    check_size(shape, by_rows, options).map_err(|problem| problem.at(header.line, 1))?;
    let mut entries = Triplets::new(shape, by_rows, 0).map_err(no_memory)?;
    read_entries::<T>(lines, options, &header, |Entry { row, col, value, .. }| {
        match header.banner.coordinate || !value.is_zero() {
            true => entries.push(row, col, value).map_err(no_memory),
            false => Ok(()),
        }
    })?;
    let given = assemble(entries)?;
    if symmetry == Symmetry::General {
        return Ok(given);
    }
    let mut entries = Triplets::new(shape, by_rows, 2 * given.view().nnz()).map_err(no_memory)?;
    for (row, col, &value) in given.view().entries() {
        entries.push(row, col, value).map_err(no_memory)?;
        if row == col {
            check_diagonal(symmetry, value)?;
        } else if given.view().position(col, row).is_some() {
            return Err(mirrored_twice(row, col));
        } else {
            entries.push(col, row, image(symmetry, value)?).map_err(no_memory)?;
        }
    }
    drop(given);
    assemble(entries)
}

#[cold]
fn no_memory(error: LayoutError) -> Problem {
    Problem::too_large(error.to_string())
}

/// A header alone must not be able to claim any amount of memory.
#[inline]
fn check_size(shape: Shape, by_rows: bool, options: &ReadOptions) -> Result<()> {
    Compressed::check_sides(shape).map_err(|flaw| Problem::too_large(flaw.to_string()))?;
    let lines = if by_rows { shape.rows } else { shape.cols };
    let (bytes, limit) = (lines as u64 * size_of::<usize>() as u64, options.max_dense_bytes);
    if bytes <= limit {
        return Ok(());
    }
    let message =
        format!("the offsets of a {shape} matrix take {bytes} bytes, over the limit of {limit}");
    Err(Problem::too_large(message).hint("`max_dense_bytes` raises it"))
}

fn assemble<T: Element>(entries: Triplets<T>) -> Result<CompressedBuf<T>> {
    let mut overflow = None;
    let add = |a, b| sum(a, b).unwrap_or_else(|| overflow.get_or_insert((a, b)).0);
    let made = entries.compress(add);
    match overflow {
        Some((a, b)) => {
            Err(unfit::<T>(&format!("the sum of the repeated entries {a:?} and {b:?}")))
        }
        None => made.map_err(no_memory),
    }
}

pub(in crate::io) fn write<T: Element>(
    out: &mut dyn Write,
    matrix: Compressed<'_, T>,
) -> Result<()> {
    let (Shape { rows, cols }, count) = (matrix.shape(), matrix.nnz());
    let (field, mut text) = (field_of(matrix.arrays().2.iter().copied()), text_buffer()?);
    _ = writeln!(text, "%%MatrixMarket matrix coordinate {field} general\n{rows} {cols} {count}");
    for (i, j, value) in matrix.entries() {
        let (i, j, (re, im)) = (i + 1, j + 1, value.split_parts());
        _ = match T::IS_COMPLEX {
            true => writeln!(text, "{i} {j} {re:?} {im:?}"),
            false => writeln!(text, "{i} {j} {re:?}"),
        };
        flush_if_full(out, &mut text)?;
    }
    out.write_all(text.as_bytes())?;
    Ok(out.flush()?)
}
