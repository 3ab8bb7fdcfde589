//! `parallel` shares large work with the caller's pool, with the same bits for any number of threads.

mod factorisations;
mod pools;

use std::cell::Cell;

use exprmat::prelude::*;
use exprmat::{Complex, parallel};
use exprmat_tests::panic_message;
use rayon::ThreadPoolBuilder;

/// Entries whose sums round.
fn rough<T: Field>(rows: usize, cols: usize) -> DMatrix<T> {
    let mut random = fastrand::Rng::with_seed((rows * 7 + cols) as u64);
    let mut part = || exprmat::num_traits::cast(random.f32() - 0.5).unwrap();
    DMatrix::from_fn(rows, cols, |_, _| T::from_parts(part(), part()))
}

/// The result of `work` inside `parallel`, which must be the same in pools of each size.
#[track_caller]
fn in_any_pool<R: PartialEq + Send>(work: impl Fn() -> R + Sync) -> R {
    let [alone, shared] = [1, 3].map(|threads| {
        ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| parallel(&work))
    });
    assert!(alone == shared, "the result depends on the number of threads");
    alone
}

#[test]
fn assignments_have_the_bits_of_one_thread() {
    let (a, b) = (rough::<f32>(700, 760), rough::<f32>(760, 700));
    let work = || {
        let mut c = (&a * 2.0 - b.t()).eval();
        c += &a;
        c.update(|c| c * 0.3);
        c
    };
    assert!(in_any_pool(work) == work());
}

#[test]
fn products_are_right() {
    let (a, b) = (rough::<f32>(200, 170), rough::<f32>(170, 130));
    let (long, x) = (rough::<f32>(900, 600), rough::<f32>(600, 1));
    let work = || [(&a * &b).eval(), (&a * &b).map(f32::abs).eval(), (&long * &x).eval()];
    for (shared, alone) in in_any_pool(work).iter().zip(work()) {
        assert!((shared - &alone).norm() <= 1e-6 * alone.norm());
    }
}

#[test]
fn rewritten_formulas_are_right() {
    let (x, y) = (rough::<f64>(400, 200), rough::<f64>(400, 1));
    let work = || [(x.t() * &x).eval(), ((x.t() * &x).inv() * x.t() * &y).eval()];
    let shared = in_any_pool(work);
    assert!(shared[0] == shared[0].t().eval());
    for (shared, alone) in shared.iter().zip(work()) {
        assert!((shared - &alone).norm() <= 1e-13 * alone.norm());
    }
}

#[test]
fn reductions_are_right() {
    let mut a = rough::<f32>(1100, 1000);
    (a[(0, 0)], a[(1099, 999)]) = (-7.0, 9.0);
    let (sum, norm, least, most, lines) = in_any_pool(|| {
        (a.sum(), a.t().norm(), a.min(), (&a * 2.0).max(), a.colwise().sum().eval())
    });
    let wide = |f: fn(f64) -> f64| a.iter().map(|&x| f(x.into())).sum::<f64>();
    assert!((f64::from(sum) - wide(|x| x)).abs() < 1e-2);
    assert!((f64::from(norm) - wide(|x| x * x).sqrt()).abs() < 1e-3);
    assert_eq!((least, most), (Some(-7.0), Some(18.0)));
    assert!((lines - a.colwise().sum()).norm() < 1e-3);
    a[(500, 700)] = f32::NAN;
    assert!(parallel(|| a.sum().is_nan() && a.max().unwrap().is_nan()));
}

#[test]
fn the_closure_and_an_update_in_place_stay_on_the_calling_thread() {
    std::thread_local!(static CALLS: Cell<usize> = const { Cell::new(0) });
    let note = |x: f32| {
        CALLS.set(CALLS.get() + 1);
        x
    };
    let mut a = rough::<f32>(730, 730);
    parallel(|| a.update(|a| a.map(note)));
    assert_eq!(CALLS.get(), 730 * 730);
}

#[test]
fn a_wrong_shape_panics_in_the_caller() {
    let a = rough::<Complex<f32>>(3, 4);
    let message = "cannot multiply 3x4 by 3x4: inner sizes 4 and 3 must match";
    assert_eq!(panic_message(|| parallel(|| (&a * &a).eval())), message);
}
