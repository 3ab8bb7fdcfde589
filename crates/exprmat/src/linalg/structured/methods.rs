//! Factors a matrix by the method that suits its structure, unless LU might refuse it.

use expr_eval::blocks::{Factor, try_with_slice};
use expr_eval::memory::Home;
use expr_storage::{Dim, Field, View, ViewMut};

use super::blocks::BlockFactors;
use super::guard::{
    bound_columns, is_far_from_singular, is_sound_triangle, measure_columns, with_sizes,
};
use super::survey::Structure;
use crate::linalg::banded::{BandLuFactors, Banded};
use crate::linalg::cholesky::Cholesky;
use crate::linalg::ldlt::Ldlt;
use crate::linalg::support::blocks::entry;
use crate::linalg::support::error::SOLVE;
use crate::linalg::support::finite::are_finite;
use crate::linalg::support::sizes::home;
use crate::linalg::support::views::{clear, write_identity};
use crate::linalg::support::widths::Widths;
use crate::linalg::triangular::Triangle;
use crate::linalg::triangular::diagonal::divide_rows;
use crate::linalg::triangular::inverse::invert_triangle;
use crate::linalg::triangular::substitution::{System, over};

/// The factors of a matrix that has a structure.
pub(in crate::linalg) struct Found<'a, T: Field, D: Dim>(Method<'a, T, D>);

