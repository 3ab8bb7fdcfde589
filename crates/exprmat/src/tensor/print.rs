//! Printing a tensor in nested brackets, shortened if it is large.

use alloc::string::String;
use alloc::vec::Vec;
use core::fmt::{self, Debug, Display, Formatter, Write};

use expr_storage::Entry;

use super::layout::Dims;
use super::{Tensor, TensorMut, TensorRef};

/// The most entries that are printed whole.
const MOST: usize = 1000;

/// Writes the entry at an index with a precision, if any.
type WriteEntry<'a> = &'a dyn Fn(&mut String, &[usize], Option<usize>) -> fmt::Result;

struct Printer<'a> {
    dims: Dims,
    /// How many places stay at each end of a long axis.
    ends: usize,
    precision: Option<usize>,
    entry: WriteEntry<'a>,
    /// The least width of an entry, which grows to that of the widest.
    width: usize,
}

/// Drops what is written.
struct Nowhere;

impl Write for Nowhere {
    #[inline]
    fn write_str(&mut self, _: &str) -> fmt::Result {
        Ok(())
    }
}

impl Printer<'_> {
    /// Writes all that starts with `index`.
    #[inline]
    fn block(&mut self, out: &mut dyn Write, index: &mut Vec<usize>) -> fmt::Result {
        let (depth, rank) = (index.len(), self.dims.len());
        let Some(&len) = self.dims.get(depth) else {
            let mut text = String::new();
            (self.entry)(&mut text, index, self.precision)?;
            self.width = self.width.max(text.chars().count());
            return write!(out, "{text:>0$}", self.width);
        };
        let (head, tail) =
            if len / 2 > self.ends { (self.ends, len - self.ends) } else { (len, len) };
        let gap = (head < tail).then_some(None);
        out.write_str("[")?;
        for place in (0..head).map(Some).chain(gap).chain((tail..len).map(Some)) {
            match (place, rank - depth) {
                (Some(0), _) => {}
                (_, 1) => out.write_str(", ")?,
                (_, 2) => write!(out, ",\n{:1$}", "", depth + 1)?,
                _ => write!(out, ",\n\n{:1$}", "", depth + 1)?,
            }
            let Some(place) = place else {
                out.write_str("...")?;
                continue;
            };
            index.push(place);
            self.block(out, index)?;
            index.pop();
        }
        out.write_str("]")
    }
}

#[inline]
fn print(f: &mut Formatter<'_>, dims: Dims, entry: WriteEntry<'_>) -> fmt::Result {
    if dims.count() == 0 {
        return write!(f, "[] {dims}");
    }
    let is_whole = f.alternate() || dims.count() <= MOST;
    let ends =
        if is_whole { usize::MAX } else { [3, 3, 3, 2].get(dims.len() - 1).copied().unwrap_or(1) };
    let (precision, width) = (f.precision(), f.width().unwrap_or(0));
    let mut printer = Printer { dims, ends, precision, entry, width };
    printer.block(&mut Nowhere, &mut Vec::new())?;
    printer.block(f, &mut Vec::new())?;
    if is_whole { Ok(()) } else { write!(f, " {dims}") }
}

macro_rules! printing {
    ($trait:ident, $plain:literal, $precise:literal) => {
        printing!($trait, $plain, $precise, Copy, Tensor<T, N>);
        printing!($trait, $plain, $precise, Entry, TensorRef<'_, T, N>);
        printing!($trait, $plain, $precise, Entry, TensorMut<'_, T, N>);
    };
    ($trait:ident, $plain:literal, $precise:literal, $bound:ident, $type:ty) => {
        /// Beyond 1000 entries, only the ends of long axes are shown, unless the `#` flag is given.
        impl<T: $bound + $trait, const N: usize> $trait for $type {
            fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
                print(f, self.shape().into(), &|out, index, precision| {
                    let value = self[core::array::from_fn(|axis| index[axis])];
                    match precision {
                        Some(precision) => write!(out, $precise, precision, value),
                        None => write!(out, $plain, value),
                    }
                })
            }
        }
    };
}

printing!(Display, "{}", "{:.*}");
printing!(Debug, "{:?}", "{:.*?}");
