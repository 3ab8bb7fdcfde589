//! A product as a list of factors, and the runs of factors that have been planned already.

use expr_core::order::MAX_FACTORS;

use super::{Graph, Ref, Turn, halves};

/// A product in the formula as written: factors `first..split` times factors `split..end`.
#[derive(Clone, Copy, Default)]
pub(super) struct Written {
    pub first: u8,
    pub split: u8,
    pub end: u8,
    pub value: Ref,
}

/// The factors of a product, in order.
#[derive(Clone, Copy, Default)]
pub(super) struct Chain {
    factors: [Ref; MAX_FACTORS],
    len: usize,
    written: [Written; MAX_FACTORS - 1],
    products: usize,
}

impl Chain {
    #[inline]
    pub fn factors(&self) -> &[Ref] {
        &self.factors[..self.len]
    }

    /// Each comes after its parts.
    #[inline]
    pub fn written(&self) -> &[Written] {
        &self.written[..self.products]
    }
}

/// The most factors in a run that is remembered. Longer ones are found only where they are written
/// alike.
const LONGEST: usize = 4;

/// The latest short runs of factors that were planned, each with its step.
#[derive(Clone, Copy, Default)]
pub(super) struct Runs {
    runs: [([Ref; LONGEST], u8, Ref); 8],
    count: usize,
}

impl Graph<'_> {
    /// The factors of `value`, which is a product.
    pub(super) fn chain(&self, value: Ref) -> Chain {
        let mut chain = Chain::default();
        self.collect(value, true, &mut chain);
        chain
    }

    /// The left and the right factor of a product or a multiplication.
    #[inline]
    pub(super) fn sides(&self, value: Ref) -> [Ref; 2] {
        let side = |k: usize| self[value].arg(k ^ usize::from(value.turn.t)).turned(value.turn);
        [side(0), side(1)]
    }

    /// Whether a product inside a chain is small, and is formed whatever the order. Nothing is then
    /// gained by taking it apart.
    #[inline]
    fn is_settled(&self, value: Ref) -> bool {
        let node = &self[value];
        (node.is_needed || node.planned.is_some())
            && !halves(node.shape.rows.max(node.shape.cols))
            && !halves(self.shape(node.arg(0)).cols)
            && self.is_rewritten(value)
    }

    fn collect(&self, value: Ref, opens: bool, chain: &mut Chain) {
        if !opens || self.factors(value) == 1 {
            chain.factors[chain.len] = value;
            chain.len += 1;
            return;
        }
        let [left, right] = self.sides(value);
        let (joins, first) = (self.factors(left) + self.factors(right) <= MAX_FACTORS, chain.len);
        self.collect(left, joins && self.factors(left) > 1 && !self.is_settled(left), chain);
        let split = chain.len;
        self.collect(right, joins && self.factors(right) > 1 && !self.is_settled(right), chain);
        let [first, split, end] = [first as u8, split as u8, chain.len as u8];
        chain.written[chain.products] = Written { first, split, end, value };
        chain.products += 1;
    }

    /// How to turn the product of `from` to get that of `to`, if they have the same factors. They must
    /// be floats.
    pub(super) fn turn_between(&self, from: &[Ref], to: &[Ref]) -> Option<Turn> {
        let ends = [from[0].id, from[from.len() - 1].id];
        if from.len() != to.len() || !ends.contains(&to[0].id) {
            return None;
        }
        self.scalars(to[0]).turns().iter().copied().find(|&turn| {
            (0..to.len()).all(|k| {
                let factor = from[if turn.t { to.len() - 1 - k } else { k }];
                self.same(factor.turned(turn), to[k])
            })
        })
    }

    /// The step that already gives the product of `factors`.
    #[inline]
    pub(super) fn known_run(&self, factors: &[Ref]) -> Option<Ref> {
        let runs = self.runs.runs.iter().take(self.runs.count);
        runs.filter(|run| usize::from(run.1) == factors.len()).find_map(|(run, _, step)| {
            Some(step.turned(self.turn_between(&run[..factors.len()], factors)?))
        })
    }

    pub(super) fn remember_run(&mut self, factors: &[Ref], step: Ref) {
        if factors.len() <= LONGEST && self.scalars(step).is_float() {
            let Runs { runs, count } = &mut self.runs;
            let run = &mut runs[*count % runs.len()];
            run.0[..factors.len()].copy_from_slice(factors);
            (run.1, run.2, *count) = (factors.len() as u8, step, *count + 1);
        }
    }
}
