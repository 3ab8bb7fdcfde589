//! Sparse operands in dense expressions.

use core::ops::{Add, Mul, Sub};

use exprmat::Complex;
use exprmat::num_traits::{One, Zero};
use exprmat::prelude::*;
use exprmat::sparse::{CscMatrix, CsrMatrix, SparseMatrix};
use exprmat::{Order, RowMajor};

use crate::{Sample, complex, dense, for_sizes, real, sample, whole};

/// A product by its definition.
fn times<T: Scalar>(a: &DMatrix<T>, b: &DMatrix<T>) -> DMatrix<T> {
    let dot = |i, j| (0..a.ncols()).fold(T::zero(), |sum, k| sum + a[(i, k)] * b[(k, j)]);
    DMatrix::from_fn(a.nrows(), b.ncols(), dot)
}

fn turned<T: Scalar>(a: &DMatrix<T>) -> DMatrix<T> {
    DMatrix::from_fn(a.ncols(), a.nrows(), |i, j| a[(j, i)])
}

/// `f` of each pair of entries.
fn each<T: Scalar>(a: &DMatrix<T>, b: &DMatrix<T>, f: fn(T, T) -> T) -> DMatrix<T> {
    DMatrix::from_fn(a.nrows(), a.ncols(), |i, j| f(a[(i, j)], b[(i, j)]))
}

/// Checks the statements that every scalar has. `d` is `s`, and `b` has the shape of `s * x`.
fn products<T: Scalar, O: Order>(s: &SparseMatrix<T, O>, [d, x, b]: [&DMatrix<T>; 3]) {
    let (sx, bt) = (times(d, x), turned(b));
    assert_eq!((s * x).eval(), sx);
    assert_eq!((b - s * x).eval(), each(b, &sx, T::sub));
    assert_eq!((&bt * s).eval(), times(&bt, d));
    assert_eq!((s.t() * s * x).eval(), times(&turned(d), &sx));
}

#[test]
fn products_match_their_definition() {
    for_sizes(|rng, [m, k, n]| {
        let Sample { csr, csc, dense: d } = sample(rng, m, k, real);
        let (x, b) = (dense(rng, k, n, real), dense(rng, m, n, real));
        products(&csr, [&d, &x, &b]);
        products(&csc, [&d, &x, &b]);
        let Sample { csr, dense: d, .. } = sample(rng, m, k, whole);
        products(&csr, [&d, &dense(rng, k, n, whole), &dense(rng, m, n, whole)]);
    });
}

/// `s` is `d`, in either layout.
fn statements(s: impl exprmat::sparse::SparseOperand<Scalar = f64>, [d, x, b]: [&DMatrix<f64>; 3]) {
    let (s, sx) = (s.into_sparse(), times(d, x));
    let (rows, cols) = sx.shape();
    let mut y = DMatrix::filled(rows, cols, f64::NAN);
    y.assign(s * x * 3.0 + b);
    assert_eq!(y, each(&sx, b, |p, b| 3.0 * p + b));
    y -= (s + s * 2.0) * x;
    assert_eq!(&y, b);
    y += -s * (x + x);
    assert_eq!(y, each(&sx, b, |p, b| b - 2.0 * p));
    assert_eq!((b - s * x).eval_as::<RowMajor>(), each(b, &sx, |b, p| b - p));
    assert_eq!((s * &x.eval_as::<RowMajor>()).eval_as::<RowMajor>(), sx);
    assert_eq!((x.t() * s.t() - b.t()).t().eval(), each(&sx, b, |p, b| p - b));
    assert_eq!((s * x).cwise_mul(b).eval(), each(&sx, b, |p, b| p * b));
    assert_eq!((s * x).sum(), sx.sum());
    assert_eq!((s - d * 2.0 + s).eval(), DMatrix::zeros(d.nrows(), d.ncols()));
    assert_eq!((s.into_expr() * s.t()).eval(), times(d, &turned(d)));
    let (i, j) = (rows / 3, cols / 2);
    assert_eq!((s * x).slice(i.., j..).eval(), sx.slice(i.., j..).eval());
    assert_eq!((s * x).stepped(2, 3).eval(), sx.stepped(2, 3).eval());
    assert_eq!((s * x).diagonal().eval(), sx.diagonal().eval());
    assert_eq!(s.into_expr().diagonal().eval(), d.diagonal().eval());
    let twice = times(&turned(d), &sx);
    let top = twice.nrows() / 2;
    assert_eq!((s.t() * s * x).slice(top.., j..).eval(), twice.slice(top.., j..).eval());
    assert_eq!((s.t() * s * x).t().stepped(2, 3).eval(), twice.t().stepped(2, 3).eval());
    let mut z = x.clone();
    z.update(|z| z + s.t() * (s * z));
    assert_eq!(z, each(x, &twice, f64::add));
}

