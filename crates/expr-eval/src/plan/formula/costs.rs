//! What a value costs, in multiplications.

use expr_core::Band;
use expr_storage::Shape;

use super::{Graph, Op, Ref};

/// What it costs to add one entry to another, which waits on memory.
const ADD: f64 = 4.0;

/// Roughly what share of `shape` lies in `band`.
pub(super) fn density(shape: Shape, band: Band) -> f64 {
    if band.is_dense() || shape.is_empty() {
        return 1.0;
    }
    let is_triangle = band.lowest >= 0 || band.highest <= 0;
    let width = (band.highest as f64 - band.lowest as f64 + 1.0).max(0.0);
    (width / shape.rows.max(shape.cols) as f64).min(if is_triangle { 0.5 } else { 1.0 })
}

impl Graph<'_> {
    /// The entries of `value` that are not structural zeros.
    fn entries(&self, value: Ref) -> f64 {
        if let Some(arrays) = self.arrays(value) {
            return arrays.entries as f64;
        }
        let (shape, band) = (self[value].shape, self[value].band);
        shape.rows as f64 * shape.cols as f64 * density(shape, band)
    }

    /// What forming `value` adds to the statement, for each of its uses.
    pub(super) fn share_of_cost(&mut self, value: Ref) -> f64 {
        match &self[value] {
            node if node.planned.is_some() || node.is_needed => 0.0,
            node => {
                let uses = f64::from(node.uses.max(1));
                self.cost(value) / uses
            }
        }
    }

    /// What it takes to form `value`. Factoring is left out, since no order avoids it.
    pub(super) fn cost(&mut self, value: Ref) -> f64 {
        if let Some(cost) = self[value].cost {
            return cost;
        }
        let (entries, args) = (self.entries(value), self[value].args);
        let cost = match self[value].op {
            Op::Product => self.order(&self.chain(value.own())).cost(),
            Op::Inverse(_) => entries * self[value].shape.rows as f64,
            Op::Kronecker(_) => ADD * entries,
            _ => {
                ADD * entries
                    + args.into_iter().flatten().map(|arg| self.share_of_cost(arg)).sum::<f64>()
            }
        };
        self[value].cost = Some(cost);
        cost
    }

    /// Whether it pays to ask for [`cost_unformed`](Self::cost_unformed) of a factor.
    #[inline]
    pub(super) fn is_operator(&self, value: Ref) -> bool {
        let node = &self[value];
        match node.op {
            Op::Inverse(_) => true,
            Op::Kronecker(_) => self.rewrites,
            Op::Sum => self.rewrites && node.is_operator && node.planned.is_none(),
            _ => false,
        }
    }

    /// What it takes to multiply `columns` by `operator` without forming it.
    pub(super) fn cost_unformed(&mut self, operator: Ref, columns: f64) -> f64 {
        let node = &self[operator];
        let args = node.args.map(|arg| arg.map(|arg| arg.turned(operator.turn)));
        let each = |graph: &mut Self| -> f64 {
            args.into_iter().flatten().map(|arg| graph.cost_applied(arg, columns)).sum()
        };
        match (node.op, args) {
            (Op::Sum, _) => each(self) + ADD * self.shape(operator).rows as f64 * columns,
            (Op::Product, _) => each(self),
            (Op::Kronecker(_), [Some(left), Some(right)]) => {
                let [left_first, right_first] = self.costs_of_blocks(left, right);
                left_first.min(right_first) * columns
            }
            _ => self.entries(operator) * columns,
        }
    }

    /// The same, by forming it or not, whichever is cheaper.
    fn cost_applied(&mut self, value: Ref, columns: f64) -> f64 {
        if self.is_identity(value) {
            return 0.0;
        }
        let formed = self.share_of_cost(value) + self.entries(value) * columns;
        match self[value].is_operator && self[value].planned.is_none() {
            true => formed.min(self.cost_unformed(value, columns)),
            false => formed,
        }
    }

    /// What `left ⊗ right` times a column takes, with `left` applied first and with `right` first.
    pub(super) fn costs_of_blocks(&mut self, left: Ref, right: Ref) -> [f64; 2] {
        let mut per_column = |value: Ref| match self[value].op {
            _ if self.is_identity(value) => 0.0,
            Op::Kronecker(_) => self.cost_unformed(value, 1.0),
            _ => self.entries(value),
        };
        let (a, b) = (per_column(left), per_column(right));
        let (left, right) = (self.shape(left), self.shape(right));
        [a * right.cols as f64 + b * left.rows as f64, b * left.cols as f64 + a * right.rows as f64]
    }
}
