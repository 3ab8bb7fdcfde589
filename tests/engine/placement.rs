//! Where matrices lie in memory picks the direction and the shape of a loop, and never its result.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use exprmat::generate;
use exprmat::prelude::*;
use exprmat_tests::at_every_level;

use crate::pattern;

/// Assigns blocks of `rows x cols` to a destination that lies `gap` entries past whole pages from
/// its operand, with `pad` entries between columns.
fn assign_at_gap<T: Real>(rows: usize, cols: usize, pad: usize, gap: isize, skew: usize) {
    const PAGES: usize = 2048;
    let number = |n: usize| T::from(n).unwrap();
    let mut memory: Vec<T> = (0..2 * PAGES).map(number).collect();
    let (mut want, stride, first) = (memory.clone(), rows + pad, 100 + skew);
    let target = (first + PAGES).strict_add_signed(gap);
    for (i, j) in (0..cols).flat_map(|j| (0..rows).map(move |i| (i, j))) {
        let diagonal = usize::from(cols > 1 && i == j);
        want[target + i + j * stride] = number(2 * (first + i + j * stride) + diagonal);
    }

    let (before, after) = memory.split_at_mut(target);
    let a = MatrixRef::from_strided(rows, cols, 1, stride, &before[first..]).unwrap();
    let mut out = MatrixMut::from_strided(rows, cols, 1, stride, after).unwrap();
    if cols == 1 {
        out.assign(a + a);
    } else {
        out.assign(a + a + generate::identity(rows, cols));
    }
    assert!(memory == want, "{rows}x{cols}, {gap} entries apart, {skew} off");
}

#[test]
fn a_destination_just_before_or_after_its_operand() {
    let columns = (120..=140).chain(250..=290).step_by(3).map(|rows| (rows, 1, 0));
    let shapes: Vec<_> = columns.chain((7..=50).map(|rows| (rows, 3, rows % 3))).collect();
    at_every_level(|_| {
        for (k, &(rows, cols, pad)) in shapes.iter().enumerate() {
            for (gap, skew) in [(-9, k % 16), (0, k % 5), (1, k % 16), (16, k % 7), (16, 12)] {
                assign_at_gap::<f32>(rows, cols, pad, gap, skew);
                assign_at_gap::<f64>(rows, cols, pad, gap, skew);
            }
        }
    });
}

fn transposes<T: Real>() {
    let number = |n: usize| T::from(n).unwrap();
    // Rows of 512 entries crowd into few cache sets, so squares are taken in patches.
    let store = DMatrix::from_fn(512, 70, |i, j| number(i + 1000 * j));
    for (rows, cols) in [(4, 4), (5, 7), (16, 12), (33, 18), (70, 37), (64, 32)] {
        let crowded = store.top_left(cols, rows);
        for b in [crowded, crowded.eval().top_left(cols, rows)] {
            let a = DMatrix::from_fn(rows, cols, |i, j| number(i * j));
            let want = DMatrix::from_fn(rows, cols, |i, j| a[(i, j)] + b[(j, i)]);
            let calls = AtomicUsize::new(0);
            let counted = |value: T| {
                calls.fetch_add(1, Relaxed);
                value
            };
            let mut c = DMatrix::filled(rows, cols, T::nan());
            c.assign(&a + b.t());
            assert_eq!(c, want);
            c -= b.t().map(counted);
            assert_eq!((&c, calls.load(Relaxed)), (&a, rows * cols));
            c.update(|c| b.t() + c);
            assert_eq!(c, want);
            c -= b.t();
            assert_eq!(c, a);
        }
    }
}

#[test]
fn transposed_operands_with_ragged_edges_are_each_read_once() {
    at_every_level(|_| {
        transposes::<f32>();
        transposes::<f64>();
    });
}

#[test]
fn equal_columns_have_equal_sums() {
    let column = pattern::<f32>(203, 1).map(|v| v / 7.0).eval();
    at_every_level(|_| {
        for cols in (1..=9).chain([2049]) {
            let sums = column.replicate(1, cols).eval().colwise().sum().eval();
            assert!(sums.iter().all(|&sum| sum == sums[0]), "{sums}");
            assert_eq!(sums[0], column.colwise().sum().entry(0, 0));
        }
    });
}
