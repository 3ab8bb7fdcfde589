//! The Schur form, on which general eigenvalues and most matrix functions rest.

pub(super) mod balance;
mod bulge;
mod chain;
pub(super) mod grid;
mod hessenberg;
pub(super) mod iteration;
pub(super) mod lending;
mod multishift;
pub(super) mod pair;
mod swap;
pub(super) mod tiny;

use core::fmt;
use core::ops::Range;

use expr_eval::memory::Home;
use expr_storage::{Dim, Dyn, Field, View};
use num_complex::Complex;
use num_traits::{Float, One, Zero};

use self::balance::{isolate, rescale, undo_isolation};
use self::grid::Grid;
use self::iteration::Iteration;
use self::lending::{with_list, worked};
use self::multishift::{SINGLE, room_for};
use self::pair::upper_eigenvalue;
use super::support::finite::{check_finite, check_result};
use super::support::matrices::identity;
use super::support::scalars::real;
use super::support::sizes::home;
use super::support::square::Square;
use super::support::vectors::norm;
use crate::{Error, Matrix, U1};

/// The Schur form `a = q * t * q.adjoint()` of a square matrix, from
/// [`schur`](crate::linalg::Decompose::schur).
///
/// ```
/// # use exprmat::prelude::*;
/// let a = matrix![1.0, 2.0, 0.0; -2.0, 1.0, 3.0; 1.0, 0.0, 4.0];
/// let schur = a.schur()?;
/// let (q, t) = (schur.q(), schur.t());
/// assert!((q * t * q.t() - a).norm() < 1e-13);
/// assert_eq!(t[(2, 0)], 0.0);
/// # Ok::<(), exprmat::Error>(())
/// ```
#[derive(Clone)]
pub struct Schur<T: Field, D: Dim = Dyn> {
    pub(super) q: Matrix<T, D, D>,
    pub(super) t: Square<T, D>,
    /// The eigenvalues outside this block were found by permuting, and are exact.
    pub(super) active: Range<usize>,
}

impl<T: Field, D: Dim> Schur<T, D> {
    /// Decomposes the square `a`. `verb` names the caller's task in an error.
    pub(super) fn new(a: View<'_, T>, verb: &'static str) -> Result<Self, Error> {
        worked(
            || Self::holding(a),
            |Self { q, t, active }| {
                check_finite(verb, t.padded())?;
                *active = decompose(Grid::padded(t), Grid::dense(q), const { home::<D, D>() })?;
                check_result(verb, t.padded())
            },
        )
    }

    /// Holds a copy of `a` and the identity, which have yet to be reduced.
    pub(super) fn holding(a: View<'_, T>) -> Result<Self, Error> {
        let n = a.shape().rows;
        Square::copy_of(a, false).and_then(|t| identity(n, n).map(|q| Self { q, t, active: 0..n }))
    }

    /// The Schur vectors: an orthogonal or unitary matrix.
    pub fn q(&self) -> Matrix<T, D, D> {
        self.q.clone()
    }

    /// The upper triangular factor, with the eigenvalues on its diagonal in no set order.
    ///
    /// For a real matrix, each pair of complex eigenvalues is a 2x2 block `[x, b; c, x]` on the
    /// diagonal, where `b * c` is negative.
    pub fn t(&self) -> Matrix<T, D, D> {
        self.t.build(|i, j| self.t.at(i, j))
    }

    /// The eigenvalues, in the order of the diagonal of [`t`](Self::t). Of a conjugate pair, the one
    /// with the positive imaginary part comes first.
    pub fn eigenvalues(&self) -> Matrix<Complex<T::Real>, D, U1> {
        Matrix::from_shape_fn(self.t.side(), 1, |k, _| self.eigenvalue(k))
    }

    fn eigenvalue(&self, k: usize) -> Complex<T::Real> {
        let t = &self.t;
        let upper = |k| {
            (k + 1 < t.side() && !t.at(k + 1, k).is_zero())
                .then(|| upper_eigenvalue([t.at(k, k), t.at(k, k + 1), t.at(k + 1, k), T::zero()]))
        };
        let lower = || Some(upper(k.checked_sub(1)?)?.conj());
        upper(k).or_else(lower).unwrap_or_else(|| pair::widen(t.at(k, k)))
    }

