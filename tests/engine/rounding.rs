//! Products of arbitrary floats stay within the bound that the manual states.

use approx::assert_abs_diff_eq;
use exprmat::Complex;
use exprmat::prelude::*;
use exprmat_tests::at_every_level;
use exprmat_tests::property::Model;
use fastrand::Rng;

const SHAPES: [(usize, usize, usize); 6] =
    [(4, 4, 4), (29, 1, 13), (37, 50, 9), (26, 1100, 7), (70, 900, 1), (1, 5000, 1)];

/// The relative error of `n` roundings in single precision.
fn roundings(n: usize) -> f64 {
    let total = n as f64 * f64::from(f32::EPSILON) / 2.0;
    total / (1.0 - total)
}

/// A value of either sign, over six orders of magnitude.
fn value(rng: &mut Rng) -> f32 {
    (rng.f32() - 0.5) * 2f32.powi(rng.i32(-10..10))
}

fn widen<T: Scalar, U: Copy>(m: &DMatrix<T>, f: impl Fn(T) -> U) -> Model<U> {
    Model::from_fn(m.nrows(), m.ncols(), |i, j| f(m[(i, j)]))
}

/// Checks `0.3 * a * b` in both storage orders of `a`, against double precision.
fn check<T: Field<Real = f32>>(factor: impl Fn(usize) -> f64) {
    let rng = &mut Rng::with_seed(1);
    let wide = |z: T| Complex::new(f64::from(z.real_part()), f64::from(z.imag_part()));
    for (rows, depth, cols) in SHAPES {
        let mut entry = |_, _| T::from_parts(value(rng), value(rng));
        let (a, b) =
            (DMatrix::from_fn(rows, depth, &mut entry), DMatrix::from_fn(depth, cols, entry));
        let (by_rows, alpha) = (a.eval_as::<RowMajor>(), T::from_real(0.3));
        let exact = widen(&a, wide) * widen(&b, wide) * wide(alpha);
        let sizes = widen(&a, |z| wide(z).norm()) * widen(&b, |z| wide(z).norm()) * 0.3;
        at_every_level(|_| {
            for got in [a.view(), by_rows.view()].map(|a| (a * &b * alpha).eval()) {
                Model::from_fn(rows, cols, |i, j| {
                    let error = (wide(got[(i, j)]) - exact.at(i, j)).norm();
                    assert_abs_diff_eq!(error, 0.0, epsilon = factor(depth) * sizes.at(i, j));
                });
            }
        });
    }
}

#[test]
fn real_products() {
    check::<f32>(|depth| roundings(depth + 2));
}

#[test]
fn complex_products() {
    check::<Complex<f32>>(|depth| 2f64.sqrt() * roundings(depth + 5));
}

#[test]
fn the_bits_of_a_product_do_not_depend_on_its_addresses() {
    let rng = &mut Rng::with_seed(2);
    at_every_level(|_| {
        for (rows, depth, cols) in SHAPES {
            let entries: Vec<f32> = (0..(rows + cols) * depth).map(|_| value(rng)).collect();
            let product = |shift: usize| {
                let moved = [&vec![0.0; shift], &entries[..]].concat();
                let (a, b) = moved[shift..].split_at(rows * depth);
                let a = MatrixRef::from_row_major(rows, depth, a).unwrap();
                (a * MatrixRef::from_col_major(depth, cols, b).unwrap()).eval()
            };
            assert_eq!(product(0), product(3));
        }
    });
}
