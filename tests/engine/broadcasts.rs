//! A function under a broadcast is computed once for each of its own entries, with no allocation.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use exprmat::prelude::*;
use exprmat_tests::property::{Trial, Values};
use exprmat_tests::{check, count_allocations};

use crate::pattern;

#[derive(Default)]
struct Calls(AtomicUsize);

impl Calls {
    fn square(&self) -> impl Fn(f64) -> f64 + Copy + Sync {
        |x| {
            self.0.fetch_add(1, Relaxed);
            x * x + 1.0
        }
    }

    /// The calls that `f` makes. It must not allocate.
    fn during(&self, f: impl FnOnce()) -> usize {
        assert_eq!(count_allocations(f), 0);
        self.0.swap(0, Relaxed)
    }
}

#[test]
fn each_entry_of_the_vector_is_computed_once() {
    let calls = Calls::default();
    let f = calls.square();
    for (rows, cols) in [(1, 1), (3, 3), (70, 90), (20_000, 3), (3, 20_000), (4500, 70)] {
        let (a, u, v) =
            (pattern::<f64>(rows, cols), pattern::<f64>(rows, 1), pattern::<f64>(cols, 1));
        let (mut c, mut turned) = (a.clone(), a.eval_as::<RowMajor>());
        assert_eq!(calls.during(|| c.assign(a.colwise() * u.map(f))), rows);
        assert_eq!(calls.during(|| turned.assign(a.colwise() * u.map(f))), rows);
        assert!(c == turned);
        assert_eq!(calls.during(|| c -= a.rowwise() + v.map(f).t()), cols);
        assert_eq!(calls.during(|| c.update(|c| c.colwise() + (u.map(f) + &u))), rows);
        let square = |x: f64| x * x + 1.0;
        let want = |i, j| {
            let (a, u, v) = (a[(i, j)], u[(i, 0)], v[(j, 0)]);
            a * square(u) - (a + square(v)) + (square(u) + u)
        };
        assert!(c == DMatrix::from_fn(rows, cols, want), "{rows}x{cols}");
    }
}

#[test]
fn a_part_computes_only_its_own_entries() {
    let (calls, a) = (Calls::default(), pattern::<f64>(50, 60));
    let (tree, mut c) = (a.colwise() * a.col(0).map(calls.square()), DMatrix::zeros(5, 7));
    assert_eq!(calls.during(|| c.assign(tree.block(1, 2, 5, 7))), 5);
    assert_eq!(calls.during(|| assert_eq!(tree.entry(1, 2), c[(0, 0)])), 1);
    assert!(tree.explain().to_string().contains("broadcast: 50 entries are computed once"));
    assert_eq!(tree.explain().temporaries(), 0);
}

#[test]
fn so_it_is_at_fixed_sizes_and_under_a_fold_or_a_product() {
    let calls = Calls::default();
    let (f, m) = (calls.square(), SMatrix::<f64, 4, 6>::from_fn(|i, j| (i + j) as f64));
    assert_eq!(
        calls.during(|| assert_eq!((m.colwise() * m.col(1).map(f)).eval()[(2, 3)], 50.0)),
        4
    );
    assert_eq!(
        calls.during(|| assert_eq!((m.rowwise() + m.row(0).map(f)).eval()[(2, 3)], 15.0)),
        6
    );
    for n in [5, 40] {
        let (a, mut c) = (pattern::<f64>(n, n), pattern::<f64>(n, n));
        let (tree, mut total) = (a.colwise() * a.col(0).map(f), 0.0);
        assert_eq!(calls.during(|| total = tree.sum()), n);
        assert_eq!(calls.during(|| c.assign(tree)), n);
        assert_eq!(total, c.sum());
        assert_eq!(calls.during(|| c.assign(tree * &a)), n);
    }
}

#[test]
fn a_long_vector_under_a_fold_allocates_nothing() {
    let (calls, a) = (Calls::default(), pattern::<f64>(9000, 4));
    let (tree, mut total) = (a.colwise() * a.col(0).map(calls.square()), 0.0);
    assert_eq!(calls.during(|| total = tree.sum()), 9000);
    assert_eq!(total, tree.eval().sum());
}

#[test]
fn a_vector_that_reads_the_destination_sees_its_old_entries() {
    for rows in [9, 5000] {
        let old = pattern::<f64>(rows, 4);
        let mut c = old.clone();
        c.update(|c| (c.colwise() - c.col(0) * 2.0).rowwise() + c.row(0) * 3.0);
        assert!(
            c == DMatrix::from_fn(rows, 4, |i, j| old[(i, j)] - old[(i, 0)] * 2.0
                + old[(0, j)] * 3.0)
        );
    }
}

#[test]
fn the_bits_are_those_of_a_loop() {
    let trial = |rows, cols, cases| {
        Trial::new([0..=rows, 0..=cols, 0..=0, 0..=0], cases).with(Values::Rough).allocating(0)
    };
    for trial in [trial(40, 40, 60), trial(5000, 5, 4), trial(5, 5000, 4)] {
        check!(f64, trial, [out[M, N], a[M, N], u[M, I], v[N, I]], {
            out.assign((a.colwise() + u * 0.3).rowwise() + v.map(f64::sqrt).t());
        });
    }
}
