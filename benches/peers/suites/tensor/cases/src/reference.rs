//! What each row should give, one entry at a time.

use crate::{Job, Operand, QUANTILE, STENCIL, Shape};

impl Operand {
    fn from_fn(shape @ [p, q, r]: Shape, f: impl Fn(Shape) -> f64) -> Self {
        Self { shape, values: (0..p * q * r).map(|k| f([k / r / q, k / r % q, k % r])).collect() }
    }

    /// An axis of length 1 broadcasts.
    fn place(&self, index: Shape) -> usize {
        let step = |place, (i, len)| place * len + if len == 1 { 0 } else { i };
        index.into_iter().zip(self.shape).fold(0, step)
    }

    fn at(&self, index: Shape) -> f64 {
        self.values[self.place(index)]
    }

    /// Replaces the entries along `axes` with what `f` leaves of them, which makes the shape `out`.
    fn along(&self, axes: &[usize], out: Shape, f: impl Fn(&mut Vec<f64>)) -> Self {
        let mut result = Self::from_fn(out, |_| f64::NAN);
        let lens = |shape: Shape, is_along| {
            [0, 1, 2].map(|k| if axes.contains(&k) == is_along { shape[k] } else { 1 })
        };
        for first in indices(lens(self.shape, false)) {
            let line = |shape| {
                indices(lens(shape, true)).map(|step| [0, 1, 2].map(|k| first[k] + step[k]))
            };
            let mut values = line(self.shape).map(|index| self.at(index)).collect();
            f(&mut values);
            for (index, value) in line(out).zip(values) {
                let place = result.place(index);
                result.values[place] = value;
            }
        }
        result
    }

    fn softmax(&self) -> Self {
        self.along(&[2], self.shape, |line| {
            let total = sum(line.len(), |k| line[k].exp());
            line.iter_mut().for_each(|x| *x = x.exp() / total);
        })
    }
}

fn indices([p, q, r]: Shape) -> impl Iterator<Item = Shape> {
    (0..p * q * r).map(move |k| [k / r / q, k / r % q, k % r])
}

fn sum(len: usize, term: impl Fn(usize) -> f64) -> f64 {
    (0..len).map(term).sum()
}

pub fn of(job @ Job { a, b, c, out, .. }: &Job) -> Vec<f64> {
    let (axes, [p, q, r]) = (job.axes(), a.shape);
    let each = |f: &dyn Fn(Shape) -> f64| Operand::from_fn(*out, f);
    let fold = |f: &dyn Fn(&mut [f64]) -> f64| a.along(&axes, *out, |line| *line = vec![f(line)]);
    let dots = |[n, i, j]: Shape| sum(r, |k| a.at([n, i, k]) * b.at([n, j, k]));
    let result = match (job.op.as_str(), job.variant.as_str()) {
        ("arithmetic", _) => each(&|index| a.at(index) * b.at(index) + 2.0),
        ("broadcast", _) => each(&|index| a.at(index) * b.at(index)),
        ("sum", _) => fold(&|line| line.iter().sum()),
        ("max", _) => fold(&|line| line.iter().copied().fold(f64::MIN, f64::max)),
        ("softmax", _) => a.softmax(),
        ("stencil", _) => each(&|[i, j, k]| {
            let at = |di, dj, dk| a.at([i + di, j + dj, k + dk]);
            let around = sum(2, |end| at(2 * end, 1, 1) + at(1, 2 * end, 1) + at(1, 1, 2 * end));
            at(1, 1, 1) * STENCIL[0] + around * STENCIL[1]
        }),
        ("permute", _) => each(&|index| {
            a.at([0, 1, 2].map(|old| {
                index[axes.iter().position(|&axis| axis == old).expect("a permutation")]
            }))
        }),
        ("matmul" | "transform", _) => {
            each(&|[n, i, j]| sum(r, |k| a.at([n, i, k]) * b.at([n, k, j])))
        }
        ("einsum", "batch") => each(&dots),
        ("einsum", _) => {
            each(&|[_, i, j]| sum(q, |k| sum(r, |l| a.at([i, k, l]) * b.at([j, l, k]))))
        }
        ("attention", _) => {
            let weights =
                Operand::from_fn([p, q, q], |index| dots(index) / (r as f64).sqrt()).softmax();
            each(&|[n, i, j]| sum(q, |k| weights.at([n, i, k]) * c.at([n, k, j])))
        }
        ("variance", _) => fold(&|line| {
            let mean = line.iter().sum::<f64>() / line.len() as f64;
            sum(line.len(), |k| (line[k] - mean).powi(2)) / (line.len() - 1) as f64
        }),
        ("quantile", _) => fold(&|line| {
            line.sort_by(f64::total_cmp);
            let place = QUANTILE * (line.len() - 1) as f64;
            let (low, high) = (line[place as usize], line[place.ceil() as usize]);
            low + (high - low) * place.fract()
        }),
        _ => a.along(&axes, *out, |line| line.sort_by(f64::total_cmp)),
    };
    result.values
}
