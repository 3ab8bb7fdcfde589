//! Writes tables that read back exactly.
//!
//! A table cannot show an empty shape, nor whether a first line of `2 2` is a size. In just those
//! cases a closing comment gives the shape. NumPy passes over it, and a program that reads
//! `rows cols` and then the entries never reaches it.

use std::fmt::Write as _;
use std::format;
use std::io::Write;
use std::prelude::rust_2024::*;

use crate::MatrixRef;
use crate::io::chunks::{flush_if_full, text_buffer};
use crate::io::options::DEFAULT_MAX_LINE_BYTES;
use crate::io::problem::{Problem, Result};
use crate::io::{Element, Separator, spelling};

const NOTE: &str = "# exprmat shape: ";

#[inline]
pub(super) fn parse_shape_note(line: &str) -> Option<(usize, usize)> {
    let (rows, cols) = line.strip_prefix(NOTE)?.trim_end().split_once('x')?;
    spelling::size(rows).zip(spelling::size(cols))
}

pub(in crate::io) fn write<T: Element>(
    out: &mut dyn Write,
    matrix: MatrixRef<'_, T>,
    separator: Separator,
    sized: bool,
) -> Result<()> {
    let (rows, cols) = matrix.shape();
    let empty = rows == 0 || cols == 0;
    let mut text = text_buffer()?;
    if sized {
        _ = writeln!(text, "{rows} {cols}");
    }
    for i in 0..if empty { 0 } else { rows } {
        let mut line_bytes = 0;
        for j in 0..cols {
            let start = text.len();
            push_element(&mut text, matrix[(i, j)]);
            if separator == Separator::Semicolon {
                // Among semicolons `1.125` could be a thousand and more, and `1.1250` cannot.
                pad_if_groupable(&mut text, start);
            }
            text.push(if j + 1 < cols { char::from(separator.byte()) } else { '\n' });
            line_bytes += text.len() - start;
            flush_if_full(out, &mut text)?;
        }
        if line_bytes > DEFAULT_MAX_LINE_BYTES {
            let message =
                format!("row {i} makes a line of {line_bytes} bytes, too long to read back");
            return Err(Problem::too_large(message).hint("write a .npy or .mtx file"));
        }
    }
    let by_blanks = matches!(separator, Separator::Tab | Separator::Whitespace);
    if empty || (by_blanks && cols == 2 && (sized || starts_like_size(matrix))) {
        _ = writeln!(text, "{NOTE}{rows}x{cols}");
    }
    Ok(out.write_all(text.as_bytes())?)
}

/// Whether the first row of two columns, read as a size, fits the rows below it.
fn starts_like_size<T: Element>(matrix: MatrixRef<'_, T>) -> bool {
    let size = |j| {
        let mut text = String::new();
        push_element(&mut text, matrix[(0, j)]);
        spelling::size(&text)
    };
    match (size(0).zip(size(1)), matrix.shape().0 - 1) {
        (Some((rows, cols)), 0) => rows == 0 || cols == 0,
        (size, below) => size == Some((below, 2)),
    }
}

/// `Debug` prints the fewest digits that read back as the same value.
fn push_element<T: Element>(text: &mut String, value: T) {
    let (re, im) = value.split_parts();
    _ = write!(text, "{re:?}");
    if T::IS_COMPLEX {
        let start = text.len();
        _ = write!(text, "{im:?}j");
        if !text[start..].starts_with('-') {
            text.insert(start, '+');
        }
    }
}

/// Adds a zero to each part of the number at `start` whose point could be taken to group
/// thousands.
#[inline]
fn pad_if_groupable(text: &mut String, start: usize) {
    let cell = &text[start..];
    let parts = spelling::complex(cell).map_or([cell, ""], |(re, im, _)| [re, im]);
    let ends = [start + parts[0].len(), text.len() - 1];
    let groupable = parts.map(|part| {
        spelling::real(part, None, &mut ()).flatten().is_some_and(|marked| marked.could_group)
    });
    for k in [1, 0] {
        if groupable[k] {
            text.insert(ends[k], '0');
        }
    }
}
