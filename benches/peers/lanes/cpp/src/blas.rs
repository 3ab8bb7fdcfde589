//! Safe calls to the BLAS and LAPACK routines that the OpenBLAS lanes need.
//!
//! Each checks the shapes that its routine relies on. The checks cost a nanosecond or so, which is
//! small beside the routine's own handling of its arguments.

use std::ffi::{CStr, c_char};
use std::ops::{Deref, DerefMut};

use harness::{Data, Float};

const COL_MAJOR: i32 = 102;
const PLAIN: i32 = 111;
const TRANSPOSED: i32 = 112;

#[rustfmt::skip]
type Gemm<T> = unsafe extern "C" fn(
    i32, i32, i32, i32, i32, i32, T, *const T, i32, *const T, i32, T, *mut T, i32,
);

// The trailing `usize` arguments of the Fortran routines are the lengths of their flags.
#[rustfmt::skip]
unsafe extern "C" {
    safe fn openblas_get_config() -> *const c_char;
    safe fn openblas_get_num_threads() -> i32;
    fn cblas_sgemm(order: i32, ta: i32, tb: i32, m: i32, n: i32, k: i32, alpha: f32, a: *const f32,
        lda: i32, b: *const f32, ldb: i32, beta: f32, c: *mut f32, ldc: i32);
    fn cblas_dgemm(order: i32, ta: i32, tb: i32, m: i32, n: i32, k: i32, alpha: f64, a: *const f64,
        lda: i32, b: *const f64, ldb: i32, beta: f64, c: *mut f64, ldc: i32);
    fn cblas_dgemv(order: i32, ta: i32, m: i32, n: i32, alpha: f64, a: *const f64, lda: i32,
        x: *const f64, incx: i32, beta: f64, y: *mut f64, incy: i32);
    fn cblas_daxpy(n: i32, alpha: f64, x: *const f64, incx: i32, y: *mut f64, incy: i32);
    fn cblas_domatcopy(order: i32, ta: i32, m: i32, n: i32, alpha: f64, a: *const f64, lda: i32,
        b: *mut f64, ldb: i32);
    fn dgesv_(n: &i32, nrhs: &i32, a: *mut f64, lda: &i32, pivots: *mut i32, b: *mut f64, ldb: &i32,
        info: &mut i32);
    fn dpotrf_(uplo: &u8, n: &i32, a: *mut f64, lda: &i32, info: &mut i32, _: usize);
    fn dgeqrt_(m: &i32, n: &i32, nb: &i32, a: *mut f64, lda: &i32, t: *mut f64, ldt: &i32,
        work: *mut f64, info: &mut i32);
    fn dgemqrt_(side: &u8, trans: &u8, m: &i32, n: &i32, k: &i32, nb: &i32, v: *const f64, ldv: &i32,
        t: *const f64, ldt: &i32, c: *mut f64, ldc: &i32, work: *mut f64, info: &mut i32,
        _: usize, _: usize);
    fn dgeqrf_(m: &i32, n: &i32, a: *mut f64, lda: &i32, tau: *mut f64, work: *mut f64, lwork: &i32,
        info: &mut i32);
    fn dorm2r_(side: &u8, trans: &u8, m: &i32, n: &i32, k: &i32, a: *mut f64, lda: &i32,
        tau: *const f64, c: *mut f64, ldc: &i32, work: *mut f64, info: &mut i32, _: usize, _: usize);
    fn dtrsv_(uplo: &u8, trans: &u8, diag: &u8, n: &i32, a: *const f64, lda: &i32, x: *mut f64,
        incx: &i32, _: usize, _: usize, _: usize);
}

pub fn about() -> String {
    assert_eq!(openblas_get_num_threads(), 1, "set OPENBLAS_NUM_THREADS=1");
    // SAFETY: the configuration is a static C string.
    unsafe { CStr::from_ptr(openblas_get_config()) }.to_string_lossy().into_owned()
}

/// A column-major matrix that starts on a cache line. BLAS leaves allocation to its caller.
pub struct Matrix<T> {
    rows: i32,
    cols: i32,
    buffer: Vec<T>,
    start: usize,
}

impl<T: Float> Matrix<T> {
    pub fn filled(rows: usize, cols: usize, value: f64) -> Self {
        assert!(i32::try_from(rows * cols).is_ok(), "{rows}x{cols} is too large for BLAS");
        let mut buffer = vec![T::of(value); rows * cols + 64];
        let start = buffer.as_ptr().align_offset(64);
        buffer.truncate(start + rows * cols);
        Self { rows: rows as i32, cols: cols as i32, buffer, start }
    }

    pub fn shape(&self) -> (usize, usize) {
        (self.rows as usize, self.cols as usize)
    }

    pub fn load(data: &Data) -> Self {
        let mut matrix = Self::filled(data.rows, data.cols, 0.0);
        matrix.iter_mut().zip(&data.values).for_each(|(entry, &value)| *entry = T::of(value));
        matrix
    }
}

impl<T> Deref for Matrix<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.buffer[self.start..]
    }
}

impl<T> DerefMut for Matrix<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.buffer[self.start..]
    }
}

/// A scalar that BLAS can multiply.
pub trait Blas: Float {
    const GEMM: Gemm<Self>;
}

