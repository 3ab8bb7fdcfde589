//! Safe BLAS and LAPACK calls on blocks and transposes, from which the formulas are put together.
//!
//! Each checks the shapes that its routine relies on. A symmetric matrix is its lower triangle.

use crate::view::{View, ViewMut};

// The trailing `usize` arguments are the lengths of the flags.
#[rustfmt::skip]
unsafe extern "C" {
    fn ddot_(n: &i32, x: *const f64, incx: &i32, y: *const f64, incy: &i32) -> f64;
    fn dgemv_(trans: &u8, m: &i32, n: &i32, alpha: &f64, a: *const f64, lda: &i32, x: *const f64,
        incx: &i32, beta: &f64, y: *mut f64, incy: &i32, _: usize);
    fn dgemm_(ta: &u8, tb: &u8, m: &i32, n: &i32, k: &i32, alpha: &f64, a: *const f64, lda: &i32,
        b: *const f64, ldb: &i32, beta: &f64, c: *mut f64, ldc: &i32, _: usize, _: usize);
    fn dsyrk_(uplo: &u8, trans: &u8, n: &i32, k: &i32, alpha: &f64, a: *const f64, lda: &i32,
        beta: &f64, c: *mut f64, ldc: &i32, _: usize, _: usize);
    fn dsyr2k_(uplo: &u8, trans: &u8, n: &i32, k: &i32, alpha: &f64, a: *const f64, lda: &i32,
        b: *const f64, ldb: &i32, beta: &f64, c: *mut f64, ldc: &i32, _: usize, _: usize);
    fn dtrmm_(side: &u8, uplo: &u8, trans: &u8, diag: &u8, m: &i32, n: &i32, alpha: &f64,
        a: *const f64, lda: &i32, b: *mut f64, ldb: &i32, _: usize, _: usize, _: usize, _: usize);
    fn dtrsm_(side: &u8, uplo: &u8, trans: &u8, diag: &u8, m: &i32, n: &i32, alpha: &f64,
        a: *const f64, lda: &i32, b: *mut f64, ldb: &i32, _: usize, _: usize, _: usize, _: usize);
    fn dtrsv_(uplo: &u8, trans: &u8, diag: &u8, n: &i32, a: *const f64, lda: &i32, x: *mut f64,
        incx: &i32, _: usize, _: usize, _: usize);
    fn dpotrf_(uplo: &u8, n: &i32, a: *mut f64, lda: &i32, info: &mut i32, _: usize);
    fn dpotri_(uplo: &u8, n: &i32, a: *mut f64, lda: &i32, info: &mut i32, _: usize);
    fn dgesv_(n: &i32, nrhs: &i32, a: *mut f64, lda: &i32, pivots: *mut i32, b: *mut f64, ldb: &i32,
        info: &mut i32);
    fn dgbsv_(n: &i32, kl: &i32, ku: &i32, nrhs: &i32, ab: *mut f64, ldab: &i32, pivots: *mut i32,
        b: *mut f64, ldb: &i32, info: &mut i32);
}

pub const LOWER: u8 = b'L';
pub const UPPER: u8 = b'U';

/// Entry (i, i) of `a * b`.
pub fn diagonal_entry(a: View, b: View, i: usize) -> f64 {
    let (a, b) = (a.block(i, 0, 1, a.cols()).raw(), b.block(0, i, a.cols(), 1).raw());
    assert!(a.op == b'N' && b.op == b'N');
    // SAFETY: the row and the column have the same length, and steps of `a.stride` and of one.
    unsafe { ddot_(&a.cols, a.at, &a.stride, b.at, &1) }
}

