//! The eigenvalues and eigenvectors of any square matrix.

use expr_core::reduction::real_count;
use expr_eval::blocks::{Factor, subtract_product};
use expr_eval::memory::Home;
use expr_storage::{Dim, Dyn, Field, Real};
use num_complex::Complex;
use num_traits::{Float, One, Zero};

use super::with_faer::{ComplexOf, list};
use super::{normalise, with_faer};
use crate::linalg::support::blocks::{columns, columns_mut};
use crate::linalg::support::error::{DECOMPOSE, SolveError};
use crate::linalg::support::finite::{check_finite, check_result};
use crate::linalg::support::matrices::{identity, zeros};
use crate::linalg::support::permutation::sort_by_swaps;
use crate::linalg::support::scalars::least_square;
use crate::linalg::support::vectors::{largest_part, norm};
use crate::sealed::Sealed;
use crate::{Error, ErrorKind, Matrix, U1};

/// The real types whose matrices, real or complex, have general eigenvalues: `f32` and `f64`.
pub trait Spectral: Real + Sealed {}

impl Sealed for f32 {}
impl Sealed for f64 {}
impl Spectral for f32 {}
impl Spectral for f64 {}

/// The eigenvalues of a square matrix with their vectors: `a * vectors = vectors * values.as_diagonal()`.
///
/// `T` is the real type. Both are complex, even for a real matrix.
///
/// ```
/// # use exprmat::{Complex, prelude::*};
/// let quarter_turn = matrix![0.0, -1.0; 1.0, 0.0];
/// let eigen = quarter_turn.eigen()?;
/// let (values, v) = (eigen.values(), eigen.vectors());
/// assert!((values - vector![-Complex::I, Complex::I]).norm() < 1e-14);
/// assert!((quarter_turn.cast::<Complex<f64>>() * v - v * values.as_diagonal()).norm() < 1e-14);
/// # Ok::<(), exprmat::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Eigen<T: Real, D: Dim = Dyn> {
    values: Matrix<Complex<T>, D, U1>,
    vectors: Matrix<Complex<T>, D, D>,
}

impl<T: Real, D: Dim> Eigen<T, D> {
    pub(in crate::linalg) fn new<F: Field<Real = T>>(a: Matrix<F, D, D>) -> Result<Self, Error> {
        let mut vectors = identity(a.nrows(), a.nrows())?;
        Ok(Self { values: values(a, vectors.as_mut_slice())?, vectors })
    }

    /// The eigenvalues, by rising real part and then by rising imaginary part.
    pub fn values(&self) -> Matrix<Complex<T>, D, U1> {
        self.values.clone()
    }

    /// Eigenvectors of norm one, as columns in the order of the values. Those of a defective matrix
    /// are nearly dependent.
    pub fn vectors(&self) -> Matrix<Complex<T>, D, D> {
        self.vectors.clone()
    }
}

/// The eigenvalues of `a`. `vectors` is empty, or holds the identity and gets the eigenvectors.
pub(in crate::linalg) fn values<T: Field, D: Dim>(
    mut a: Matrix<T, D, D>,
    vectors: &mut [ComplexOf<T>],
) -> Result<Matrix<ComplexOf<T>, D, U1>, Error> {
    let mut values = zeros(a.nrows(), 1)?;
    decompose(a.as_mut_slice(), vectors, values.as_mut_slice())?;
    Ok(values)
}

fn decompose<T: Field>(
    a: &mut [T],
    vectors: &mut [ComplexOf<T>],
    values: &mut [ComplexOf<T>],
) -> Result<(), Error> {
    let n = values.len();
    check_finite(DECOMPOSE, a)?;
    if a.iter().all(T::is_zero) {
        return Ok(());
    }
    let (mut balanced, mut units) = (list(a.len(), |at| a[at])?, list(n, |_| One::one())?);
    balance(balanced.as_mut_slice(), units.as_mut_slice());
    if !units.iter().all(One::is_one) {
        // The change of units can magnify the errors of the vectors, and is then given up.
        let result = decompose_in(balanced.as_mut_slice(), units.as_slice(), vectors, values);
        let is_out_of_memory =
            result.as_ref().is_err_and(|error| error.kind() == ErrorKind::TooLarge);
        if vectors.is_empty()
            || is_out_of_memory
            || result.is_ok() && has_small_residual(a, vectors, values)?
        {
            return result;
        }
    }
    drop(balanced);
    units.as_mut_slice().fill(One::one());
    decompose_in(a, units.as_slice(), vectors, values)
}

