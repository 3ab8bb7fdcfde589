//! The eigenvalues and eigenvectors of any square matrix.

use alloc::vec::Vec;
use core::cmp::Ordering;

use expr_core::reduction::real_count;
use expr_eval::blocks::{Factor, subtract_product};
use expr_eval::memory::Home;
use expr_storage::{Dim, Dyn, Field, Real};
use num_complex::Complex;
use num_traits::{Float, One, Zero};

use super::with_faer::ComplexOf;
use super::{normalise, with_faer};
use crate::linalg::support::blocks::{columns, columns_mut};
use crate::linalg::support::error::{DECOMPOSE, SolveError};
use crate::linalg::support::finite::{check_finite, check_result};
use crate::linalg::support::matrices::{identity, zeros};
use crate::linalg::support::scalars::least_square;
use crate::linalg::support::vectors::{largest_part, norm};
use crate::sealed::Sealed;
use crate::{Error, Matrix, U1};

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
        let mut vectors = identity(a.nrows(), a.nrows());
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
    let mut values = zeros(a.nrows(), 1);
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
    let mut balanced = a.to_vec();
    let units = balance(&mut balanced, n);
    if !units.iter().all(One::is_one) {
        // The change of units can magnify the errors of the vectors, and is then given up.
        let result = decompose_in(&mut balanced, &units, vectors, values);
        if vectors.is_empty() || result.is_ok() && has_small_residual(a, vectors, values) {
            return result;
        }
    }
    decompose_in(a, &alloc::vec![One::one(); n], vectors, values)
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
/// in size, and returns those units. That keeps the eigenvalues, and can save many of their digits.
fn balance<T: Field>(a: &mut [T], n: usize) -> Vec<T::Real> {
    const MOST_SWEEPS: usize = 100;
    let mut units = alloc::vec![T::Real::one(); n];
    let (mut row, least) = (Vec::new(), least_square::<T::Real>());
    for _ in 0..MOST_SWEEPS {
        let mut changed = false;
        for k in 0..n {
            row.clear();
            row.extend(a[k..].iter().step_by(n));
            let (across, down) = (largest_part::<T>(&row), largest_part(&a[k * n..][..n]));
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
    units
}

/// Whether `a * vectors` is `vectors * values.as_diagonal()`, to within rounding.
fn has_small_residual<T: Field>(
    a: &[T],
    vectors: &[ComplexOf<T>],
    values: &[ComplexOf<T>],
) -> bool {
    let (n, wide) = (values.len(), Vec::from_iter(a.iter().map(complex)));
    let mut residual =
        Vec::from_iter(vectors.iter().enumerate().map(|(at, &x)| x * values[at / n]));
    let square = |entries| Factor::plain(columns(entries, n, n));
    subtract_product(columns_mut(&mut residual, n, n), square(&wide), square(vectors), Home::Heap);
    norm(&residual) <= real_count::<T::Real>(8 * n) * T::Real::epsilon() * norm(a)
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

fn sort<T: Real>(values: &mut [Complex<T>], vectors: &mut [Complex<T>]) {
    let (old_values, old_vectors) = (values.to_vec(), vectors.to_vec());
    let (mut order, rows) = (Vec::from_iter(0..values.len()), vectors.len() / values.len());
    let key = |k: usize| (old_values[k].re, old_values[k].im);
    order.sort_by(|&p, &q| key(p).partial_cmp(&key(q)).unwrap_or(Ordering::Equal));
    for (k, from) in order.into_iter().enumerate() {
        values[k] = old_values[from];
        vectors[k * rows..][..rows].copy_from_slice(&old_vectors[from * rows..][..rows]);
    }
}
