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
    mean_products(&centred(x)?)
}

/// Each column less its mean. The rounding of that mean is taken out too, so a constant gives zeros.
fn centred<T: Field, R: Dim, C: Dim>(x: MatrixRef<'_, T, R, C>) -> Result<Matrix<T, R, C>, Error> {
    let means = x.colwise().mean().try_eval()?;
    let mut centred = (x.rowwise() - &means).try_eval()?;
    let errors = centred.colwise().mean().try_eval()?;
    for (column, &error) in columns(&mut centred).zip(errors.as_slice()) {
        column.iter_mut().for_each(|entry| *entry = *entry - error);
    }
    Ok(centred)
}

fn columns<T: Field, R: Dim, C: Dim>(x: &mut Matrix<T, R, C>) -> impl Iterator<Item = &mut [T]> {
    let len = x.nrows().max(1);
    x.as_mut_slice().chunks_exact_mut(len)
}

/// The covariance of columns whose means are zero.
fn mean_products<T: Field, R: Dim, C: Dim>(x: &Matrix<T, R, C>) -> Result<Matrix<T, C, C>, Error> {
    let mut sums = (x.adjoint() * x).try_eval()?;
    let divisor = Spread::variance(1).divisor(x.nrows());
    sums.as_mut_slice().iter_mut().for_each(|sum| *sum = sum.conjugate().over_real(divisor));
    Ok(sums)
}

/// The correlation of each pair of columns.
pub fn correlation<T: Field, R: Dim, C: Dim>(
    x: MatrixRef<'_, T, R, C>,
) -> Result<Matrix<T, C, C>, Error> {
    let mut centred = centred(x)?;
    let (mut pairs, one) = (mean_products(&centred)?, T::Real::one());
    // A variance may overflow or underflow, but a correlation does not depend on the scale.
    if (0..x.ncols()).any(|j| !pairs[(j, j)].real_part().is_normal()) {
        for column in columns(&mut centred) {
            let largest = |largest: T::Real, entry: &T| largest.max(entry.modulus());
            let size = column.iter().fold(Zero::zero(), largest);
            column.iter_mut().for_each(|entry| *entry = entry.over_real(size));
        }
        pairs = mean_products(&centred)?;
    }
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
