//! Seeded inputs. Every worker makes its own from the case alone, and all get the same values.

use std::ops::Index;

use crate::{Case, Float, Form, Precision, Work};

/// A plain column-major matrix, from which each library loads its own.
#[derive(Clone)]
pub struct Data {
    /// The number of rows.
    pub rows: usize,
    /// The number of columns.
    pub cols: usize,
    /// The entries, column by column.
    pub values: Vec<f64>,
}

impl Data {
    pub(crate) fn from_fn(
        rows: usize,
        cols: usize,
        mut f: impl FnMut(usize, usize) -> f64,
    ) -> Self {
        let mut values = Vec::with_capacity(rows * cols);
        for j in 0..cols {
            values.extend((0..rows).map(|i| f(i, j)));
        }
        Self { rows, cols, values }
    }

    pub(crate) fn times(&self, right: &Self) -> Self {
        let mut values = vec![0.0; self.rows * right.cols];
        for (j, out) in values.chunks_mut(self.rows).enumerate() {
            for (p, col) in self.values.chunks(self.rows).enumerate() {
                let factor = right[(p, j)];
                out.iter_mut().zip(col).for_each(|(out, value)| *out += value * factor);
            }
        }
        Self { rows: self.rows, cols: right.cols, values }
    }

    /// The entries as `T`, column by column.
    pub fn to_vec<T: Float>(&self) -> Vec<T> {
        self.values.iter().map(|&value| T::of(value)).collect()
    }
}

impl Index<(usize, usize)> for Data {
    type Output = f64;

    #[inline]
    fn index(&self, (i, j): (usize, usize)) -> &f64 {
        &self.values[i + j * self.rows]
    }
}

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
        let shapes = case.input_shapes();
        let mut set = |_| {
            let shapes = shapes.iter().enumerate();
            shapes.map(|(position, &shape)| operand(&case, position, shape, &mut rng)).collect()
        };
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

fn operand(case: &Case, position: usize, shape: (usize, usize), rng: &mut fastrand::Rng) -> Data {
    let (rows, cols) = shape;
    let dominant = |i, j| if i == j { rows as f64 + 1.0 } else { 0.0 };
    let noise = uniform(rows, cols, rng);
    let mut data = match (case.work, position) {
        (Work::Cholesky, 0) => {
            Data::from_fn(rows, cols, |i, j| noise[(i.max(j), i.min(j))] + dominant(i, j))
        }
        (Work::Inverse, 0) => Data::from_fn(rows, cols, |i, j| noise[(i, j)] + dominant(i, j)),
        // Rotations keep a long chain of products clear of overflow and of subnormal numbers.
        (work, 1) if work.is_fixed() => reflection(rows, rng).times(&reflection(rows, rng)),
        _ => noise,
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
