//! Making sparse matrices.

use exprmat::sparse::CsrMatrix;

use crate::each_refuses;

#[test]
fn sparse_results_are_refused() {
    let entries = || (0..90).map(|k| (k * 7 % 11, k % 13, 1.0)).filter(|entry| entry.0 != 3);
    let s = CsrMatrix::from_triplets(11, 13, entries()).unwrap();
    each_refuses! {
        CsrMatrix::from_triplets(11, 13, entries());
        (&s * s.t() * &s - &s * 2.0).try_eval();
        s.kronecker(&s).try_eval();
        s.try_select_cols(&[4, 1]);
    }
}
