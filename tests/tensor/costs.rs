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
fn a_function_under_a_broadcast_is_computed_once() {
    let calls = AtomicUsize::new(0);
    let counted = |x: f64| {
        calls.fetch_add(1, Ordering::Relaxed);
        x + 1.0
    };
    let taken = || calls.swap(0, Ordering::Relaxed);
    for (shape, mask) in [[4, 5, 6], [7, 90, 3], [2, 30, 41]]
        .into_iter()
        .flat_map(|shape| (0..8).map(move |mask| (shape, mask)))
    {
        let own: [usize; 3] =
            std::array::from_fn(|k| if mask >> k & 1 == 1 { 1 } else { shape[k] });
        let (big, small) = (counting(shape), counting(own));
        let value = |index: [usize; 3]| small[std::array::from_fn(|k| index[k] % own[k])] + 1.0;
        let expected = Tensor::from_fn(shape, |index| big[index] * value(index));
        let (function, mut out) = (small.map(&counted), big.clone());

        assert_eq!((&big * function).explain().temporaries(), usize::from(mask != 0));
        assert_eq!(taken(), 0);
        let allocations = count_allocations(|| out.assign(&big * function));
        assert!(allocations == 0 || (mask != 0 && small.len() * 8 > 4096));
        assert_eq!((&out, taken()), (&expected, small.len()));

        out.view_mut().assign(function);
        assert_eq!((&out, taken()), (&Tensor::from_fn(shape, value), small.len()));
        assert_eq!((function.broadcast_to(shape).sum(), taken()), (out.sum(), small.len()));

        // The function reads old entries that the pass writes.
        out.assign(&big);
        out.update(|old| old * old.slice(own.map(|len| ..len)).map(&counted));
        let old = |index: [usize; 3]| big[std::array::from_fn(|k| index[k] % own[k])] + 1.0;
        assert_eq!((&out, taken()), (&Tensor::from_fn(shape, |at| big[at] * old(at)), small.len()));
    }
}

#[test]
fn built_in_functions_under_a_broadcast_are_kept_unless_they_are_cheap() {
    let (big, small) = (counting([4, 5, 6]), counting([4, 1, 1]));
    assert_eq!((&big * small.exp()).explain().temporary_bytes(), 4 * 8);
    assert_eq!((&big * small.exp()).eval(), (&big * &small.exp().eval()).eval());
    assert_eq!((&big * small.exp().sqrt()).explain().temporary_bytes(), 4 * 8);
    assert_eq!((&big * small.abs()).explain().temporaries(), 0);
}

#[test]
fn plans_name_the_kernels_for_short_axes() {
    let (image, gains) = (counting([40, 50, 3]), counting([40, 50, 1]));
    let plan = (&image * &gains).explain();
    assert!(plan.to_string().contains("1 plane of 3x2000, in bands"), "{plan}");
    assert_eq!(plan.plane().unwrap().traversal(), Traversal::Linear);
    for (axes, kernel) in [([2, 0, 1], "short columns"), ([2, 1, 0], "all channels")] {
        let plan = image.permute(axes).explain();
        assert!(plan.plane().is_none() && plan.to_string().contains(kernel), "{plan}");
    }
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
