//! Test matrices, and checks of their factors in plain loops over `Complex<f64>`.
//!
//! A factorisation is checked on a random vector, which costs no matrix product.

use exprmat::Complex;
use exprmat::num_traits::{Float, ToPrimitive};
use exprmat::prelude::*;
use fastrand::Rng;

pub type C64 = Complex<f64>;

pub fn epsilon<T: Field>() -> f64 {
    T::Real::epsilon().to_f64().unwrap()
}

/// A factor whose square is out of the range of `T`.
pub fn extreme<T: Field>() -> f64 {
    if epsilon::<T>() > 1e-10 { 1e25 } else { 1e200 }
}

#[derive(Clone, Debug)]
pub struct Model {
    pub rows: usize,
    pub cols: usize,
    entries: Vec<C64>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Random,
    Graded,
    Hilbert,
    ScaledColumns,
    Huge,
    Tiny,
    LowRank,
    Ones,
    Zero,
}

pub const KINDS: [Kind; 9] = {
    use Kind::*;
    [Random, Graded, Hilbert, ScaledColumns, Huge, Tiny, LowRank, Ones, Zero]
};

impl Model {
    pub fn from_fn(rows: usize, cols: usize, mut f: impl FnMut(usize, usize) -> C64) -> Self {
        Self { rows, cols, entries: (0..rows * cols).map(|at| f(at % rows, at / rows)).collect() }
    }

    pub fn random(rows: usize, cols: usize, complex: bool, rng: &mut Rng) -> Self {
        let mut part = || rng.f64() * 2.0 - 1.0;
        Self::from_fn(rows, cols, |_, _| C64::new(part(), if complex { part() } else { 0.0 }))
    }

    pub fn of<T: Field, R: Dim, C: Dim>(a: &Matrix<T, R, C>) -> Self {
        let wide = |x: T::Real| x.to_f64().unwrap();
        let entries =
            a.as_slice().iter().map(|x| C64::new(wide(x.real_part()), wide(x.imag_part())));
        Self { rows: a.nrows(), cols: a.ncols(), entries: entries.collect() }
    }

    pub fn to<T: Field, R: Dim, C: Dim>(&self) -> Matrix<T, R, C> {
        let narrow = |x: f64| exprmat::num_traits::cast::<f64, T::Real>(x).unwrap();
        let entries = self.entries.iter().map(|x| T::from_parts(narrow(x.re), narrow(x.im)));
        Matrix::from_vec(self.rows, self.cols, entries.collect()).unwrap()
    }

    /// A matrix of the given kind, within the range of `T`.
    pub fn new<T: Field>(kind: Kind, rows: usize, cols: usize, rng: &mut Rng) -> Self {
        let (a, far) = (Self::random(rows, cols, T::IS_COMPLEX, rng), extreme::<T>());
        match kind {
            Kind::Random => a,
            Kind::Graded => {
                a.map(|i, j, x| x * epsilon::<T>().powf((i + j) as f64 / (rows + cols) as f64))
            }
            Kind::Hilbert => a.map(|i, j, _| C64::from(1.0 / (i + j + 1) as f64)),
            Kind::ScaledColumns => a.map(|_, j, x| x * [1.0, far.sqrt(), 1.0 / far.sqrt()][j % 3]),
            Kind::Huge => a.map(|_, _, x| x * far),
            Kind::Tiny => a.map(|_, _, x| x / far),
            Kind::LowRank => {
                let rank = rows.min(cols) / 2;
                let left = Self::random(rows, rank, T::IS_COMPLEX, rng);
                left.times(&Self::random(rank, cols, T::IS_COMPLEX, rng))
            }
            Kind::Ones => a.map(|_, _, _| C64::ONE),
            Kind::Zero => a.map(|_, _, _| C64::ZERO),
        }
    }

    pub fn at(&self, i: usize, j: usize) -> C64 {
        self.entries[j * self.rows + i]
    }

    pub fn map(&self, f: impl Fn(usize, usize, C64) -> C64) -> Self {
        Self::from_fn(self.rows, self.cols, |i, j| f(i, j, self.at(i, j)))
    }

    pub fn adjoint(&self) -> Self {
        Self::from_fn(self.cols, self.rows, |i, j| self.at(j, i).conj())
    }

    pub fn times(&self, other: &Self) -> Self {
        assert_eq!(self.cols, other.rows);
        let entry = |i, j| (0..self.cols).map(|k| self.at(i, k) * other.at(k, j)).sum();
        Self::from_fn(self.rows, other.cols, entry)
    }

    pub fn minus(&self, other: &Self) -> Self {
        assert_eq!((self.rows, self.cols), (other.rows, other.cols));
        self.map(|i, j, x| x - other.at(i, j))
    }

    pub fn norm(&self) -> f64 {
        norm(&self.entries)
    }

    pub fn column_norms(&self) -> Vec<f64> {
        (0..self.cols).map(|j| norm(&self.entries[j * self.rows..][..self.rows])).collect()
    }

