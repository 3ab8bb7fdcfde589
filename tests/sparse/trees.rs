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
        let mut back = in_rows.clone();
        back += &b.csc * 3;
        back -= &b.csr;
        assert!(back == a.csc);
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
    // The width decides how: by a scan of flags, by bits, or by comparisons.
    for width in [50, 20_000, 3_000_000] {
        let rng = &mut fastrand::Rng::with_seed(width as u64);
        let a = sample(rng, 9, 12, whole).csr;
        let entries = (0..60).map(|k| (k % 12, rng.usize(..width), whole(rng)));
        let b = CsrMatrix::from_triplets(12, width, entries).unwrap();
        let terms = a.triplets().flat_map(|(i, k, x)| {
            b.triplets().filter(move |entry| entry.0 == k).map(move |(_, j, y)| (i, j, x * y))
        });
        let expected = CsrMatrix::from_triplets(9, width, terms).unwrap();
        assert_eq!((&a * &b).eval().into_parts(), expected.into_parts());
    }
}

#[test]
fn a_scalar_on_a_term_is_applied_as_the_sum_is_merged() {
    for_sizes(|rng, [m, n, _]| {
        let ([a, b], by) = ([(); 2].map(|()| sample(rng, m, n, complex)), complex(rng));
        let entry = |i, j| a.dense[(i, j)] * by - b.dense[(i, j)] * by * by;
        let sum = &a.csr * by - (by * by) * &b.csr;
        assert_eq!(sum.eval().to_dense(), DMatrix::from_fn(m, n, entry));
        assert_eq!(sum.explain().temporaries(), 0);
    });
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
