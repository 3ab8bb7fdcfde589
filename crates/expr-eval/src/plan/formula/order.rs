//! The cheapest way to compute a chain, by dynamic programming over its runs of factors.

use expr_core::Band;
use expr_core::order::{self, MAX_FACTORS};
use expr_storage::Shape;

use super::build::band_of_product;
use super::chain::{Chain, Written};
use super::costs::density;
use super::symmetry::halves;
use super::{Graph, Op, Ref, Turn};

/// How to compute a run of factors.
#[derive(Clone, Copy, Default)]
pub(super) enum Way {
    /// It is one factor.
    #[default]
    Factor,
    /// It is a value that the statement uses elsewhere too.
    Shared(Ref),
    /// One multiplication, with this many factors on the left.
    Split(u8),
    /// The same, where the right half is this turn of the left.
    Twins(Turn),
    /// The first factor is applied to the rest without being formed.
    ApplyFirst,
    /// The last factor is, from the right.
    ApplyLast,
    /// It is `bᴴ a⁻¹ b`.
    Quadratic,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Choice {
    cost: f64,
    pub way: Way,
    /// Whether the run is self-adjoint.
    pub mirrors: bool,
}

/// The best choice for each run of a chain.
pub(super) struct Order {
    /// The runs that end with each factor, one after another.
    choices: [Choice; MAX_FACTORS * (MAX_FACTORS + 1) / 2],
    len: usize,
}

impl Order {
    #[inline]
    fn place(first: usize, end: usize) -> usize {
        end * (end - 1) / 2 + first
    }

    #[inline]
    pub fn at(&self, first: usize, end: usize) -> Choice {
        self.choices[Self::place(first, end)]
    }

    pub fn cost(&self) -> f64 {
        self.at(0, self.len).cost
    }
}

/// A chain, with the sizes of its factors: factor `k` is `sizes[k]` by `sizes[k + 1]`.
struct Problem<'a> {
    chain: &'a Chain,
    sizes: [usize; MAX_FACTORS + 1],
    is_float: bool,
    is_banded: bool,
    /// Whether the order as written wins a tie. Otherwise ties go from left to right.
    keeps_ties: bool,
}

impl Graph<'_> {
    pub(super) fn order(&mut self, chain: &Chain) -> Order {
        let (factors, mut sizes) = (chain.factors(), [0; MAX_FACTORS + 1]);
        let mut order = Order { choices: [Choice::default(); _], len: factors.len() };
        let is_float = self.is_rewritten(factors[0]);
        for (k, &factor) in factors.iter().enumerate() {
            Shape { rows: sizes[k], cols: sizes[k + 1] } = self.shape(factor);
            order.choices[Order::place(k, k + 1)].cost = match self[factor].op {
                // As a factor, an inverse is formed only to be multiplied by another.
                Op::Inverse(_) => 1e3 * self.cost(factor),
                _ if is_float => self.share_of_cost(factor),
                _ => 0.0,
            };
        }
        let is_banded = is_float && factors.iter().any(|&factor| !self[factor].band.is_dense());
        let keeps_ties = is_float || is_cheapest(chain.written(), &sizes[..=factors.len()]);
        let problem = Problem { chain, sizes, is_float, is_banded, keeps_ties };
        for end in 2..=factors.len() {
            for first in (0..end - 1).rev() {
                order.choices[Order::place(first, end)] = self.choose(&problem, &order, first, end);
            }
        }
        order
    }

    /// The best choice for a run of two factors or more, given those for its parts.
    fn choose(&mut self, problem: &Problem<'_>, order: &Order, first: usize, end: usize) -> Choice {
        let Problem { chain, sizes, is_float, .. } = *problem;
        let (run, size) = (&chain.factors()[first..end], |k: usize| sizes[k] as f64);
        if is_float && let Some(step) = self.known_run(run) {
            return Choice { cost: 0.0, way: Way::Shared(step), mirrors: false };
        }
        let cost_of = |first, end| order.at(first, end).cost;
        let written =
            chain.written().iter().find(|at| [at.first, at.end].map(usize::from) == [first, end]);
        let mirrors =
            self.is_palindrome(run) && !run.iter().all(|&factor| self.is_diagonal(factor));
        let entries =
            size(first) * size(end) * if mirrors && halves(sizes[first]) { 0.5 } else { 1.0 };
        let mut best = Choice { cost: f64::INFINITY, way: Way::Split(1), mirrors };
        let mut offer = |cost: f64, way: Way, wins_ties: bool| {
            if cost < best.cost || (wins_ties && cost == best.cost) {
                (best.cost, best.way) = (cost, way);
            }
        };

        let favourite = written.filter(|_| problem.keeps_ties).map(|at| usize::from(at.split));
        for split in first + 1..end {
            let (left, right) = run.split_at(split - first);
            let mut cost = entries * size(split);
            if let Some(sparse) =
                self.sparse_cost(left, right, Shape::new(sizes[first], sizes[end]))
            {
                cost = sparse;
            } else if problem.is_banded {
                cost *= self.density_of(left, Shape::new(sizes[first], sizes[split]))
                    * self.density_of(right, Shape::new(sizes[split], sizes[end]));
            }
            let twins =
                (is_float && left.len() > 1).then(|| self.turn_between(left, right)).flatten();
            let (rest, way) = match twins {
                Some(turn) => (0.0, Way::Twins(turn)),
                None => (cost_of(split, end), Way::Split(left.len() as u8)),
            };
            offer(cost + cost_of(first, split) + rest, way, favourite.is_none_or(|at| at >= split));
        }
        let (head, tail) = (run[0], run[run.len() - 1]);
        if self.is_operator(head) {
            offer(
                self.cost_unformed(head, size(end)) + cost_of(first + 1, end),
                Way::ApplyFirst,
                false,
            );
        }
        if self.is_operator(tail) {
            let cost = self.cost_unformed(tail.t(), size(first)) + cost_of(first, end - 1);
            offer(cost, Way::ApplyLast, false);
        }
        let (middle, centre) = (first + run.len() / 2, run[run.len() / 2]);
        if mirrors
            && run.len() % 2 == 1
            && matches!(self[centre].op, Op::Inverse(_))
            && self[centre].band.is_dense()
        {
            let solve = self.cost_unformed(centre, size(end)) / 2.0;
            offer(solve + entries * size(middle) + cost_of(middle + 1, end), Way::Quadratic, true);
        }
        // Only floats may change their order for the sake of sharing, since that moves an overflow.
        if let Some(&Written { value, .. }) = written.filter(|_| is_float && run.len() < order.len)
            && (self[value].uses > 1 || self[value].planned.is_some())
        {
            offer(self.share_of_cost(value), Way::Shared(value), true);
        }
        best
    }

    /// Roughly what share of the product of `factors`, of `shape`, is not structural zeros.
    fn density_of(&self, factors: &[Ref], shape: Shape) -> f64 {
        let bands = factors.iter().map(|&factor| self.band(factor));
        density(shape, bands.reduce(band_of_product).unwrap_or(Band::DENSE))
    }
}

/// Whether no order of dense factors is cheaper than the one written.
fn is_cheapest(written: &[Written], sizes: &[usize]) -> bool {
    let size = |k: u8| sizes[usize::from(k)] as u128;
    let cost = |at: &Written| (size(at.first) * size(at.split)).saturating_mul(size(at.end));
    written.iter().map(cost).fold(0, u128::saturating_add) <= order::Order::cheapest(sizes).cost
}
