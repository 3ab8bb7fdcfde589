//! A row is `operation/precision/shape`. Every operand has three axes, of which the last is fastest.
//!
//! | Operation | Formula |
//! | --- | --- |
//! | `arithmetic` | `a * b + 2` |
//! | `broadcast-2`, `broadcast-01` | `a * b`, where `b` has length 1 on those axes |
//! | `sum-0`, `max-2`, `sum-01` and so on | A fold along those axes |
//! | `softmax` | Along the last axis |
//! | `stencil` | A seven-point step of the heat equation, to a result with no border |
//! | `permute-201` and so on | A copy with the axes in that order |
//! | `matmul`, `transform` | `a @ b`, where `b` is square: one for each matrix of `a`, or one for all |
//! | `einsum-batch`, `einsum-pair` | `bik,bjk->bij` and `ikl,jlk->ij` |
//! | `attention` | `softmax(a @ bᵀ / sqrt(d)) @ c`, with the two axes in front as one |
//! | `variance-0`, `quantile-2`, `sort-2` and so on | Along that axis |
//! | `variance-columns`, `quantile-columns`, `sort-columns` | The same as along axis 2, of a matrix |

mod reference;
mod rows;

use std::cell::OnceCell;

use harness::{Suite, SuiteRow};

/// The fraction of the `quantile` rows.
pub const QUANTILE: f64 = 0.3;
/// The weights of the centre and of each neighbour in `stencil`.
pub const STENCIL: [f64; 2] = [0.25, 0.125];

pub type Shape = [usize; 3];

/// An operand, with its last axis fastest.
pub struct Operand {
    pub shape: Shape,
    pub values: Vec<f64>,
}

/// One row.
pub struct Job {
    /// The operation, such as `sum`.
    pub op: String,
    /// What follows it, such as `01`.
    pub variant: String,
    pub is_f32: bool,
    pub a: Operand,
    pub b: Operand,
    pub c: Operand,
    /// The shape of the result. A fold leaves its axes with length 1.
    pub out: Shape,
    expected: OnceCell<Vec<f64>>,
}

/// The axes that a variant names.
fn axes(variant: &str) -> Vec<usize> {
    let digits = if variant == "columns" { "2" } else { variant };
    digits.chars().filter_map(|digit| Some(digit.to_digit(3)? as usize)).collect()
}

impl Job {
    pub fn axes(&self) -> Vec<usize> {
        axes(&self.variant)
    }
}

impl Suite for Job {
    fn rows() -> Vec<SuiteRow> {
        rows::all()
    }

    fn new(name: &str) -> Self {
        let [op, precision, shape] = name.split('/').collect::<Vec<_>>()[..] else {
            unreachable!()
        };
        let (op, variant) = op.split_once('-').unwrap_or((op, ""));
        let lens: Vec<usize> = shape.split('x').map(|len| len.parse().expect("a length")).collect();
        let (a @ [p, q, r], axes, none) =
            (lens.try_into().expect("three axes"), axes(variant), [0; 3]);
        let folded = std::array::from_fn(|axis| if axes.contains(&axis) { 1 } else { a[axis] });
        let (b, c, out) = match (op, variant) {
            ("arithmetic", _) => (a, none, a),
            ("broadcast", _) => (folded, none, a),
            ("sum" | "max" | "variance" | "quantile", _) => (none, none, folded),
            ("stencil", _) => (none, none, a.map(|len| len - 2)),
            ("permute", _) => (none, none, [0, 1, 2].map(|k| a[axes[k]])),
            ("matmul", _) => ([p, r, r], none, a),
            ("transform", _) => ([1, r, r], none, a),
            ("einsum", "batch") => (a, none, [p, q, q]),
            ("einsum", _) => ([p, r, q], none, [1, p, p]),
            ("attention", _) => (a, a, a),
            _ => (none, none, a),
        };
        let mut rng = fastrand::Rng::with_seed(16);
        let [a, b, c] = [a, b, c].map(|shape: Shape| {
            let values = (0..shape.iter().product()).map(|_| f64::from(rng.f32() - 0.5)).collect();
            Operand { shape, values }
        });
        let (op, variant, is_f32) = (op.into(), variant.into(), precision == "f32");
        Self { op, variant, is_f32, a, b, c, out, expected: OnceCell::new() }
    }

    fn check(&self, result: &[f64]) -> Result<(), String> {
        let expected = self.expected.get_or_init(|| reference::of(self));
        // Some peers add millions of `f32` one after another.
        let is_long = self.a.values.len() > 1000 * expected.len();
        let tolerance = if !self.is_f32 {
            1e-11
        } else if is_long {
            1e-2
        } else {
            1e-4
        };
        harness::close(result, expected, tolerance)
    }
}
