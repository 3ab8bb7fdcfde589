//! The plain matrix that holds inputs, with the naive arithmetic that the checks need.

use std::borrow::Borrow;
use std::ops::{Add, Index, Mul, Sub};

use crate::Float;

/// A plain column-major matrix, from which each library loads its own.
#[derive(Clone)]
pub struct Data {
    /// The number of rows.
    pub rows: usize,
    /// The number of columns.
    pub cols: usize,
    /// The entries, column by column.
    pub values: Vec<f64>,
}

impl Data {
    pub(crate) fn from_fn(
        rows: usize,
        cols: usize,
        mut f: impl FnMut(usize, usize) -> f64,
    ) -> Self {
        let mut values = Vec::with_capacity(rows * cols);
        for j in 0..cols {
            values.extend((0..rows).map(|i| f(i, j)));
        }
        Self { rows, cols, values }
    }

    /// A vector with distinct entries, none near zero, so that every column of a product counts.
    pub(crate) fn probe(len: usize) -> Self {
        Self::from_fn(len, 1, |i, _| 1.0 + i as f64 / len as f64)
    }

    pub(crate) fn t(&self) -> Self {
        Self::from_fn(self.cols, self.rows, |i, j| self[(j, i)])
    }

    pub(crate) fn times(&self, right: &Self) -> Self {
        assert_eq!(self.cols, right.rows);
        let mut values = vec![0.0; self.rows * right.cols];
        for (j, out) in values.chunks_mut(self.rows).enumerate() {
            for (p, col) in self.values.chunks(self.rows).enumerate() {
                let factor = right[(p, j)];
                out.iter_mut().zip(col).for_each(|(out, value)| *out += value * factor);
            }
        }
        Self { rows: self.rows, cols: right.cols, values }
    }

    pub(crate) fn scaled(&self, factor: f64) -> Self {
        Self::from_fn(self.rows, self.cols, |i, j| self[(i, j)] * factor)
    }

    /// The product of `diag(weights)` and this matrix.
    pub(crate) fn weighted(&self, weights: &[f64]) -> Self {
        assert_eq!(self.rows, weights.len());
        Self::from_fn(self.rows, self.cols, |i, j| self[(i, j)] * weights[i])
    }

    pub(crate) fn dot(&self, other: &Self) -> f64 {
        assert_eq!((self.rows, self.cols), (other.rows, other.cols));
        self.values.iter().zip(&other.values).map(|(a, b)| a * b).sum()
    }

    fn plus(mut self, other: &Self, factor: f64) -> Self {
        assert_eq!((self.rows, self.cols), (other.rows, other.cols));
        self.values.iter_mut().zip(&other.values).for_each(|(a, b)| *a += b * factor);
        self
    }

    /// The entries as `T`, column by column.
    pub fn to_vec<T: Float>(&self) -> Vec<T> {
        self.values.iter().map(|&value| T::of(value)).collect()
    }
}

impl Index<(usize, usize)> for Data {
    type Output = f64;

    #[inline]
    fn index(&self, (i, j): (usize, usize)) -> &f64 {
        &self.values[i + j * self.rows]
    }
}

impl<R: Borrow<Data>> Mul<R> for &Data {
    type Output = Data;

    fn mul(self, right: R) -> Data {
        self.times(right.borrow())
    }
}

impl<R: Borrow<Data>> Add<R> for Data {
    type Output = Data;

    fn add(self, right: R) -> Data {
        self.plus(right.borrow(), 1.0)
    }
}

impl<R: Borrow<Data>> Sub<R> for Data {
    type Output = Data;

    fn sub(self, right: R) -> Data {
        self.plus(right.borrow(), -1.0)
    }
}
