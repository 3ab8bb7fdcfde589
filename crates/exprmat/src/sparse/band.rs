//! A square matrix that stores only a band of diagonals.

use core::fmt;

use expr_core::{Node, ShapeError};
use expr_eval::memory::Home;
use expr_storage::{Dyn, Field, LayoutError, SameDim, Scalar, Shape};

use super::BandLu;
use super::band_product::add_product;
use crate::error::OrPanic;
use crate::lazy::node;
use crate::linalg::banded::{BandLuFactors, Banded, Widths};
use crate::linalg::support::error::SOLVE;
use crate::linalg::support::matrices::zeros;
use crate::linalg::support::operands::{Solution, solved, with_entries};
use crate::parts::RangeError;
use crate::{DMatrix, Error, IntoExpr, Matrix};

/// A square matrix that holds zeros outside `below` diagonals under the main one and `above` over
/// it. It stores `n * (below + above + 1)` entries.
///
/// ```
/// # use exprmat::prelude::*;
/// use exprmat::sparse::BandMatrix;
///
/// let a = BandMatrix::from_fn(3, 1, 1, |i, j| if i == j { 2.0 } else { -1.0 });
/// assert_eq!(a.to_dense(), matrix![2.0, -1.0, 0.0; -1.0, 2.0, -1.0; 0.0, -1.0, 2.0]);
///
/// let b = a.multiply(dvector![1.0, 2.0, 3.0]);
/// assert_eq!(b, vector![0.0, 0.0, 4.0]);
/// assert!((a.solve(&b)? - vector![1.0, 2.0, 3.0]).norm() < 1e-14);
/// # Ok::<(), exprmat::Error>(())
/// ```
#[derive(Clone)]
pub struct BandMatrix<T: Scalar> {
    pub(super) widths: Widths,
    /// Column `j` is the band of column `j`, with zeros where that is outside the matrix.
    entries: DMatrix<T>,
}

impl<T: Scalar> BandMatrix<T> {
    /// The matrix of side `n` whose entry `(i, j)` in the band is `f(i, j)`.
    ///
    /// `f` is called column after column, and only inside the band. Diagonals that the matrix does
    /// not have are left out. Panics if there is no memory: see [`try_from_fn`](Self::try_from_fn).
    #[track_caller]
    pub fn from_fn(n: usize, below: usize, above: usize, f: impl FnMut(usize, usize) -> T) -> Self {
        Self::try_from_fn(n, below, above, f).or_panic()
    }

    /// [`from_fn`](Self::from_fn), with an error in place of a panic.
    pub fn try_from_fn(
        n: usize,
        below: usize,
        above: usize,
        mut f: impl FnMut(usize, usize) -> T,
    ) -> Result<Self, Error> {
        // Below this, no sum of the widths overflows.
        if n > usize::MAX / 4 {
            return Err(LayoutError::Overflow { shape: Shape::new(n, n) }.into());
        }
        let widths = Widths::new(n, below, above);
        let entries = Matrix::try_from_shape_fn(widths.height(), n, |place, j| {
            let i = (j + place).wrapping_sub(widths.above);
            if i < n { f(i, j) } else { T::zero() }
        })?;
        Ok(Self { widths, entries })
    }

    /// A band of zeros, to be filled with [`set`](Self::set) or [`get_mut`](Self::get_mut). Panics
    /// if there is no memory.
    #[track_caller]
    pub fn zeros(n: usize, below: usize, above: usize) -> Self {
        Self::from_fn(n, below, above, |_, _| T::zero())
    }

    /// This band of a square operand. What lies outside it is ignored.
    ///
    /// Panics if the operand is not square. See [`try_from_expr`](Self::try_from_expr).
    #[track_caller]
    pub fn from_expr<E: IntoExpr<Scalar = T>>(operand: E, below: usize, above: usize) -> Self {
        Self::try_from_expr(operand, below, above).or_panic()
    }

    /// [`from_expr`](Self::from_expr), with an error in place of a panic.
    pub fn try_from_expr<E: IntoExpr<Scalar = T>>(
        operand: E,
        below: usize,
        above: usize,
    ) -> Result<Self, Error> {
        let a = node(operand);
        let n = ShapeError::check_square("take a band of", a.check()?)?.rows;
        with_entries::<Dyn, Dyn, _, _>(a, |a| {
            Self::try_from_fn(n, below, above, |i, j| *a.get(i, j).expect("the band is inside"))
        })
    }

    /// The number of rows.
    pub fn nrows(&self) -> usize {
        self.widths.n
    }

    /// The number of columns.
    pub fn ncols(&self) -> usize {
        self.widths.n
    }

    /// The number of rows and of columns.
    pub fn shape(&self) -> (usize, usize) {
        (self.widths.n, self.widths.n)
    }

    /// How many diagonals are stored below the main one, and how many above it.
    pub fn bandwidths(&self) -> (usize, usize) {
        (self.widths.below, self.widths.above)
    }

    #[inline]
    fn position(&self, i: usize, j: usize) -> Result<usize, RangeError> {
        let shape = Shape::new(self.widths.n, self.widths.n);
        if !shape.contains(i, j) {
            Err(RangeError::entry(i, j, shape))
        } else if !self.widths.rows(j).contains(&i) {
            Err(RangeError::outside_band(i, j, shape))
        } else {
            Ok(self.widths.place(i, j))
        }
    }

