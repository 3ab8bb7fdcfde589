//! Checks a lane's result against a naive `f64` reference before the lane is timed.
//!
//! Results that cost O(n³) are checked in O(n²): a product through its action on a vector, and a
//! solution through its residual.

use crate::{Case, Data, Form, HEAT_RATE, Job, Precision, Work, formula, spectral};

/// What a job's lanes must produce.
pub(crate) struct Expected(Vec<f64>);

impl Expected {
    pub(crate) fn new(job: &Job) -> Self {
        let case = &job.case;
        if let Work::Spectral(work) = case.work {
            return Self(spectral::check::reference(work, job.inputs()));
        }
        if case.form == Form::Chain {
            let step = |last, set: &Vec<Data>| reference(case, &last, set);
            return Self(job.sets.iter().fold(job.inputs()[0].clone(), step).values);
        }
        let results = job.sets.iter().map(|set| reference(case, &set[0], set).values);
        Self(results.reduce(|all, next| [all, next].concat()).expect("a job has inputs"))
    }

    pub(crate) fn check(&self, job: &Job, result: Vec<f64>) -> Result<(), String> {
        let (rows, cols) = job.case.output_shape();
        let len = rows * cols * if job.case.form == Form::Array { job.sets.len() } else { 1 };
        if result.len() != len {
            return Err(format!("the result has {} entries, not {len}", result.len()));
        }
        let found = match job.case.work {
            Work::Gemm | Work::SumProduct => {
                Data { rows, cols, values: result }.times(&Data::probe(cols)).values
            }
            work if work.is_solver() => (result.chunks(rows).zip(&job.sets))
                .flat_map(|(x, set)| set[0].times(&Data { rows, cols, values: x.to_vec() }).values)
                .collect(),
            Work::Formula(formula) => {
                let image = &Data { rows, cols, values: result } * Data::probe(cols);
                (if formula.is_solution() { &job.inputs()[0] * image } else { image }).values
            }
            Work::Spectral(work) => {
                return spectral::check::check(work, job.inputs(), &self.0, &result);
            }
            _ => result,
        };
        compare(&found, &self.0, tolerance(&job.case))
    }
}

/// Checks that two lists agree to `tolerance`, relative to the largest expected value.
pub(crate) fn compare(found: &[f64], expected: &[f64], tolerance: f64) -> Result<(), String> {
    assert_eq!(found.len(), expected.len());
    let limit = tolerance * expected.iter().fold(1.0, |scale: f64, value| scale.max(value.abs()));
    let agree = |x: f64, y: f64| (x - y).abs() <= limit || (x.is_nan() && y.is_nan());
    match found.iter().zip(expected).position(|(&x, &y)| !agree(x, y)) {
        Some(at) => Err(format!("checked value {at} is {}, not {}", found[at], expected[at])),
        None => Ok(()),
    }
}

/// The error allowed, relative to the largest expected value.
fn tolerance(case: &Case) -> f64 {
    let steps = if case.form == Form::Chain { case.count() } else { 1 };
    let terms = match case.work {
        Work::Distance => case.size.m * case.size.n,
        _ => case.size.m.max(case.size.k).max(case.size.n) * steps,
    };
    let epsilon = if case.precision == Precision::F32 { f32::EPSILON.into() } else { f64::EPSILON };
    // A residual grows with the solution, and a random matrix can make that large.
    let solves = case.work.is_solver() || matches!(case.work, Work::Formula(_));
    let growth = if solves { 1e5 } else { 16.0 };
    growth * epsilon * (terms as f64).sqrt()
}

