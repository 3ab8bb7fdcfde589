//! Random graphs of any outline, against a naive evaluation.
//!
//! Every entry is a small integer, and every inverse is of a matrix whose inverse is one too. So each
//! rewrite must give exactly the same result.

use std::vec::Vec;

use expr_core::Band;
use expr_storage::{Shape, Strided, View, ViewMut, Window};

use super::{Destination, run, scalars_of_scalar};
use crate::plan::formula::{Algebra, Erased, Factors, Failure, Graph, Term, Turn, WithFactors};
use crate::runtime::{Context, Home};

#[derive(Clone, PartialEq, Debug)]
struct Dense(Shape, Vec<f64>);

impl Dense {
    fn from_fn(shape: Shape, mut f: impl FnMut(usize, usize) -> f64) -> Self {
        Self(shape, (0..shape.len()).map(|k| f(k % shape.rows, k / shape.rows)).collect())
    }

    fn at(&self, i: usize, j: usize) -> f64 {
        self.1[i + j * self.0.rows]
    }

    fn times(&self, other: &Self) -> Self {
        let entry = |i, j| (0..self.0.cols).map(|k| self.at(i, k) * other.at(k, j)).sum();
        Self::from_fn(Shape::new(self.0.rows, other.0.cols), entry)
    }

    /// The inverse of `I + n`, where `n * n` is zero.
    fn inverse(&self) -> Self {
        Self::from_fn(self.0, |i, j| 2.0 * f64::from(i == j) - self.at(i, j))
    }
}

impl Factors<f64> for Dense {
    fn solve(&self, mut b: ViewMut<'_, f64>, turn: Turn, _half: bool) -> Result<(), Failure> {
        let inverse =
            Self::from_fn(self.0, |i, j| if turn.t { self.at(j, i) } else { self.at(i, j) });
        let x = inverse.times(&Self::from_fn(b.shape(), |i, j| *b.view().get(i, j).unwrap()));
        Self::from_fn(x.0, |i, j| {
            core::mem::replace(b.reborrow().get_mut(i, j).unwrap(), x.at(i, j))
        });
        Ok(())
    }

    fn is_cholesky(&self) -> bool {
        false
    }

    fn write_inverse(&self, mut out: ViewMut<'_, f64>) -> Result<(), Failure> {
        Self::from_fn(self.0, |i, j| {
            core::mem::replace(out.reborrow().get_mut(i, j).unwrap(), self.at(i, j))
        });
        Ok(())
    }
}

fn with_factors(
    a: View<'_, f64>,
    _: Band,
    f: &mut dyn FnMut(&dyn Factors<f64>),
) -> Result<(), Failure> {
    f(&Dense::from_fn(a.shape(), |i, j| *a.get(i, j).unwrap()).inverse());
    Ok(())
}

/// How a value comes from earlier ones.
#[derive(Clone, Copy, Debug)]
enum Step {
    Leaf,
    Transpose(usize),
    Scaled(usize, f64),
    Sum(usize, usize),
    Product(usize, usize),
    Inverse(usize),
}

