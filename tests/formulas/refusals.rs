//! A bad factor is an error before anything is written, and a NaN is never hidden.

use exprmat::ErrorKind;
use exprmat::generate::identity;
use exprmat::prelude::*;
use exprmat_tests::panic_message;
use fastrand::Rng;

use crate::{definite, regular, some};

#[test]
fn an_inverse_has_the_errors_of_solve() {
    for n in [1, 3, 12, 70] {
        let (rng, [b, before]) = (&mut Rng::with_seed(n as u64), some(n, n));
        for good in [regular::<f64>(rng, n), definite(rng, n), identity(n, n).eval()] {
            let (mut singular, mut infinite) = (good.clone(), good.clone());
            singular.col_mut(n / 2).fill(0.0);
            singular.row_mut(n / 2).fill(0.0);
            infinite[(n - 1, 0)] = f64::INFINITY;
            for bad in [singular, infinite] {
                let (wanted, mut out) = (bad.solve(&b).unwrap_err(), before.clone());
                let errors = [
                    out.try_assign(&b * &b + good.inv() * bad.inv() * &b).unwrap_err(),
                    out.try_assign((&b * bad.inv()).map(f64::abs)).unwrap_err(),
                    out.try_update(|out| out + bad.inv()).unwrap_err(),
                    out.t_mut().try_assign(bad.inv()).unwrap_err(),
                    (bad.inv() * &b).try_eval().unwrap_err(),
                ];
                for error in errors {
                    assert_eq!((error.kind(), error.pivot()), (wanted.kind(), wanted.pivot()));
                    assert_eq!(error.to_string(), wanted.to_string());
                }
                assert_eq!(panic_message(|| out -= bad.inv() * &b), wanted.to_string());
                assert_eq!(panic_message(|| bad.inv().sum()), wanted.to_string());
                assert_eq!(out, before);
            }
        }
    }
}

#[test]
fn declared_structures_are_checked_too() {
    let (mut m, [b]) = (regular::<f64>(&mut Rng::with_seed(1), 20), some(20, 2));
    m[(0, 5)] = f64::NAN;
    assert_eq!((m.lower().inv() * &b).eval(), m.lower().solve(&b).unwrap());
    assert_eq!((m.upper().inv() * &b).try_eval().unwrap_err().kind(), ErrorKind::NonFinite);
    m[(7, 7)] = 0.0;
    assert_eq!((m.lower().inv() * &b).try_eval().unwrap_err().pivot(), Some(7));
    assert_eq!((m.diagonal().as_diagonal().inv() * &b).try_eval().unwrap_err().pivot(), Some(7));
    assert!((m.unit_lower().inv() * &b).try_eval().is_ok());
}

#[test]
fn a_shape_or_an_overflow_is_named() {
    let [a] = some(3, 4);
    assert_eq!(a.inv().try_eval().unwrap_err().to_string(), "cannot invert 3x4: it must be square");
    let (tiny, huge) = ((identity::<f64>(3, 3) * 1e-300).eval(), (&a * 1e300).eval());
    let error = (tiny.inv() * &huge).try_eval().unwrap_err();
    assert_eq!(error.to_string(), tiny.solve(&huge).unwrap_err().to_string());
}

#[test]
fn a_nan_shows_through_every_rewrite() {
    let n = 40;
    let (m, [good, b], [x]) = (definite::<f64>(&mut Rng::with_seed(1), n), some(n, n), some(n, 1));
    let mut a = good.clone();
    a[(3, 30)] = f64::NAN;
    let results = [
        (&a * &b - &a * &b).eval(),
        (&b * &a - &b * &good).eval(),
        (&a * &b * &b * 0.0).eval(),
        ((&b + &a * &b) * &x).eval(),
        (&a * &m * a.t()).eval(),
        (m.inv() * &a).eval(),
        (identity::<f64>(n, n) * &a * &x).eval(),
    ];
    for (k, result) in results.iter().enumerate() {
        assert!(result.iter().any(|x| x.is_nan()), "formula {k}");
    }
    assert!((&a * &b).sum().is_nan());
}

#[test]
fn an_update_reads_its_old_entries() {
    let n = 40;
    let (m, [a, before], i) =
        (regular::<f64>(&mut Rng::with_seed(1), n), some(n, n), identity::<f64>(n, n));
    macro_rules! same {
        ($(|$c:ident| $formula:expr;)*) => {$(
            let (mut out, $c) = (before.clone(), before.view());
            let wanted = $formula.eval();
            out.update(|$c| $formula);
            assert!((&out - &wanted).norm() <= 1e-13 * wanted.norm(), "{}", stringify!($formula));
        )*};
    }
    same! {
        |c| &a * (&a * c) * a.t() + c;
        |c| (&a + c.col(0) * c.row(1)) * &a;
        |c| c - m.inv() * c;
        |c| c.t() * c + c;
        |c| c.colwise() + i * i * c.col(0);
        |c| c.rowwise() - (c * &a).colwise().mean();
    }
}
