//! The memory in which a square matrix is factored.

use expr_eval::blocks::Factor;
use expr_eval::memory::LINE;
use expr_storage::{Buffer, Dim, Field, LayoutError, Shape, View};

use super::blocks::block;
use super::sizes::{SMALL, is_small};
use crate::Matrix;

/// A copy of a square matrix, column after column.
///
/// On the heap, long columns are padded with zeros to an odd number of cache lines. Then each is
/// aligned, and a row is spread over every set of the cache.
#[derive(Clone)]
pub struct Square<T: Field, D: Dim>(Buffer<T, D, D>);

impl<T: Field, D: Dim> Square<T, D> {
    /// Copies the square `a`. With `lower`, what lies above the diagonal may be left out.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn copy_of(a: View<'_, T>, lower: bool) -> Result<Self, LayoutError> {
        if const { is_small::<D>() } {
            let mut copy = Buffer::from_fn(a.shape(), |_, _| T::zero())?;
            match a.as_slice() {
                Some(entries) => copy.as_mut_slice().copy_from_slice(entries),
                None => copy = Buffer::from_fn(a.shape(), |i, j| Factor::plain(a).at(i, j))?,
            }
            return Ok(Self(copy));
        }
        let (n, unit) = (a.shape().rows, (LINE / size_of::<T>().max(1)).max(SMALL));
        let height = match n.div_ceil(unit) {
            _ if D::MAX.is_some() || n <= SMALL => n,
            units @ ..=8 => units * unit,
            units => (units | 1).saturating_mul(unit),
        };
        expr_eval::blocks::padded_copy(a, height, lower).map(Self)
    }

    /// Zeros, with no padding.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn zeros(n: usize) -> Result<Self, LayoutError> {
        Buffer::from_fn(Shape::new(n, n), |_, _| T::zero()).map(Self)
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

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn identity(&self) -> Matrix<T, D, D> {
        let mut identity = self.build(|_, _| T::zero());
        (0..self.side()).for_each(|k| identity[(k, k)] = T::one());
        identity
    }

    /// What lies below the diagonal, with ones on it.
    pub fn unit_lower(&self) -> Matrix<T, D, D> {
        self.build(|i, j| {
            if i > j {
                self.at(i, j)
            } else if i == j {
                T::one()
            } else {
                T::zero()
            }
        })
    }
}
