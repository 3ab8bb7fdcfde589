//! What every result must satisfy: a small residual, orthogonality, form and order.

use exprmat::linalg::Spectral;
use exprmat::prelude::*;

use crate::families::{C64, Wide, epsilon, widen};

/// The allowed error, in units of the side times epsilon. LAPACK's tests allow 20.
const THRESHOLD: f64 = 20.0;

#[track_caller]
pub fn assert_small(error: f64, bound: f64, what: &str) {
    assert!(error <= bound, "{what}: {error:e} is above {bound:e}");
}

/// `a * b`, which is quicker in real numbers where those will do.
pub fn times(a: &Wide, b: &Wide) -> Wide {
    let (re, im) = (|a: &Wide| a.map(|x| x.re).eval(), |a: &Wide| a.map(|x| x.im).eval());
    if a.iter().all(|x| x.im == 0.0) {
        let (x, y) = ((re(a) * re(b)).eval(), (re(a) * im(b)).eval());
        Wide::from_fn(x.nrows(), x.ncols(), |i, j| C64::new(x[(i, j)], y[(i, j)]))
    } else {
        (a * b).eval()
    }
}

/// Divides by the largest part in `a`, so that the checks neither overflow nor underflow.
fn scaler(a: &Wide) -> impl Fn(Wide) -> Wide + use<> {
    let size = a.iter().fold(f64::MIN_POSITIVE, |most, x| most.max(x.re.abs()).max(x.im.abs()));
    move |b| b.map(|x| x / size).eval()
}

pub fn check_schur<T: Field, D: Dim>(a: &Matrix<T, D, D>, what: &str) {
    let schur = a.schur().unwrap_or_else(|error| panic!("{what}: {error}"));
    let (n, values) = (a.nrows(), widen(&schur.eigenvalues()));
    let (a, q, t) = (widen(a), widen(&schur.q()), widen(&schur.t()));
    let mut k = 0;
    while k < n {
        let is_pair = k + 1 < n && t[(k + 1, k)] != C64::ZERO;
        let end = k + 1 + usize::from(is_pair);
        assert!((end..n).all(|i| (k..end).all(|j| t[(i, j)] == C64::ZERO)), "{what}: form");
        if is_pair {
            let (b, c, value) = (t[(k, k + 1)].re, t[(k + 1, k)].re, values[(k, 0)]);
            assert!(!T::IS_COMPLEX && b != 0.0 && (b < 0.0) != (c < 0.0), "{what}: signs");
            assert!(t[(k, k)] == t[(k + 1, k + 1)] && value.re == t[(k, k)].re, "{what}: pair");
            assert!(value.im > 0.0 && values[(k + 1, 0)] == value.conj(), "{what}: conjugates");
        } else {
            assert_eq!(values[(k, 0)], t[(k, k)], "{what}");
        }
        k = end;
    }
    let (units, scaled) = (THRESHOLD * n as f64 * epsilon::<T>(), scaler(&a));
    let (a, t) = (scaled(a), scaled(t));
    let residual = (times(&a, &q) - times(&q, &t)).norm();
    assert_small(residual, units * a.norm(), &format!("{what}: residual"));
    let overlaps = times(&q.adjoint().eval(), &q) - Wide::identity(n, n);
    assert_small(overlaps.norm(), units, &format!("{what}: orthogonality"));
}

pub fn check_eigen<T: Field<Real: Spectral>, D: Dim>(a: &Matrix<T, D, D>, what: &str) {
    let eigen = a.eigen().unwrap_or_else(|error| panic!("{what}: {error}"));
    let alone = a.eigenvalues().unwrap_or_else(|error| panic!("{what}: {error}"));
    let (n, a, v) = (a.nrows(), widen(a), widen(&eigen.vectors()));
    let (units, scaled) = (THRESHOLD * n as f64 * epsilon::<T>(), scaler(&a));
    let (a, lists) = (scaled(a), [widen(&eigen.values()), widen(&alone)]);
    let values = scaled(lists[0].clone());
    let residual = times(&a, &v) - Wide::from_fn(n, n, |i, j| v[(i, j)] * values[(j, 0)]);
    assert_small(residual.norm(), units * a.norm(), &format!("{what}: eigenvectors"));
    (0..n).for_each(|j| assert_small((v.col(j).norm() - 1.0).abs(), units, what));
    // The sums of the eigenvalues and of their squares are well-conditioned, even if they are not.
    let squares: C64 = (0..n * n).map(|k| a[(k / n, k % n)] * a[(k % n, k / n)]).sum();
    for list in lists {
        assert!(list.iter().map(|x| (x.re, x.im)).is_sorted(), "{what}: order");
        let has_conjugate = |x: &C64| list.iter().any(|y| *y == x.conj());
        assert!(T::IS_COMPLEX || list.iter().all(has_conjugate), "{what}: conjugates");
        let list = scaled(list);
        assert_small((list.sum() - a.trace()).norm(), units * a.norm(), &format!("{what}: sum"));
        let miss = (list.iter().map(|x| x * x).sum::<C64>() - squares).norm();
        assert_small(miss, units * a.norm().powi(2), &format!("{what}: sum of squares"));
    }
}

pub fn check_all<T: Field<Real: Spectral>>(a: &DMatrix<T>, what: &str) {
    check_schur(a, what);
    check_eigen(a, what);
}
