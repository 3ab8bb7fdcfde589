//! Complex quotients and moduli hold over the whole range of exponents.

use exprmat::Complex;
use exprmat::num_traits::{Float, NumCast};
use exprmat::prelude::*;
use exprmat_tests::at_every_level;

use crate::reference::{C64, epsilon, narrow, widen};
use crate::samples::Random;

/// Powers of two from the subnormals up to the largest that leaves room for a factor of 15.
fn scales<T: Real>() -> [T; 8] {
    let (least, number) = (T::min_positive_value(), |x: f64| <T as NumCast>::from(x).unwrap());
    let (root, most) = (least.sqrt(), least.recip() / number(4.0));
    let subnormal = least * T::epsilon();
    [
        subnormal,
        least,
        root / number(64.0),
        root,
        T::one(),
        root.recip(),
        root.recip() * number(64.0),
        most,
    ]
}

/// `x / y` by every spelling that divides entries, at the end of a column that fills some vectors.
fn quotients<T: Real>(x: Complex<T>, y: Complex<T>) -> Vec<(&'static str, Complex<T>)> {
    let (xs, ys) = (DVector::filled(19, x), DVector::filled(19, y));
    let one = Complex::new(T::one(), T::zero());
    vec![
        ("cwise_div", xs.cwise_div(&ys).eval()[18]),
        ("fixed cwise_div", vector![x, x].cwise_div(vector![y, y]).eval()[1]),
        ("by a scalar", (&xs / y).eval()[18]),
        ("arrays", (xs.array() / ys.array()).eval()[18]),
        ("an array by a scalar", (xs.array() / y).eval()[18]),
        ("a scalar by an array", (x / ys.array()).eval()[18]),
        ("colwise", (xs.colwise() / &ys).eval()[18]),
        ("a product by a scalar", (&xs * dmatrix![one] / y).eval()[18]),
        ("solve", dmatrix![y].solve(dvector![x]).unwrap()[0]),
        ("a diagonal", ys.as_diagonal().solve(&xs).unwrap()[18]),
        ("packed", UpperTriangular::<_, U1>::from_expr(matrix![y]).solve(vector![x]).unwrap()[0]),
    ]
}

#[track_caller]
fn assert_near<T: Real>(got: Complex<T>, expected: C64, what: &str) {
    let error = (widen(got) / expected.l1_norm() - expected / expected.l1_norm()).norm();
    assert!(error <= 4.0 * epsilon::<T>(), "{what}: {got:?} for {expected}");
}

fn divides_at_every_scale<T: Real>() {
    let z = |re: f64, im: f64| narrow::<Complex<T>>(C64::new(re, im));
    let pairs =
        [(z(6.0, 0.0), z(2.0, 0.0)), (z(3.0, 3.0), z(1.0, 1.0)), (z(15.0, -14.0), z(-13.0, 15.0))];
    for (x, y) in pairs {
        for (up, down) in scales::<T>().into_iter().flat_map(|up| scales().map(|down| (up, down))) {
            let ratio = widen(up / down).re;
            let expected = widen(x) / widen(y) * ratio;
            if !narrow::<T>(expected.l1_norm().into()).is_normal() {
                continue;
            }
            for (what, got) in quotients(x.scale(up), y.scale(down)) {
                assert_near(got, expected, &format!("{what} at {up:?} over {down:?}"));
            }
        }
        for scale in &scales::<T>()[1..7] {
            let expected = widen(y).inv() / widen(*scale).re;
            assert_near(vector![y.scale(*scale)].array().recip().eval()[0], expected, "recip");
        }
    }
}

#[test]
fn every_division_holds_at_every_scale() {
    at_every_level(|_| {
        divides_at_every_scale::<f32>();
        divides_at_every_scale::<f64>();
    });
}

#[test]
fn ordinary_quotients_have_the_bits_of_the_operator() {
    fn check<T: Field>() {
        let [x, y] = [1, 2].map(|seed| Random(seed).matrix::<T>(30, 7).to::<T, Dyn, Dyn>());
        assert_eq!(x.cwise_div(&y).eval(), x.zip_map(&y, |x, y| x / y).eval());
    }
    check::<Complex<f32>>();
    check::<C64>();
    assert_eq!((vector![Complex::new(7, 9)] / Complex::new(2, 0)).eval()[0], Complex::new(3, 4));
}

