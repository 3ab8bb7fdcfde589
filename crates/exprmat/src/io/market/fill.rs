//! Places the entries of a Matrix Market file, and their mirror images, in a dense matrix.
//!
//! The matrix is allocated only once the file has shown entries in proportion to it, or has proved
//! complete. Until then they wait in a list, so a truncated file never costs its claimed size.

use std::format;
use std::prelude::rust_2024::*;

use super::banner::Symmetry;
use crate::io::Element;
use crate::io::element::Part;
use crate::io::memory::{self, Dense};
use crate::io::numbers::unfit;
use crate::io::problem::{Place, Problem, Result};

pub(super) struct Entry<T> {
    pub row: usize,
    pub col: usize,
    pub value: T,
    pub place: Place,
}

pub(super) struct Filler<T> {
    /// Has no values until it is allocated.
    dense: Dense<T>,
    symmetry: Symmetry,
    waiting: Vec<Entry<T>>,
    /// With a symmetry, one bit for each entry that the file itself has given.
    given: Vec<u8>,
}

impl<T: Element> Filler<T> {
    /// `rows * cols` must not overflow.
    pub fn new(rows: usize, cols: usize, symmetry: Symmetry) -> Self {
        let dense = Dense { rows, cols, row_major: false, values: Vec::new() };
        Self { dense, symmetry, waiting: Vec::new(), given: Vec::new() }
    }

    pub fn add(&mut self, entry: Entry<T>) -> Result<()> {
        if !self.dense.values.is_empty() {
            return self.place(entry);
        }
        memory::push(&mut self.waiting, entry)?;
        let waiting_as_values = self.waiting.len() * size_of::<Entry<T>>() / size_of::<T>();
        if waiting_as_values >= self.dense.rows * self.dense.cols / 2 {
            self.allocate()?;
        }
        Ok(())
    }

    pub fn finish(mut self) -> Result<Dense<T>> {
        if self.dense.values.is_empty() {
            self.allocate()?;
        }
        Ok(self.dense)
    }

    fn allocate(&mut self) -> Result<()> {
        let len = self.dense.rows * self.dense.cols;
        self.dense.values = memory::zeros(len)?;
        if self.symmetry != Symmetry::General {
            self.given = memory::zeros(len.div_ceil(8))?;
        }
        std::mem::take(&mut self.waiting).into_iter().try_for_each(|entry| self.place(entry))
    }

    fn place(&mut self, Entry { row, col, value, place }: Entry<T>) -> Result<()> {
        let here = row + col * self.dense.rows;
        let name = || format!("({}, {})", row + 1, col + 1);

        // An entry that is given twice is the sum of the two, as in every coordinate format.
        let old = self.dense.values[here];
        let total = if old == T::zero() { Some(value) } else { sum(old, value) };
        let total = total.ok_or_else(|| {
            unfit::<T>(&format!("the sum of the entries at {}", name())).at_place(place)
        })?;
        self.dense.values[here] = total;
        if self.symmetry == Symmetry::General {
            return Ok(());
        }

        if row == col {
            return check_diagonal(self.symmetry, total).map_err(|problem| problem.at_place(place));
        }
        let across = col + row * self.dense.rows;
        if self.given[across / 8] & (1 << (across % 8)) != 0 {
            return Err(mirrored_twice(row, col).at(place.line, 1));
        }
        self.given[here / 8] |= 1 << (here % 8);
        self.dense.values[across] =
            image(self.symmetry, total).map_err(|problem| problem.at_place(place))?;
        Ok(())
    }
}

/// Checks that `value` may stand on the diagonal.
pub(super) fn check_diagonal<T: Element>(symmetry: Symmetry, value: T) -> Result<()> {
    let expected = match symmetry {
        Symmetry::Skew if value != T::zero() => "zero on the diagonal of a skew-symmetric",
        Symmetry::Hermitian if value.split_parts().1 != Part::ZERO => {
            "a real diagonal in a hermitian"
        }
        _ => return Ok(()),
    };
    Err(Problem::malformed(format!("expected {expected} matrix, found {value:?}")))
}

#[inline]
pub(super) fn mirrored_twice(row: usize, col: usize) -> Problem {
    let (row, col) = (row + 1, col + 1);
    Problem::malformed(format!(
        "expected one triangle of a matrix with a symmetry, found both ({row}, {col}) and its mirror image"
    ))
}

/// What stands across the diagonal from `value`.
pub(super) fn image<T: Element>(symmetry: Symmetry, value: T) -> Result<T> {
    let (re, im) = value.split_parts();
    let parts = match symmetry {
        Symmetry::Skew => re.negated().zip(im.negated()),
        Symmetry::Hermitian => Some(re).zip(im.negated()),
        _ => Some((re, im)),
    };
    let (re, im) = parts.ok_or_else(|| unfit::<T>(&format!("the negative of {value:?}")))?;
    Ok(T::join_parts(re, im))
}

pub(super) fn sum<T: Element>(a: T, b: T) -> Option<T> {
    let (a, b) = (a.split_parts(), b.split_parts());
    Some(T::join_parts(a.0.plus(b.0)?, a.1.plus(b.1)?))
}
