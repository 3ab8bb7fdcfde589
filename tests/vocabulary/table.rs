//! The naive reference, which shares no code with the library.

use std::ops::{Add, Mul};

/// Entries in a `Vec`, column after column.
#[derive(Clone, Debug)]
pub struct Table<T> {
    pub rows: usize,
    pub cols: usize,
    pub entries: Vec<T>,
}

impl<T: Copy> Table<T> {
    pub fn new(rows: usize, cols: usize, f: impl Fn(usize, usize) -> T) -> Self {
        let mut entries = Vec::with_capacity(rows * cols);
        for k in 0..rows * cols {
            entries.push(f(k % rows, k / rows));
        }
        Self { rows, cols, entries }
    }

    pub fn at(&self, i: usize, j: usize) -> T {
        assert!(i < self.rows && j < self.cols);
        self.entries[j * self.rows + i]
    }

    /// A table of the same shape, from each index and its entry.
    pub fn with<U: Copy>(&self, f: &dyn Fn(usize, usize, T) -> U) -> Table<U> {
        Table::new(self.rows, self.cols, |i, j| f(i, j, self.at(i, j)))
    }

    pub fn map<U: Copy>(&self, f: fn(T) -> U) -> Table<U> {
        self.with(&|_, _, x| f(x))
    }

    pub fn zip<U: Copy>(&self, other: &Self, f: fn(T, T) -> U) -> Table<U> {
        self.with(&|i, j, x| f(x, other.at(i, j)))
    }

    /// A table whose entry `(i, j)` is the one at `from(i, j)`.
    pub fn pick(
        &self,
        rows: usize,
        cols: usize,
        from: &dyn Fn(usize, usize) -> (usize, usize),
    ) -> Self {
        Self::new(rows, cols, |i, j| self.at(from(i, j).0, from(i, j).1))
    }

    pub fn block(&self, row: usize, col: usize, rows: usize, cols: usize) -> Self {
        self.pick(rows, cols, &|i, j| (row + i, col + j))
    }

    pub fn stepped(&self, down: usize, across: usize) -> Self {
        self.pick(self.rows.div_ceil(down), self.cols.div_ceil(across), &|i, j| {
            (i * down, j * across)
        })
    }

    pub fn diagonal_at(&self, k: isize) -> Self {
        let (row, col) = ((-k).max(0) as usize, k.max(0) as usize);
        self.pick((self.rows - row).min(self.cols - col), 1, &|i, _| (row + i, col + i))
    }

    pub fn minor(&self, row: usize, col: usize) -> Self {
        let skip = |k, gone| if k < gone { k } else { k + 1 };
        self.pick(self.rows - 1, self.cols - 1, &|i, j| (skip(i, row), skip(j, col)))
    }

    pub fn select_rows(&self, list: &[usize]) -> Self {
        self.pick(list.len(), self.cols, &|i, j| (list[i], j))
    }

    pub fn t(&self) -> Self {
        self.pick(self.cols, self.rows, &|i, j| (j, i))
    }

    pub fn reverse_rows(&self) -> Self {
        self.pick(self.rows, self.cols, &|i, j| (self.rows - 1 - i, j))
    }

    pub fn replicate(&self, down: usize, across: usize) -> Self {
        self.pick(self.rows * down, self.cols * across, &|i, j| (i % self.rows, j % self.cols))
    }

    pub fn hstack(&self, right: &Self) -> Self {
        let entries = [&self.entries[..], &right.entries].concat();
        Self { rows: self.rows, cols: self.cols + right.cols, entries }
    }

    pub fn vstack(&self, below: &Self) -> Self {
        self.t().hstack(&below.t()).t()
    }

    /// A row that holds `f` of each column.
    pub fn per_col<U: Copy>(&self, f: &dyn Fn(&[T]) -> U) -> Table<U> {
        Table::new(1, self.cols, |_, j| f(&self.entries[j * self.rows..][..self.rows]))
    }

    /// A column that holds `f` of each row.
    pub fn per_row<U: Copy>(&self, f: &dyn Fn(&[T]) -> U) -> Table<U> {
        self.t().per_col(f).t()
    }
}

impl<T: Copy + Default + Add<Output = T> + Mul<Output = T>> Table<T> {
    pub fn times(&self, right: &Self) -> Self {
        Self::new(self.rows, right.cols, |i, j| {
            (0..self.cols).fold(T::default(), |sum, k| sum + self.at(i, k) * right.at(k, j))
        })
    }
}

/// Entries that all differ, so that a wrong index shows.
pub fn numbered(rows: usize, cols: usize) -> Table<f64> {
    Table::new(rows, cols, |i, j| (1 + i + 1000 * j) as f64)
}

/// Integers from -20 to 20 in no order. Sums and products of them are exact.
pub fn scattered(rows: usize, cols: usize, seed: u64) -> Table<f64> {
    Table::new(rows, cols, |i, j| {
        let mixed = (seed << 40 | (i as u64) << 20 | j as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        ((mixed ^ mixed >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 40) as f64 % 41.0 - 20.0
    })
}

/// The place of the first NaN, or else of the first entry that nothing `beats`.
pub fn first_best(values: &[f64], beats: fn(&f64, &f64) -> bool) -> Option<usize> {
    let best = || {
        (0..values.len()).reduce(|held, k| if beats(&values[k], &values[held]) { k } else { held })
    };
    values.iter().position(|x| x.is_nan()).or_else(best)
}
