//! The eigenvalues and eigenvectors of any square matrix.

mod vectors;

use core::ops::Range;

use expr_core::reduction::real_count;
use expr_eval::blocks::{Factor, copy, subtract_product};
use expr_eval::memory::Home;
use expr_storage::{Dim, Dyn, Field, Real, View};
use num_complex::Complex;
use num_traits::{Float, One, Zero};

use self::vectors::{replace_with_vectors, room_for};
use crate::linalg::schur::balance::{balance, isolate, rescale, undo_isolation};
use crate::linalg::schur::grid::{Grid, largest};
use crate::linalg::schur::lending::{with_list, with_value};
use crate::linalg::schur::pair::{ComplexOf, list_eigenvalues, widen};
use crate::linalg::schur::triangularise;
use crate::linalg::support::error::DECOMPOSE;
use crate::linalg::support::finite::{check_finite, check_result};
use crate::linalg::support::matrices::{from_fn, identity, zeros};
use crate::linalg::support::permutation::sort_by_swaps;
use crate::linalg::support::scalars::real;
use crate::linalg::support::sizes::home;
use crate::linalg::support::square::Square;
use crate::linalg::support::vectors::norm;
use crate::linalg::support::views::write_identity;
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
    /// Decomposes the square `a`.
    pub(in crate::linalg) fn new<F: Field<Real = T>>(a: View<'_, F>) -> Result<Self, Error> {
        let (n, home) = (a.shape().rows, const { home::<D, D>() });
        let mut values = zeros(n, 1)?;
        with_value(
            || Square::<F, D>::copy_of(a, false),
            |t| {
                check_finite(DECOMPOSE, t.padded())?;
                let (parts, list) = (&mut Grid::padded(t), values.as_mut_slice());
                with_value(
                    || identity::<F, D, D>(n, n),
                    |q| find_vectors(a, parts, &mut Grid::dense(q), list, home),
                )?;
                Self::from_parts(values, parts)
            },
        )
    }

    /// Unpacks and sorts the vectors in `parts`, where a conjugate pair shares two columns.
    fn from_parts<F: Field<Real = T>>(
        mut values: Matrix<Complex<T>, D, U1>,
        parts: &Grid<'_, F>,
    ) -> Result<Self, Error> {
        let part = |i, j| parts[(i, j)].real_part();
        let vectors = from_fn(parts.side, parts.side, |i, j| match values.as_slice()[j].im {
            im if F::IS_COMPLEX || im.is_zero() => widen(parts[(i, j)]),
            im if im > T::zero() => Complex::new(part(i, j), part(i, j + 1)),
            _ => Complex::new(part(i, j - 1), -part(i, j)),
        });
        vectors.map(|mut vectors| {
            sort(values.as_mut_slice(), vectors.as_mut_slice());
            Self { values, vectors }
        })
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

/// The eigenvalues of the square `a`.
pub(in crate::linalg) fn values<T: Field, D: Dim>(
    a: View<'_, T>,
) -> Result<Matrix<ComplexOf<T>, D, U1>, Error> {
    let mut t = Square::<T, D>::copy_of(a, false)?;
    check_finite(DECOMPOSE, t.padded())?;
    let mut values = zeros(t.side(), 1)?;
    find_values(&mut Grid::padded(&mut t), values.as_mut_slice(), const { home::<D, D>() })?;
    Ok(values)
}

fn find_values<T: Field>(
    t: &mut Grid<'_, T>,
    values: &mut [ComplexOf<T>],
    home: Home,
) -> Result<(), Error> {
    with_isolated(t, home, |t, active, _, units| {
        balance(t, active.clone(), units);
        let scale = triangularise(t.reborrow(), None, active.clone(), home)?;
        list_eigenvalues(t, values);
        values[active].iter_mut().for_each(|value| *value = value.times_real(scale));
        sort(values, &mut []);
        check_result(DECOMPOSE, values)
    })
}

/// Isolates eigenvalues of `t`, and lends `f` the active block, the swaps and a list of ones.
fn with_isolated<T: Field, R>(
    t: &mut Grid<'_, T>,
    home: Home,
    f: impl FnOnce(&mut Grid<'_, T>, Range<usize>, &[usize], &mut [T::Real]) -> Result<R, Error>,
) -> Result<R, Error> {
    with_list(2 * t.side, 0, home, |lists| {
        let (swaps, counts) = lists.split_at_mut(t.side);
        let active = isolate(t, swaps, counts);
        with_list(t.side, One::one(), home, |units| f(t, active, swaps, units))
    })
}

/// Replaces `t`, a copy of `a`, with its eigenvectors. `q` holds the identity, and is workspace.
fn find_vectors<T: Field>(
    a: View<'_, T>,
    t: &mut Grid<'_, T>,
    q: &mut Grid<'_, T>,
    values: &mut [ComplexOf<T>],
    home: Home,
) -> Result<(), Error> {
    // A change of units can magnify the errors of the vectors, and is then given up.
    let (n, spread) = (t.side, decompose(t, q, values, true, home)?);
    if spread > real(2.0) && !has_small_residual(a, t, values, q, home) {
        copy(a, t.part_mut(0..n, 0..n));
        write_identity(q.part_mut(0..n, 0..n));
        decompose(t, q, values, false, home)?;
    }
    check_result(DECOMPOSE, values)
}

/// One attempt of [`find_vectors`]. Returns the ratio of the largest unit to the least.
fn decompose<T: Field>(
    t: &mut Grid<'_, T>,
    q: &mut Grid<'_, T>,
    values: &mut [ComplexOf<T>],
    with_balancing: bool,
    home: Home,
) -> Result<T::Real, Error> {
    let (n, one) = (t.side, T::Real::one());
    with_isolated(t, home, |t, active, swaps, units| {
        if with_balancing {
            balance(t, active.clone(), units);
        }
        let scale = triangularise(t.reborrow(), Some(q.reborrow()), active.clone(), home)?;
        list_eigenvalues(t, values);
        if active.is_empty() {
            rescale(t, 0..n);
        }
        with_list(room_for(n), T::zero(), home, |room| {
            replace_with_vectors(t, q, room, home);
            Ok(())
        })?;
        let (least, most) =
            units.iter().fold((one, one), |(x, y), &unit| (x.min(unit), y.max(unit)));
        let mut j = 0;
        while j < n {
            let width = if T::IS_COMPLEX || values[j].im.is_zero() { 1 } else { 2 };
            let parts = &mut t.entries[j * t.height..][..width * t.height];
            shorten(parts);
            if least < most {
                for part in parts.chunks_mut(t.height) {
                    part.iter_mut().zip(&*units).for_each(|(x, &unit)| *x = x.times_real(unit));
                }
                shorten(parts);
            }
            values[j..j + width].iter_mut().for_each(|value| *value = value.times_real(scale));
            if width == 2 && values[j].im.is_zero() {
                // Underflow has made the pair real, and then each part is an eigenvector.
                let (re, im) = parts.split_at_mut(t.height);
                if largest(re) < largest(im) {
                    re.swap_with_slice(im);
                }
                shorten(re);
                im.copy_from_slice(re);
            }
            j += width;
        }
        undo_isolation(t, swaps, active);
        Ok(most / least)
    })
}

/// Scales `x` to a norm of one.
fn shorten<T: Field>(x: &mut [T]) {
    let length = norm(x);
    x.iter_mut().for_each(|entry| *entry = entry.over_real(length));
}

/// Whether `a * vectors` is `vectors * values.as_diagonal()`, to within rounding.
fn has_small_residual<T: Field>(
    a: View<'_, T>,
    vectors: &Grid<'_, T>,
    values: &[ComplexOf<T>],
    room: &mut Grid<'_, T>,
    home: Home,
) -> bool {
    let n = values.len();
    copy(a, room.part_mut(0..n, 0..n));
    let bound = real_count::<T::Real>(4 * n) * T::Real::epsilon() * norm(room.entries);
    for (j, value) in values.iter().enumerate() {
        for i in 0..n {
            room[(i, j)] = vectors[(i, j)] * T::from_parts(value.re, value.im);
            if !T::IS_COMPLEX && !value.im.is_zero() {
                let partner = if value.im > Zero::zero() { j + 1 } else { j - 1 };
                room[(i, j)] = room[(i, j)] - vectors[(i, partner)].times_real(value.im);
            }
        }
    }
    subtract_product(room.part_mut(0..n, 0..n), Factor::plain(a), vectors.part(0..n, 0..n), home);
    norm(room.entries) <= bound && bound.is_finite()
}

/// Sorts the values, and the vectors with them. `vectors` may be empty.
fn sort<T: Real>(values: &mut [Complex<T>], vectors: &mut [Complex<T>]) {
    let rows = vectors.len().min(values.len());
    let before = |a: Complex<T>, b: Complex<T>| (a.re, a.im) < (b.re, b.im);
    sort_by_swaps(values, before, &mut |p, q| {
        (0..rows).for_each(|i| vectors.swap(p * rows + i, q * rows + i))
    });
}
