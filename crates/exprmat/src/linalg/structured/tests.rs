//! Each structure is found, each near miss is not, and the factors solve in every way.

use std::vec::Vec;

use expr_core::Band;
use expr_storage::{Dyn, Field, RowMajor, View};
use num_complex::Complex;
use num_traits::{Float, ToPrimitive};

use super::survey::Structure;
use super::zeros::find_blocks;
use super::{Factors, Op, with_factors};
use crate::linalg::support::scalars::{real, scattered};
use crate::{DMatrix, Matrix};

const N: usize = 75;

fn noise<T: Field>(i: usize, j: usize) -> T {
    T::from_parts(scattered(2 * (i + 1000 * j)), scattered(2 * (i + 1000 * j) + 1))
}

/// Noise where `holds` says, with `shift` added to the diagonal.
fn sample<T: Field>(n: usize, shift: f64, holds: impl Fn(usize, usize) -> bool) -> DMatrix<T> {
    let shift = |i, j| T::from_real(real(if i == j { shift } else { 0.0 }));
    DMatrix::from_fn(
        n,
        n,
        |i, j| if holds(i, j) { noise::<T>(i, j) + shift(i, j) } else { T::zero() },
    )
}

fn self_adjoint<T: Field>(n: usize, shift: f64) -> DMatrix<T> {
    let a = sample::<T>(n, shift, |_, _| true);
    DMatrix::from_fn(n, n, |i, j| a[(i, j)] + a[(j, i)].conjugate())
}

fn samples<T: Field>() -> Vec<(&'static str, DMatrix<T>)> {
    let group = |i: usize| [14, 15, 58].iter().filter(|&&end| end <= i).count();
    std::vec![
        ("LU", sample(N, 0.0, |_, _| true)),
        ("division", sample(N, 2.0, |i, j| i == j)),
        ("substitution", sample(N, 9.0, |i, j| i <= j)),
        ("substitution", sample(N, 9.0, |i, j| i >= j)),
        // LU would swap the first row, so this one needs the guard.
        (
            "substitution",
            DMatrix::from_fn(N, N, |i, j| match (i, j) {
                (0, 0) => T::from_real(real(0.25)),
                _ if i == j => T::from_real(real(9.0)),
                _ =>
                    if i > j {
                        noise(i, j)
                    } else {
                        T::zero()
                    },
            })
        ),
        ("banded LU", sample(N, 0.0, |i, j| i.abs_diff(j) <= 1)),
        ("banded LU", sample(N, 0.0, |i, j| i <= j + 9 && j <= i + 4)),
        ("banded LU", sample(N, 3.0, |i, j| i == j || i == j + 2)),
        ("banded LU", sample(N, 3.0, |i, j| i <= j && j <= i + 3)),
        ("banded LU", sample(N, 9.0, |i, j| i <= j + 1)),
        ("LU of each block", sample(N, 0.0, |i, j| group(i) == group(j))),
        ("Cholesky", self_adjoint(N, 12.0)),
    ]
}

