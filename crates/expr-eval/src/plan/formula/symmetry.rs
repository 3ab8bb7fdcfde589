//! Finds what is exactly symmetric, or Hermitian.
//!
//! For complex entries only adjoint forms count. A stored matrix is scanned only where the scan is an
//! order cheaper than the product that it is a factor of.

use expr_core::{Band, Profile};

use super::{Function, Graph, Op, Ref, Role};

/// The fewest columns that a stored matrix must multiply to repay a scan.
const SCANNED: usize = 8;

/// Whether computing one triangle of a result of this side saves time.
pub(crate) fn halves(side: usize) -> bool {
    side > Profile::INLINE_SIDE
}

impl Graph<'_> {
    /// Whether the product of `factors` is self-adjoint because it reads the same in both directions,
    /// and is large enough to be made exactly so.
    pub(super) fn is_palindrome(&mut self, factors: &[Ref]) -> bool {
        let (first, last) = (factors[0], factors[factors.len() - 1]);
        first.id == last.id && self.is_large_square(factors) && self.are_adjoints(factors, factors)
    }

    /// Whether a product of floats is square, and has a factor above the sizes that run inline.
    pub(super) fn is_large_square(&self, factors: &[Ref]) -> bool {
        let (first, last) = (factors[0], factors[factors.len() - 1]);
        let is_large = |&factor: &Ref| halves(self[factor].shape.rows.max(self[factor].shape.cols));
        self.scalars(first).is_float()
            && self.shape(first).rows > 1
            && self.shape(first).rows == self.shape(last).cols
            && factors.iter().any(is_large)
    }

    /// Whether the product of `left` is the adjoint of the product of `right`, factor for factor.
    pub(super) fn are_adjoints(&mut self, left: &[Ref], right: &[Ref]) -> bool {
        let pairs = || left.iter().zip(right.iter().rev());
        let (adjoint, scans) =
            (self.scalars(left[0]).adjoint(), self.shape(left[0]).rows >= SCANNED);
        left.len() == right.len()
            && pairs().all(|(a, b)| a.id == b.id)
            && pairs()
                .all(|(&a, &b)| a == b.turned(adjoint) || a == b && self.is_self_adjoint(a, scans))
    }

    /// Whether `value` is known to equal its adjoint. With `scans`, stored entries are read.
    pub(super) fn is_self_adjoint(&mut self, value: Ref, scans: bool) -> bool {
        if let Some(known) = self[value].is_self_adjoint {
            return known;
        }
        let found = self.find_self_adjoint(value.own(), scans);
        if found || scans {
            self[value].is_self_adjoint = Some(found);
        }
        found
    }

    fn find_self_adjoint(&mut self, own: Ref, scans: bool) -> bool {
        let node = &self[own];
        let (scalars, side, args) = (node.scalars, node.shape.rows, node.args);
        if side != node.shape.cols || !scalars.is_float() || self.is_full() {
            return false;
        }
        // SAFETY: this was reached from a factor through entrywise functions, and never through a
        // stack, so its entries are in range. The graph's tree is live.
        let scan = |entries, band| unsafe { (scalars.is_self_adjoint)(entries, side, band) };
        let is_pair = |graph: &Self| matches!(args, [Some(a), Some(b)] if graph.same(a, b.turned(scalars.adjoint())));
        let each = |graph: &mut Self| {
            args.into_iter().flatten().all(|arg| graph.is_self_adjoint(arg, scans))
        };
        match node.op {
            _ if self.is_diagonal(own) && !scalars.is_complex() => true,
            Op::Stored { entries, .. } => scans && scan(entries, Band::DENSE),
            Op::Function(Function { masked: Some(entries), .. }) if self.is_diagonal(own) => {
                node.band == Band::DIAGONAL && scan(entries, Band::DIAGONAL)
            }
            Op::Function(Function { role, .. }) => match role {
                Role::Identity | Role::SelfAdjoint => true,
                Role::Entrywise { keeps_symmetry: true, commutes } => {
                    (commutes && is_pair(self)) || each(self)
                }
                _ => false,
            },
            Op::Sum => {
                let [first, second] = node.scales;
                (first == second.conj() && is_pair(self))
                    || (first.im == 0.0 && second.im == 0.0 && each(self))
            }
            Op::Apply(..) if !scalars.is_complex() => each(self),
            Op::Inverse(_) | Op::Kronecker(_) => each(self),
            Op::Product => {
                let chain = self.chain(own);
                self.are_adjoints(chain.factors(), chain.factors())
            }
            Op::Mirror | Op::AddAdjoint | Op::Ones => true,
            _ => false,
        }
    }
}