    /// Entry `(i, j)`: zero outside the band, and `None` out of range.
    #[inline]
    pub fn get(&self, i: usize, j: usize) -> Option<T> {
        (i.max(j) < self.widths.n).then(|| self.at(i, j))
    }

    #[inline]
    fn at(&self, i: usize, j: usize) -> T {
        self.position(i, j).map_or(T::zero(), |position| self.entries.as_slice()[position])
    }

    /// Entry `(i, j)` to write, or `None` if it is out of range or outside the band.
    #[inline]
    pub fn get_mut(&mut self, i: usize, j: usize) -> Option<&mut T> {
        let position = self.position(i, j).ok()?;
        self.entries.as_mut_slice().get_mut(position)
    }

    /// Sets entry `(i, j)`. Panics if that is out of range or outside the band. See
    /// [`try_set`](Self::try_set).
    #[inline]
    #[track_caller]
    pub fn set(&mut self, i: usize, j: usize, value: T) {
        self.try_set(i, j, value).or_panic()
    }

    /// [`set`](Self::set), with an error in place of a panic.
    #[inline]
    pub fn try_set(&mut self, i: usize, j: usize, value: T) -> Result<(), Error> {
        let position = self.position(i, j)?;
        self.entries.as_mut_slice()[position] = value;
        Ok(())
    }

    /// A copy of the transpose. Panics if there is no memory.
    #[track_caller]
    pub fn transpose(&self) -> Self {
        let Widths { n, below, above } = self.widths;
        Self::from_fn(n, above, below, |i, j| self.at(j, i))
    }

    /// The whole matrix, zeros and all. Panics if there is no memory: see
    /// [`try_to_dense`](Self::try_to_dense).
    #[track_caller]
    pub fn to_dense(&self) -> DMatrix<T> {
        self.try_to_dense().or_panic()
    }

    /// [`to_dense`](Self::to_dense), with an error in place of a panic.
    pub fn try_to_dense(&self) -> Result<DMatrix<T>, Error> {
        Matrix::try_from_shape_fn(self.widths.n, self.widths.n, |i, j| self.at(i, j))
    }

    /// The product `self * x`, for a vector or a matrix `x`. An infinity or a NaN in `x` does not
    /// meet the zeros outside the band.
    ///
    /// Panics if `x` has the wrong height. See [`try_multiply`](Self::try_multiply).
    #[track_caller]
    pub fn multiply<X: IntoExpr<Scalar = T>>(&self, x: X) -> Matrix<T, X::Rows, X::Cols> {
        self.try_multiply(x).or_panic()
    }

    /// [`multiply`](Self::multiply), with an error in place of a panic.
    pub fn try_multiply<X: IntoExpr<Scalar = T>>(
        &self,
        x: X,
    ) -> Result<Matrix<T, X::Rows, X::Cols>, Error> {
        let (x, n) = (node(x), self.widths.n);
        let shape = x.check()?;
        if shape.rows != n {
            return Err(ShapeError::Product { left: Shape::new(n, n), right: shape }.into());
        }
        with_entries::<X::Rows, X::Cols, _, _>(x, |x| {
            let mut product = zeros(n, shape.cols)?;
            add_product(self.widths, self.entries.as_slice(), x, product.as_mut_slice());
            Ok(product)
        })
    }

    pub(super) fn banded(&self) -> Banded<'_, T> {
        Banded::Alone(self.entries.as_slice(), self.widths)
    }
}

impl<T: Field> BandMatrix<T> {
    /// Solves `self * x = b`, for a vector or a matrix `b`, by LU with partial pivoting.
    ///
    /// The errors are those of the dense [`solve`](crate::linalg::Solve::solve).
    pub fn solve<B: IntoExpr<Scalar = T>>(&self, b: B) -> Result<Solution<Dyn, B>, Error>
    where
        Dyn: SameDim<B::Rows>,
    {
        solved(self.widths.n, b, |mut x| {
            let (a, mut outcome) = (self.banded(), Ok(()));
            BandLuFactors::lend(a, Home::Heap, &mut |lu| {
                outcome = lu.check(a, 1, SOLVE, Home::Heap);
                if outcome.is_ok() {
                    lu.solve(x.reborrow(), false, Home::Heap);
                }
            })?;
            outcome
        })
    }

    /// The LU factorisation with partial pivoting, to solve with many times. It is an error if the
    /// matrix is singular, or holds an infinity or a NaN.
    pub fn lu(&self) -> Result<BandLu<T>, Error> {
        BandLu::new(self)
    }
}

/// Compares the sides and the entries, so the bands may differ in width.
impl<T: Scalar> PartialEq for BandMatrix<T> {
    fn eq(&self, other: &Self) -> bool {
        let (Widths { n, below, above }, theirs) = (self.widths, other.widths);
        let both = Widths::new(n, below.max(theirs.below), above.max(theirs.above));
        n == theirs.n && (0..n).all(|j| both.rows(j).all(|i| self.at(i, j) == other.at(i, j)))
    }
}

/// Shows the widths, and the part of each column that is in the band.
impl<T: Scalar + fmt::Debug> fmt::Debug for BandMatrix<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (widths, entries) = (self.widths, self.entries.as_slice());
        let column = |j| &entries[widths.place(widths.rows(j).start, j)..][..widths.rows(j).len()];
        let columns = fmt::from_fn(|f| f.debug_list().entries((0..widths.n).map(column)).finish());
        let mut fields = f.debug_struct("BandMatrix");
        fields.field("below", &widths.below).field("above", &widths.above);
        fields.field("columns", &columns).finish()
    }
}
