//! What an evaluation allocates, and what it keeps.

use exprmat::prelude::*;
use exprmat::release_scratch;
use exprmat_tests::{count_allocations, measure_allocations};

use crate::pattern;

const SCRATCH: isize = 8 << 20;

#[test]
fn heap_buffers_start_on_a_cache_line() {
    for len in 1..40 {
        let (single, double) = (DVector::<f32>::zeros(len), pattern::<f64>(len, 3));
        let (copy, sum) = (double.clone(), (&double + &double).eval());
        assert_eq!(single.as_slice().as_ptr().addr() % 64, 0);
        assert!([double, copy, sum].iter().all(|m| m.as_slice().as_ptr().addr() % 64 == 0));
    }
}

#[test]
fn only_a_new_or_larger_result_allocates() {
    let (a, mut c) = (pattern::<f64>(30, 20), DMatrix::zeros(0, 0));
    assert_eq!(count_allocations(|| drop((&a + &a * 2.0).eval())), 1);
    assert_eq!(count_allocations(|| c.assign(&a * 2.0)), 1);
    for (rows, cols) in [(30, 20), (4, 4), (20, 20), (30, 20)] {
        assert_eq!(count_allocations(|| c.assign(a.top_left(rows, cols).t())), 0);
        assert_eq!(c, a.top_left(rows, cols).t());
    }
    let round_trip = || c = DMatrix::from_vec(20, 30, std::mem::take(&mut c).into_vec()).unwrap();
    assert_eq!(count_allocations(round_trip), 0);
    assert_eq!(c, a.t());
}

#[test]
fn fixed_and_bounded_sizes_never_allocate() {
    let usage = measure_allocations(|| {
        let f = SMatrix::<f64, 40, 40>::from_fn(|i, j| (i == j + 1).into());
        let mut p = SMatrix::<f64, 40, 40>::identity();
        p.update(|p| f * p * f.t() + p);
        let mut corner = Matrix::<f64, UpTo<40>, UpTo<40>>::default();
        corner.assign(p.top_left(30, 20) * p.top_left(20, 10));
        corner.update(|c| c.rowwise() - c.colwise().sum());
        assert_eq!((p.trace(), corner[(1, 1)], corner[(0, 1)]), (79.0, 0.0, -4.0));
    });
    assert_eq!(usage.count, 0);
}

#[test]
fn a_fused_product_allocates_nothing_once_warm() {
    let (a, mut c) = (pattern::<f64>(130, 130), pattern::<f64>(130, 130));
    let mut work = || {
        c.assign((&a + &a) * (&a - a.t()));
        c.update(|c| &a * &a + c * 0.5);
    };
    release_scratch();
    let cold = measure_allocations(&mut work);
    assert!(cold.count == 1 && cold.peak_bytes <= SCRATCH, "{cold:?}");
    assert_eq!(count_allocations(&mut work), 0);
    assert_eq!(measure_allocations(release_scratch).kept_bytes, -cold.kept_bytes);
}

#[test]
fn scratch_is_bounded_whatever_the_size() {
    // Each of an operand or the result is in turn larger than the scratch buffer.
    let ones = |rows, cols| MatrixRef::from_strided(rows, cols, 0, 0, &[1.0]).unwrap();
    for (rows, depth, cols) in
        [(1100, 1, 1000), (1100, 1000, 2), (1, 1000, 1100), (1, 1_100_000, 1)]
    {
        let mut c = DMatrix::filled(rows, cols, 3.0);
        let (a, b) = (ones(rows, depth).map(|v| v + v), ones(depth, cols).map(|v| -v));
        release_scratch();
        let usage = measure_allocations(|| c.update(|c| (a * b).cwise_mul(c)));
        assert!(usage.peak_bytes <= SCRATCH, "{usage:?}");
        assert!(c.as_slice().iter().all(|&entry| entry == -6.0 * depth as f64));
    }
}

#[test]
fn a_large_temporary_is_freed() {
    let (x, mut total) = (pattern::<f64>(600, 1), 0.0);
    let tree = (&x * x.t()).map(f64::abs) * &x;
    let bytes = tree.explain().temporary_bytes() as isize;
    release_scratch();
    let usage = measure_allocations(|| {
        total = tree.sum();
        release_scratch();
    });
    assert!(usage.kept_bytes == 0 && usage.peak_bytes <= bytes + SCRATCH, "{usage:?}");
    assert_eq!(total, x.norm_l1() * x.map(|v| v * v.abs()).sum());
}
