//! Seeded inputs. Every worker makes its own from the case alone, and all get the same values.

use crate::{Case, Data, Form, Precision, Structure};

/// What is special about an operand's random entries.
#[derive(Clone, Copy)]
pub(crate) enum Kind {
    Any,
    /// Between 0.5 and 1.5.
    Positive,
    /// Of norm one.
    Unit,
    /// Diagonally dominant.
    Dominant,
    Symmetric,
    Skew,
    Rotation,
    /// Scaled so that the spectral radius is about 7 at every size.
    Exponent,
    Structured(Structure),
}

/// An operand's kind, rows and columns.
pub(crate) type Operand = (Kind, usize, usize);

/// A case with its inputs.
pub struct Job {
    /// What to compute.
    pub case: Case,
    /// One set of operands for each of the [`Case::count`] evaluations.
    pub sets: Vec<Vec<Data>>,
}

impl Job {
    /// Generates the inputs of `case`.
    pub fn new(case: Case) -> Self {
        let mut rng = fastrand::Rng::with_seed(0x5eed);
        let operands = case.operands();
        let mut set = |_| operands.iter().map(|&each| generate(&case, each, &mut rng)).collect();
        Self { case, sets: (0..case.count()).map(&mut set).collect() }
    }

    /// The operands of a dynamic case.
    pub fn inputs(&self) -> &[Data] {
        &self.sets[0]
    }

    /// The first `N` operands, each converted by `load`.
    pub fn load<M, const N: usize>(&self, load: impl Fn(&Data) -> M) -> [M; N] {
        std::array::from_fn(|position| load(&self.inputs()[position]))
    }

    /// A result full of NaN, so that the check notices any entry that a lane fails to write.
    pub fn blank(&self) -> Data {
        let (rows, cols) = self.case.output_shape();
        let results = if self.case.form == Form::Array { self.case.count() } else { 1 };
        Data { rows, cols: cols * results, values: vec![f64::NAN; rows * cols * results] }
    }
}

fn generate(case: &Case, (kind, rows, cols): Operand, rng: &mut fastrand::Rng) -> Data {
    let noise = uniform(rows, cols, rng);
    let entries = |f: &dyn Fn(usize, usize) -> f64| Data::from_fn(rows, cols, f);
    let shift = |i, j| if i == j { rows as f64 + 1.0 } else { 0.0 };
    let mirrored = |i: usize, j: usize| noise[(i.max(j), i.min(j))];
    let dominant_where = |kept: fn(usize, usize) -> bool| {
        entries(&|i, j| if kept(i, j) { noise[(i, j)] + shift(i, j) } else { 0.0 })
    };
    let mut data = match kind {
        Kind::Any => noise,
        Kind::Positive => entries(&|i, j| 1.0 + noise[(i, j)] / 2.0),
        Kind::Unit => noise.scaled(noise.dot(&noise).sqrt().recip()),
        Kind::Dominant => dominant_where(|_, _| true),
        Kind::Symmetric => entries(&mirrored),
        Kind::Skew => entries(&|i, j| mirrored(i, j) * f64::from(i.cmp(&j) as i8)),
        Kind::Rotation => reflection(rows, rng).times(&reflection(rows, rng)),
        Kind::Exponent => noise.scaled(12.0 / (rows as f64).sqrt()),
        Kind::Structured(Structure::Definite) => entries(&|i, j| mirrored(i, j) + shift(i, j)),
        Kind::Structured(Structure::Triangular) => dominant_where(|i, j| i >= j),
        Kind::Structured(Structure::Diagonal) => dominant_where(|i, j| i == j),
        Kind::Structured(Structure::Banded) => dominant_where(|i, j| i <= j + 3 && j <= i + 5),
        Kind::Structured(Structure::Blocks) => {
            let side = |i: usize| [15, 40, 68].map(|percent| i * 100 < rows * percent);
            entries(&|i, j| if side(i) == side(j) { noise[(i, j)] } else { 0.0 })
        }
    };
    if case.precision == Precision::F32 {
        data.values.iter_mut().for_each(|value| *value = f64::from(*value as f32));
    }
    data
}

fn uniform(rows: usize, cols: usize, rng: &mut fastrand::Rng) -> Data {
    Data::from_fn(rows, cols, |_, _| rng.i64(..) as f64 / i64::MAX as f64)
}

fn reflection(n: usize, rng: &mut fastrand::Rng) -> Data {
    let v = uniform(n, 1, rng).values;
    let scale = 2.0 / v.iter().map(|x| x * x).sum::<f64>();
    Data::from_fn(n, n, |i, j| f64::from(i == j) - scale * v[i] * v[j])
}
