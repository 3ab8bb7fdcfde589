//! How sparse work is done: its order, its memory and its threads.

use exprmat::prelude::*;
use exprmat::sparse::CsrMatrix;
use exprmat_tests::count_allocations;

use crate::laplacian;

#[test]
fn a_residual_is_one_product_with_no_temporary() {
    let (s, x, b) = (laplacian(30), DVector::filled(900, 1.0), DVector::filled(900, 2.0));
    let mut r = DVector::zeros(900);
    for (plan, how) in [
        (r.explain_assign(&b - &s * &x), "gathered"),
        (r.explain_assign(&b - s.t() * &x), "scattered"),
    ] {
        assert_eq!((plan.products(), plan.temporaries()), (1, 0), "{plan}");
        assert_eq!(plan.multiplications(), s.nnz() as u128);
        assert!(plan.to_string().contains(&format!("with 4380 entries, {how}")), "{plan}");
    }
    let mut run = || {
        r.assign(&b - &s * &x);
        r += s.t() * &x * 2.0;
    };
    run();
    assert_eq!(count_allocations(run), 0);
    assert_eq!((r[0], r[31]), (4.0, 2.0));
}

#[test]
fn a_chain_is_ordered_by_what_is_stored() {
    let (s, x) = (laplacian(30), DVector::filled(900, 1.0));
    for plan in [(s.t() * &s * &x).explain(), (x.t() * (2.0 * &s * s.t())).explain()] {
        assert_eq!((plan.products(), plan.temporaries()), (2, 1), "{plan}");
        assert_eq!((plan.multiplications(), plan.temporary_bytes()), (2 * 4380, 900 * 8));
    }
    // Were `s` dense, the two dense factors would go first.
    let (d, e) = (DMatrix::<f64>::zeros(900, 60), DMatrix::<f64>::zeros(60, 50));
    let wide = s.rows(..100);
    assert_eq!(
        (&wide * &d * &e).explain().multiplications(),
        (wide.nnz() * 60 + 100 * 60 * 50) as u128
    );
}

#[test]
fn a_chain_too_long_to_order_is_formed_sparse() {
    let (s, x) = (&(&CsrMatrix::identity(3000) * 2.0).eval(), DVector::filled(3000, 1.0));
    let four = s * s * s * s;
    let chain = four * four * four * s * &x;
    assert!(chain.explain().temporary_bytes() < 1 << 20, "{}", chain.explain());
    assert_eq!(chain.eval(), DVector::filled(3000, 8192.0));
}

#[test]
fn a_sum_of_sparse_factors_is_formed_sparse() {
    let (s, x) = (laplacian(30), DVector::filled(900, 1.0));
    let plan = ((&s + s.t()) * &x).explain();
    assert!(plan.temporaries() == 2 && plan.temporary_bytes() <= 3 * 4380 * 12, "{plan}");
    let plan = (DMatrix::<f64>::zeros(900, 900) + &s + s.t()).explain();
    assert_eq!(plan.temporaries(), 0, "{plan}");
}

#[test]
fn threads_change_no_bit() {
    let s = laplacian(300);
    let x = DMatrix::from_fn(90_000, 3, |i, j| 1.0 / (1 + i + j) as f64);
    let run = || [(&x - &s * &x).eval(), (&x - s.t() * &x).eval()];
    let pool = rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap();
    assert!(pool.install(|| exprmat::parallel(run)) == run());
}

#[test]
fn threads_give_the_same_sparse_results() {
    let (s, small) = (laplacian(130), laplacian(2));
    let moved =
        CsrMatrix::from_diagonals(16_900, 16_900, &[(-2, &[3.0]), (1, &[2.0]), (7, &[1.0])]);
    let t = moved.unwrap();
    let run = || [(&s - &t * 2.0).eval(), (&s * &s).eval(), t.kronecker(&small).eval()];
    let pool = rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap();
    let shared = pool.install(|| exprmat::parallel(run));
    assert!(shared.map(CsrMatrix::into_parts) == run().map(CsrMatrix::into_parts));
}

#[test]
fn threads_share_a_scattered_column() {
    let band: Vec<_> = (0..60).map(|k| (k * k, &[1.0][..])).collect();
    let s = CsrMatrix::from_diagonals(11_000, 11_000, &band).unwrap();
    let x = DVector::from_fn(11_000, |i, _| 1.0 / (1 + i) as f64);
    let run = || (&x - s.t() * &x).eval();
    let [one, three] = [1, 3].map(|count| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(count).build().unwrap();
        pool.install(|| exprmat::parallel(run))
    });
    assert!(one == three && (one - run()).norm_max() < 1e-14);
}

#[test]
fn a_sparse_result_is_explained() {
    let s = laplacian(3);
    let plan = (&s * &s + &s * 2.0).explain();
    // Rows of three, four and five entries each meet as many.
    let multiplications = 4 * 9 + 4 * 16 + 25;
    assert_eq!(
        (plan.products(), plan.temporaries(), plan.multiplications()),
        (1, 1, multiplications)
    );
    assert!(s.t().explain().to_string().contains("change of layout"));
    assert!((&s * &s.rows(..2)).explain().to_string().contains("cannot multiply 9x9 by 2x9"));
}

#[test]
fn two_sparse_terms_with_one_factor_stay_apart() {
    let (s, t, x) = (laplacian(4), laplacian(4), DMatrix::<f64>::zeros(16, 4000));
    let plan = (&s * &x + &t * &x).explain();
    assert_eq!((plan.multiplications(), plan.temporaries()), (2 * 64 * 4000, 0), "{plan}");
}
