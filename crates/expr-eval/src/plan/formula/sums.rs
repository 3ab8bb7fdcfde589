//! The rewrites of a sum of floats: merging, factoring, distributing, and sharing a triangle.

use super::chain::Chain;
use super::node::{ONE, is_tame};
use super::{Graph, Node, Op, Ref, Term, halves};
use crate::plan::Rule;

/// The most terms that are rewritten together.
const MOST: usize = 16;
/// The fewest multiplications that repay the search for a common factor.
const FACTORED: f64 = 4096.0;

/// The terms of a sum, in the order written.
#[derive(Clone, Copy)]
struct Terms {
    terms: [Term; MOST],
    len: usize,
}

impl Terms {
    fn as_slice(&self) -> &[Term] {
        &self.terms[..self.len]
    }

    fn insert(&mut self, at: usize, term: Term) {
        self.terms.copy_within(at..self.len, at + 1);
        (self.terms[at], self.len) = (term, self.len + 1);
    }

    fn remove(&mut self, at: usize) -> Term {
        let term = self.terms[at];
        self.terms.copy_within(at + 1..self.len, at);
        self.len -= 1;
        term
    }

    /// Replaces each pair of terms for which `join` gives one.
    fn join_pairs(&mut self, mut join: impl FnMut(Term, Term) -> Option<Term>) {
        let mut first = 0;
        while first < self.len {
            let mut later = first + 1..self.len;
            match later.find_map(|k| Some((k, join(self.terms[first], self.terms[k])?))) {
                Some((second, joined)) => {
                    self.terms[first] = joined;
                    self.remove(second);
                }
                None => first += 1,
            }
        }
    }
}