/// Leaves, and then values that are made from any earlier ones. The last is the formula.
fn formula(seed: u64) -> Vec<(Step, Dense)> {
    let mut state = seed.wrapping_mul(0x9E37_79B9_7F4A_7C15) | 1;
    let mut below = move |count: usize| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state >> 33) as usize % count
    };
    let (n, k) = ([4, 17, 19][below(3)], [1, 3, 18][below(3)]);
    let mut sparse = |rows, cols| {
        Dense::from_fn(Shape::new(rows, cols), |_, _| [0.0, 0.0, 0.0, 1.0, -1.0][below(5)])
    };
    let [a, b, x, y] = [n, n, k, k].map(|cols| sparse(n, cols));
    let symmetric = Dense::from_fn(a.0, |i, j| b.at(i.max(j), i.min(j)));
    let unit =
        Dense::from_fn(
            a.0,
            |i, j| if i >= n / 2 && j < n / 2 { a.at(j, i) } else { f64::from(i == j) },
        );
    let mut values: Vec<_> = [unit, a, b, symmetric, x, y].map(|leaf| (Step::Leaf, leaf)).into();
    // With no entry above this bound, no order of a sum can round.
    let mut bounds = std::vec![1.0; values.len()];
    let wanted = values.len() + 2 + below(14);
    while values.len() < wanted {
        let last = values.len() - 1;
        let (i, j) = (if below(2) == 0 { last } else { below(last) }, below(last + 1));
        let (i, j) = if below(2) == 0 { (i, j) } else { (j, i) };
        let (a, b) = (&values[i].1, &values[j].1);
        let (step, value, bound) = match below(12) {
            0 | 1 => (Step::Transpose(i), Dense::from_fn(a.0.t(), |i, j| a.at(j, i)), bounds[i]),
            2 => (
                Step::Scaled(i, -2.0),
                Dense::from_fn(a.0, |i, j| -2.0 * a.at(i, j)),
                2.0 * bounds[i],
            ),
            3 if below(3) == 0 => (Step::Inverse(0), values[0].1.inverse(), 1.0),
            4..=6 if a.0 == b.0 => (
                Step::Sum(i, j),
                Dense::from_fn(a.0, |i, j| a.at(i, j) + b.at(i, j)),
                bounds[i] + bounds[j],
            ),
            7.. if a.0.cols == b.0.rows => {
                (Step::Product(i, j), a.times(b), bounds[i] * bounds[j] * a.0.cols as f64)
            }
            _ => continue,
        };
        if bound < 2f64.powi(52) {
            values.push((step, value));
            bounds.push(bound);
        }
    }
    values
}

/// Describes value `index` as a tree would: again for each of its uses.
fn express(graph: &mut Graph<'_>, values: &[(Step, Dense)], index: usize) -> Term {
    let (scalars, (step, value)) = (scalars_of_scalar::<f64>(), &values[index]);
    let mut arg = |index| express(graph, values, index);
    match *step {
        Step::Leaf => {
            let entries = Strided::columns(value.1.as_ptr().cast_mut().cast(), value.0.rows);
            // SAFETY: the entries outlive the graph.
            unsafe { graph.stored(entries, false, value.0, scalars).into() }
        }
        Step::Transpose(i) => arg(i).turned(Turn { t: true, conj: false }),
        Step::Scaled(i, by) => {
            let term = arg(i);
            graph.scaled(term, by.into())
        }
        Step::Sum(i, j) => {
            let (first, second) = (arg(i), arg(j));
            graph.sum(first, second)
        }
        Step::Product(i, j) => {
            let (left, right) = (arg(i), arg(j));
            graph.product(left, right, scalars)
        }
        Step::Inverse(i) => {
            let matrix = (arg(i), Erased::new::<WithFactors<f64>>(with_factors));
            graph.inverse(matrix, Window::whole(value.0), scalars)
        }
    }
}

#[test]
fn random_graphs_keep_their_value() {
    for seed in 0..if cfg!(miri) {
        3
    } else if cfg!(debug_assertions) {
        1500
    } else {
        30_000
    } {
        let values = formula(seed);
        let (wanted, adds) = (&values[values.len() - 1].1, seed % 3 == 0);
        let mut found = Dense::from_fn(wanted.0, |_, _| if adds { 0.0 } else { f64::NAN });
        let to =
            Destination { out: Strided::columns(found.1.as_mut_ptr().cast(), wanted.0.rows), adds };
        let root = |graph: &mut Graph<'_>| Some((express(graph, &values, values.len() - 1), to));
        // The graph starts too small for most, and so must grow.
        // SAFETY: the leaves are live, and the destination has the shape of the root.
        unsafe {
            run(&Algebra::LEAF, &root, (None, Context::new(Home::Heap)), &mut |_| {}).unwrap()
        };
        let steps: Vec<_> = values.iter().map(|value| value.0).enumerate().collect();
        assert!(found == *wanted, "seed {seed}: {steps:?}");
    }
}