enum Method<'a, T: Field, D: Dim> {
    Diagonal(&'a [T]),
    Triangle(View<'a, T>, Triangle),
    Banded(BandLuFactors<'a, T>),
    Blocks(BlockFactors<'a, T>),
    Cholesky(&'a Cholesky<T, D>),
    Ldlt(&'a Ldlt<T, D>),
}

/// How many times clearer than LU asks a banded pivot must be, since dense LU rounds in another
/// order.
const MARGIN: usize = 64;

impl<T: Field, D: Dim> Found<'_, T, D> {
    /// Lends `f` the factors of `a`, which has `structure`, and returns true. Returns false if LU
    /// must decide: the matrix is general, not finite or nearly singular, or there is no memory.
    #[inline(never)]
    pub(super) fn lend(
        a: View<'_, T>,
        structure: Structure,
        f: &mut dyn FnMut(Found<'_, T, D>),
    ) -> bool {
        let (n, home, mut is_done) = (a.shape().rows, const { home::<D, D>() }, false);
        let mut accept = |method: Method<'_, T, D>| {
            is_done = true;
            f(Found(method));
        };
        match structure {
            Structure::General => {}
            Structure::Diagonal => with_diagonal(a, home, &mut |d| accept(Method::Diagonal(d))),
            Structure::Triangle(triangle) => {
                let widths =
                    if triangle.lower { Widths::new(n, n, 0) } else { Widths::new(n, 0, n) };
                let is_sound = with_sizes::<T>(n, home, &mut |sizes| {
                    measure_columns(a, widths, sizes);
                    is_sound_triangle(a, triangle, sizes, home)
                });
                if is_sound {
                    accept(Method::Triangle(a, triangle));
                }
            }
            Structure::Banded(widths) => {
                let a = Banded::Square(a, widths);
                let _ = BandLuFactors::lend(a, home, &mut |lu| {
                    if lu.check(a, MARGIN, SOLVE, home).is_ok() {
                        accept(Method::Banded(lu));
                    }
                });
            }
            Structure::Blocks(widths) => {
                BlockFactors::lend(a, widths, home, &mut |lu| accept(Method::Blocks(lu)));
            }
            Structure::Definite => {
                if !with_cholesky(a, &mut accept) && Structure::indefinite(n) != Structure::General
                {
                    with_ldlt(a, &mut accept);
                }
            }
            Structure::Indefinite => with_ldlt(a, &mut accept),
        }
        is_done
    }

    /// Multiplies `b` by the inverse, or by the `adjoint` of that.
    #[inline(never)]
    pub fn solve(&self, b: ViewMut<'_, T>, adjoint: bool) {
        let home = const { home::<D, D>() };
        match self.0 {
            Method::Diagonal(diagonal) => divide_rows(b, diagonal, adjoint),
            Method::Triangle(a, triangle) => {
                System::new(a, Triangle { adjoint, ..triangle }).solve::<D>(b)
            }
            Method::Banded(lu) => lu.solve(b, adjoint, home),
            Method::Blocks(lu) => lu.solve(b, adjoint, home),
            Method::Cholesky(cholesky) => cholesky.apply_inverse(b),
            Method::Ldlt(ldlt) => ldlt.apply_inverse(b),
        }
    }

    #[inline(never)]
    pub fn write_inverse(&self, mut out: ViewMut<'_, T>) {
        let home = const { home::<D, D>() };
        match self.0 {
            Method::Diagonal(diagonal) => {
                clear(out.reborrow());
                for (k, &divisor) in diagonal.iter().enumerate() {
                    *entry(&mut out, k, k) = over(T::one(), divisor);
                }
            }
            Method::Triangle(a, triangle) => invert_triangle(a, triangle, out, home),
            Method::Banded(lu) => {
                write_identity(out.reborrow());
                lu.solve(out, false, home);
            }
            Method::Blocks(lu) => lu.write_inverse(out, home),
            Method::Cholesky(cholesky) => cholesky.write_inverse(out),
            Method::Ldlt(ldlt) => ldlt.write_inverse(out),
        }
    }

    pub(super) fn cholesky(&self) -> Option<&Cholesky<T, D>> {
        if let Method::Cholesky(cholesky) = self.0 { Some(cholesky) } else { None }
    }
}

/// Lends `f` a copy of the diagonal, if it is finite and holds no zero.
fn with_diagonal<T: Field>(a: View<'_, T>, home: Home, f: &mut dyn FnMut(&[T])) {
    let _ = try_with_slice(a.shape().rows, T::zero(), home, &mut |diagonal| {
        diagonal.iter_mut().enumerate().for_each(|(k, x)| *x = Factor::plain(a).at(k, k));
        if are_finite(diagonal) && !diagonal.iter().any(T::is_zero) {
            f(diagonal);
        }
    });
}

/// Returns whether `a` has a Cholesky factor, even if that is too doubtful to lend.
#[inline(never)]
fn with_cholesky<T: Field, D: Dim>(a: View<'_, T>, f: &mut dyn FnMut(Method<'_, T, D>)) -> bool {
    let (a, home) = (in_columns(a), const { home::<D, D>() });
    let Some(ref cholesky) = Cholesky::<T, D>::unguarded(a) else { return false };
    let is_sound = with_sizes::<T>(a.shape().rows, home, &mut |sizes| {
        bound_columns(a, sizes);
        is_far_from_singular(sizes, &|x, _| cholesky.apply_inverse(x), home)
    });
    if is_sound {
        f(Method::Cholesky(cholesky));
    }
    true
}

#[inline(never)]
fn with_ldlt<T: Field, D: Dim>(a: View<'_, T>, f: &mut dyn FnMut(Method<'_, T, D>)) {
    let (a, n, home) = (in_columns(a), a.shape().rows, const { home::<D, D>() });
    let Ok(ref ldlt) = Ldlt::<T, D>::new(a) else { return };
    let is_sound = with_sizes::<T>(n, home, &mut |sizes| {
        measure_columns(a, Widths::new(n, n, n), sizes);
        is_far_from_singular(sizes, &|x, _| ldlt.apply_inverse(x), home)
    });
    if is_sound {
        f(Method::Ldlt(ldlt));
    }
}

/// The self-adjoint `a`, as its transpose if that is equal and is quicker to copy.
fn in_columns<T: Field>(a: View<'_, T>) -> View<'_, T> {
    if !T::IS_COMPLEX && a.raw().prefers_rows(a.shape()) { a.t() } else { a }
}
