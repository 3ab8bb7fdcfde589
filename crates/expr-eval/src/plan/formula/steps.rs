//! Turns a value of the formula as written into the steps that compute it.

use expr_core::order::MAX_FACTORS;
use expr_storage::Shape;

use super::chain::Chain;
use super::lookup::Draft;
use super::order::{Order, Way};
use super::{Graph, Op, Ref, Scalars};
use crate::plan::{Note, Rule};

/// A chain that is being turned into steps.
struct Ordered<'a> {
    chain: &'a Chain,
    order: &'a Order,
    scalars: &'static Scalars,
    /// How many brackets open before, and close after, each factor.
    brackets: [(u8, u8); MAX_FACTORS],
}

impl Graph<'_> {
    /// Marks `value` as formed, with all that no order of a product can avoid forming.
    pub(super) fn need(&mut self, value: Ref) {
        if !core::mem::replace(&mut self[value].is_needed, true) && self[value].planned.is_none() {
            for arg in self[value].args.into_iter().flatten() {
                if matches!(self[value].op, Op::Sum | Op::Apply(..) | Op::Part(_)) {
                    self.need(arg);
                }
            }
        }
    }

    /// The step that gives `value`.
    pub(super) fn plan(&mut self, value: Ref) -> Ref {
        if let Some(step) = self[value].planned {
            return step.turned(value.turn);
        }
        let (own, node) = (value.own(), &self[value]);
        let draft = Draft {
            band: node.band,
            args: node.args,
            ..Draft::new(node.op, &[], node.shape, node.scalars)
        };
        let step = match node.op {
            _ if self.is_full() => own,
            Op::Product => self.plan_product(own),
            Op::Sum => self.plan_sum(own, true),
            Op::Kronecker(formed) => formed,
            Op::Inverse(_) => {
                let args = [Some(self.factored(own)), None];
                self.add_step(&Draft { op: Op::Invert, args, ..draft })
            }
            Op::Part(_) => {
                let arg = self.plan(draft.args[0].unwrap_or_default());
                let args = [Some(self.for_memory(arg)), None];
                self.add_step(&Draft { args, ..draft })
            }
            _ => {
                let args = draft.args.map(|arg| arg.map(|arg| self.plan(arg)));
                self.add_step(&Draft { args, ..draft })
            }
        };
        self[own].planned = Some(step);
        step.turned(value.turn)
    }

    /// A step that equals `step`, and can be read from memory as it is. A function gets a copy, so
    /// that its other readers need not wait for that.
    pub(super) fn for_memory(&mut self, step: Ref) -> Ref {
        let is_lazy = self[step].is_plain() && !matches!(self[step].op, Op::Stored { .. });
        if step.turn.conj || is_lazy { self.copy_of(step.into()) } else { step }
    }

    /// A step of its own for a scaled step, which is never another turn of an earlier one.
    pub(super) fn copy_of(&mut self, term: super::Term) -> Ref {
        let copy = self.add_step(&self.draft_sum(term, None));
        if !copy.turn.conj {
            return copy;
        }
        self.copy_of(copy.into())
    }

    /// The step that factors what `inverse` inverts, turned as `inverse` is.
    fn factored(&mut self, inverse: Ref) -> Ref {
        let Op::Inverse(with_factors) = self[inverse].op else { return inverse };
        let (matrix, scalars) = (self[inverse].arg(0), self.scalars(inverse));
        let (shape, band, mut input) = (self.shape(matrix), self.band(matrix), self.plan(matrix));
        if self.is_diagonal(matrix) {
            input = self.add_step(&Draft::new(
                Op::Diagonal,
                &[input],
                Shape::new(shape.rows, 1),
                scalars,
            ));
        }
        if input.turn.conj || self.masked_triangle(input).is_none() {
            input = self.for_memory(input);
        }
        let draft =
            Draft { band, ..Draft::new(Op::Factor(with_factors), &[input], shape, scalars) };
        self.add_step(&draft).turned(inverse.turn)
    }

    /// The step that multiplies two steps.
    pub(super) fn multiplied(&mut self, args: [Ref; 2], scalars: &'static Scalars) -> Ref {
        let sparse = self.sparse_product(args, scalars);
        sparse.unwrap_or_else(|| self.add_step(&self.draft_product(Op::Multiply, args, scalars)))
    }

    fn plan_product(&mut self, own: Ref) -> Ref {
        let chain = self.chain(own);
        // What is inverted comes first, so that the chain can use the products inside it.
        for &factor in chain.factors() {
            self.factored(factor);
        }
        if let &[left, right] = chain.factors()
            && left.id != right.id
            && !self.is_operator(left)
            && !self.is_operator(right)
        {
            let args = [self.plan(left), self.plan(right)];
            let step = self.multiplied(args, self.scalars(own));
            self.remember_run(&[left, right], step);
            return step;
        }
        let (order, len) = (self.order(&chain), chain.factors().len());
        let mut ordered = Ordered {
            chain: &chain,
            order: &order,
            scalars: self.scalars(own),
            brackets: [(0, 0); _],
        };
        let step = self.plan_run(&mut ordered, 0, len);
        if len > 2 {
            self.note(|| Note::Order { brackets: ordered.brackets, len });
        }
        step
    }

    fn plan_run(&mut self, ordered: &mut Ordered<'_>, first: usize, end: usize) -> Ref {
        let (factors, choice) = (ordered.chain.factors(), ordered.order.at(first, end));
        let (run, scalars) = (&factors[first..end], ordered.scalars);
        if run.len() > 1 && run.len() < factors.len() {
            ordered.brackets[first].0 += 1;
            ordered.brackets[end - 1].1 += 1;
        }
        let mut step = match choice.way {
            Way::Factor => return self.plan(run[0]),
            Way::Shared(value) => return self.plan(value),
            Way::Split(count) => {
                let split = first + usize::from(count);
                let args =
                    [self.plan_run(ordered, first, split), self.plan_run(ordered, split, end)];
                self.multiplied(args, scalars)
            }
            Way::Twins(turn) => {
                let left = self.plan_run(ordered, first, first + run.len() / 2);
                self.multiplied([left, left.turned(turn)], scalars)
            }
            Way::ApplyFirst => {
                let rest = self.plan_run(ordered, first + 1, end);
                self.plan_applied(run[0], rest)
            }
            Way::ApplyLast => {
                let rest = self.plan_run(ordered, first, end - 1);
                self.plan_applied(run[run.len() - 1].t(), rest.t()).t()
            }
            Way::Quadratic => {
                let side = self.plan_run(ordered, first + run.len() / 2 + 1, end);
                let solved = self.solve(run[run.len() / 2], side, true);
                let args = [side.turned(scalars.adjoint()), solved];
                self.add_step(&self.draft_product(Op::Quadratic, args, scalars))
            }
        };
        if choice.mirrors {
            step = self.self_adjoint_step(Op::Mirror, step);
        }
        self.remember_run(run, step);
        step
    }

    /// A mirror of `step`, or its sum with its adjoint.
    pub(super) fn self_adjoint_step(&mut self, op: Op, step: Ref) -> Ref {
        let whole = self.add_step(&Draft::new(op, &[step], self.shape(step), self.scalars(step)));
        self[whole].is_self_adjoint = Some(true);
        whole
    }

    /// `operator` times the step `x`, without forming `operator`.
    fn plan_applied(&mut self, operator: Ref, x: Ref) -> Ref {
        match self[operator].op {
            Op::Inverse(_) => self.solve(operator, x, false),
            Op::Kronecker(_) => self.plan_blocks(operator, [1, 1], x),
            _ => self.distribute(operator, x),
        }
    }

    fn solve(&mut self, inverse: Ref, x: Ref, half: bool) -> Ref {
        self.fired(Rule::Solve);
        let (args, shape) = ([self.factored(inverse), x], self.shape(x));
        self.add_step(&Draft::new(Op::Solve { half }, &args, shape, self.scalars(inverse)))
    }

    /// `(I ⊗ factor ⊗ I) x`, with identities of the sides `outer` and `inner`.
    fn plan_blocks(&mut self, factor: Ref, [outer, inner]: [usize; 2], x: Ref) -> Ref {
        self.fired(Rule::Kronecker);
        if self.is_identity(factor) {
            return x;
        }
        if let Op::Kronecker(_) = self[factor].op {
            let [left, right] = [0, 1].map(|k| self[factor].arg(k).turned(factor.turn));
            let ([left_first, right_first], a, b) =
                (self.costs_of_blocks(left, right), self.shape(left), self.shape(right));
            return if left_first < right_first {
                let x = self.plan_blocks(left, [outer, inner.saturating_mul(b.cols)], x);
                self.plan_blocks(right, [outer.saturating_mul(a.rows), inner], x)
            } else {
                let x = self.plan_blocks(right, [outer.saturating_mul(a.cols), inner], x);
                self.plan_blocks(left, [outer, inner.saturating_mul(b.rows)], x)
            };
        }
        let rows = outer.saturating_mul(self.shape(factor).rows).saturating_mul(inner);
        let (shape, factor) = (Shape::new(rows, self.shape(x).cols), self.plan(factor));
        let args = [factor, self.for_memory(x)];
        self.add_step(&Draft::new(Op::Blocks { outer, inner }, &args, shape, self.scalars(factor)))
    }
}
