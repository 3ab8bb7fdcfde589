//! Blocks and transposes of a [`Matrix`], and the plain loops on them that BLAS lacks.
//!
//! A view's slice starts at its first entry and reaches at least to its last. Views are not empty.

use crate::blas::Matrix;

/// The side of the tiles in which a matrix meets its transpose.
const TILE: usize = 8;

/// A block to read. Its rows and columns are stored ones, before any transpose.
#[derive(Clone, Copy)]
pub struct View<'a> {
    entries: &'a [f64],
    rows: usize,
    cols: usize,
    stride: usize,
    transposed: bool,
}

/// A block to write.
pub struct ViewMut<'a> {
    entries: &'a mut [f64],
    rows: usize,
    cols: usize,
    stride: usize,
}

/// A view as BLAS takes it.
pub struct Raw<P> {
    pub at: P,
    pub rows: i32,
    pub cols: i32,
    pub stride: i32,
    pub op: u8,
}

impl Matrix<f64> {
    pub fn view(&self) -> View<'_> {
        let (rows, cols) = self.shape();
        View { entries: self, rows, cols, stride: rows, transposed: false }
    }

    pub fn t(&self) -> View<'_> {
        self.view().t()
    }

    pub fn view_mut(&mut self) -> ViewMut<'_> {
        let (rows, cols) = self.shape();
        self.reshaped(rows, cols)
    }

    /// The start of the storage, as a matrix of another shape.
    pub fn reshaped(&mut self, rows: usize, cols: usize) -> ViewMut<'_> {
        assert!(rows > 0 && cols > 0);
        ViewMut { entries: &mut self[..rows * cols], rows, cols, stride: rows }
    }
}

impl<'a> View<'a> {
    pub fn rows(self) -> usize {
        if self.transposed { self.cols } else { self.rows }
    }

    pub fn cols(self) -> usize {
        self.t().rows()
    }

    pub fn t(self) -> Self {
        Self { transposed: !self.transposed, ..self }
    }

    pub fn block(self, i: usize, j: usize, rows: usize, cols: usize) -> Self {
        if self.transposed {
            return self.t().block(j, i, cols, rows).t();
        }
        assert!(rows > 0 && cols > 0 && i + rows <= self.rows && j + cols <= self.cols);
        Self { entries: &self.entries[i + j * self.stride..], rows, cols, ..self }
    }

    /// A column of a view that is not transposed.
    pub fn col(self, j: usize) -> &'a [f64] {
        assert!(!self.transposed);
        &self.entries[j * self.stride..][..self.rows]
    }

    pub fn raw(self) -> Raw<*const f64> {
        let [rows, cols, stride] = [self.rows, self.cols, self.stride].map(|len| len as i32);
        let op = if self.transposed { b'T' } else { b'N' };
        Raw { at: self.entries.as_ptr(), rows, cols, stride, op }
    }

    /// Whether a square view equals its transpose. It stops soon after the first difference.
    pub fn is_symmetric(self) -> bool {
        let n = self.rows;
        let (whole, at) = (n - n % TILE, |i: usize, j: usize| self.entries[i + j * self.stride]);
        (0..whole).step_by(TILE).all(|j| {
            (j..whole).step_by(TILE).all(|i| {
                let [a, b] = [(i, j), (j, i)].map(|(i, j)| tile(self.entries, self.stride, i, j));
                let pairs = (0..TILE).flat_map(|p| (0..TILE).map(move |q| (p, q)));
                pairs.fold(true, |same, (p, q)| same & (a[p][q] == b[q][p]))
            })
        }) && (whole..n).all(|j| (0..j).all(|i| at(i, j) == at(j, i)))
    }
}

/// The columns of the tile that starts at row `i` and column `j`.
#[inline(always)]
pub fn tile(entries: &[f64], stride: usize, i: usize, j: usize) -> [[f64; TILE]; TILE] {
    let mut tile = [[0.0; TILE]; TILE];
    for (q, col) in tile.iter_mut().enumerate() {
        col.copy_from_slice(&entries[i + (j + q) * stride..][..TILE]);
    }
    tile
}

impl ViewMut<'_> {
    pub fn rows(&self) -> usize {
        self.rows
    }

    pub fn cols(&self) -> usize {
        self.cols
    }

    pub fn borrow(&mut self) -> ViewMut<'_> {
        ViewMut { entries: self.entries, ..*self }
    }

    pub fn view(&self) -> View<'_> {
        let &Self { rows, cols, stride, .. } = self;
        View { entries: self.entries, rows, cols, stride, transposed: false }
    }

    pub fn block(self, i: usize, j: usize, rows: usize, cols: usize) -> Self {
        assert!(rows > 0 && cols > 0 && i + rows <= self.rows && j + cols <= self.cols);
        Self { entries: &mut self.entries[i + j * self.stride..], rows, cols, stride: self.stride }
    }

    pub fn col(&mut self, j: usize) -> &mut [f64] {
        &mut self.entries[j * self.stride..][..self.rows]
    }

    pub fn raw(&mut self) -> Raw<*mut f64> {
        let [rows, cols, stride] = [self.rows, self.cols, self.stride].map(|len| len as i32);
        Raw { at: self.entries.as_mut_ptr(), rows, cols, stride, op: b'N' }
    }

    pub fn copy(&mut self, from: View) {
        (0..self.cols).for_each(|j| self.col(j).copy_from_slice(from.col(j)));
    }

    pub fn copy_lower(&mut self, from: View) {
        (0..self.cols).for_each(|j| self.col(j)[j..].copy_from_slice(&from.col(j)[j..]));
    }

    /// Copies `diag(weights) * from`.
    pub fn copy_weighted(&mut self, weights: &[f64], from: View) {
        for j in 0..self.cols {
            let terms = from.col(j).iter().zip(weights);
            self.col(j).iter_mut().zip(terms).for_each(|(out, (x, weight))| *out = x * weight);
        }
    }

    /// Adds `shift` to the diagonal.
    pub fn shift(&mut self, shift: f64) {
        (0..self.cols).for_each(|j| self.col(j)[j] += shift);
    }

    /// Copies the lower triangle of a square view to the upper one.
    pub fn mirror(&mut self) {
        let (n, stride) = (self.rows, self.stride);
        for j in (0..n).step_by(TILE) {
            let above = if j + TILE <= n { j } else { 0 };
            for i in (0..above).step_by(TILE) {
                let lower = tile(self.entries, stride, j, i);
                for q in 0..TILE {
                    self.col(j + q)[i..i + TILE].copy_from_slice(&lower.map(|col| col[q]));
                }
            }
            for j in j..n.min(j + TILE) {
                (above..j)
                    .for_each(|i| self.entries[i + j * stride] = self.entries[j + i * stride]);
            }
        }
    }
}
