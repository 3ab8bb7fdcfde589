//! A matrix with its factors: scaling it, factoring it, and judging whether it is singular.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::cell::RefCell;

use expr_eval::memory::Home;
use expr_eval::sparse::{collected, filled, multiply_rows, relaid};
use expr_storage::{Compressed, CompressedBuf, LayoutError, Shape};
use num_traits::{Float, One, Zero};

use super::backend::{Analysis, Factors, Method, Pattern, Refusal, Solver, factor, has_dense_row};
use super::matching::has_full_structural_rank;
use crate::linalg::support::finite::are_finite;
use crate::linalg::support::scalars::{greater, magnitude, real, scattered};
use crate::linalg::support::sensitivity::Original;
use crate::sparse::read::entry;
use crate::{Error, ErrorKind, Field, Real};

/// A finite matrix of full column rank, with the factors of `diag(rows) a diag(cols)`.
pub(super) struct System<T: Field> {
    /// In rows.
    pub a: CompressedBuf<T>,
    pub method: Method,
    pub analysis: Analysis,
    factors: Box<dyn Factors<T>>,
    /// Powers of two, so that scaling is exact.
    rows: Vec<T::Real>,
    pub cols: Vec<T::Real>,
}

/// A power of two near the reciprocal of `size`.
pub(super) fn reciprocal_scale<R: Real>(size: R) -> R {
    let least = R::min_positive_value();
    let (mantissa, ..) = size.max(least).min(least.recip()).integer_decode();
    // Dividing a float by its own significand leaves its power of two.
    let significand = real::<R>(mantissa as f64) * R::epsilon();
    significand / size.max(least).min(least.recip())
}

/// The scales of the rows and of the columns of `a`, which is in rows.
fn scales<T: Field>(a: Compressed<'_, T>, method: Method) -> Result<[Vec<T::Real>; 2], Error> {
    let (shape, zero) = (a.shape(), T::Real::zero());
    let row = |i: usize| match method {
        Method::Cholesky => reciprocal_scale(entry(a, i, i).real_part().sqrt()),
        // A sum, and not the largest entry, keeps a long row from being an early pivot and filling in.
        Method::Lu => reciprocal_scale(a.line(i).1.iter().fold(zero, |sum, &v| sum + magnitude(v))),
        // Scaling rows would change what least squares minimises.
        Method::Qr => T::Real::one(),
    };
    let rows = collected((0..shape.rows).map(row), shape)?;
    let mut cols = filled(shape.cols, zero, shape)?;
    if method == Method::Cholesky {
        cols.copy_from_slice(&rows);
    } else {
        a.entries().for_each(|(i, j, &v)| cols[j] = greater(magnitude(v) * rows[i], cols[j]));
        cols.iter_mut().for_each(|size| *size = reciprocal_scale(*size));
    }
    Ok([rows, cols])
}

/// The error for a matrix that `method` has no factors of.
pub(super) fn degenerate(method: Method) -> Error {
    let (kind, cause) = match method {
        Method::Cholesky => (ErrorKind::Indefinite, "it is not positive definite"),
        Method::Lu => (ErrorKind::Singular, "it is singular"),
        Method::Qr => (ErrorKind::RankDeficient, "it does not have full rank"),
    };
    let message = format_args!("cannot factor the matrix: {cause}, to within rounding");
    Error::formatted(kind, message)
}

fn no_memory(shape: Shape) -> Error {
    let message = format_args!("there is no memory for the factors of a sparse {shape} matrix");
    Error::formatted(ErrorKind::TooLarge, message)
}

impl<T: Field> System<T> {
    /// Factors `a`, which must be finite, in rows, and of a shape that `method` takes. For Cholesky it
    /// must be self-adjoint. An `earlier` analysis must be of the same method and pattern.
    pub fn new(
        a: CompressedBuf<T>,
        method: Method,
        earlier: Option<&Analysis>,
    ) -> Result<Self, Error> {
        let (shape, [rows, cols]) = (a.view().shape(), scales(a.view(), method)?);
        let mut scaled = relaid(a.view())?;
        let (offsets, indices, values) = scaled.arrays_mut();
        for (ends, &col) in offsets.windows(2).zip(&cols) {
            for at in ends[0]..ends[1] {
                values[at] = values[at].times_real(rows[indices[at] as usize]).times_real(col);
            }
        }
        let scaled = scaled.view();
        if !has_full_structural_rank(scaled)? {
            return Err(degenerate(method));
        }
        let refused = |refusal| match refusal {
            Refusal::NoMemory => no_memory(shape),
            Refusal::Pivot => degenerate(method),
        };
        let pattern = Pattern::of(scaled)?;
        let analysis = match earlier {
            Some(analysis) => analysis.clone(),
            None => pattern.analyse(method, has_dense_row(a.view())).map_err(refused)?,
        };
        let factors = factor(&analysis, &pattern, scaled.arrays().2).map_err(refused)?;
        let solve = factors.solver(1).ok_or_else(|| no_memory(shape))?;
        let is_sound = if method == Method::Qr {
            has_full_rank(scaled, solve)?
        } else {
            is_regular(scaled, solve)?
        };
        if !is_sound {
            return Err(degenerate(method));
        }
        Ok(Self { a, method, analysis, factors, rows, cols })
    }