#[test]
fn a_small_part_survives_beside_a_large_one() {
    let (x, y) = (C64::new(2f64.powi(-400), 2f64.powi(-1000)), C64::new(2f64.powi(-400), 0.0));
    for (what, got) in quotients(x, y) {
        assert_eq!(got, C64::new(1.0, 2f64.powi(-600)), "{what}");
    }
}

#[test]
fn quotients_that_are_not_finite() {
    let over = |x: C64, y: C64| (dvector![x] / y).eval()[0];
    let (one, inf, nan) = (C64::new(1.0, 1.0), f64::INFINITY, f64::NAN);
    for y in [C64::new(inf, 0.0), C64::new(1.0, -inf), C64::new(inf, inf)] {
        assert_eq!(over(one, y), C64::ZERO);
        assert!(over(y, y).is_nan() && !over(y, one).is_finite());
    }
    for bad in [C64::new(nan, 1.0), C64::new(1.0, nan), C64::new(inf, nan), C64::new(nan, inf)] {
        assert!(over(one, bad).is_nan() && over(bad, one).is_nan());
    }
    assert!(!over(one, C64::ZERO).is_finite());
    assert_eq!(over(one * 1e300, one * 1e-300), C64::new(inf, 0.0));
}

fn moduli<T: Real>() {
    let z = |re: f64, im: f64| narrow::<Complex<T>>(C64::new(re, im));
    let abs = |z: Complex<T>| DVector::filled(19, z).array().abs().eval()[18];
    for scale in scales::<T>() {
        assert_eq!(abs(z(-5.0, 12.0).scale(scale)), z(13.0, 0.0).re * scale);
        assert_eq!(abs(Complex::new(T::zero(), -scale)), scale);
        for entry in Random(3).matrix::<Complex<T>>(40, 1).to::<Complex<T>, Dyn, U1>().iter() {
            let entry = entry.scale(scale);
            let (got, expected) = (abs(entry), entry.re.hypot(entry.im));
            let unit = expected.max(T::min_positive_value()) * T::epsilon();
            assert!((got - expected).abs() <= unit, "{entry:?}");
        }
    }
    assert_eq!(abs(Complex::new(T::max_value(), T::one())), T::max_value());
    assert_eq!(abs(z(f64::NAN, f64::NEG_INFINITY)), T::infinity());
    assert!(abs(z(f64::NAN, 1.0)).is_nan() && abs(z(1.0, f64::NAN)).is_nan());
}

#[test]
fn the_modulus_holds_at_every_scale() {
    at_every_level(|_| {
        moduli::<f32>();
        moduli::<f64>();
    });
}

fn inverts_at_every_scale<T: Real>() {
    for n in [2, 3, 4, 9] {
        let a = Random(n as u64)
            .matrix::<Complex<T>>(n, n)
            .map(|i, j, x| x + 3.0 * (i == j) as u8 as f64);
        let a: DMatrix<Complex<T>> = a.to();
        let (inverse, (sign, log)) = (a.inverse().unwrap(), a.log_determinant());
        // Every power in reach of the closed forms and beyond, since their guard lies somewhere.
        let limit = widen(T::max_value().log2()).re as i32 - 24;
        for power in (-limit..limit).step_by(limit as usize / 40) {
            let scale = (T::one() + T::one()).powi(power);
            let scaled = a.map(|x| x.scale(scale)).eval();
            let back = scaled.inverse().unwrap().map(|x| x.scale(scale)).eval();
            assert!(widen((&back - &inverse).norm()).re < 8.0 * epsilon::<T>(), "{n} at {scale:?}");
            let expected = widen(log).re + n as f64 * widen(scale.ln()).re;
            if expected.abs() < 0.69 * limit as f64 {
                let got = widen(scaled.determinant()) / expected.exp();
                assert!((got - widen(sign)).norm() < 1e3 * epsilon::<T>(), "{n} at {scale:?}");
            }
        }
    }
}

#[test]
fn inverses_and_determinants_hold_at_every_scale() {
    inverts_at_every_scale::<f32>();
    inverts_at_every_scale::<f64>();
}

#[test]
fn a_modulus_out_of_range_keeps_its_direction_and_logarithm() {
    for size in [1.5e308, 5e-324] {
        let z = C64::new(size, -size);
        let (sign, log) = dmatrix![z].log_determinant();
        for direction in [sign, vector![z].normalize().unwrap()[0]] {
            assert_near(direction, C64::new(1.0, -1.0) / 2f64.sqrt(), "the direction");
        }
        assert!((log - (Float::ln(size) + 2f64.ln() / 2.0)).abs() < 1e-12);
        assert_eq!(vector![z].mean(), z);
    }
}
