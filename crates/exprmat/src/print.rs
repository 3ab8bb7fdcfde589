//! Printing, row by row and in aligned columns, with no allocation.

use core::fmt::{self, Debug, Display, Formatter, LowerExp, Write};

use expr_eval::Eval;
use expr_storage::{Dim, DimTriangle, Entry, Order, Scalar, Shape};

use crate::{IntoExpr, Lazy, Matrix, MatrixMut, Packed};

/// The most rows and columns that are printed whole.
const MOST: Shape = Shape::new(24, 16);
/// How many lines stay at each end of more than that.
const ENDS: usize = 5;

/// Writes one entry with a precision, if any, and with a `+` if asked for.
type WriteEntry<'a> = &'a dyn Fn(&mut dyn Write, usize, usize, Option<usize>, bool) -> fmt::Result;

/// Counts characters.
struct Width(usize);

impl Write for Width {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.0 += text.chars().count();
        Ok(())
    }
}

/// The indices to print out of `len`, with `None` for the gap.
fn shown(len: usize, most: usize) -> impl Iterator<Item = Option<usize>> + Clone {
    let (head, tail) = if len > most { (ENDS, len - ENDS) } else { (len, len) };
    (0..head).map(Some).chain((len > most).then_some(None)).chain((tail..len).map(Some))
}

fn print(f: &mut Formatter<'_>, shape: Shape, entry: WriteEntry<'_>) -> fmt::Result {
    if shape.is_empty() {
        return write!(f, "[] ({shape})");
    }
    let most = if f.alternate() { shape } else { MOST };
    let (rows, cols) = (shown(shape.rows, most.rows), shown(shape.cols, most.cols));
    let (precision, plus) = (f.precision(), f.sign_plus());
    let cell = |out: &mut dyn Write, i, j| match (i, j) {
        (Some(i), Some(j)) => entry(out, i, j, precision, plus),
        _ => out.write_str("..."),
    };
    let width = |i, j| {
        let mut width = Width(0);
        cell(&mut width, i, j).map(|()| width.0)
    };
    // Past the last of these, columns share a width with an earlier one.
    let mut widths = [f.width().unwrap_or(0); MOST.cols];
    for (k, j) in cols.clone().enumerate() {
        for i in rows.clone() {
            widths[k % MOST.cols] = widths[k % MOST.cols].max(width(i, j)?);
        }
    }
    for i in rows {
        f.write_str(if i == Some(0) { "[" } else { ";\n " })?;
        for (k, j) in cols.clone().enumerate() {
            let padding = widths[k % MOST.cols].saturating_sub(width(i, j)?);
            write!(f, "{}{:padding$}", if k == 0 { "" } else { ", " }, "")?;
            cell(f, i, j)?;
        }
    }
    f.write_str("]")?;
    if shape.rows > most.rows || shape.cols > most.cols { write!(f, " ({shape})") } else { Ok(()) }
}

macro_rules! formats {
    ($($trait:ident $kind:literal),*) => {$(
        /// Prints row by row in aligned columns, with the formatter's precision, width and sign.
        /// More than 24 rows or 16 columns are shortened in the middle, unless `#` is given.
        impl<T: $trait, R, C, N: Eval<Item = T>, M> $trait for Lazy<T, R, C, N, M> {
            fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
                let shape = match self.node.check() {
                    Ok(shape) => shape,
                    Err(error) => return write!(f, "[{error}]"),
                };
                print(f, shape, &|out, i, j, precision, plus| {
                    let value = expr_eval::evaluate_one(&self.node, i, j).ok().flatten().ok_or(fmt::Error)?;
                    match (precision, plus) {
                        (Some(digits), true) => write!(out, concat!("{:+.*", $kind, "}"), digits, value),
                        (Some(digits), false) => write!(out, concat!("{:.*", $kind, "}"), digits, value),
                        (None, true) => write!(out, concat!("{:+", $kind, "}"), value),
                        (None, false) => write!(out, concat!("{:", $kind, "}"), value),
                    }
                })
            }
        }

        formats!(@forward $trait [T: Entry + $trait, R: Dim, C: Dim, O: Order] Matrix<T, R, C, O>);
        formats!(@forward $trait [T: Entry + $trait, R: Dim, C: Dim] MatrixMut<'_, T, R, C>);
        formats!(@forward $trait [T: Scalar + $trait, D: DimTriangle, const LOWER: bool] Packed<T, D, LOWER>);
    )*};
    (@forward $trait:ident [$($generics:tt)*] $type:ty) => {
        /// Prints as an expression does: see [`Lazy`].
        impl<$($generics)*> $trait for $type {
            fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
                $trait::fmt(&self.into_expr(), f)
            }
        }
    };
}

formats!(Display "", Debug "?", LowerExp "e");