    /// A function that replaces up to so many right sides with what the factors make of them.
    pub fn solver(&self, columns: usize) -> Result<impl FnMut(&mut [T]), Error> {
        let shape = self.a.view().shape();
        let mut solve = self.factors.solver(columns).ok_or_else(|| no_memory(shape))?;
        let scale = move |x: &mut [T], by: &[T::Real]| {
            for column in x.chunks_exact_mut(shape.rows) {
                column.iter_mut().zip(by).for_each(|(x, &by)| *x = x.times_real(by));
            }
        };
        Ok(move |x: &mut [T]| {
            scale(x, &self.rows);
            solve(x, false);
            scale(x, &self.cols);
        })
    }
}

pub(super) fn largest<T: Field>(x: &[T]) -> T::Real {
    x.iter().fold(T::Real::zero(), |size, &x| greater(magnitude(x), size))
}

/// A vector of about the size of one, with no pattern.
fn probe<T: Field>(len: usize, shape: Shape) -> Result<Vec<T>, LayoutError> {
    collected((0..len).map(|i| T::from_real(scattered(i))), shape)
}

/// Whether the square `a`, which is equilibrated and in columns, is further from singular than
/// rounding accounts for.
///
/// Two steps of inverse iteration estimate its condition. If that is large it gets the test that a
/// doubtful dense pivot does, which the scales of rows and columns do not affect.
fn is_regular<T: Field>(a: Compressed<'_, T>, mut solve: Solver<'_, T>) -> Result<bool, Error> {
    let mut x = probe::<T>(a.shape().rows, a.shape())?;
    solve(&mut x, false);
    let first = largest(&x);
    x.iter_mut().for_each(|x| *x = x.over_real(first));
    solve(&mut x, true);
    if are_finite(&x) && largest(&x) < T::Real::epsilon().powf(real(-2.0 / 3.0)) {
        return Ok(true);
    }
    let solve = RefCell::new(solve);
    let solve = |x: &mut [T], adjoint: bool| solve.borrow_mut()(x, adjoint);
    Ok(Original::Sparse(a).is_clear_of_singular(&solve, Home::Heap)?)
}

/// Whether the columns of `a`, which are equilibrated, are independent beyond rounding.
///
/// The factors solve for any right side, and for `a v` they give back `v`, but for its part in the null
/// space. What is left over is thus a null vector if there is one, and otherwise rounding error.
fn has_full_rank<T: Field>(a: Compressed<'_, T>, mut solve: Solver<'_, T>) -> Result<bool, Error> {
    const STEPS: usize = 3;
    let (shape, zero) = (a.shape(), T::Real::zero());
    let (mut v, mut image) =
        (probe::<T>(shape.cols, shape)?, filled(shape.rows, T::zero(), shape)?);
    let norm = |x: &[T]| x.iter().fold(zero, |sum, x| sum + x.modulus_squared()).sqrt();
    multiply_rows(a, &v, 0, &mut image);
    for _ in 0..STEPS {
        solve(&mut image, false);
        v.iter_mut().zip(&image).for_each(|(v, &found)| *v = *v - found);
        let size = largest(&v);
        if !are_finite(&v) || size.is_zero() {
            return Ok(are_finite(&v));
        }
        v.iter_mut().for_each(|v| *v = v.over_real(size));
        multiply_rows(a, &v, 0, &mut image);
        let terms = a.entries().fold(zero, |sum, (_, j, &a)| sum + (a * v[j]).modulus_squared());
        if norm(&image) <= terms.sqrt() * real(32.0) * T::Real::epsilon() {
            return Ok(false);
        }
    }
    Ok(true)
}