/// `a` by columns, by rows and with neither adjacent.
fn in_each_layout<T: Field>(a: &DMatrix<T>, mut f: impl FnMut(View<'_, T>)) {
    let n = a.nrows();
    let by_rows = Matrix::<T, Dyn, Dyn, RowMajor>::from_fn(n, n, |i, j| a[(i, j)]);
    let spread = DMatrix::from_fn(2 * n, n, |i, j| a[(i / 2, j)]);
    f(a.buffer.view());
    f(by_rows.buffer.view());
    f(View::strided(a.buffer.shape(), 0, (2, 2 * n as isize), spread.as_slice()).unwrap());
}

/// Asserts that `a(i, k)` times `x(k, j)` is `b(i, j)`, within rounding.
#[track_caller]
fn assert_product<T: Field>(
    (n, cols): (usize, usize),
    [a, x, b]: [&dyn Fn(usize, usize) -> T; 3],
    what: &str,
) {
    let (size, epsilon) =
        (|x: T| x.modulus().to_f64().unwrap(), T::Real::epsilon().to_f64().unwrap());
    for j in [0, cols / 2, cols - 1] {
        let largest = (0..n).map(|k| size(x(k, j))).fold(0.0, f64::max);
        for i in 0..n {
            let (sum, row) = (0..n).fold((T::zero(), 0.0), |(sum, row), k| {
                (sum + a(i, k) * x(k, j), row + size(a(i, k)))
            });
            let error = size(sum - b(i, j));
            assert!(
                error <= n as f64 * epsilon * row.max(1.0) * largest,
                "{what}: {error} at {i}, {j}"
            );
        }
    }
}

/// The method that would be tried first.
fn method_for<T: Field>(a: View<'_, T>, band: Band) -> &'static str {
    match Structure::declared(band).unwrap_or_else(|| Structure::find(a, band)) {
        Structure::General => "LU",
        Structure::Diagonal => "division",
        Structure::Triangle(_) => "substitution",
        Structure::Banded(_) => "banded LU",
        Structure::Blocks(_) => "LU of each block",
        Structure::Definite => "Cholesky",
        Structure::Indefinite => "LDLT",
    }
}

fn check_factors<T: Field>(a: &DMatrix<T>, view: View<'_, T>, band: Band, method: &str) {
    let (n, mut calls) = (a.nrows(), 0);
    assert_eq!(method_for(view, band), method);
    let outcome = with_factors::<T, Dyn>(view, band, &mut |factors| {
        calls += 1;
        assert_eq!(matches!(factors.0, Factors::General(_)), method == "LU", "{method}");
        assert_eq!(factors.is_cholesky(), method == "Cholesky");
        for (op, cols) in
            [(Op::Plain, 21), (Op::Transpose, 2), (Op::Conjugate, 1), (Op::Adjoint, 18)]
        {
            let matrix = |i, j| match op {
                Op::Plain => a[(i, j)],
                Op::Transpose => a[(j, i)],
                Op::Conjugate => a[(i, j)].conjugate(),
                Op::Adjoint => a[(j, i)].conjugate(),
            };
            let mut x = DMatrix::<T>::from_fn(n, cols, noise);
            let mut turned = DMatrix::<T>::from_fn(cols, n, |j, i| noise(i, j));
            factors.solve(x.buffer.view_mut(), op);
            factors.solve(turned.buffer.view_mut().t(), op);
            assert_product((n, cols), [&matrix, &|i, j| x[(i, j)], &noise], method);
            assert_product((n, cols), [&matrix, &|i, j| turned[(j, i)], &noise], method);
        }
        let mut inverse = DMatrix::filled(n, n, T::from_real(Float::nan()));
        factors.write_inverse(inverse.buffer.view_mut());
        assert!(inverse.as_slice().iter().all(|x| x.has_finite_parts()));
        let identity = |i, j| if i == j { T::one() } else { T::zero() };
        assert_product((n, n), [&|i, j| a[(i, j)], &|i, j| inverse[(i, j)], &identity], method);
        if factors.is_cholesky() {
            assert!(
                (0..n * n).all(|k| inverse[(k % n, k / n)] == inverse[(k / n, k % n)].conjugate())
            );
            let (l, mut x) = (factors.cholesky().unwrap().l(), DMatrix::<T>::from_fn(n, 3, noise));
            factors.half_solve(x.buffer.view_mut(), true);
            assert_product(
                (n, 3),
                [&|i, j| l[(i, j)].conjugate(), &|i, j| x[(i, j)], &noise],
                method,
            );
        }
    });
    assert!(outcome.is_ok() && calls == 1, "{method}");
}

#[test]
fn each_structure_solves_in_every_way() {
    for (method, a) in samples::<f64>() {
        in_each_layout(&a, |view| check_factors(&a, view, Band::DENSE, method));
    }
    for (method, a) in samples::<Complex<f32>>() {
        check_factors(&a, a.buffer.view(), Band::DENSE, method);
    }
}

#[test]
fn a_known_band_is_used_at_any_size() {
    for n in [3, N] {
        for (band, method) in [
            (Band::DIAGONAL, "division"),
            (Band::triangle(true, false), "substitution"),
            (Band::triangle(false, false), "substitution"),
            (Band { lowest: -2, highest: 1 }, if n == N { "banded LU" } else { "LU" }),
        ] {
            let a = sample::<Complex<f32>>(n, 9.0, |i, j| band.contains(i, j));
            check_factors(&a, a.buffer.view(), band, method);
        }
    }
}

#[test]
fn one_stray_entry_defeats_a_structure() {
    let places = [0, 1, 7, 8, 13, 14, 31, 32, 33, 57, 58, 66, 67, N - 2, N - 1];
    let structure_and_blocks = |a: View<'_, f64>| match Structure::find(a, Band::DENSE) {
        found @ Structure::Blocks(widths) => (found, find_blocks(a, widths).collect()),
        found => (found, std::vec::Vec::new()),
    };
    for (method, a) in samples::<f64>().into_iter().skip(1) {
        let before @ (found, _) = &structure_and_blocks(a.buffer.view());
        for (i, j) in places.into_iter().flat_map(|i| places.map(|j| (i, j))) {
            let is_stray = match found {
                Structure::Definite => i != j,
                // The block of one row counts as part of the next.
                Structure::Blocks(..) => a[(i, j)] == 0.0 && !(i.min(j) == 14 && i.max(j) < 58),
                Structure::Banded(widths) => !widths.rows(j).contains(&i),
                _ => a[(i, j)] == 0.0,
            };
            if is_stray {
                let mut a = a.clone();
                a[(i, j)] = if (i + j) % 2 == 0 { 1e-300 } else { f64::NAN };
                let transposed = DMatrix::from_fn(N, N, |i, j| a[(j, i)]);
                for view in [a.buffer.view(), transposed.buffer.view().t()] {
                    assert_ne!(&structure_and_blocks(view), before, "{method} at {i}, {j}");
                }
            }
        }
    }
}

#[test]
fn only_the_adjoint_makes_complex_entries_self_adjoint() {
    let a = self_adjoint::<Complex<f32>>(N, 12.0);
    let symmetric = DMatrix::from_fn(N, N, |i, j| a[(i.max(j), i.min(j))]);
    let mut tilted = a.clone();
    tilted[(40, 40)].im = 1e-30;
    for a in [symmetric, tilted] {
        assert_eq!(method_for(a.buffer.view(), Band::DENSE), "LU");
    }
}

#[test]
fn an_indefinite_matrix_has_factors_too() {
    let (a, mut inverse) = (self_adjoint::<Complex<f32>>(N, 0.0), DMatrix::zeros(N, N));
    let write =
        &mut |found: super::Found<'_, _, Dyn>| found.write_inverse(inverse.buffer.view_mut());
    assert!(super::Found::lend(a.buffer.view(), Structure::Indefinite, write));
    let identity = |i, j| Complex::new(f32::from(i == j), 0.0);
    assert_product((N, N), [&|i, j| a[(i, j)], &|i, j| inverse[(i, j)], &identity], "LDLT");

    let large = self_adjoint::<f64>(700, 0.0);
    assert_eq!(method_for(large.buffer.view(), Band::DENSE), "LDLT");
}
