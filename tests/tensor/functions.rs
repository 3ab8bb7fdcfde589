//! Complex functions, and complex entries with real ones.

use std::f64::consts::{FRAC_PI_4, LN_2, PI, SQRT_2};

use exprmat::Complex;
use exprmat::prelude::*;
use exprmat::tensor::*;

const INF: f64 = f64::INFINITY;

/// Each part must be right to a few roundings of its own size, and a zero must have its sign.
#[track_caller]
fn check(f: fn(&Tensor<Complex<f64>, 1>) -> Tensor<Complex<f64>, 1>, cases: &[[f64; 4]]) {
    let z =
        Tensor::from(cases.iter().map(|case| Complex::new(case[0], case[1])).collect::<Vec<_>>());
    let is_near = |x: f64, y: f64| x.to_bits() == y.to_bits() || (x / y - 1.0).abs() < 1e-14;
    for (got, case) in f(&z).iter().zip(cases) {
        assert!(is_near(got.re, case[2]) && is_near(got.im, case[3]), "{case:?} gives {got}");
    }
}

#[test]
fn complex_functions_hold_at_the_ends_of_the_range() {
    let (max, root) = (f64::MAX, [1.09868411346781, 0.45508986056222733]);
    check(
        |z| z.sqrt().eval(),
        &[
            [3.0, 4.0, 2.0, 1.0],
            [-4.0, 0.0, 0.0, 2.0],
            [-4.0, -0.0, 0.0, -2.0],
            [-0.0, -0.0, 0.0, -0.0],
            [max, max, max.sqrt() * root[0], max.sqrt() * root[1]],
            [5e-324, 5e-324, 5e-324_f64.sqrt() * root[0], 5e-324_f64.sqrt() * root[1]],
            [-INF, 1.0, 0.0, INF],
            [f64::NAN, -INF, INF, -INF],
        ],
    );
    check(
        |z| z.ln().eval(),
        &[
            [-1.0, -0.0, 0.0, -PI],
            [0.0, 0.0, -INF, 0.0],
            [1.0, 1e-10, 5e-21, 1e-10],
            [max, max, max.ln() + LN_2 / 2.0, FRAC_PI_4],
            [5e-324, 5e-324, 5e-324_f64.ln() + LN_2 / 2.0, FRAC_PI_4],
        ],
    );
    let large = 709.0_f64.exp() / SQRT_2 * 1.0_f64.exp();
    check(
        |z| z.exp().eval(),
        &[
            [LN_2, FRAC_PI_4, SQRT_2, SQRT_2],
            [0.0, -0.0, 1.0, -0.0],
            [710.0, FRAC_PI_4, large, large],
            [INF, 0.0, INF, 0.0],
            [-INF, INF, 0.0, 0.0],
        ],
    );
}

#[test]
fn a_real_factor_makes_no_nan_of_an_infinity() {
    let (z, x) = (vector![Complex::new(INF, 3.0)], vector![2.0]);
    assert_eq!(z.array().mul_real(x.array()).eval()[0], Complex::new(INF, 6.0));
    assert_eq!(z.array().div_real(x.array()).eval()[0], Complex::new(INF, 1.5));
    assert_eq!((z + x.to_complex()).eval()[0], Complex::new(INF, 3.0));
}

#[test]
fn a_column_meets_a_row() {
    let (x, y) = (vector![1, 2, 3], vector![10, 20]);
    assert_eq!(x.outer_add(y).eval(), matrix![11, 21; 12, 22; 13, 23]);
    assert_eq!(
        x.outer_map(y, |x, y| y % x == 0).eval(),
        matrix![true, true; true, true; false, false]
    );
}

#[test]
fn a_complex_logarithm_keeps_its_digits_on_the_unit_circle() {
    // With 30 bits in each part, the squares add up exactly as integers.
    let unit = (1_i64 << 30) as f64;
    for k in 1..200 {
        let (sin, cos) = (f64::from(k) * std::f64::consts::PI / 400.0).sin_cos();
        let [x, y] = [cos, sin].map(|part| (part * unit) as i64);
        let wanted = ((x * x + y * y - (1 << 60)) as f64 / (unit * unit)).ln_1p() / 2.0;
        let z = Tensor::from(vec![Complex::new(x as f64 / unit, y as f64 / unit)]);
        assert!((z.ln().eval()[[0]].re - wanted).abs() <= 1e-15 * wanted.abs());
    }
}
