//! The tests of one decomposition. Errors are in units of `side * epsilon`, times the norm if they
//! grow with it.

use exprmat::num_traits::{self, Float};
use exprmat::prelude::*;

pub type C32 = exprmat::Complex<f32>;
pub type C64 = exprmat::Complex<f64>;

/// The most units of error. LAPACK's tests allow 25 of these.
const UNITS: f64 = 5.0;

pub fn wide<R: Real>(x: R) -> f64 {
    x.to_f64().unwrap()
}

pub fn number<T: Field>(re: f64, im: f64) -> T {
    T::from_parts(num_traits::cast(re).unwrap(), num_traits::cast(im).unwrap())
}

pub fn epsilon<T: Field>() -> f64 {
    wide(T::Real::epsilon())
}

#[track_caller]
pub fn assert_within<T: Field>(error: f64, side: usize, size: f64, what: &str, measure: &str) {
    let unit = side.max(2) as f64 * epsilon::<T>() * size;
    let kind = std::any::type_name::<T>();
    assert!(error <= UNITS * unit, "{what}, {kind}: the {measure} is {} units", error / unit);
}

/// The largest norm of a column. It is NaN if an entry is.
pub fn longest_column<T: Field>(a: &DMatrix<T>) -> f64 {
    let norms = (0..a.ncols()).map(|j| wide(a.col(j).norm()));
    norms.fold(0.0, |known, norm| if norm > known || norm.is_nan() { norm } else { known })
}

#[track_caller]
pub fn assert_orthonormal<T: Field>(q: &DMatrix<T>, what: &str) {
    let mut gram = (q.adjoint() * q).eval();
    (0..q.ncols()).for_each(|k| gram[(k, k)] = gram[(k, k)] - T::one());
    assert_within::<T>(longest_column(&gram), q.nrows(), 1.0, what, "loss of orthogonality");
}

/// Checks that `a * right = left * values`, with zeros after the last value, and that `alone` has
/// the same values.
#[track_caller]
fn assert_maps<T: Field>(
    a: &DMatrix<T>,
    [left, right]: [&DMatrix<T>; 2],
    [values, alone]: [&[T::Real]; 2],
    what: &str,
) {
    let side = a.nrows().max(a.ncols());
    let norm = values.iter().fold(T::Real::min_positive_value(), |norm, x| norm.max(x.abs()));
    let scaled = DMatrix::from_fn(a.nrows(), a.ncols(), |i, j| a[(i, j)].over_real(norm));
    let mut residual = (&scaled * right).eval();
    for (j, &value) in values.iter().enumerate() {
        for i in 0..a.nrows() {
            residual[(i, j)] = residual[(i, j)] - left[(i, j)].times_real(value / norm);
        }
        let difference = wide(((value - alone[j]) / norm).abs());
        assert_within::<T>(difference, side, 1.0, what, "error of a value alone");
    }
    assert_within::<T>(longest_column(&residual), side, 1.0, what, "residual");
}

/// Checks both calls on the self-adjoint `a`, and returns the eigenvalues.
#[track_caller]
pub fn check_eigen<T: Field>(a: &DMatrix<T>, what: &str) -> Vec<f64> {
    let (eigen, alone) = (a.symmetric_eigen().expect(what), a.symmetric_eigenvalues().expect(what));
    let (values, q) = (eigen.values(), eigen.vectors());
    assert!(values.as_slice().is_sorted() && alone.as_slice().is_sorted(), "{what}: the order");
    assert_eq!((q.shape(), values.len(), alone.len()), (a.shape(), a.nrows(), a.nrows()));
    assert_orthonormal(&q, what);
    assert_maps(a, [&q, &q], [values.as_slice(), alone.as_slice()], what);
    values.iter().map(|&x| wide(x)).collect()
}

/// Checks the thin or the full SVD and the values alone, and returns the singular values.
#[track_caller]
pub fn check_svd<T: Field>(a: &DMatrix<T>, is_full: bool, what: &str) -> Vec<f64> {
    let ((m, n), count) = (a.shape(), a.nrows().min(a.ncols()));
    let (u, values, v, widths) = if is_full {
        let svd = a.full_svd().expect(what);
        (svd.u(), svd.singular_values(), svd.v(), (m, n))
    } else {
        let svd = a.svd().expect(what);
        (svd.u(), svd.singular_values(), svd.v(), (count, count))
    };
    assert_eq!((u.shape(), v.shape(), values.len()), ((m, widths.0), (n, widths.1), count));
    let alone = a.singular_values().expect(what);
    let both = [values.as_slice(), alone.as_slice()];
    for values in both {
        assert!(values.is_sorted_by(|a, b| a >= b), "{what}: the order");
        assert!(values.iter().all(|x| x.is_sign_positive()), "{what}: a sign");
    }
    assert_orthonormal(&u, what);
    assert_orthonormal(&v, what);
    // The factor that is square leaves no part of `a` untested.
    match m >= n {
        true => assert_maps(a, [&u, &v], both, what),
        false => assert_maps(&a.adjoint().eval(), [&v, &u], both, what),
    }
    values.iter().map(|&x| wide(x)).collect()
}