/// `c = c * beta + a * b * alpha`
pub fn multiply(mut c: ViewMut, beta: f64, alpha: f64, a: View, b: View) {
    assert!((a.rows(), a.cols(), b.cols()) == (c.rows(), b.rows(), c.cols()));
    let (k, a, b, c) = (&(a.cols() as i32), a.raw(), b.raw(), c.raw());
    let (alpha, beta, ldc) = (&alpha, &beta, &c.stride);
    // SAFETY: each view holds its entries, and the shapes agree, as just checked.
    unsafe {
        if c.cols == 1 && b.op == b'N' {
            dgemv_(&a.op, &a.rows, &a.cols, alpha, a.at, &a.stride, b.at, &1, beta, c.at, &1, 1);
        } else {
            let (m, n, lda, ldb) = (&c.rows, &c.cols, &a.stride, &b.stride);
            dgemm_(&a.op, &b.op, m, n, k, alpha, a.at, lda, b.at, ldb, beta, c.at, ldc, 1, 1);
        }
    }
}

/// `c = a * b`
pub fn product(c: ViewMut, a: View, b: View) {
    multiply(c, 0.0, 1.0, a, b);
}

/// [`multiply`] for the lower triangle and a little more. It takes one call for each panel of
/// columns, because OpenBLAS's `gemmt` goes one column at a time.
pub fn multiply_lower(mut c: ViewMut, beta: f64, alpha: f64, a: View, b: View) {
    let (n, k) = (a.rows(), a.cols());
    let width = (n / 8).next_multiple_of(24).max(48);
    for j in (0..n).step_by(width) {
        let (rows, cols) = (n - j, width.min(n - j));
        let panel = c.borrow().block(j, j, rows, cols);
        multiply(panel, beta, alpha, a.block(j, 0, rows, k), b.block(0, j, k, cols));
    }
}

/// The lower triangle of `c = c * beta + a * a.t() * alpha`.
pub fn syrk(mut c: ViewMut, beta: f64, alpha: f64, a: View) {
    assert!((c.rows(), c.cols()) == (a.rows(), a.rows()));
    let (k, a, c) = (&(a.cols() as i32), a.raw(), c.raw());
    // SAFETY: each view holds its entries, and the shapes agree, as just checked.
    unsafe {
        dsyrk_(&LOWER, &a.op, &c.rows, k, &alpha, a.at, &a.stride, &beta, c.at, &c.stride, 1, 1)
    }
}

/// The lower triangle of `c = a * b.t() + b * a.t()`.
pub fn syr2k(mut c: ViewMut, a: View, b: View) {
    let (k, a, b, c) = (&(a.cols() as i32), a.raw(), b.raw(), c.raw());
    assert!(
        (a.op, b.op, b.rows, b.cols, c.rows, c.cols) == (b'N', b'N', a.rows, *k, a.rows, a.rows)
    );
    let (n, lda, ldb) = (&c.rows, &a.stride, &b.stride);
    // SAFETY: each view holds its entries, and the shapes agree, as just checked.
    unsafe { dsyr2k_(&LOWER, &b'N', n, k, &1.0, a.at, lda, b.at, ldb, &0.0, c.at, &c.stride, 1, 1) }
}

/// `b = lower(a) * b`
pub fn trmm(a: View, mut b: ViewMut) {
    let (a, b) = (a.raw(), b.raw());
    assert!((a.rows, a.cols) == (b.rows, b.rows));
    let (m, n, lda, ldb) = (&b.rows, &b.cols, &a.stride, &b.stride);
    // SAFETY: each view holds its entries, and the shapes agree, as just checked.
    unsafe { dtrmm_(&b'L', &LOWER, &a.op, &b'N', m, n, &1.0, a.at, lda, b.at, ldb, 1, 1, 1, 1) }
}

