//! A closure sees real entries only, and may panic or start another evaluation.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use exprmat::prelude::*;
use exprmat::release_scratch;
use exprmat_tests::{at_every_level, count_allocations, measure_allocations, panic_message};

use crate::pattern;

/// The identity, until its call number `fatal`.
fn fuse(fatal: usize) -> impl Fn(f64) -> f64 + Sync {
    let calls = AtomicUsize::new(0);
    move |value| {
        assert!(calls.fetch_add(1, Relaxed) + 1 < fatal, "the fuse has blown");
        value
    }
}

#[test]
fn a_panic_leaves_only_old_and_new_entries() {
    let a = DMatrix::filled(9, 7, 2.0);
    at_every_level(|_| {
        // The same shape, a shrink, a new allocation, and growth into spare capacity.
        for (rows, cols, shrunk) in
            [(9, 7, false), (12, 12, false), (2, 2, false), (0, 0, false), (12, 12, true)]
        {
            for fatal in [1, 5, 63] {
                let mut c = DMatrix::filled(rows, cols, if shrunk { f64::NAN } else { 9.0 });
                if shrunk {
                    c.assign(DMatrix::filled(1, 1, 9.0));
                }
                assert_eq!(panic_message(|| c.assign(a.map(fuse(fatal)))), "the fuse has blown");
                assert_eq!(c.as_slice().len(), c.nrows() * c.ncols());
                assert!(c.iter().all(|&entry| entry == 9.0 || entry == 2.0), "{c}");
            }
        }
    });
    let mut bounded = Matrix::<f64, UpTo<9>, UpTo<9>>::filled(1, 2, 9.0);
    panic_message(|| bounded.assign(a.map(fuse(5))));
    assert!(bounded.iter().all(|&entry| entry == 9.0 || entry == 2.0), "{bounded}");
}

#[test]
fn a_panic_leaks_nothing_and_leaves_the_scratch_buffer_usable() {
    let (a, mut c) = (pattern::<f64>(70, 70), pattern::<f64>(70, 70));
    let square = (&a * &a).eval();
    // The first panic of a thread may allocate for good.
    panic_message(|| fuse(1)(0.0));
    for fatal in [1, 3000] {
        release_scratch();
        let usage = measure_allocations(|| {
            // While packing, in a temporary, after the product, and with a result on the heap.
            panic_message(|| c.assign(a.map(fuse(fatal)) * &a));
            panic_message(|| c.assign(a.map(fuse(fatal)) * &a * &a));
            panic_message(|| c.update(|c| (&a * &a + c).map(fuse(fatal))));
            panic_message(|| c.update(|c| (&a * c).map(fuse(fatal))));
            release_scratch();
        });
        assert_eq!(usage.kept_bytes, 0);
    }
    let mut product = || c.assign(a.map(|v| v) * a.map(|v| v));
    product();
    // Were each loan lost, the buffer would run out.
    for _ in 0..200 {
        panic_message(|| (a.map(fuse(1)) * &a * &a).sum());
    }
    assert_eq!(count_allocations(product), 0);
    assert_eq!(c, square);
}

#[test]
fn a_closure_can_evaluate_a_product_or_release_the_scratch_buffer() {
    let a = pattern::<f64>(66, 66);
    let (square, cube) = ((&a * &a).eval(), (&a * &a * &a).eval());
    let calls = AtomicUsize::new(0);
    let meddle = |value: f64| {
        if calls.fetch_add(1, Relaxed) % 4000 == 2000 {
            release_scratch();
            assert_eq!((a.map(|v| -v) * a.map(|v| -v)).eval(), square);
            panic_message(|| (a.map(fuse(100)) * &a).eval());
        }
        value
    };
    at_every_level(|_| {
        assert_eq!(((&a * a.map(meddle)).map(meddle) * a.map(meddle)).map(meddle).eval(), cube);
    });
}

#[test]
fn evaluations_can_nest_until_the_scratch_buffer_runs_out() {
    fn nest(x: &DMatrix<f64>, levels: usize) -> f64 {
        let inner =
            |value| if value == 2.0 && levels > 0 { value + nest(x, levels - 1) } else { value };
        // The broadcast keeps the product in a temporary of nearly 1 MiB.
        let wide = exprmat::generate::constant(x.nrows(), 2, 0.0);
        (wide.colwise() + x.map(inner) * dvector![1.0]).sum() / 2.0
    }
    let x = DMatrix::from_fn(120_000, 1, |i, _| if i == 60_000 { 2.0 } else { 0.0 });
    assert_eq!(nest(&x, 9), 20.0);
}

#[test]
fn a_closure_never_sees_padding() {
    fn real(value: f32) -> f32 {
        assert!((1.0..1e6).contains(&value), "the closure was given {value}");
        value
    }
    let frame = |rows: usize, cols: usize| {
        let inside = |i, j| (1..=rows).contains(&i) && (1..=cols).contains(&j);
        DMatrix::from_fn(rows + 2, cols + 2, |i, j| if inside(i, j) { 1.0 } else { -1.0 })
    };
    at_every_level(|_| {
        for (rows, cols) in (1..=35).map(|rows| (rows, 1 + rows * 7 % 11)) {
            let framed = frame(rows, cols);
            let a = framed.block(1, 1, rows, cols).map(real);
            let product = (a * a.t()).map(real);
            assert_eq!(
                (product + product.t()).eval(),
                DMatrix::filled(rows, rows, 2.0 * cols as f32)
            );
            assert_eq!(a.sum(), (rows * cols) as f32);
        }
        let a = Matrix3::<f32>::ones();
        assert_eq!((a.map(real) * a.map(real)).map(real).eval(), Matrix3::filled(3.0));
    });
}
