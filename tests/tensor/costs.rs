//! How the work is done: plans, temporaries and threads.

use std::sync::atomic::{AtomicUsize, Ordering};

use exprmat::Traversal;
use exprmat::tensor::*;
use exprmat_tests::{count_allocations, measure_allocations};

use crate::model::counting;

#[test]
fn axes_that_are_adjacent_merge() {
    let t = counting([6, 7, 40]);
    let plan = (&t * &t).explain();
    assert_eq!((plan.planes(), plan.temporaries()), (1, 0));
    assert_eq!(plan.plane().unwrap().traversal(), Traversal::Linear);
    let inner = t.slice((.., 1.., 1..));
    assert_eq!((inner * inner).explain().planes(), 6);
    assert!((&t * inner).explain().to_string().starts_with("no plan: cannot broadcast"));
}

#[test]
fn a_fold_under_a_broadcast_is_computed_once() {
    let (t, calls) = (counting([4, 5, 6]), AtomicUsize::new(0));
    let counted = t.map(|x| {
        calls.fetch_add(1, Ordering::Relaxed);
        x
    });
    let scaled = &t * counted.axis(2).sum();
    assert_eq!(
        (scaled.explain().temporaries(), scaled.explain().temporary_bytes()),
        (1, 4 * 5 * 8)
    );
    assert_eq!(calls.load(Ordering::Relaxed), 0);
    assert_eq!(scaled.eval()[[0, 0, 2]], 30.0);
    assert_eq!(calls.into_inner(), t.len());
}

#[test]
fn only_a_new_result_or_a_temporary_allocates() {
    let (t, mut out) = (counting([4, 5, 6]), Tensor::zeros([4, 1, 6]));
    assert_eq!(count_allocations(|| drop((&t * &t).eval())), 1);
    assert_eq!(count_allocations(|| out.assign(t.axis(1).sum())), 0);
    assert_eq!(count_allocations(|| assert_eq!(t.reshape([20, 6]).sum(), 7140.0)), 0);
    assert_eq!(out.explain_update(|old| old * 2.0).temporaries(), 0);
    assert_eq!(out.explain_update(|old| old.reverse(0) * 2.0).temporaries(), 1);
    assert_eq!(measure_allocations(|| drop((&t * t.axis(2).sum()).eval())).kept_bytes, 0);
}

#[test]
fn threads_give_the_same_bits_in_any_pool() {
    let t = Tensor::from_fn([3, 60_000, 3], |[i, j, k]| 1.0 / (1 + i + j + k) as f64);
    let (row, wide) = (t.slice((..1, ..1, ..)), t.reshape([3, 300, 600]).eval());
    let work = || {
        let entrywise = [
            (&t * row).eval(),
            t.permute([2, 0, 1]).eval(),
            t.axis(2).sum().eval(),
            wide.axis(2).cumsum().eval(),
        ];
        (entrywise, t.axes([0, 1]).sum().eval(), (&t * row).sum())
    };
    let pool = |threads| rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
    exprmat_tests::at_widest_level(|| {
        let [alone, shared] =
            [1, 3].map(|threads| pool(threads).install(|| exprmat::parallel(work)));
        assert!(alone == shared && shared.0 == work().0);
    });
}
