//! Fixed and bounded sizes never allocate.

use exprmat::prelude::*;
use exprmat_tests::{count_allocations, on_stack};
use fastrand::Rng;

use crate::model::*;

fn assert_no_allocation<T: Field, R: Dim, C: Dim>(rows: usize, cols: usize, with_svd: bool) {
    for_each::<T, R, C>(&[(rows, cols)], &[Kind::Random, Kind::LowRank], |a, what| {
        let b = Model::random(rows, 2, false, &mut Rng::with_seed(9)).to::<T, R, U2>();
        // An earlier product must not have left a buffer to use.
        exprmat::release_scratch();
        let count = count_allocations(|| {
            let (qr, pivoted) = (a.qr(), a.pivoted_qr());
            drop((qr.q(), qr.r(), qr.solve(&b), pivoted.q(), pivoted.solve(&b).unwrap()));
            a.least_squares(&b).unwrap();
            if with_svd {
                a.pseudo_inverse().unwrap();
            }
        });
        assert_eq!(count, 0, "{what}");
    });
}

#[test]
fn small_sizes() {
    assert_no_allocation::<f64, U4, U4>(4, 4, true);
    assert_no_allocation::<C64, U5, U3>(5, 3, true);
    assert_no_allocation::<f64, UpTo<7>, UpTo<7>>(4, 6, true);
    let a = Matrix4::from_fn(|i, j| 1.0 / (i + j + 1) as f64);
    assert_eq!(count_allocations(|| assert!(a.symmetric_eigen().is_ok())), 0);
}

#[test]
fn sizes_that_take_panels() {
    let run = || assert_no_allocation::<f64, UpTo<120>, UpTo<100>>(120, 100, false);
    // An unoptimised build copies these matrices many times on the stack.
    on_stack(64 << 10, run);
}

#[test]
fn a_dynamic_factorisation_solves_in_place() {
    let a = Model::random(50, 45, false, &mut Rng::with_seed(9)).to::<f64, Dyn, Dyn>();
    let (qr, mut b) = (a.qr(), DVector::<f64>::ones(50));
    assert_eq!(count_allocations(|| qr.solve_in_place(&mut b).unwrap()), 0);
}
