//! Variances and covariances. Each subtracts the mean first, so a large mean costs no digits.

use expr_core::reduction::real_count;
use expr_storage::{Dim, Field, Real};
use num_traits::{Float, One, Zero};

use crate::{Error, Expr, Matrix, MatrixRef, Rearrange, Reduce, U1};

/// Turns a sum of squared deviations into a variance, or its root.
#[derive(Clone, Copy)]
pub struct Spread {
    /// What is subtracted from the count.
    pub lost: usize,
    pub is_root: bool,
}

impl Spread {
    pub fn variance(lost: usize) -> Self {
        Self { lost, is_root: false }
    }

    pub fn std_dev(lost: usize) -> Self {
        Self { lost, is_root: true }
    }

    /// What the sum for `count` entries is divided by. It is NaN if too few are left.
    #[inline(always)]
    fn divisor<T: Real>(self, count: usize) -> T {
        if count > self.lost { real_count(count - self.lost) } else { T::nan() }
    }

    #[inline(always)]
    pub fn of_sum<T: Real>(self, sum: T, count: usize) -> T {
        let variance = sum / self.divisor(count);
        if self.is_root { variance.sqrt() } else { variance }
    }

    pub fn of_whole<T: Field, R: Dim, C: Dim>(
        self,
        x: MatrixRef<'_, T, R, C>,
    ) -> Result<T::Real, Error> {
        let mean = x.try_mean()?;
        Ok(self.of_sum((x.array() - mean).try_norm_squared()?, x.len()))
    }

    pub fn of_columns<T: Field, R: Dim, C: Dim>(
        self,
        x: MatrixRef<'_, T, R, C>,
    ) -> Result<Matrix<T::Real, U1, C>, Error> {
        let means = x.colwise().mean().try_eval()?;
        let mut sums = (x.rowwise() - &means).colwise().norm_squared().try_eval()?;
        sums.as_mut_slice().iter_mut().for_each(|sum| *sum = self.of_sum(*sum, x.nrows()));
        Ok(sums)
    }
}

/// The covariance of each pair of columns.
pub fn covariance<T: Field, R: Dim, C: Dim>(
    x: MatrixRef<'_, T, R, C>,
) -> Result<Matrix<T, C, C>, Error> {
    let means = x.colwise().mean().try_eval()?;
    let centred = (x.rowwise() - &means).try_eval()?;
    let mut sums = (centred.adjoint() * &centred).try_eval()?;
    let divisor = Spread::variance(1).divisor(x.nrows());
    sums.as_mut_slice().iter_mut().for_each(|sum| *sum = sum.conjugate().over_real(divisor));
    Ok(sums)
}

/// The correlation of each pair of columns.
pub fn correlation<T: Field, R: Dim, C: Dim>(
    x: MatrixRef<'_, T, R, C>,
) -> Result<Matrix<T, C, C>, Error> {
    let (mut pairs, one) = (covariance(x)?, T::Real::one());
    let deviation = |_, j| pairs[(j, j)].real_part().sqrt();
    let deviations = Matrix::<T::Real, U1, C>::try_from_shape_fn(1, x.ncols(), deviation)?;
    // Rounding may take a quotient just past one. NaN stays.
    let clamped = |part: T::Real| if part.abs() > one { part.signum() } else { part };
    for j in 0..x.ncols() {
        for i in 0..x.ncols() {
            let ratio = pairs[(i, j)].over_real(deviations[(0, i)] * deviations[(0, j)]);
            pairs[(i, j)] = match i == j && ratio.has_finite_parts() {
                true => T::from_parts(one, Zero::zero()),
                false => T::from_parts(clamped(ratio.real_part()), clamped(ratio.imag_part())),
            };
        }
    }
    Ok(pairs)
}