/// `b = a⁻¹ b`, where `triangle` is the part of `a` that is stored, before any transpose.
pub fn substitute(triangle: u8, a: View, mut b: ViewMut) {
    let (a, b) = (a.raw(), b.raw());
    assert!((a.rows, a.cols) == (b.rows, b.rows));
    let (m, n, lda, ldb) = (&b.rows, &b.cols, &a.stride, &b.stride);
    // SAFETY: each view holds its entries, and the shapes agree, as just checked.
    unsafe {
        if b.cols == 1 {
            dtrsv_(&triangle, &a.op, &b'N', m, a.at, lda, b.at, &1, 1, 1, 1);
        } else {
            dtrsm_(&b'L', &triangle, &a.op, &b'N', m, n, &1.0, a.at, lda, b.at, ldb, 1, 1, 1, 1);
        }
    }
}

/// `b = b l⁻¹`, where the lower triangle of `l` is stored, before any transpose.
pub fn substitute_right(mut b: ViewMut, l: View) {
    let (l, b) = (l.raw(), b.raw());
    assert!((l.rows, l.cols) == (b.cols, b.cols));
    let (m, n, lda, ldb) = (&b.rows, &b.cols, &l.stride, &b.stride);
    // SAFETY: each view holds its entries, and the shapes agree, as just checked.
    unsafe { dtrsm_(&b'R', &LOWER, &l.op, &b'N', m, n, &1.0, l.at, lda, b.at, ldb, 1, 1, 1, 1) }
}

/// Replaces `a` with its Cholesky factor, and says whether it was definite.
pub fn try_cholesky(mut a: ViewMut) -> bool {
    let (a, mut info) = (a.raw(), 0);
    assert!(a.rows == a.cols);
    // SAFETY: the view is square, and holds its entries.
    unsafe { dpotrf_(&LOWER, &a.rows, a.at, &a.stride, &mut info, 1) };
    info == 0
}

pub fn cholesky(a: ViewMut) {
    assert!(try_cholesky(a), "the matrix is not definite");
}

/// `b = (l lᵀ)⁻¹ b`
pub fn cholesky_solve(l: View, mut b: ViewMut) {
    substitute(LOWER, l, b.borrow());
    substitute(LOWER, l.t(), b);
}

/// Replaces a Cholesky factor with the lower triangle of the inverse.
pub fn cholesky_inverse(mut l: ViewMut) {
    let (l, mut info) = (l.raw(), 0);
    assert!(l.rows == l.cols);
    // SAFETY: the view is square, and holds its entries.
    unsafe { dpotri_(&LOWER, &l.rows, l.at, &l.stride, &mut info, 1) };
    assert_eq!(info, 0, "the factor is singular");
}

/// `b = a⁻¹ b` by LU, which replaces `a`.
pub fn lu_solve(mut a: ViewMut, pivots: &mut [i32], mut b: ViewMut) {
    let (a, b, mut info) = (a.raw(), b.raw(), 0);
    assert!((a.rows, a.cols) == (b.rows, b.rows) && pivots.len() >= a.rows as usize);
    let pivots = pivots.as_mut_ptr();
    // SAFETY: each view holds its entries, and the shapes agree, as just checked.
    unsafe { dgesv_(&a.rows, &b.cols, a.at, &a.stride, pivots, b.at, &b.stride, &mut info) };
    assert_eq!(info, 0, "the matrix is singular");
}

/// The same for a matrix in LAPACK's band storage, with `below` spare rows on top.
pub fn band_solve(mut band: ViewMut, below: usize, pivots: &mut [i32], mut b: ViewMut) {
    assert!(band.rows() > 2 * below && band.cols() == b.rows() && pivots.len() >= b.rows());
    let (kl, ku) = (&(below as i32), &((band.rows() - 2 * below - 1) as i32));
    let (a, b, pivots, mut info) = (band.raw(), b.raw(), pivots.as_mut_ptr(), 0);
    // SAFETY: the band has 2 kl + ku + 1 rows, and the other shapes agree, as just checked.
    unsafe {
        dgbsv_(&b.rows, kl, ku, &b.cols, a.at, &a.stride, pivots, b.at, &b.stride, &mut info)
    };
    assert_eq!(info, 0, "the matrix is singular");
}