    /// The usual rounding error of a well-conditioned eigenvalue in the active block.
    pub(super) fn noise(&self) -> T::Real {
        let unit = T::Real::epsilon() * real(4.0);
        let column = |j: usize| &self.t.padded()[j * self.t.height()..][self.active.clone()];
        self.active.clone().fold(Zero::zero(), |sum: T::Real, j| sum.hypot(norm(column(j)) * unit))
    }

    /// Each eigenvalue, with its usual rounding error.
    pub(super) fn spectrum(&self) -> impl Iterator<Item = (Complex<T::Real>, T::Real)> + Clone {
        let noise = self.noise();
        let error = move |k| if self.active.contains(&k) { noise } else { Zero::zero() };
        (0..self.t.side()).map(move |k| (self.eigenvalue(k), error(k)))
    }

    /// Writes the Schur form of the adjoint, which has the coordinates in reverse order.
    pub(super) fn write_adjoint(&self, out: &mut Self) {
        let (n, mut t) = (self.t.side(), Grid::padded(&mut out.t));
        for (j, i) in (0..n).flat_map(|j| (0..n).map(move |i| (j, i))) {
            t[(i, j)] = self.t.at(n - 1 - j, n - 1 - i).conjugate();
            out.q[(i, j)] = self.q[(i, n - 1 - j)];
        }
        out.active = n - self.active.end..n - self.active.start;
    }
}

impl<T: Field, D: Dim> fmt::Debug for Schur<T, D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Schur").field("q", &self.q).field("t", &self.t()).finish()
    }
}

/// Replaces the finite `t` with its Schur form, and the identity `q` with the Schur vectors.
/// Returns the block that permuting has left.
fn decompose<T: Field>(
    mut t: Grid<'_, T>,
    mut q: Grid<'_, T>,
    home: Home,
) -> Result<Range<usize>, Error> {
    let n = t.side;
    with_list(2 * n, 0, home, |lists| {
        let (swaps, counts) = lists.split_at_mut(n);
        let active = isolate(&mut t, swaps, counts);
        let scale = triangularise(t.reborrow(), Some(q.reborrow()), active.clone(), home)?;
        if !scale.is_one() {
            t.map(0..n, |entry| entry.times_real(scale));
            // A block of two rows may have lost its upper corner to underflow.
            let mut form = Iteration { h: t.reborrow(), q: Some(q.reborrow()) };
            for k in 1..n {
                if form.h[(k - 1, k)].is_zero() && !form.h[(k, k - 1)].is_zero() {
                    form.standardise(k - 1);
                }
            }
        }
        undo_isolation(&mut q, swaps, active.clone());
        Ok(active)
    })
}

/// Brings `a`, which is triangular outside the block `active`, to Schur form over the power of two
/// that it returns. `q` holds the identity, and gets the Schur vectors. Without it, only the
/// diagonal blocks are right, and only `active` is scaled.
pub(super) fn triangularise<T: Field>(
    mut a: Grid<'_, T>,
    mut q: Option<Grid<'_, T>>,
    active: Range<usize>,
    home: Home,
) -> Result<T::Real, Error> {
    if active.is_empty() {
        return Ok(One::one());
    }
    let n = a.side;
    let scale = rescale(&mut a, if q.is_some() { 0..n } else { active.clone() });
    with_list(n, Zero::zero(), home, |taus| {
        Ok(hessenberg::reduce(&mut a, q.as_mut(), active.clone(), taus, home)?)
    })?;
    let mut iteration = Iteration { h: a.reborrow(), q: q.as_mut().map(Grid::reborrow) };
    if active.len() <= SINGLE {
        iteration.converge(active)?;
    } else {
        with_list(room_for(active.len()), T::zero(), home, |room| {
            Ok(iteration.converge_large(active, room, home)?)
        })?;
    }
    Ok(scale)
}