impl Graph<'_> {
    /// The terms of `sum`. A sum inside it stays whole if the statement uses it elsewhere too.
    fn terms(&self, sum: Ref) -> Terms {
        let mut list = Terms { terms: [sum.into(); MOST], len: 0 };
        self[sum].terms().for_each(|term| list.insert(list.len, term.turned(sum.turn)));
        self.open_sums(&mut list, |node| node.uses <= 1 && node.planned.is_none());
        list
    }

    /// Replaces each sum in `list` that `opens` allows with its terms.
    fn open_sums(&self, list: &mut Terms, opens: impl Fn(&Node) -> bool) {
        let mut at = 0;
        while at < list.len {
            let (Term { scale, value }, node) = (list.terms[at], &self[list.terms[at].value]);
            let parts = || {
                let turned = node.terms().map(|term| term.turned(value.turn));
                turned.map(|term| Term { scale: scale * term.scale, ..term })
            };
            let is_open = matches!(node.op, Op::Sum) && opens(node) && list.len < MOST;
            if is_open && parts().all(|term| is_tame(term.scale, node.scalars.class)) {
                list.remove(at);
                parts().enumerate().for_each(|(k, term)| list.insert(at + k, term));
            } else {
                at += 1;
            }
        }
    }

    /// The written sum of `terms`, or with `is_step` the step that adds them.
    fn add_up(&mut self, terms: impl IntoIterator<Item = Term>, is_step: bool) -> Option<Term> {
        terms.into_iter().reduce(|sum, term| {
            let draft = self.draft_sum(sum, Some(term));
            if is_step { self.add_step(&draft) } else { self.add(&draft) }.into()
        })
    }

    /// The step that gives `sum`. It looks for common factors only if `factors` is set.
    pub(super) fn plan_sum(&mut self, sum: Ref, factors: bool) -> Ref {
        let mut list = self.terms(sum);
        if self.rewrites {
            list.join_pairs(|first, second| self.merged(first, second));
        }
        if self.rewrites && factors {
            list.join_pairs(|first, second| self.factor_out(first, second));
        }
        // Terms that mirror a triangle are added up before one mirror, which overwrites the result.
        let (mut triangles, mut rest) = (Terms { len: 0, ..list }, Terms { len: 0, ..list });
        for &Term { scale, value } in list.as_slice() {
            let (is_own, step) = (self[value].uses <= 1, self.plan(value));
            match self[step].op {
                Op::Mirror if is_own && scale.im == 0.0 => {
                    let value = self[step].arg(0).turned(step.turn);
                    triangles.insert(triangles.len, Term { scale, value });
                }
                Op::AddAdjoint => rest.insert(0, Term { scale, value: step }),
                _ => rest.insert(rest.len, Term { scale, value: step }),
            }
        }
        if triangles.len > 1 {
            // No factor may be taken out of two symmetric products, but one may be out of their triangles.
            self.open_sums(&mut triangles, |_| true);
            triangles.join_pairs(|first, second| self.factor_out_of_steps(first, second));
        }
        if let Some(Term { scale, value }) = self.add_up(triangles.as_slice().iter().copied(), true)
        {
            rest.insert(0, Term { scale, value: self.self_adjoint_step(Op::Mirror, value) });
        }
        let total = self.add_up(rest.as_slice().iter().copied(), true).unwrap_or(sum.into());
        if total.scale == ONE { total.value } else { self.copy_of(total) }
    }

    /// One term for two that are the same value, or a value and its adjoint.
    fn merged(&mut self, first: Term, second: Term) -> Option<Term> {
        let (a, b, scalars) = (first.value, second.value, self.scalars(first.value));
        let ends = |value: Ref| self[value].ends[0].min(self[value].ends[1]);
        if self[a].is_plain() || self[b].is_plain() || ends(a) != ends(b) {
            return None;
        }
        let (left, right) = (self.chain(a), self.chain(b));
        let (left, right, scale) = (left.factors(), right.factors(), first.scale + second.scale);
        // Terms that cancel are still computed, since they may hold a NaN.
        if self.turn_between(left, right) == Some(Default::default())
            && is_tame(scale, scalars.class)
        {
            self.fired(Rule::Repeat);
            self[a].uses = self[a].uses.saturating_sub(u16::from(a.id == b.id));
            return Some(Term { scale, value: a });
        }
        let are_adjoints = first.scale == second.scale.conj()
            && self.is_large_square(left)
            && self.are_adjoints(left, right);
        are_adjoints.then(|| {
            self.fired(Rule::Repeat);
            let step = self.plan(a);
            let step =
                if first.scale == ONE { step } else { self.copy_of(Term { value: step, ..first }) };
            self.self_adjoint_step(Op::AddAdjoint, step).into()
        })
    }

    /// One product for two that start or end with the same factors, if that is cheaper.
    fn factor_out(&mut self, first: Term, second: Term) -> Option<Term> {
        let (a, b, scalars) = (first.value, second.value, self.scalars(first.value));
        let is_free = |value: Ref| {
            matches!(self[value].op, Op::Product)
                && self[value].uses <= 1
                && self[value].planned.is_none()
        };
        if !is_free(a) || !is_free(b) || !self[a].ends.iter().any(|end| self[b].ends.contains(end))
        {
            return None;
        }
        let chains: [Chain; 2] = [a, b].map(|value| self.chain(value));
        let (left, right) = (chains[0].factors(), chains[1].factors());
        // Each term keeps a factor of its own.
        let (most, same) =
            (left.len().min(right.len()) - 1, |&(&a, &b): &(&Ref, &Ref)| self.same(a, b));
        let before = left.iter().zip(right).take(most).take_while(same).count();
        let after =
            left.iter().rev().zip(right.iter().rev()).take(most - before).take_while(same).count();
        if before + after == 0 || self.cost(a) + self.cost(b) < FACTORED {
            return None;
        }
        let product = |graph: &mut Self, factors: &mut dyn Iterator<Item = Ref>| {
            factors.reduce(|left, right| graph.times(left, right, scalars)).unwrap_or_default()
        };
        let middle = |graph: &mut Self, factors: &[Ref]| {
            product(graph, &mut factors[before..factors.len() - after].iter().copied())
        };
        let (x, y) = (middle(self, left), middle(self, right));
        // A sum would lose the zeros of one of them, and so multiply those by an infinity.
        if self.band(x) != self.band(y) || self.arrays(x).or(self.arrays(y)).is_some() {
            return None;
        }
        let sum = self.sum(Term { value: x, ..first }, Term { value: y, ..second }).value;
        let outer = (left[..before].iter().copied(), left[left.len() - after..].iter().copied());
        let value = product(self, &mut outer.0.chain([sum]).chain(outer.1));
        let is_symmetric = self.is_palindrome(left) && self.is_palindrome(right);
        let keeps_symmetry = !is_symmetric || self.is_self_adjoint(value, true);
        (keeps_symmetry && self.cost(value) < 0.95 * (self.cost(a) + self.cost(b))).then(|| {
            self.fired(Rule::Factor);
            value.into()
        })
    }

    /// One multiplication for two that have the same factor on one side.
    fn factor_out_of_steps(&mut self, first: Term, second: Term) -> Option<Term> {
        let scalars = self.scalars(first.value);
        [false, true].into_iter().find_map(|t| {
            let ([x, common], [y, other]) =
                (self.halves_of(first.value.t_if(t))?, self.halves_of(second.value.t_if(t))?);
            if !self.same(common, other)
                || self.band(x) != self.band(y)
                || !halves(self.shape(common).cols)
            {
                return None;
            }
            self.fired(Rule::Factor);
            let sum =
                self.add_up([Term { value: x, ..first }, Term { value: y, ..second }], true)?;
            Some(self.multiplied([sum.value, common], scalars).t_if(t).into())
        })
    }

    /// The left and the right factor of a step, if it is one multiplication.
    fn halves_of(&self, step: Ref) -> Option<[Ref; 2]> {
        matches!(self[step].op, Op::Multiply).then(|| self.sides(step))
    }

    /// The step that gives `sum` times the step `x`, term by term.
    ///
    /// Terms that are no products stay together. Their difference may be far smaller than they are,
    /// and so is its rounding error.
    pub(super) fn distribute(&mut self, sum: Ref, x: Ref) -> Ref {
        self.fired(Rule::Distribute);
        let (all, scalars) = (self.terms(sum), self.scalars(sum));
        let (mut plain, mut list) = (Terms { len: 0, ..all }, Terms { len: 0, ..all });
        for &term in all.as_slice() {
            let terms = if self[term.value].is_operator { &mut list } else { &mut plain };
            terms.insert(terms.len, term);
        }
        if let Some(together) = self.add_up(plain.as_slice().iter().copied(), false) {
            list.insert(0, together);
        }
        for term in &mut list.terms[..list.len] {
            term.value = self.times(term.value, x, scalars);
        }
        let total = self.add_up(list.as_slice().iter().copied(), false).unwrap_or(x.into());
        let total = self.value_of(total);
        match self[total].op {
            Op::Sum if self[total].planned.is_none() => self.plan_sum(total, false),
            _ => self.plan(total),
        }
    }
}
