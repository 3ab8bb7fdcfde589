//! Formulas computed as written, in `Complex<f64>`, beside the bound of the manual.

use std::ops::{Add, Div, Mul, Neg, Sub};
use std::sync::Mutex;

use exprmat::Field;
use exprmat::num_traits::{Float, ToPrimitive};
use exprmat::prelude::*;

use crate::{C64, widen};

/// Keeps the leaks of [`Naive`] reachable, so that a sanitizer does not report them.
static KEPT: Mutex<Vec<&[(C64, f64)]>> = Mutex::new(Vec::new());

/// A value, and for each entry the formula over the moduli of its operands. It leaks its entries, so
/// that it is `Copy` as a lazy expression is.
#[derive(Clone, Copy)]
pub struct Naive {
    rows: usize,
    cols: usize,
    entries: &'static [(C64, f64)],
    /// The longest side of anything that went into it.
    longest: usize,
}

impl Naive {
    fn from_fn(
        rows: usize,
        cols: usize,
        from: &[Self],
        f: impl Fn(usize, usize) -> (C64, f64),
    ) -> Self {
        let entries = (0..rows * cols).map(|k| f(k % rows, k / rows)).collect::<Vec<_>>();
        let entries = &*entries.leak();
        KEPT.lock().unwrap().push(entries);
        let longest = from.iter().map(|m| m.longest).fold(rows.max(cols), usize::max);
        Self { rows, cols, entries, longest }
    }

    pub fn of<T: Field>(m: MatrixRef<'_, T>) -> Self {
        Self::from_fn(m.nrows(), m.ncols(), &[], |i, j| (widen(m[(i, j)]), widen(m[(i, j)]).norm()))
    }

    fn at(self, i: usize, j: usize) -> (C64, f64) {
        self.entries[i + j * self.rows]
    }

    fn each(self, f: impl Fn(usize, usize, C64, f64) -> (C64, f64)) -> Self {
        Self::from_fn(self.rows, self.cols, &[self], |i, j| {
            f(i, j, self.at(i, j).0, self.at(i, j).1)
        })
    }

    pub fn t(self) -> Self {
        Self::from_fn(self.cols, self.rows, &[self], |i, j| self.at(j, i))
    }

    pub fn adjoint(self) -> Self {
        self.t().each(|_, _, z, size| (z.conj(), size))
    }

    pub fn lower(self) -> Self {
        self.each(|i, j, z, size| if i >= j { (z, size) } else { Default::default() })
    }

    pub fn self_adjoint_lower(self) -> Self {
        let mirrored = self.adjoint();
        self.each(|i, j, z, size| {
            if i == j {
                (z.re.into(), size)
            } else if i > j {
                (z, size)
            } else {
                mirrored.at(i, j)
            }
        })
    }

    #[allow(clippy::wrong_self_convention)]
    pub fn as_diagonal(self) -> Self {
        Self::from_fn(self.rows, self.rows, &[self], |i, j| {
            if i == j { self.at(i, 0) } else { Default::default() }
        })
    }

    pub fn diagonal(self) -> Self {
        Self::from_fn(self.rows.min(self.cols), 1, &[self], |i, _| self.at(i, i))
    }

    pub fn block(self, row: usize, col: usize, rows: usize, cols: usize) -> Self {
        Self::from_fn(rows, cols, &[self], |i, j| self.at(row + i, col + j))
    }

    pub fn reverse_rows(self) -> Self {
        self.each(|i, j, _, _| self.at(self.rows - 1 - i, j))
    }

    pub fn vstack(self, below: Self) -> Self {
        let at = |i: usize, j| {
            i.checked_sub(self.rows).map_or_else(|| self.at(i, j), |i| below.at(i, j))
        };
        Self::from_fn(self.rows + below.rows, self.cols, &[self, below], at)
    }

    pub fn cwise_mul(self, other: Self) -> Self {
        self.each(|i, j, z, size| (z * other.at(i, j).0, size * other.at(i, j).1))
    }

