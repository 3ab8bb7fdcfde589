//! What the type of a tree says about its need for the formula planner.

use expr_core::Profile;

use super::halves;

/// The products, inverses and folds in a lowered tree.
#[derive(Clone, Copy, Debug)]
pub struct Algebra {
    /// Its nodes.
    pub(crate) size: usize,
    /// Its products, inverses and folds.
    pub(crate) costly: usize,
    /// Whether one of those is a product or an inverse.
    pub(crate) has_product: bool,
    /// Whether one is a product of integers or of a user's scalars.
    pub(crate) is_exact: bool,
    /// Whether the root is a product or an inverse.
    pub(crate) is_product: bool,
    /// Whether the root is a sum of scaled floats, one of which is a product, an inverse or a
    /// Kronecker product. The planner can take such a sum apart.
    pub(crate) is_linear: bool,
    /// Whether it holds a product of products, or of such sums.
    pub(crate) is_nested: bool,
    pub(crate) has_inverse: bool,
    pub(crate) has_sparse: bool,
}

impl Algebra {
    pub(crate) const LEAF: Self = Self {
        size: 1,
        costly: 0,
        has_product: false,
        is_exact: false,
        is_product: false,
        is_linear: false,
        is_nested: false,
        has_inverse: false,
        has_sparse: false,
    };

    /// A function of `self` that the planner cannot see through.
    pub(crate) const fn opaque(self) -> Self {
        Self { size: self.size + 1, is_product: false, is_linear: false, ..self }
    }

    /// The same for a function of `self` and `other`.
    pub(crate) const fn and(self, other: Self) -> Self {
        Self {
            size: self.size + other.size + 1,
            costly: self.costly + other.costly,
            has_product: self.has_product || other.has_product,
            is_exact: self.is_exact || other.is_exact,
            is_nested: self.is_nested || other.is_nested,
            has_inverse: self.has_inverse || other.has_inverse,
            has_sparse: self.has_sparse || other.has_sparse,
            ..Self::LEAF
        }
    }

    pub(crate) const fn linear_if(self, is_linear: bool) -> Self {
        Self { is_linear, ..self }
    }

    /// `self`, where the root is a fold.
    pub(crate) const fn folded(self) -> Self {
        Self { costly: self.costly + 1, ..self }
    }

    /// `self`, where the root is a product or an inverse.
    pub(crate) const fn multiplied(self, is_float: bool, is_nested: bool) -> Self {
        Self {
            has_product: true,
            is_exact: self.is_exact || !is_float,
            is_product: true,
            is_linear: is_float,
            is_nested: self.is_nested || is_nested,
            ..self.folded()
        }
    }

    /// Whether only the planner computes it. Other trees also compile loops that compute them as written,
    /// for sizes that do not repay a plan. Exact scalars always take the same order, to overflow alike.
    pub(crate) const fn is_planned(self) -> bool {
        self.has_inverse
            || self.has_sparse
            || (self.is_nested && (self.costly > 4 || self.is_exact))
    }

    /// Whether it is small and plain enough that it may be a [`ShortSum`](crate::plan::ShortSum).
    pub(crate) const fn may_be_short(self) -> bool {
        self.is_linear && self.has_product && !self.is_planned() && self.size <= 16
    }

    /// Whether the planner can take it apart when it is a factor.
    pub(crate) const fn opens(self) -> bool {
        self.is_product || self.is_linear
    }

    /// Whether there is any rewrite that could apply.
    pub(crate) const fn may_rewrite(self) -> bool {
        self.is_nested || self.costly > 1 || (self.has_product && !self.is_exact)
    }
}

/// Whether `x.t() * x`, for an `x` of `depth` by `side`, is worth planning.
///
/// A smaller one runs on register tiles in one block. Those add up both triangles in the same order,
/// so it is exactly symmetric too.
#[inline(always)]
pub(crate) fn gram_needs_planner(side: usize, depth: usize) -> bool {
    match side {
        ..=1 => false,
        2..=Profile::INLINE_SIDE => depth > Profile::INLINE_SIDE,
        _ => depth >= 48 || side.saturating_mul(side).saturating_mul(depth) >= 1 << 17,
    }
}

/// The work in a tree as it is written, which decides whether it goes to the planner.
#[derive(Clone, Copy, Default)]
pub(crate) struct Work {
    multiplications: usize,
    /// Whether a product is square and above the inline sizes, and so may have to be exactly symmetric.
    has_large_square: bool,
    may_be_gram: bool,
}

impl Work {
    /// Records a product of these sizes.
    #[inline(always)]
    pub fn multiplies(&mut self, [rows, depth, cols]: [usize; 3]) {
        let count = rows.wrapping_mul(cols).saturating_mul(depth);
        self.multiplications = self.multiplications.saturating_add(count);
        if rows == cols && rows > 1 && halves(rows.max(depth)) {
            (self.has_large_square, self.may_be_gram) = (true, gram_needs_planner(rows, depth));
        }
    }

    /// Records a fold of this many entries, each of which takes as long as several multiplications.
    #[inline(always)]
    pub fn folds(&mut self, entries: usize) {
        self.multiplications = self.multiplications.saturating_add(entries.saturating_mul(8));
    }

    /// Whether the planner is likely to repay its time. Without nesting, every rewrite needs an operand
    /// that occurs twice, which `has_twins` looks for.
    #[inline(always)]
    pub fn wants_planner(self, algebra: Algebra, has_twins: impl FnOnce() -> bool) -> bool {
        /// As many multiplications take about as long as a plan.
        const PLAN: usize = 40_000;
        let is_large = self.multiplications >= PLAN;
        match algebra.costly {
            _ if algebra.is_nested && is_large => true,
            ..=1 => self.may_be_gram && has_twins(),
            _ => (algebra.is_exact || is_large || self.has_large_square) && has_twins(),
        }
    }
}
