//! Seeded matrices of the kinds that are hard for the QR iteration.

use exprmat::Complex;
use exprmat::num_traits::{Float, cast};
use exprmat::prelude::*;
use fastrand::Rng;

pub type C64 = Complex<f64>;
/// The type in which matrices are made and results are judged.
pub type Wide = DMatrix<C64>;

pub fn epsilon<T: Field>() -> f64 {
    cast(T::Real::epsilon()).unwrap()
}

pub fn widen<T: Field, R: Dim, C: Dim>(a: &Matrix<T, R, C>) -> Wide {
    let wide = |x: T| C64::new(cast(x.real_part()).unwrap(), cast(x.imag_part()).unwrap());
    Wide::from_fn(a.nrows(), a.ncols(), |i, j| wide(a[(i, j)]))
}

pub fn narrow<T: Field>(a: &Wide) -> DMatrix<T> {
    let narrow = |x: C64| T::from_parts(cast(x.re).unwrap(), cast(x.im).unwrap());
    DMatrix::from_fn(a.nrows(), a.ncols(), |i, j| narrow(a[(i, j)]))
}

/// Entries with parts in `-1..1`, which are real unless `T` is complex.
pub fn noise<T: Field>(rows: usize, cols: usize, rng: &mut Rng) -> Wide {
    let mut part = || 2.0 * rng.f64() - 1.0;
    let mut entry = || C64::new(part(), if T::IS_COMPLEX { part() } else { 0.0 });
    Wide::from_vec(rows, cols, (0..rows * cols).map(|_| entry()).collect()).unwrap()
}

/// `a` in other orthonormal coordinates.
pub fn disguised<T: Field>(mut a: Wide, rng: &mut Rng) -> Wide {
    for _ in 0..4 {
        let v = noise::<T>(a.nrows(), 1, rng);
        let w = (&v * C64::from(2.0 / v.norm().powi(2))).eval();
        a = (&a - &w * (v.adjoint() * &a).eval()).eval().adjoint().eval();
        a = (&a - &w * (v.adjoint() * &a).eval()).eval().adjoint().eval();
    }
    a
}

macro_rules! families {
    ($($name:ident)*) => {
        #[derive(Clone, Copy, Debug)]
        pub enum Family { $($name),* }
        pub const FAMILIES: &[Family] = &[$(Family::$name),*];
    };
}

families! {
    Zero Identity Random Symmetric Skew Orthogonal Clustered Geometric GradedDown GradedUp
    GradedBand Units Jordan Nilpotent HiddenJordan RepeatedPairs Huge Tiny Scattered LowRank
    RepeatedRows Parity Graph Sparse Blocks Lower Reducible Cycle Companion Swaps Grcar Frank
}

impl Family {
    pub fn make<T: Field>(self, n: usize, rng: &mut Rng) -> DMatrix<T> {
        let (x, epsilon, size) = (noise::<T>(n, n, rng), epsilon::<T>(), n.max(1) as f64);
        let [most, least]: [f64; 2] =
            [T::Real::max_value(), T::Real::min_positive_value()].map(|x| cast(x).unwrap());
        let build = |f: &dyn Fn(usize, usize) -> C64| Wide::from_fn(n, n, f);
        let reals = |f: &dyn Fn(usize, usize) -> f64| build(&|i, j| f(i, j).into());
        let flags = |f: &dyn Fn(usize, usize) -> bool| reals(&|i, j| f(i, j).into());
        let triangle = |f: &dyn Fn(usize) -> f64| {
            build(&|i, j| if i == j { f(i).into() } else { x[(i, j)] * f64::from(i < j) / size })
        };
        let (step, grade) = (rng.usize(2..9), |k: usize| least.powf(k as f64 / size));
        let whole = |i: usize, j: usize| (x[(i % n, j % n)].re * 3.0).round();
        narrow(&match self {
            Self::Zero => flags(&|_, _| false),
            Self::Identity => flags(&|i, j| i == j),
            Self::Random => x,
            Self::Symmetric => (&x + x.adjoint()).eval(),
            Self::Skew => {
                build(&|i, j| (x[(i, j)] - x[(j, i)].conj()) * f64::from(i.abs_diff(j) < step))
            }
            Self::Orthogonal => x.qr().q(),
            Self::Clustered => disguised::<T>(triangle(&|k| 1.0 + epsilon * k as f64), rng),
            Self::Geometric => disguised::<T>(triangle(&|k| epsilon.powf(k as f64 / size)), rng),
            Self::GradedDown => build(&|i, j| x[(i, j)] * grade(i + j).sqrt()),
            Self::GradedUp => build(&|i, j| x[(i, j)] * grade(n - 1 - i.min(j))),
            Self::GradedBand => {
                build(&|i, j| x[(i, j)] * grade(n - 1 - i.max(j)) * f64::from(i.abs_diff(j) < 2))
            }
            Self::Units => build(&|i, j| x[(i, j)] * (grade(i) / grade(j)).sqrt()),
            Self::Jordan => flags(&|i, j| i == j || i == j + 1),
            Self::Nilpotent => flags(&|i, j| i + 1 == j),
            Self::HiddenJordan => disguised::<T>(flags(&|i, j| i + 1 == j && j % step > 0), rng),
            Self::RepeatedPairs => reals(&|i, j| match (i / 2 == j / 2, i + 2 == j) {
                (true, _) => i as f64 - j as f64,
                (_, is_link) => is_link.into(),
            }),
            Self::Huge => build(&|i, j| x[(i, j)] * (most / 2.0 / size)),
            Self::Tiny => build(&|i, j| x[(i, j)] * (least * 4.0)),
            Self::Scattered => build(&|i, j| x[(i, j)] * most.powf(0.9 * x[(j, n - 1 - i)].re)),
            Self::LowRank => reals(&|i, j| (0..step / 2).map(|k| whole(i, k) * whole(k, j)).sum()),
            Self::RepeatedRows => reals(&|i, j| whole(i % (step - 1), j)),
            Self::Parity => reals(&|i, j| ((i + j) % step) as f64),
            Self::Graph => flags(&|i, j| x[(i, j)].re > 0.0),
            Self::Sparse => flags(&|i, j| x[(i, j)].re.abs() * size < 1.5),
            Self::Blocks => flags(&|i, j| i / step == j / step),
            Self::Lower => reals(&|i, j| if i < j { 0.0 } else { whole(i, j) }),
            Self::Reducible => {
                let level = |k: usize| if k.is_multiple_of(step) { k } else { n / 2 };
                build(&|i, j| x[(i, j)] * f64::from(level(i) >= level(j)))
            }
            Self::Cycle => flags(&|i, j| i == (j + 1) % n),
            Self::Companion => {
                reals(&|i, j| if i == 0 { whole(i, j) } else { (i == j + 1).into() })
            }
            Self::Swaps => reals(&|i, j| match (i ^ 1 == j, i == (j + 1) % n) {
                (true, _) => 1.0,
                (_, is_link) => f64::from(is_link) * epsilon.powf(step as f64 / 8.0),
            }),
            Self::Grcar => reals(&|i, j| f64::from(i <= j && j <= i + 3) - f64::from(i == j + 1)),
            Self::Frank => reals(&|i, j| f64::from(i <= j + 1) * (n - i.max(j)) as f64),
        })
    }
}
