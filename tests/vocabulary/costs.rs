//! A structured operand or destination costs only the entries that it has, and a reduction that is
//! decided stops.

use std::ops::{Add, Mul, Sub};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use exprmat::num_traits::{One, Zero};
use exprmat::prelude::*;

use crate::harness::{LAYOUTS, Stored};
use crate::table::{Table, numbered};

#[derive(Default)]
struct Calls(AtomicUsize);

impl Calls {
    fn identity(&self) -> impl Fn(f64) -> f64 + Copy + Sync {
        |x| {
            self.0.fetch_add(1, Relaxed);
            x
        }
    }

    fn during(&self, f: impl FnOnce()) -> usize {
        f();
        self.0.swap(0, Relaxed)
    }
}

std::thread_local! {
    static OPERATIONS: std::cell::Cell<usize> = const { std::cell::Cell::new(0) };
}

/// A number that counts its arithmetic and its comparisons.
#[derive(Clone, Copy, Debug)]
struct Counted(i64);

fn counted<T>(result: T) -> T {
    OPERATIONS.set(OPERATIONS.get() + 1);
    result
}

fn operations(f: impl FnOnce()) -> usize {
    OPERATIONS.set(0);
    f();
    OPERATIONS.get()
}

macro_rules! arithmetic {
    ($($trait:ident::$name:ident),*) => {$(
        impl $trait for Counted {
            type Output = Self;

            fn $name(self, other: Self) -> Self {
                counted(Self(self.0.$name(other.0)))
            }
        }
    )*};
}

arithmetic!(Add::add, Sub::sub, Mul::mul);

impl PartialEq for Counted {
    fn eq(&self, other: &Self) -> bool {
        counted(self.0 == other.0)
    }
}

impl Zero for Counted {
    fn zero() -> Self {
        Self(0)
    }

    fn is_zero(&self) -> bool {
        self.0 == 0
    }
}

impl One for Counted {
    fn one() -> Self {
        Self(1)
    }
}

impl Scalar for Counted {}

const SHAPES: [(usize, usize); 5] = [(0, 4), (3, 3), (70, 70), (2000, 3), (3, 2000)];

fn lower_entries(rows: usize, cols: usize) -> usize {
    (0..cols).map(|j| rows.saturating_sub(j)).sum()
}

#[test]
fn a_destination_computes_only_its_own_entries() {
    let calls = Calls::default();
    let f = calls.identity();
    for ((rows, cols), layout) in SHAPES.into_iter().flat_map(|s| (0..LAYOUTS).map(move |k| (s, k)))
    {
        let [a, mut c] = [layout / 2, layout].map(|k| Stored::new(&numbered(rows, cols), k));
        let (a, mut c, entries) = (a.view().map(f), c.view_mut(), lower_entries(rows, cols));
        assert_eq!(calls.during(|| c.lower_mut().assign(a)), entries);
        assert_eq!(calls.during(|| c -= a.lower()), entries);
        assert_eq!(calls.during(|| c.select_cols_mut(&[2, 0]).assign(a.cols(..2))), 2 * rows);
        if rows == cols {
            assert_eq!(calls.during(|| drop(LowerTriangular::<f64>::from_expr(a))), entries);
        }
    }
}

#[test]
fn a_replicated_function_is_computed_for_one_period() {
    let (calls, v) = (Calls::default(), DVector::<f64>::ones(30));
    let mut c = DMatrix::zeros(60, 20);
    assert_eq!(calls.during(|| c.assign(v.map(calls.identity()).replicate(2, 20))), 30);
    assert_eq!(c, DMatrix::ones(60, 20));
}

#[test]
fn structural_zeros_take_no_arithmetic() {
    fn check<O: exprmat::Order>(rows: usize, cols: usize) {
        let a = Matrix::<_, Dyn, Dyn, O>::filled(rows, cols, Counted(2));
        let (w, mut c) = (DVector::filled(cols, Counted(3)), a.clone());
        let entries = lower_entries(rows, cols);
        assert_eq!(operations(|| c += a.lower()), entries);
        let sum = || assert_eq!(a.lower().sum().0, 2 * entries as i64);
        assert_eq!(operations(sum), entries.saturating_sub(1));
        assert!(operations(|| c.assign(&a * w.as_diagonal())) <= 2 * rows * cols + 2);
        assert!(c.iter().all(|x| x.0 == 6));
        if rows == cols {
            assert_eq!(operations(|| c -= w.as_diagonal()), rows);
            assert_eq!(c.iter().filter(|x| x.0 == 3).count(), rows);
        }
    }
    for (rows, cols) in SHAPES {
        check::<ColMajor>(rows, cols);
        check::<RowMajor>(rows, cols);
    }
}

#[test]
fn any_and_all_stop_early() {
    let calls = Calls::default();
    let f = calls.identity();
    for (rows, cols) in [(200, 200), (9000, 3), (3, 9000)] {
        for layout in 0..LAYOUTS {
            let a = Stored::new(&numbered(rows, cols), layout);
            let a = a.view().map(f);
            assert_eq!(calls.during(|| assert!(a.array().gt(0.0).any())), 1);
            assert_eq!(calls.during(|| assert!(!a.array().lt(0.0).all())), 1);
            assert_eq!(calls.during(|| assert!(!a.approx_eq(-a, 1e-9, 0.0))), 2);
            assert!(calls.during(|| assert!(a.array().eq(1002.0).any())) < rows * cols * 3 / 4);
            assert_eq!(calls.during(|| assert!(a.array().gt(0.0).all())), rows * cols);
            let each = || assert!(a.array().gt(0.0).colwise().any().eval().all());
            assert!(calls.during(each) <= 2 * cols);
        }
    }
    // An operand that is staged stops at the end of a tile.
    let a = DMatrix::<f64>::ones(300, 300);
    assert!(calls.during(|| assert!(a.map(f).array().exp().gt(0.0).any())) < a.len() / 10);
}

#[test]
fn a_deciding_entry_is_found_in_any_place() {
    for ((rows, cols), layout) in
        [(3, 50), (41, 5)].into_iter().flat_map(|s| (0..LAYOUTS).map(move |k| (s, k)))
    {
        let zeros = Stored::new(&Table::new(rows, cols, |_, _| 0.0), 0);
        let mut stored = Stored::new(&Table::new(rows, cols, |_, _| 0.0), layout);
        assert!(stored.view() == zeros.view() && !stored.view().array().gt(0.0).any());
        for index @ (i, _) in (0..rows * cols).map(|k| (k % rows, k / rows)) {
            stored.view_mut()[index] = 1.0;
            let (a, zeros) = (stored.view(), zeros.view());
            assert!(a.array().gt(0.0).any() && !a.array().lt(1.0).all());
            assert_eq!(
                [a == zeros, zeros == a, a.rows(1..) == zeros.rows(1..)],
                [false, false, i == 0]
            );
            stored.view_mut()[index] = 0.0;
        }
    }
}

#[test]
fn a_comparison_stops_at_the_first_difference() {
    let a = DMatrix::filled(200, 200, Counted(1));
    let rows = Matrix::<_, Dyn, Dyn, RowMajor>::filled(200, 200, Counted(2));
    assert_eq!(operations(|| assert_eq!([a == rows, rows == a, a.t() == rows], [false; 3])), 3);
    assert_eq!(operations(|| assert!(a.rows(1..) != rows.t().rows(1..))), 1);
}
