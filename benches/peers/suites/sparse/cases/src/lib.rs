//! The rows of the sparse suite, their inputs, and their references.
//!
//! A row is named `work/matrix`. Every lane keeps its matrix in compressed rows, and a peer may keep
//! the other layout for `vector`. A sparse result is checked by its product with [`weights`].

mod matrices;

use fastrand::Rng;
use harness::{Suite, SuiteRow, close};
pub use matrices::Entries;

/// The columns of a thin matrix.
pub const THIN: usize = 8;
/// The iterations of one run of CG, from zero and with no preconditioner.
pub const ITERATIONS: usize = 40;

#[derive(Clone, Copy, PartialEq)]
pub enum Work {
    /// `a * x`, or `a.t() * x`, for an `x` of so many columns. `x` and the result lie alike.
    Dense { transposed: bool, columns: usize, row_major: bool },
    /// `a` from its entries, in the order that they have.
    Assemble,
    /// `a + b`
    Sum,
    /// `a * b`
    Product,
    /// Solves `a y = x`.
    Cg,
}

const fn dense(transposed: bool, columns: usize, row_major: bool) -> Work {
    Work::Dense { transposed, columns, row_major }
}

const WORKS: [(&str, Work); 10] = [
    ("vector", dense(false, 1, false)),
    ("vector-t", dense(true, 1, false)),
    ("thin", dense(false, THIN, false)),
    ("thin-t", dense(true, THIN, false)),
    ("thin-rows", dense(false, THIN, true)),
    ("assemble", Work::Assemble),
    ("assemble-shuffled", Work::Assemble),
    ("sum", Work::Sum),
    ("product", Work::Product),
    ("cg", Work::Cg),
];

pub struct Job {
    pub work: Work,
    pub a: Entries,
    pub b: Entries,
    /// Column after column.
    pub x: Vec<f64>,
}

/// The vector that a sparse result is multiplied by.
pub fn weights(len: usize) -> Vec<f64> {
    (0..len).map(|j| (1 + j % 7) as f64).collect()
}

/// What a lane reports of a sparse result.
pub fn weighed(rows: usize, cols: usize, list: Vec<(usize, usize, f64)>) -> Vec<f64> {
    Entries { rows, cols, list }.times(&weights(cols))
}

impl Job {
    /// The rows of `x`, and those of the result.
    pub fn heights(&self) -> (usize, usize) {
        match self.work {
            Work::Dense { transposed: true, .. } => (self.a.rows, self.a.cols),
            _ => (self.a.cols, self.a.rows),
        }
    }

    fn conjugate_gradients(&self) -> Vec<f64> {
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        let (mut y, mut r, mut p) = (vec![0.0; self.x.len()], self.x.clone(), self.x.clone());
        for _ in 0..ITERATIONS {
            let (q, old) = (self.a.times(&p), dot(&r, &r));
            let alpha = old / dot(&p, &q);
            (0..y.len()).for_each(|i| (y[i], r[i]) = (y[i] + alpha * p[i], r[i] - alpha * q[i]));
            let beta = dot(&r, &r) / old;
            p.iter_mut().zip(&r).for_each(|(p, r)| *p = r + beta * *p);
        }
        y
    }
}

impl Suite for Job {
    fn rows() -> Vec<SuiteRow> {
        let mut rows = Vec::new();
        for (name, work) in WORKS {
            for matrix in matrices::names() {
                let (first, target, count) = match work {
                    Work::Dense { .. } => (0.9, 1.2, 1),
                    Work::Cg if matrix == "laplace3d-100" => (1.0, 1.4, ITERATIONS),
                    Work::Cg => continue,
                    // Its dense row and column make the product dense.
                    Work::Product if matrix == "arrow" => continue,
                    _ => (0.8, 1.1, 1),
                };
                rows.push(SuiteRow { name: format!("{name}/{matrix}"), first, target, count });
            }
        }
        rows
    }

    fn new(name: &str) -> Self {
        let (name, matrix) = name.split_once('/').expect("a row has two parts");
        let (_, work) = WORKS.into_iter().find(|work| work.0 == name).expect("the work is known");
        let (mut a, mut rng) = (Entries::named(matrix), Rng::with_seed(2));
        // The second term of a sum is `a` moved by one column, so that the patterns overlap in part.
        let moved = a.list.iter().map(|&(i, j, value)| (i, (j + 1) % a.cols, value));
        let b = match work {
            Work::Sum => Entries::new(a.rows, a.cols, moved.collect()),
            Work::Product => a.t(),
            _ => Entries::new(0, 0, Vec::new()),
        };
        if name.ends_with("shuffled") {
            rng.shuffle(&mut a.list);
        }
        let mut job = Self { work, a, b, x: Vec::new() };
        let columns = if let Work::Dense { columns, .. } = work { columns } else { 1 };
        job.x = (0..job.heights().0 * columns).map(|_| rng.f64() - 0.5).collect();
        job
    }

    fn check(&self, result: &[f64]) -> Result<(), String> {
        let Self { a, b, x, .. } = self;
        let expected = match self.work {
            Work::Dense { transposed, .. } => {
                let turned = transposed.then(|| a.t());
                let a = turned.as_ref().unwrap_or(a);
                x.chunks(a.cols).flat_map(|x| a.times(x)).collect()
            }
            Work::Assemble => a.times(&weights(a.cols)),
            Work::Sum => weighed(a.rows, a.cols, [&a.list[..], &b.list].concat()),
            Work::Product => a.times(&b.times(&weights(b.cols))),
            Work::Cg => self.conjugate_gradients(),
        };
        close(result, &expected, 1e-10)
    }
}
