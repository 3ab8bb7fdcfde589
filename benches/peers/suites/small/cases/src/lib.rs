//! A row is `operation/type/precision`, and then how it is raced.
//!
//! | Ending | Race |
//! | --- | --- |
//! | `stock` | One at a time, both sides stock. Where exprmat has a safeguard, so have the peers. |
//! | `bare/stock` | The same against the peers without the safeguard. It has no First. |
//! | `batch` | A batch against native peers that take one item at a time |
//! | `batch/wide` | A batch against ultraviolet's wide types |
//! | `batch/copied` | A batch with its copies in and out, against one at a time. It has no First. |

mod lane;
mod operands;
mod reference;
mod rows;

use harness::{Suite, SuiteRow};
pub use lane::{Item, each};

/// The scalar of `scale`, `axpy`, `lerp` and `slerp`.
pub const FACTOR: f64 = 0.375;

/// One row, with its operands as flat lists of column-major entries.
pub struct Job {
    name: String,
    /// The operation, such as `inverse`.
    pub op: String,
    /// The type, such as `mat3`.
    pub kind: String,
    /// The first operand of each item.
    pub a: Vec<Vec<f64>>,
    /// The second operand of each item.
    pub b: Vec<Vec<f64>>,
}

impl Job {
    /// Whether the row's name has this part.
    pub fn is(&self, part: &str) -> bool {
        self.name.split('/').any(|own| own == part)
    }
}

impl Suite for Job {
    fn rows() -> Vec<SuiteRow> {
        rows::all()
    }

    fn new(name: &str) -> Self {
        let row = rows::all().into_iter().find(|row| row.name == name).expect("a listed row");
        let [op, kind, ..] = name.split('/').collect::<Vec<_>>()[..] else { unreachable!() };
        let (a, b) = operands::make(op, kind, row.count);
        Self { name: name.into(), op: op.into(), kind: kind.into(), a, b }
    }

    fn check(&self, result: &[f64]) -> Result<(), String> {
        let item = |(a, b): (&Vec<f64>, &Vec<f64>)| reference::of(&self.op, &self.kind, a, b);
        let expected: Vec<f64> = self.a.iter().zip(&self.b).flat_map(item).collect();
        // nalgebra's 3x3 SVD goes through the normal equations.
        let slack = if self.op == "svd" { 100.0 } else { 1.0 };
        harness::close(result, &expected, slack * if self.is("f32") { 2e-5 } else { 1e-12 })
    }
}