#[test]
fn a_thin_matrix_is_scattered_through_a_panel() {
    let rng = &mut fastrand::Rng::with_seed(3);
    let d = dense(rng, 30, 21, complex);
    let (s, x, b) = (
        CscMatrix::from_dense(&d).unwrap(),
        dense(rng, 21, 19, complex),
        dense(rng, 30, 19, complex),
    );
    assert_eq!((&b - &s * &x).eval(), each(&b, &times(&d, &x), Complex::sub));
}

#[test]
fn statements_match_dense_ones() {
    for_sizes(|rng, [m, k, n]| {
        let Sample { csr, csc, dense: d } = sample(rng, m, k, real);
        let (x, b) = (dense(rng, k, n, real), dense(rng, m, n, real));
        // Both have one type, and lie in rows and in columns.
        statements(csr.t(), [&turned(&d), &b, &x]);
        statements(csc.t().eval().into_order::<RowMajor>().t(), [&d, &x, &b]);
        let flipped = CscMatrix::from(csr.t().eval());
        assert_eq!((flipped.t() * &x).eval(), times(&d, &x));
    });
}

#[test]
fn one_matrix_is_a_factor_and_a_term() {
    for_sizes(|rng, [m, n, _]| {
        let (Sample { csr: s, dense: a, .. }, d) =
            (sample(rng, m, n, real), dense(rng, m, m, real));
        let mut c = DMatrix::filled(m, n, f64::NAN);
        c.assign(&d * &s + &s);
        assert_eq!(c, each(&times(&d, &a), &a, f64::add));
    });
}

#[test]
fn conjugates_reach_both_factors() {
    let conj = |a: &DMatrix<Complex<f64>>| each(a, a, |z, _| z.conj());
    for_sizes(|rng, [m, k, n]| {
        let Sample { csr: s, dense: d, .. } = sample(rng, m, k, complex);
        let (x, b, i) = (dense(rng, k, n, complex), dense(rng, m, n, complex), Complex::i());
        let (sx, sb) = (times(&d, &x), times(&turned(&conj(&d)), &conj(&b)));
        assert_eq!((s.adjoint() * i * b.conj()).eval(), each(&sb, &sb, |p, _| p * Complex::i()));
        assert_eq!(
            (&b + &s * &x * i).conj().eval(),
            each(&b, &sx, |b, p| (b + p * Complex::i()).conj())
        );
        assert_eq!((b.adjoint() * s.conj()).eval(), turned(&sb));
    });
}

/// The maps `x -> a x + b`, as the matrices `[a, b; 0, d]`. Their product does not commute.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Upper([i64; 3]);

impl Add for Upper {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self([0, 1, 2].map(|k| self.0[k] + other.0[k]))
    }
}

impl Sub for Upper {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self([0, 1, 2].map(|k| self.0[k] - other.0[k]))
    }
}

impl Mul for Upper {
    type Output = Self;
    fn mul(self, Self([x, y, z]): Self) -> Self {
        let [a, b, d] = self.0;
        Self([a * x, a * y + b * z, d * z])
    }
}

impl Zero for Upper {
    fn zero() -> Self {
        Self([0; 3])
    }
    fn is_zero(&self) -> bool {
        self.0 == [0; 3]
    }
}

impl One for Upper {
    fn one() -> Self {
        Self([1, 0, 1])
    }
}

impl Scalar for Upper {}

#[test]
fn scalars_that_do_not_commute_keep_their_order() {
    let upper = |rng: &mut fastrand::Rng| Upper([(); 3].map(|()| whole(rng)));
    for_sizes(|rng, [m, k, n]| {
        let (s, t) = (sample(rng, m, k, upper), sample(rng, k, n, upper));
        let expected = times(&s.dense, &t.dense);
        assert_eq!((&s.csc * &t.dense).eval(), expected);
        assert_eq!((&s.dense * &t.csc).eval(), expected);
        assert_eq!((&s.dense * &t.csr).eval(), expected);
        assert_eq!((&s.csc * &t.csr).t().to_dense(), turned(&expected));
    });
}

#[test]
fn only_a_stored_entry_meets_a_nan() {
    let s = CsrMatrix::from_triplets(3, 2, [(0, 0, 2.0), (1, 1, 0.0)]).unwrap();
    let x = dvector![1.0, f64::NAN];
    for y in [(&s * &x).eval(), (&s.to_csc() * &x).eval()] {
        assert!(y[0] == 2.0 && y[1].is_nan() && y[2] == 0.0, "{y}");
    }
    assert!((&s * 0.0 * &x).eval()[1].is_nan());
}

#[test]
fn an_extreme_scalar_stays_where_it_is_written() {
    let s = CsrMatrix::from_triplets(1, 1, [(0, 0, 2f64.powi(600))]).unwrap();
    assert_eq!((&s * 2f64.powi(-600) * dvector![2f64.powi(600)]).eval()[0], 2f64.powi(600));
}
