//! Hidden items that safe code can reach, and a user's impls of the traits that we call.

use std::cell::Cell;
use std::ops::{Bound, RangeBounds};

use exprmat::SimdLevel;
use exprmat::prelude::*;
use exprmat::testing::{available_levels, with_level};
use exprmat_tests::panic_message;

#[test]
fn the_raw_view_behind_a_part_checks_its_arguments() {
    let mut m = dmatrix![1, 2; 3, 4];
    assert!(m.entries_mut().get_mut(2, 0).is_none());
    assert!(m.entries_mut().into_view().get(0, usize::MAX).is_none());
    assert!(m.row_mut(0).entries_mut().into_slice().is_none());
    assert!(panic_message(|| m.entries_mut().split_at_col(3).0.shape()).contains("outside"));

    // Its shape is a copy.
    m.entries_mut().shape().rows = 9;
    assert_eq!(m, matrix![1, 2; 3, 4]);
}

#[test]
fn a_dimension_cannot_be_given_a_size_that_its_type_forbids() {
    assert!(U3::from_size(4).is_none() && UpTo::<3>::from_size(4).is_none());
    let mut m = DMatrix::<f64>::zeros(4, 4);
    assert!(m.try_into_dims::<UpTo<3>, Dyn>().is_err());
    assert!(m.view_mut().try_into_dims_mut::<U4, U5>().is_err());
    assert!(Matrix::<f64, UpTo<2>, UpTo<8>>::from_vec(4, 4, m.into_vec()).is_err());
}

/// Until its shapes are checked, the type of a tree can promise more than its operands have.
#[test]
fn a_type_that_overstates_its_operand_is_caught_by_the_gate() {
    let (small, m) = (DMatrix::<f32>::ones(1, 1), Matrix4::<f32>::ones());
    let liar = &small + m;
    assert_eq!(liar.shape(), (1, 1));
    assert!(liar.try_eval().is_err() && liar.try_sum().is_err() && liar.try_entry(0, 0).is_err());
    assert!((liar * m * m.col(0)).try_eval().is_err());
    assert!(liar.diagonal().try_eval().is_err() && liar.colwise().sum().try_eval().is_err());
    assert!(small.outer(small.replicate(1, 2)).try_eval().is_err());
    assert!(m.clone().try_update(|m| m * liar).is_err());
}

#[test]
fn a_level_that_the_cpu_lacks_cannot_be_picked() {
    for level in [SimdLevel::Baseline, SimdLevel::Avx2, SimdLevel::Avx512] {
        if available_levels().any(|available| available == level) {
            assert_eq!(with_level(level, exprmat::simd_level), level);
        } else {
            assert!(panic_message(|| with_level(level, || ())).contains("cannot run"));
        }
    }
}

#[test]
fn a_range_that_changes_its_answer_stays_inside() {
    /// Ends at 1 when first asked, and far outside after that.
    struct Shifty(Cell<bool>);

    impl RangeBounds<usize> for Shifty {
        fn start_bound(&self) -> Bound<&usize> {
            Bound::Unbounded
        }

        fn end_bound(&self) -> Bound<&usize> {
            Bound::Excluded(if self.0.replace(true) { &1000 } else { &1 })
        }
    }

    let mut m = dmatrix![1, 2; 3, 4];
    m.rows_mut(Shifty(Cell::new(false))).fill(0);
    assert_eq!(m.cols(Shifty(Cell::new(false))), vector![0, 3]);
}

#[test]
fn an_iterator_that_overstates_its_length_is_not_believed() {
    struct Boast(std::ops::Range<i32>);

    impl Iterator for Boast {
        type Item = i32;

        fn next(&mut self) -> Option<i32> {
            self.0.next()
        }

        fn size_hint(&self) -> (usize, Option<usize>) {
            (100, Some(100))
        }
    }

    assert_eq!(DVector::from_iter(Boast(0..2)), vector![0, 1]);
}

#[test]
fn a_product_can_run_while_its_thread_ends() {
    struct Last(std::sync::mpsc::Sender<f64>);

    fn product() -> f64 {
        let a = DMatrix::<f64>::ones(70, 70);
        ((&a + &a) * (&a + &a)).eval()[(69, 69)]
    }

    impl Drop for Last {
        fn drop(&mut self) {
            exprmat::release_scratch();
            self.0.send(product()).unwrap();
        }
    }

    thread_local! {
        static BEFORE: Cell<Option<Last>> = const { Cell::new(None) };
        static AFTER: Cell<Option<Last>> = const { Cell::new(None) };
    }
    // One of the two outlives the scratch buffer, whichever way the destructors run.
    let (sender, results) = std::sync::mpsc::channel();
    std::thread::spawn(move || {
        BEFORE.set(Some(Last(sender.clone())));
        sender.send(product()).unwrap();
        AFTER.set(Some(Last(sender)));
    });
    assert_eq!(Vec::from_iter(results), [280.0; 3]);
}