    pub fn kronecker(self, other: Self) -> Self {
        Self::from_fn(self.rows * other.rows, self.cols * other.cols, &[self, other], |i, j| {
            let (a, b) =
                (self.at(i / other.rows, j / other.cols), other.at(i % other.rows, j % other.cols));
            (a.0 * b.0, a.1 * b.1)
        })
    }

    /// The methods of the columns.
    pub fn colwise(self) -> Self {
        self
    }

    pub fn sum(self) -> Self {
        Self::from_fn(1, self.rows, &[], |_, _| (1.0.into(), 1.0)) * self
    }

    pub fn mean(self) -> Self {
        self.sum() / C64::from(self.rows as f64)
    }

    /// By Gauss-Jordan elimination. A solve is stable in norm, so every entry gets the largest bound.
    pub fn inv(self) -> Self {
        let n = self.rows;
        let entry = |i, j| if j < n { self.at(i, j).0 } else { f64::from(j - n == i).into() };
        let mut rows: Vec<Vec<C64>> =
            (0..n).map(|i| (0..2 * n).map(|j| entry(i, j)).collect()).collect();
        for k in 0..n {
            let best =
                (k..n).max_by(|&a, &b| rows[a][k].norm().total_cmp(&rows[b][k].norm())).unwrap();
            rows.swap(k, best);
            let pivot: Vec<C64> = rows[k].iter().map(|x| x / rows[k][k]).collect();
            for row in &mut rows {
                let factor = row[k];
                row.iter_mut().zip(&pivot).for_each(|(x, y)| *x -= factor * y);
            }
            rows[k] = pivot;
        }
        let x = self.each(|i, j, _, _| (rows[i][n + j], rows[i][n + j].norm()));
        let largest = (x * self * x).entries.iter().map(|entry| entry.1).fold(0.0, f64::max);
        x.each(|_, _, z, _| (z, largest))
    }

    #[track_caller]
    pub fn check<T: Field>(self, found: &DMatrix<T>, what: &dyn Fn() -> String) {
        assert_eq!(found.shape(), (self.rows, self.cols), "{}", what());
        let unit = (self.longest + 8) as f64 * T::Real::epsilon().to_f64().unwrap();
        for (k, &(wanted, size)) in self.entries.iter().enumerate() {
            let (at, error) =
                ((k % self.rows, k / self.rows), (widen(found.as_slice()[k]) - wanted).norm());
            assert!(
                error <= 4.0 * unit * size,
                "{at:?} is {:?}, not {wanted}: {}",
                found[at],
                what()
            );
        }
    }
}

impl Add for Naive {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        assert_eq!((self.rows, self.cols), (other.rows, other.cols));
        let sum = self.each(|i, j, z, size| (z + other.at(i, j).0, size + other.at(i, j).1));
        Self { longest: sum.longest.max(other.longest), ..sum }
    }
}

impl Neg for Naive {
    type Output = Self;
    fn neg(self) -> Self {
        self.each(|_, _, z, size| (-z, size))
    }
}

impl Sub for Naive {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Naive {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        assert_eq!(self.cols, other.rows);
        Self::from_fn(self.rows, other.cols, &[self, other], |i, j| {
            let terms = (0..self.cols).map(|k| (self.at(i, k), other.at(k, j)));
            terms.fold(Default::default(), |sum: (C64, f64), (a, b)| {
                (sum.0 + a.0 * b.0, sum.1 + a.1 * b.1)
            })
        })
    }
}

impl Mul<C64> for Naive {
    type Output = Self;
    fn mul(self, factor: C64) -> Self {
        self.each(|_, _, z, size| (z * factor, size * factor.norm()))
    }
}

impl Div<C64> for Naive {
    type Output = Self;
    fn div(self, divisor: C64) -> Self {
        self.each(|_, _, z, size| (z / divisor, size / divisor.norm()))
    }
}