/// Decomposes `a`, whose coordinates have the given `units`.
fn decompose_in<T: Field>(
    a: &mut [T],
    units: &[T::Real],
    vectors: &mut [ComplexOf<T>],
    values: &mut [ComplexOf<T>],
) -> Result<(), Error> {
    let n = values.len();
    let scale = normalise(a)?;
    with_faer::general(a, vectors, values)?;
    check_trace(a, values)?;
    values.iter_mut().for_each(|value| *value = value.times_real(scale));
    let shorten = |x: &mut [ComplexOf<T>]| {
        let length = norm(x);
        x.iter_mut().for_each(|entry| *entry = entry.over_real(length));
    };
    for vector in vectors.chunks_mut(n) {
        shorten(vector);
        vector.iter_mut().zip(units).for_each(|(entry, &unit)| *entry = entry.times_real(unit));
        shorten(vector);
    }
    check_result(DECOMPOSE, values)?;
    check_result(DECOMPOSE, vectors)?;
    sort(values, vectors);
    Ok(())
}

/// Changes the unit of each coordinate by a power of two, until its row and its column are alike
/// in size. `units` starts as ones. That keeps the eigenvalues, and can save many of their digits.
fn balance<T: Field>(a: &mut [T], units: &mut [T::Real]) {
    const MOST_SWEEPS: usize = 100;
    let (n, least) = (units.len(), least_square::<T::Real>());
    for _ in 0..MOST_SWEEPS {
        let mut changed = false;
        for k in 0..n {
            let (across, down) =
                (largest_part(a[k..].iter().step_by(n)), largest_part(&a[k * n..][..n]));
            // A zero row or column gives a unit that is out of range.
            let factor = (across.sqrt() / down.sqrt()).log2().trunc().exp2();
            let unit = units[k] * factor;
            if !factor.is_one() && least < unit && unit < least.recip() {
                for i in (0..n).filter(|&i| i != k) {
                    a[k * n + i] = a[k * n + i].times_real(factor);
                    a[i * n + k] = a[i * n + k].over_real(factor);
                }
                (units[k], changed) = (unit, true);
            }
        }
        if !changed {
            break;
        }
    }
}

/// Whether `a * vectors` is `vectors * values.as_diagonal()`, to within rounding.
fn has_small_residual<T: Field>(
    a: &[T],
    vectors: &[ComplexOf<T>],
    values: &[ComplexOf<T>],
) -> Result<bool, Error> {
    let (n, wide) = (values.len(), list(a.len(), |at| complex(&a[at]))?);
    let mut residual = list(a.len(), |at| vectors[at] * values[at / n])?;
    let (residual, square) =
        (residual.as_mut_slice(), |entries| Factor::plain(columns(entries, n, n)));
    subtract_product(
        columns_mut(residual, n, n),
        square(wide.as_slice()),
        square(vectors),
        Home::Heap,
    );
    Ok(norm(residual) <= real_count::<T::Real>(8 * n) * T::Real::epsilon() * norm(a))
}

fn complex<T: Field>(x: &T) -> ComplexOf<T> {
    Complex::new(x.real_part(), x.imag_part())
}

/// faer does not report it if its Schur iteration gives up. The values then miss the trace.
fn check_trace<T: Field>(a: &[T], values: &[ComplexOf<T>]) -> Result<(), Error> {
    let n = values.len();
    let trace = a.iter().step_by(n + 1).map(complex);
    let miss =
        trace.zip(values).fold(Complex::zero(), |miss: ComplexOf<T>, (x, value)| miss + x - value);
    if miss.modulus() <= real_count::<T::Real>(100 * n) * T::Real::epsilon() * norm(a) {
        Ok(())
    } else {
        Err(SolveError::NoConvergence { verb: DECOMPOSE }.into())
    }
}

/// Sorts the values, and the vectors with them. `vectors` may be empty.
fn sort<T: Real>(values: &mut [Complex<T>], vectors: &mut [Complex<T>]) {
    let rows = vectors.len() / values.len();
    let before = |a: Complex<T>, b: Complex<T>| (a.re, a.im) < (b.re, b.im);
    sort_by_swaps(values, before, &mut |p, q| {
        (0..rows).for_each(|i| vectors.swap(p * rows + i, q * rows + i))
    });
}
