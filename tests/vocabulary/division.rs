//! Integer division by a scalar gives what `/` gives, and panics where it does.

use exprmat::prelude::*;
use exprmat_tests::panic_message;

use crate::harness::{Case, LAYOUTS, SHAPES, check_change, check_expr};
use crate::table::scattered;

/// Divides each value by each other: every byte, and the neighbours of every power of two.
macro_rules! check_quotients {
    ($($type:ty)*) => {$({
        let powers = (0..<$type>::BITS).flat_map(|k| [1i128 << k, 3 << k, -1 << k, i128::MAX / 7 >> k]);
        let near = powers.flat_map(|x| [x.wrapping_sub(1), x, x.wrapping_add(1)]);
        let values = Vec::from_iter(near.chain(-128..256).map(|x| x as $type));
        let all = DVector::from(values.clone());
        for divisor in values.iter().copied().filter(|&d| <$type>::MIN.checked_div(d).is_some()) {
            let quotients = &all / divisor;
            for (k, value) in values.iter().enumerate() {
                assert_eq!(quotients.entry(k, 0), value / divisor, "{value} / {divisor}");
            }
        }
    })*};
}

#[test]
fn quotients_are_exact() {
    check_quotients!(u8 i8 u16 i16 u32 i32 u64 i64 usize isize);
    assert_eq!((vector![i128::MAX, -9] / 7).eval(), vector![i128::MAX / 7, -1]);
}

#[test]
fn in_every_layout() {
    for (rows, cols) in SHAPES {
        let case = Case::new(scattered(rows, cols, 1).map(|x| x as i32 * 99_991));
        for (layout, divisor) in (0..LAYOUTS).zip([7, -1, -64, 1]) {
            let wanted = case.table.with(&|_, _, x| x / divisor);
            check_expr(case.view(layout) / divisor, &wanted);
            check_change(&case.table, &wanted, &|mut m| m /= divisor);
        }
    }
}

#[test]
fn zero_and_overflow_panic() {
    let v = dvector![4, i32::MIN];
    assert!(panic_message(|| drop((&v / 0).eval())).contains("divide by zero"));
    assert!(panic_message(|| drop((&v / -1).eval())).contains("overflow"));
    assert!((v.rows(..0) / 0).eval().is_empty());
}
