//! The memory in which a square matrix is factored.

use expr_eval::blocks::{Factor, copy, padded_copy};
use expr_eval::memory::LINE;
use expr_storage::{Buffer, Dim, Field, View};

use super::blocks::block;
use super::matrices::short_copy;
use super::sizes::{MEDIUM, SMALL, is_small};
use crate::{Error, Matrix};

/// A copy of a square matrix, column after column.
///
/// On the heap, columns above [`MEDIUM`] are padded with zeros to an odd number of cache lines. Then each is
/// aligned, and a row is spread over every set of the cache.
#[derive(Clone)]
pub struct Square<T: Field, D: Dim>(Buffer<T, D, D>);

/// The length of a column of `n` entries on the heap, with its padding.
#[inline]
pub fn padded_height<T>(n: usize) -> usize {
    let unit = (LINE / size_of::<T>().max(1)).max(SMALL);
    match n.div_ceil(unit) {
        _ if n <= MEDIUM => n,
        units @ ..=8 => units * unit,
        units => (units | 1).saturating_mul(unit),
    }
}

impl<T: Field, D: Dim> Square<T, D> {
    /// Copies the square `a`. With `lower`, what lies above the diagonal may be left out.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn copy_of(a: View<'_, T>, lower: bool) -> Result<Self, Error> {
        if const { D::MAX.is_some() } {
            Ok(Self::bounded_copy(a))
        } else {
            Self::dynamic_copy(a, lower)
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn bounded_copy(a: View<'_, T>) -> Self {
        let n = a.shape().rows;
        let mut square = Matrix::from_shape_fn(n, n, |_, _| T::zero());
        if const { !is_small::<D>() } {
            copy(a, square.buffer.view_mut());
        } else if let Some(entries) = a.as_slice() {
            square.as_mut_slice().copy_from_slice(entries);
        } else {
            square = Matrix::from_shape_fn(n, n, |i, j| Factor::plain(a).at(i, j));
        }
        Self(square.buffer)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn dynamic_copy(a: View<'_, T>, lower: bool) -> Result<Self, Error> {
        if let Some(copy) = short_copy(a) {
            return Ok(Self(copy.buffer));
        }
        Ok(Self(padded_copy(a, padded_height::<T>(a.shape().rows), lower)?))
    }

    /// Copies `a` again, over what a failed attempt has left.
    #[cold]
    pub fn restore(&mut self, a: View<'_, T>) {
        let whole = block(0, 0, self.side(), self.side());
        copy(a, self.0.view_mut().through(whole));
    }

    #[inline(always)]
    pub fn side(&self) -> usize {
        self.0.shape().cols
    }

    #[inline(always)]
    pub fn shape(&self) -> (usize, usize) {
        (self.side(), self.side())
    }

    /// The length of a column with its padding.
    #[inline(always)]
    pub fn height(&self) -> usize {
        self.0.shape().rows
    }

    #[inline(always)]
    pub fn padded(&self) -> &[T] {
        self.0.as_slice()
    }

    #[inline(always)]
    pub fn padded_mut(&mut self) -> &mut [T] {
        self.0.as_mut_slice()
    }

    #[inline(always)]
    pub fn view(&self) -> View<'_, T> {
        self.0.view().through(block(0, 0, self.side(), self.side()))
    }

    #[inline(always)]
    pub fn at(&self, i: usize, j: usize) -> T {
        self.padded()[i + j * self.height()]
    }

    #[inline(always)]
    pub fn diagonal(&self) -> impl Iterator<Item = T> + Clone {
        (0..self.side()).map(|k| self.at(k, k))
    }

    /// The matrix of this size whose entry `(i, j)` is `f(i, j)`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn build(&self, f: impl FnMut(usize, usize) -> T) -> Matrix<T, D, D> {
        Matrix::from_shape_fn(self.side(), self.side(), f)
    }

    /// The diagonal and what lies below it, or above it unless `lower`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn triangle(&self, lower: bool) -> Matrix<T, D, D> {
        let n = self.side();
        if const { is_small::<D>() } || n <= 2 * SMALL {
            return self
                .build(|i, j| if i == j || (i > j) == lower { self.at(i, j) } else { T::zero() });
        }
        let mut triangle = self.build(|_, _| T::zero());
        let pairs = triangle
            .as_mut_slice()
            .chunks_exact_mut(n)
            .zip(self.padded().chunks_exact(self.height()));
        for (j, (to, from)) in pairs.enumerate() {
            let rows = if lower { j..n } else { 0..j + 1 };
            to[rows.clone()].copy_from_slice(&from[rows]);
        }
        triangle
    }

    /// What lies below the diagonal, with ones on it.
    pub fn unit_lower(&self) -> Matrix<T, D, D> {
        let mut lower = self.triangle(true);
        lower.as_mut_slice().iter_mut().step_by(self.side() + 1).for_each(|x| *x = T::one());
        lower
    }
}