/// The value that the check compares with, taking `a` in place of the first operand.
fn reference(case: &Case, a: &Data, set: &[Data]) -> Data {
    let (m, n) = case.output_shape();
    let zip = |x: &Data, y: &Data, factor: f64| {
        Data::from_fn(x.rows, x.cols, |i, j| x[(i, j)] + y[(i, j)] * factor)
    };
    let ones = |rows, cols| Data::from_fn(rows, cols, |_, _| 1.0);
    match case.work {
        Work::Axpy => zip(a, &set[1], 2.0),
        Work::Sum5 => Data::from_fn(m, n, |i, j| set.iter().map(|x| x[(i, j)]).sum()),
        Work::AddT => Data::from_fn(m, n, |i, j| a[(i, j)] + set[1][(j, i)]),
        Work::Distance => Data::from_fn(1, 1, |_, _| {
            a.values.iter().zip(&set[1].values).map(|(a, b)| (a - b) * (a - b)).sum()
        }),
        Work::Gauss => Data::from_fn(m, n, |i, j| (-a[(i, j)] * a[(i, j)]).exp()),
        Work::Stencil => Data::from_fn(m, n, |i, j| {
            if i == 0 || j == 0 || i == m - 1 || j == n - 1 {
                return f64::NAN;
            }
            let around = a[(i - 1, j)] + a[(i + 1, j)] + a[(i, j - 1)] + a[(i, j + 1)];
            a[(i, j)] + (around - a[(i, j)] * 4.0) * HEAT_RATE
        }),
        Work::ColSums => ones(1, a.rows).times(a),
        Work::RowSums => a.times(&ones(a.cols, 1)),
        Work::Gemm => a.times(&set[1].times(&Data::probe(n))),
        Work::Gemv | Work::Mul => a.times(&set[1]),
        Work::GemvT => a.t().times(&set[1]),
        Work::SumProduct => {
            zip(a, &set[1], 1.0).times(&zip(&set[2], &set[3], -1.0).times(&Data::probe(n)))
        }
        Work::Layer => {
            let product = a.times(&set[1]);
            Data::from_fn(m, n, |i, j| (product[(i, j)] + set[2][(i, 0)]).max(0.0))
        }
        Work::Abx => a.times(&set[1].times(&set[2])),
        Work::Lu | Work::Cholesky | Work::Qr => set[1].clone(),
        Work::MulAdd => zip(&a.times(&set[1]), &set[2], 2.0),
        Work::Sandwich => zip(&set[1].times(a).times(&set[1].t()), &set[2], 1.0),
        Work::Inverse => invert(a.clone()),
        Work::Formula(formula) => formula::check::reference(formula, set, n),
        Work::Spectral(_) => unreachable!("decompositions have their own checks"),
    }
}

/// Gauss-Jordan elimination in place. The inputs are diagonally dominant, so it does not pivot.
fn invert(mut a: Data) -> Data {
    for k in 0..a.rows {
        let pivot = a[(k, k)];
        a = Data::from_fn(a.rows, a.cols, |i, j| match (i == k, j == k) {
            (true, true) => 1.0 / pivot,
            (true, false) => a[(k, j)] / pivot,
            (false, true) => -a[(i, k)] / pivot,
            (false, false) => a[(i, j)] - a[(i, k)] * a[(k, j)] / pivot,
        });
    }
    a
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_wrong_or_missing_entry_of_a_product_is_caught() {
        let job = Job::new("gemm/f32/70x300x50".parse().unwrap());
        let expected = Expected::new(&job);
        let right = job.inputs()[0].times(&job.inputs()[1]).values;
        assert_eq!(expected.check(&job, right.clone()), Ok(()));
        for error in [0.1, f64::NAN] {
            let mut wrong = right.clone();
            wrong[1234] += error;
            assert!(expected.check(&job, wrong).is_err());
        }
    }

    #[test]
    fn a_formula_must_give_both_triangles() {
        let job = Job::new("gp-covariance/f64/12x5".parse().unwrap());
        let (expected, [k, b, c]) = (Expected::new(&job), job.load(Data::clone));
        let shifted = Data::from_fn(12, 12, |i, j| k[(i, j)] + f64::from(i == j) * crate::SHIFT);
        let mut result = c.clone() - &b.t() * (&invert(shifted) * &b);
        assert_eq!(expected.check(&job, result.values.clone()), Ok(()));
        result.values[5] = c.values[5];
        assert!(expected.check(&job, result.values).is_err());
    }

    #[test]
    fn no_formula_accepts_zeros() {
        for (formula, name) in formula::NAMES {
            let mut sizes = ["9", "9x4", "4x9"].into_iter();
            let size = sizes.find(|size| formula.fits(size.parse().unwrap())).unwrap();
            let job = Job::new(format!("{name}/f64/{size}").parse().unwrap());
            let zeros = vec![0.0; job.blank().values.len()];
            assert!(Expected::new(&job).check(&job, zeros).is_err(), "{name}");
        }
    }

    #[test]
    fn a_chain_that_does_nothing_is_caught() {
        for case in ["fixed-mul/f32/4/chain", "fixed-inverse/f32/4/chain"] {
            let job = Job::new(case.parse().unwrap());
            assert!(Expected::new(&job).check(&job, job.inputs()[0].values.clone()).is_err());
        }
    }

    #[test]
    fn a_wrong_solution_is_caught() {
        let job = Job::new("cholesky/f64/9".parse().unwrap());
        let (expected, [a, b]) = (Expected::new(&job), job.load(Data::clone));
        assert_eq!(expected.check(&job, invert(a).times(&b).values), Ok(()));
        assert!(expected.check(&job, b.values).is_err());
    }
}
