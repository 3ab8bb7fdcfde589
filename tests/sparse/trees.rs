//! Expressions whose operands and result are sparse.

use exprmat::ErrorKind::Shape;
use exprmat::prelude::*;
use exprmat::sparse::{CscMatrix, CsrMatrix};

use crate::{complex, for_sizes, refused, sample, whole};

#[test]
fn sparse_results_match_dense_ones() {
    for_sizes(|rng, [m, k, n]| {
        let [a, b, c] = [(m, k), (m, k), (k, n)].map(|(rows, cols)| sample(rng, rows, cols, whole));
        let (sum, product) = ((&a.dense - &b.dense * 2).eval(), (&a.dense * &c.dense).eval());
        let in_rows: CsrMatrix<i64> = (&a.csr - &b.csc * 2).eval();
        let in_columns: CscMatrix<i64> = (&a.csc + -(4_i64 * &b.csr) / 2).eval();
        assert_eq!((in_rows.to_dense(), in_columns.to_dense()), (sum.clone(), sum));
        assert_eq!((&a.csr - &a.csr).eval().values(), vec![0; a.csr.nnz()]);
        assert_eq!((&a.csr * &c.csc).eval().to_dense(), product);
        assert_eq!((&a.csc * &c.csc).eval().to_dense(), product);
        assert_eq!((c.csr.t() * a.csc.t()).t().eval().to_dense(), product);
        assert_eq!((&a.csr * &c.csr).sum(), product.sum());
        assert_eq!((a.csr.t() * &a.csr).trace(), a.dense.dot(&a.dense));
        if m * k * k * n < 5000 {
            let dense = a.dense.kronecker(&c.dense).eval();
            assert_eq!(a.csr.kronecker(&c.csc).eval().to_dense(), dense);
            assert_eq!(a.csc.kronecker(&c.csr).eval().to_dense(), dense);
        }
    });
}

#[test]
fn an_adjoint_conjugates() {
    for_sizes(|rng, [m, n, _]| {
        let a = sample(rng, m, n, complex);
        let expected = DMatrix::from_fn(n, m, |i, j| a.dense[(j, i)].conj());
        assert_eq!(a.csr.adjoint().eval().to_dense(), expected);
        assert_eq!(a.csc.adjoint().to_dense(), expected);
    });
}

#[test]
fn a_wide_product_sorts_its_rows() {
    let a = crate::laplacian(20);
    let (square, x) = ((&a * &a).eval(), DVector::from_fn(400, |i, _| (i * i % 11) as f64));
    assert_eq!((&square * &x).eval(), (&a * (&a * &x).eval()).eval());
}

#[test]
fn shapes_that_do_not_fit_are_refused() {
    let (s, wide) = (CsrMatrix::<f64>::zeros(2, 3), CsrMatrix::<f64>::zeros(1, 1 << 20));
    refused((&s * &s).try_eval(), Shape, "cannot multiply 2x3 by 2x3");
    refused(((&s + s.t()) * 2.0).try_eval(), Shape, "cannot add 2x3 and 3x2");
    refused(wide.kronecker(&wide).try_eval(), Shape, "32-bit");
    let (x, mut y) = (DVector::zeros(3), dvector![1.0, 2.0]);
    refused(y.try_assign((&s - s.t()) * &x), Shape, "cannot subtract 3x2 from 2x3");
    refused(y.try_assign(s.t() * &x), Shape, "cannot multiply 3x2 by 3x1");
    assert_eq!(y, vector![1.0, 2.0]);
}