    /// Checks that the product of `factors` is this matrix, to `units` times the norm of each
    /// column, or of the whole if not `by_column`.
    #[track_caller]
    pub fn assert_rebuilt(&self, factors: &[&Self], by_column: bool, units: f64, what: &str) {
        let (norms, whole) = (self.column_norms(), self.norm());
        let size = |j: usize| if by_column { norms[j] } else { whole };
        let probe = Self::random(self.cols, 1, true, &mut Rng::with_seed(7));
        let probe = probe.map(|j, _, x| if size(j) > 0.0 { x / size(j) } else { x });
        let rebuilt = factors.iter().rev().fold(probe.clone(), |x, factor| factor.times(&x));
        let columns = if by_column { self.cols as f64 } else { 1.0 };
        assert_small(self.times(&probe).minus(&rebuilt).norm(), units * columns.sqrt(), what);
    }

    #[track_caller]
    pub fn assert_orthonormal(&self, units: f64, what: &str) {
        let identity = Self::from_fn(self.cols, self.cols, |i, j| C64::from(f64::from(i == j)));
        identity.assert_rebuilt(&[&self.adjoint(), self], true, units, what);
    }

    /// The column as a diagonal matrix.
    pub fn as_diagonal(&self) -> Self {
        Self::from_fn(self.rows, self.rows, |i, j| if i == j { self.at(i, 0) } else { C64::ZERO })
    }

    /// The real parts of the entries.
    pub fn reals(&self) -> Vec<f64> {
        self.entries.iter().map(|x| x.re).collect()
    }
}

fn norm(entries: &[C64]) -> f64 {
    entries.iter().fold(0.0, |norm, x| x.norm().hypot(norm))
}

#[track_caller]
pub fn assert_small(error: f64, bound: f64, what: &str) {
    assert!(error <= bound, "{what}: the error is {error:e}, over {bound:e}");
}

/// The error allowed in a matrix of this shape, as a share of its norm. If the entries are equal,
/// the terms of each sum all round the same way, so the error grows faster.
pub fn units<T: Field>(a: &Model) -> f64 {
    let side = a.rows.max(a.cols) as f64;
    let is_constant = a.entries.iter().all(|&x| x == a.entries[0]);
    epsilon::<T>() * (6.0 + 3.0 * side.sqrt() + if is_constant { side / 3.0 } else { 0.0 })
}

pub fn check_svd<T: Field, R: Dim, C: Dim>(a: &Matrix<T, R, C>, what: &str) {
    let (model, svd) = (Model::of(a), a.svd().unwrap());
    let (u, v, s) = (Model::of(&svd.u()), Model::of(&svd.v()), Model::of(&svd.singular_values()));
    let (count, units) = (model.rows.min(model.cols), units::<T>(&model));
    assert_eq!((u.cols, s.rows, v.cols), (count, count, count), "{what}");
    model.assert_rebuilt(&[&u, &s.as_diagonal(), &v.adjoint()], false, units, what);
    u.assert_orthonormal(units, what);
    v.assert_orthonormal(units, what);
    assert!(s.reals().is_sorted_by(|a, b| a >= b && *b >= 0.0), "{what}");
    let alone = Model::of(&a.singular_values().unwrap());
    assert_small(alone.minus(&s).norm(), units * s.norm(), what);
}

/// Checks the eigenvalues and vectors of the matrix that has the lower triangle of `a`.
pub fn check_symmetric<T: Field, D: Dim>(a: &Matrix<T, D, D>, what: &str) {
    let (lower, eigen) = (Model::of(a), a.symmetric_eigen().unwrap());
    let model = lower.map(|i, j, x| {
        if i > j {
            x
        } else if i == j {
            x.re.into()
        } else {
            lower.at(j, i).conj()
        }
    });
    let (v, values, units) =
        (Model::of(&eigen.vectors()), Model::of(&eigen.values()), units::<T>(&model));
    model.assert_rebuilt(&[&v, &values.as_diagonal(), &v.adjoint()], false, units, what);
    v.assert_orthonormal(units, what);
    assert!(values.reals().is_sorted(), "{what}");
    let alone = Model::of(&a.symmetric_eigenvalues().unwrap());
    assert_small(alone.minus(&values).norm(), units * values.norm(), what);
}

/// Calls `check` with a matrix of each shape and kind, and its name.
pub fn for_each<T: Field, R: Dim, C: Dim>(
    shapes: &[(usize, usize)],
    kinds: &[Kind],
    check: impl Fn(&Matrix<T, R, C>, &str),
) {
    let mut rng = Rng::with_seed(5);
    for &(rows, cols) in shapes {
        for &kind in kinds {
            let what = format!("{kind:?} {rows}x{cols} of {}", std::any::type_name::<T>());
            check(&Model::new::<T>(kind, rows, cols, &mut rng).to(), &what);
        }
    }
}
