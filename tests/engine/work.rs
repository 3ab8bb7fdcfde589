//! Counts of operations: nothing is computed twice, and they grow as the mathematics does.

use std::cell::Cell;
use std::ops::{Add, Mul, Sub};

use exprmat::num_traits::{One, Zero};
use exprmat::prelude::*;
use exprmat::release_scratch;
use exprmat_tests::measure_allocations;

use crate::pattern;

thread_local! {
    static COUNT: Cell<usize> = const { Cell::new(0) };
}

fn tick<T>(value: T) -> T {
    COUNT.set(COUNT.get() + 1);
    value
}

fn ticks<R>(f: impl FnOnce() -> R) -> usize {
    COUNT.set(0);
    f();
    COUNT.get()
}

/// An integer that counts its multiplications.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Counted(i64);

impl Add for Counted {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }
}

impl Sub for Counted {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self(self.0 - other.0)
    }
}

impl Mul for Counted {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        tick(Self(self.0 * other.0))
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

/// Checks that evaluating takes so many multiplications, and that the plan says so.
macro_rules! multiplies {
    ($tree:expr, $count:expr) => {
        assert_eq!(ticks(|| $tree.eval()), $count, stringify!($tree));
        assert_eq!($tree.explain().multiplications(), $count as u128, stringify!($tree));
    };
}

#[test]
fn no_product_is_computed_twice() {
    for n in [7, 70] {
        let (a, x) = (DMatrix::<Counted>::ones(n, n), DVector::<Counted>::ones(n));
        multiplies!((&a * &a + &a).t(), n * n * n);
        multiplies!((&a * &a + &a) * &x, n * n * n + n * n);
        multiplies!(&a * &a * &a * &x, 3 * n * n);
        multiplies!(a.colwise() + &a * &x, n * n);
        multiplies!((&a * &x).replicate(3, 4), n * n);
        multiplies!((&a * &x).as_diagonal(), n * n);
        multiplies!((&a * &a).row(1), n * n);
        multiplies!((&a * &a).diagonal(), n * n);
    }
}

#[test]
fn no_fixed_product_is_computed_twice() {
    let (a, x) = (SMatrix::<Counted, 6, 6>::ones(), SVector::<Counted, 6>::ones());
    multiplies!((a * a + a) * a, 2 * 216);
    multiplies!(a * a * x, 2 * 36);
    multiplies!(a.colwise() + a * x, 36);
    multiplies!((a * a).row(1), 36);
}

#[test]
fn an_entrywise_tree_reads_each_entry_once() {
    for (rows, cols) in [(13, 29), (130, 290)] {
        let (a, mut c) = (pattern::<f32>(rows, cols), pattern::<f32>(cols, rows));
        let counted = a.map(tick);
        assert_eq!(ticks(|| (counted + c.t()).eval()), a.len());
        assert_eq!(ticks(|| c.update(|c| counted.t() + c)), a.len());
        assert_eq!(ticks(|| counted.block(1, 2, 5, 7).eval()), 35);
        assert_eq!(ticks(|| (a.rowwise() - counted.colwise().mean()).eval()), a.len());
        assert_eq!(ticks(|| (counted.rowwise().sum().t() * &a).eval()), a.len());
    }
}

#[test]
fn an_operand_of_a_product_is_not_recomputed_for_each_entry() {
    for (rows, depth, cols) in [(16, 20, 15), (160, 200, 150), (300, 300, 1), (2, 900, 40)] {
        let (a, b) = (pattern::<f32>(rows, depth), pattern::<f32>(depth, cols));
        let (product, entries) = (a.map(tick) * b.map(tick), a.len() + b.len());
        assert_eq!(ticks(|| product.eval()), entries);
        // Each panel of a tree that is not linear reads its own rows and columns.
        assert!((entries..=2 * entries).contains(&ticks(|| product.map(f32::abs).eval())));
    }
    let m = Matrix4::<f32>::identity();
    assert_eq!(ticks(|| (m.map(tick) * m.map(tick) * m.col(0)).eval()), 32);
}

#[test]
fn at_ten_times_the_size_memory_grows_only_by_the_temporaries() {
    for n in [100, 1000] {
        let (a, x, mut y) = (pattern::<f32>(n, n), pattern::<f32>(n, 1), pattern::<f32>(n, 1));
        let chain = (&a + a.t()) * &a * &x;
        assert_eq!(chain.explain().temporary_bytes(), 4 * n);
        // The first run may allocate the scratch buffer, whose size is fixed.
        release_scratch();
        assert!(measure_allocations(|| y.assign(chain)).peak_bytes <= 8 << 20);
        assert_eq!(measure_allocations(|| y.assign(chain)).count, 0);
    }
}
