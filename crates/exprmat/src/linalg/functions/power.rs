//! Integer powers, by repeated squaring.

use expr_eval::memory::Home;
use expr_storage::{Dim, Field, View};

use super::similar::{finite_copy, negate, square, write_negated_product};
use crate::linalg::lu::Lu;
use crate::linalg::schur::lending::{with_list, with_value, worked};
use crate::linalg::support::finite::check_result;
use crate::linalg::support::sizes::home;
use crate::linalg::support::views::write_identity;
use crate::{Error, Matrix};

pub const VERB: &str = "take a power of";

pub fn of<T: Field, D: Dim>(a: View<'_, T>, power: i64) -> Result<Matrix<T, D, D>, Error> {
    let replace = |x: &mut Matrix<T, D, D>| {
        if power < 0 {
            let invert = |lu: &mut Lu<T, D>| {
                lu.factor(a, "take a negative power of")?;
                lu.write_inverse(x.buffer.view_mut());
                Ok(())
            };
            with_value(|| Lu::unfactored(a), invert)?;
        } else if power == 0 {
            write_identity(x.buffer.view_mut());
            return Ok(());
        }
        raise(x.as_mut_slice(), a.shape().rows, power.unsigned_abs(), const { home::<D, D>() })
    };
    worked(|| finite_copy(a, VERB), replace)
}

/// Replaces `base` with its `power`, which is not zero. It takes the bits from the top down.
fn raise<T: Field>(base: &mut [T], n: usize, power: u64, home: Home) -> Result<(), Error> {
    with_list(2 * base.len(), T::zero(), home, |room| {
        let (mut x, mut next) = room.split_at_mut(base.len());
        negate(base);
        x.copy_from_slice(base);
        for bit in (0..power.ilog2()).rev() {
            check_result(VERB, x)?;
            write_negated_product(next, square(x, n), square(x, n), home);
            if power >> bit & 1 == 1 {
                write_negated_product(x, square(next, n), square(base, n), home);
            } else {
                (x, next) = (next, x);
            }
        }
        base.copy_from_slice(x);
        negate(base);
        check_result(VERB, base)
    })
}
