//! Fixed and bounded sizes give the same answers, and allocate nothing.

use exprmat::prelude::*;
use exprmat::{ErrorKind, UpTo};
use exprmat_tests::count_allocations;
use fastrand::Rng;

use crate::{definite, fires, noise, regular};

fn fixed<const R: usize, const C: usize>(m: &DMatrix<f64>) -> SMatrix<f64, R, C> {
    SMatrix::from_fn(|i, j| m[(i, j)])
}

macro_rules! sizes {
    ($($test:ident: $n:literal, $k:literal;)*) => {$(
        #[test]
        fn $test() {
            let rng = &mut Rng::with_seed($n);
            let (a, p, h, r) = (regular(rng, $n), definite(rng, $n), noise(rng, $k, $n), definite(rng, $k));
            let (fa, fp) = (fixed::<$n, $n>(&a), fixed::<$n, $n>(&p));
            let (fh, fr) = (fixed::<$k, $n>(&h), fixed::<$k, $k>(&r));
            let (mut gain, mut mixed) = (SMatrix::<f64, $n, $k>::zeros(), SMatrix::<f64, $n, $n>::zeros());
            let allocations = count_allocations(|| {
                gain.assign(fp * fh.t() * (fr + fh * fp * fh.t()).inv());
                mixed.assign((fa.inv() * 2.0 * fp).t() * fa.lower().inv() - fa.t().inv());
            });
            assert_eq!(allocations, 0);
            assert!((gain - &p * h.t() * (&r + &h * &p * h.t()).eval().inverse().unwrap()).norm() < 1e-12);
            let (inverse, lower) = (a.inverse().unwrap(), a.lower().inverse().unwrap());
            assert!((mixed - ((&inverse * 2.0 * &p).t() * &lower - inverse.t())).norm() < 1e-12);

            let before = gain;
            let error = gain.try_assign(fh.t() * (fr * 0.0).inv()).unwrap_err();
            assert_eq!((error.kind(), error.pivot(), gain), (ErrorKind::Singular, Some(0), before));
            assert_eq!((fa * f64::NAN).inv().try_eval().unwrap_err().kind(), ErrorKind::NonFinite);
            assert!(mixed.try_update(|m| m + (fa * 0.0).inv()).is_err());
        }
    )*};
}

sizes! {
    tiny: 3, 2;
    inline: 12, 9;
    above_inline: 20, 18;
}

#[test]
fn small_inverses_run_inline() {
    let (a, x) = (matrix![2.0, 1.0; 4.0, 4.0], vector![4.0, 12.0]);
    let plan = (a.inv() * a * x).explain();
    assert_eq!(plan.traversal(), Traversal::Inline);
    assert!(fires(&plan, "solve") && plan.to_string().contains("A * (B * C)"), "{plan}");
    assert_eq!((a.inv() * a * x).eval(), x);
}

#[test]
fn copies_of_one_operand_are_found_by_value() {
    let a = fixed::<16, 16>(&noise(&mut Rng::with_seed(1), 16, 16));
    let a2 = a * a;
    let a4 = a2 * a2;
    let polynomial = a4 * a2 + a4 * 0.5 + a2;
    assert_eq!(polynomial.explain().products(), 3);
    let (b2, mut out) = (a2.eval(), a);
    assert_eq!(count_allocations(|| out.assign(polynomial)), 0);
    assert!((out - (b2 * b2 * b2 + b2 * b2 * 0.5 + b2)).norm() < 1e-12);

    // One entry that differs makes another operand.
    let mut other = a;
    other[(15, 15)] = other[(15, 15)].next_up();
    assert_eq!((a4 * a2 + a4 * 0.5 + a * other).explain().products(), 4);
}

#[test]
#[allow(clippy::op_ref, reason = "an operand by value is copied many times")]
fn bounded_sizes_allocate_nothing() {
    let rng = &mut Rng::with_seed(4);
    let (x, y) = (noise::<f64>(rng, 30, 20), noise::<f64>(rng, 30, 1));
    let bounded = |m: &DMatrix<f64>| m.try_into_dims::<UpTo<32>, UpTo<32>>().unwrap().eval();
    let (bx, by, mut beta) = (bounded(&x), bounded(&y), None);
    assert_eq!(count_allocations(|| beta = Some(((bx.t() * &bx).inv() * bx.t() * &by).eval())), 0);
    assert!((beta.unwrap() - x.least_squares(&y).unwrap()).norm() < 1e-11);
}