impl Blas for f32 {
    const GEMM: Gemm<f32> = cblas_sgemm;
}

impl Blas for f64 {
    const GEMM: Gemm<f64> = cblas_dgemm;
}

/// `c = a * b`
pub fn gemm<T: Blas>(c: &mut Matrix<T>, a: &Matrix<T>, b: &Matrix<T>) {
    let (m, k, n) = (a.rows, a.cols, b.cols);
    assert!((b.rows, c.rows, c.cols) == (k, m, n));
    let (a, b, c, one, zero) = (a.as_ptr(), b.as_ptr(), c.as_mut_ptr(), T::of(1.0), T::of(0.0));
    // SAFETY: the matrices are m x k, k x n and m x n, as just checked.
    unsafe { T::GEMM(COL_MAJOR, PLAIN, PLAIN, m, n, k, one, a, m, b, k, zero, c, m) }
}

/// `y = a * x`, or `y = a.t() * x`
pub fn gemv(y: &mut [f64], a: &Matrix<f64>, transposed: bool, x: &[f64]) {
    let (m, n) = (a.rows, a.cols);
    let (op, lens) = if transposed { (TRANSPOSED, (n, m)) } else { (PLAIN, (m, n)) };
    assert!((y.len(), x.len()) == (lens.0 as usize, lens.1 as usize));
    let (a, x, y) = (a.as_ptr(), x.as_ptr(), y.as_mut_ptr());
    // SAFETY: `a` is m x n, and the lengths of the vectors were just checked.
    unsafe { cblas_dgemv(COL_MAJOR, op, m, n, 1.0, a, m, x, 1, 0.0, y, 1) }
}

/// `y += x * alpha`
pub fn axpy(y: &mut Matrix<f64>, x: &Matrix<f64>, alpha: f64) {
    assert!(x.len() == y.len());
    // SAFETY: both have rows * cols entries.
    unsafe { cblas_daxpy(x.rows * x.cols, alpha, x.as_ptr(), 1, y.as_mut_ptr(), 1) }
}

/// `b = a.t()`
pub fn transpose(b: &mut Matrix<f64>, a: &Matrix<f64>) {
    let (m, n) = (a.rows, a.cols);
    assert!((b.rows, b.cols) == (n, m));
    // SAFETY: `a` is m x n and `b` is n x m.
    unsafe { cblas_domatcopy(COL_MAJOR, TRANSPOSED, m, n, 1.0, a.as_ptr(), m, b.as_mut_ptr(), n) }
}

/// How [`Solver`] factors its matrix.
#[derive(Clone, Copy)]
pub enum Method {
    Lu,
    Cholesky,
    /// `geqrf`, the usual QR.
    Qr,
    /// `geqrt`, whose recursive panels are faster at most sizes.
    RecursiveQr,
}

/// The storage for factoring an n x n matrix.
pub struct Solver {
    factors: Matrix<f64>,
    pivots: Vec<i32>,
    reflectors: Matrix<f64>,
    work: Matrix<f64>,
}

impl Solver {
    /// LAPACK's default block size for QR.
    const BLOCK: usize = 32;

    pub fn new(n: usize) -> Self {
        let [factors, reflectors, work] =
            [n, Self::BLOCK, Self::BLOCK].map(|rows| Matrix::filled(rows, n, 0.0));
        Self { factors, pivots: vec![0; n], reflectors, work }
    }

    pub fn solve(&mut self, method: Method, x: &mut [f64], a: &Matrix<f64>, b: &[f64]) {
        assert!(x.len() == self.pivots.len());
        self.factors.copy_from_slice(a);
        x.copy_from_slice(b);
        let (n, info) = (&self.factors.rows.clone(), &mut 0);
        let (nb, work_len) = (&(Self::BLOCK as i32).min(*n), &(self.work.len() as i32));
        let (a, x) = (self.factors.as_mut_ptr(), x.as_mut_ptr());
        let (t, work) = (self.reflectors.as_mut_ptr(), self.work.as_mut_ptr());
        // SAFETY: `a` is n x n, `x` and the pivots have n entries, and `t` and `work` have at least
        // nb * n, the most that any of these routines asks for.
        unsafe {
            let substitute = |uplo, trans| dtrsv_(&uplo, &trans, &b'N', n, a, n, x, &1, 1, 1, 1);
            match method {
                Method::Lu => dgesv_(n, &1, a, n, self.pivots.as_mut_ptr(), x, n, info),
                Method::Cholesky => {
                    dpotrf_(&b'L', n, a, n, info, 1);
                    substitute(b'L', b'N');
                    substitute(b'L', b'T');
                }
                Method::Qr => {
                    dgeqrf_(n, n, a, n, t, work, work_len, info);
                    dorm2r_(&b'L', &b'T', n, &1, n, a, n, t, x, n, work, info, 1, 1);
                    substitute(b'U', b'N');
                }
                Method::RecursiveQr => {
                    dgeqrt_(n, n, nb, a, n, t, nb, work, info);
                    dgemqrt_(&b'L', &b'T', n, &1, n, nb, a, n, t, nb, x, n, work, info, 1, 1);
                    substitute(b'U', b'N');
                }
            }
        }
        assert_eq!(*info, 0, "LAPACK refused the matrix");
    }
}
