//! Naive complex arithmetic in double precision, by which results are judged.

use exprmat::Complex;
use exprmat::num_traits::{Float, NumCast, ToPrimitive};
use exprmat::prelude::*;

pub type C64 = Complex<f64>;

/// The machine epsilon of `T`.
pub fn epsilon<T: Field>() -> f64 {
    T::Real::epsilon().to_f64().unwrap()
}

pub fn widen<T: Field>(value: T) -> C64 {
    C64::new(value.real_part().to_f64().unwrap(), value.imag_part().to_f64().unwrap())
}

/// The nearest `T`, which has no imaginary part if it is real.
pub fn narrow<T: Field>(value: C64) -> T {
    T::from_parts(NumCast::from(value.re).unwrap(), NumCast::from(value.im).unwrap())
}

/// A matrix that shares no code with the library's.
#[derive(Clone, Debug, PartialEq)]
pub struct Plain {
    pub rows: usize,
    pub cols: usize,
    entries: Vec<C64>,
}

impl Plain {
    pub fn new(rows: usize, cols: usize, mut f: impl FnMut(usize, usize) -> C64) -> Self {
        Self { rows, cols, entries: (0..rows * cols).map(|k| f(k % rows, k / rows)).collect() }
    }

    pub fn identity(n: usize) -> Self {
        Self::new(n, n, |i, j| C64::new((i == j).into(), 0.0))
    }

    pub fn of<T: Field, R: Dim, C: Dim>(m: &Matrix<T, R, C>) -> Self {
        let entries = m.as_slice().iter().map(|&entry| widen(entry)).collect();
        Self { rows: m.nrows(), cols: m.ncols(), entries }
    }

    pub fn to<T: Field, R: Dim, C: Dim>(&self) -> Matrix<T, R, C> {
        Matrix::from_shape_fn(self.rows, self.cols, |i, j| narrow(self.at(i, j)))
    }

    pub fn at(&self, i: usize, j: usize) -> C64 {
        self.entries[i + j * self.rows]
    }

    pub fn map(&self, mut f: impl FnMut(usize, usize, C64) -> C64) -> Self {
        Self::new(self.rows, self.cols, |i, j| f(i, j, self.at(i, j)))
    }

    pub fn adjoint(&self) -> Self {
        Self::new(self.cols, self.rows, |i, j| self.at(j, i).conj())
    }

    /// The self-adjoint matrix that has this lower triangle.
    pub fn mirrored(&self) -> Self {
        self.map(|i, j, x| {
            if i > j {
                x
            } else if i == j {
                x.re.into()
            } else {
                self.at(j, i).conj()
            }
        })
    }

    pub fn times(&self, right: &Self) -> Self {
        assert_eq!(self.cols, right.rows);
        let (left, right_entries, depth) = (&self.entries[..], &right.entries[..], self.cols);
        Self::new(self.rows, right.cols, |i, j| {
            // Spelled out, because a debug build makes a call of each operator.
            let (mut re, mut im, mut k) = (0.0, 0.0, 0);
            while k < depth {
                let (a, b) = (left[i + k * self.rows], right_entries[k + j * depth]);
                (re, im, k) =
                    (re + a.re * b.re - a.im * b.im, im + a.re * b.im + a.im * b.re, k + 1);
            }
            C64::new(re, im)
        })
    }

    /// The largest sum of the moduli in a column. NaN counts as infinite.
    pub fn norm(&self) -> f64 {
        let sums =
            (0..self.cols).map(|j| (0..self.rows).map(|i| self.at(i, j).norm()).sum::<f64>());
        sums.map(|sum| if sum.is_nan() { f64::INFINITY } else { sum }).fold(0.0, f64::max)
    }

    pub fn distance(&self, other: &Self) -> f64 {
        assert_eq!((self.rows, self.cols), (other.rows, other.cols));
        self.map(|i, j, x| x - other.at(i, j)).norm()
    }
}

/// Asserts that `error` is a small multiple of the epsilon of `T` times `scale`, for a side of `n`.
#[track_caller]
pub fn assert_small<T: Field>(error: f64, scale: f64, n: usize, what: &str) {
    let (unit, most) = (epsilon::<T>() * scale, 4.0 + n as f64 / 4.0);
    assert!(error.is_finite() && error <= most * unit, "{what}: {} epsilons", error / unit);
}

/// Asserts that each column of `x` solves `a * x = b` with a small backward error.
#[track_caller]
pub fn assert_solves<T: Field>(a: &Plain, x: &Plain, b: &Plain, what: &str) {
    assert_eq!((x.rows, x.cols), (b.rows, b.cols), "{what}");
    let (product, norm) = (a.times(x), a.norm());
    for j in 0..b.cols {
        let column = |m: &Plain| Plain::new(m.rows, 1, |i, _| m.at(i, j));
        let error = column(&product).distance(&column(b));
        assert_small::<T>(error, norm * column(x).norm(), a.rows, what);
    }
}
