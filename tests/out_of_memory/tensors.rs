//! Tensors and statistics.

use exprmat::prelude::*;
use exprmat::tensor::*;

use crate::each_refuses;

#[test]
fn results_temporaries_and_lines_are_refused() {
    // A copy of this tensor does not fit on the stack.
    let (t, x) = (Tensor::filled([400, 3], 1.0), DMatrix::filled(40, 3, 1.0));
    let mut out = t.clone();
    each_refuses! {
        Tensor::try_filled([2, 2], 0.0);
        out.try_update(|old| old.reverse(0));
        out.try_assign(t.axis(0).median().broadcast_to([400, 3]));
        x.colwise().try_median();
    }
    assert_eq!(out, t);
}
