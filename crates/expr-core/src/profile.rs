//! What the compiler knows about a tree, so that the planner's choices for fixed sizes fold away.

use crate::order::{MAX_FACTORS, Order};

/// Facts about a tree that follow from its type.
#[derive(Clone, Copy, Debug)]
pub struct Profile {
    /// Whether it holds a product, an inverse, or a reduction per row or column.
    pub costly: bool,
    /// Whether the types bound the sizes of all of those, so that it must not allocate.
    pub bounded: bool,
    /// Whether all of it can run as inline code.
    pub inline: bool,
    /// The multiplications in its inline products.
    pub work: usize,
    /// The number of those products.
    pub products: usize,
    /// The number of its inverses.
    pub inverses: usize,
    /// The longest side of an inline inverse.
    pub inverse_side: usize,
    /// Whether it reads the destination of an `update`.
    pub shared: bool,
    /// The factors, if the root is an inline product.
    pub chain: Chain,
}

impl Profile {
    /// The longest side of a product that runs inline.
    pub const INLINE_SIDE: usize = 16;

    /// A node that costs nothing to read.
    pub const LEAF: Self = Self {
        costly: false,
        bounded: true,
        inline: true,
        work: 0,
        products: 0,
        inverses: 0,
        inverse_side: 0,
        shared: false,
        chain: Chain::NONE,
    };

    /// A node over `self` and `other`.
    pub const fn and(self, other: Self) -> Self {
        let (work, products) = (self.work + other.work, self.products + other.products);
        let inverses = self.inverses + other.inverses;
        let inverse_side = if self.inverse_side > other.inverse_side {
            self.inverse_side
        } else {
            other.inverse_side
        };
        // Inline code computes each repeat again. With this much work, the planner repays itself.
        let is_planned =
            (products >= 8 && work >= 1000 * products) || (inverses > 1 && inverse_side > 8);
        Self {
            costly: self.costly || other.costly,
            bounded: self.bounded && other.bounded,
            inline: self.inline && other.inline && !is_planned,
            work,
            products,
            inverses,
            inverse_side,
            shared: self.shared || other.shared,
            chain: Chain::NONE,
        }
    }

    /// A node over `self` that is not a product.
    pub const fn opaque(self) -> Self {
        Self { chain: Chain::NONE, ..self }
    }

    /// A node that reads only a part of `self`. Inline products are formed whole, so only tiny
    /// ones stay inline.
    pub const fn partial(self) -> Self {
        Self { inline: self.inline && self.work <= 128, ..self.opaque() }
    }
}

/// The sizes in a product of fixed factors: factor `k` is `sizes[k]` by `sizes[k + 1]`.
#[derive(Clone, Copy, Debug)]
pub struct Chain {
    /// The number of factors, or zero for what is not a product.
    pub len: usize,
    /// The sizes.
    pub sizes: [usize; Self::MAX + 1],
    /// Whether the scalars commute, so that a transpose may reverse the factors.
    pub commutes: bool,
    /// Bit `k` is set if factor `k` is an inverse.
    pub inverses: u16,
    /// The multiplications that the order as written takes.
    written: u128,
}

impl Chain {
    /// The most factors that are ordered together.
    pub const MAX: usize = MAX_FACTORS;

    /// Not a product.
    pub const NONE: Self =
        Self { len: 0, sizes: [0; Self::MAX + 1], commutes: false, inverses: 0, written: 0 };

    /// One inverse of this side.
    pub const fn inverse(side: usize) -> Self {
        let mut chain = Self { len: 1, commutes: true, inverses: 1, ..Self::NONE };
        (chain.sizes[0], chain.sizes[1]) = (side, side);
        chain
    }

    /// Whether factors `first..end` are one inverse.
    pub const fn is_inverse(&self, first: usize, end: usize) -> bool {
        end - first == 1 && self.inverses >> first & 1 == 1
    }

    /// Whether the factors of `left` and `right` fit in one chain.
    pub const fn can_join(left: Self, right: Self) -> bool {
        left.factors() + right.factors() <= Self::MAX
    }

    /// The number of factors that this adds to an outer chain.
    pub const fn factors(self) -> usize {
        if self.len == 0 { 1 } else { self.len }
    }

    /// The `rows x depth` chain `left` times the `depth x cols` chain `right`.
    pub const fn join(left: Self, right: Self, [rows, depth, cols]: [usize; 3]) -> Self {
        let (left, right) =
            if Self::can_join(left, right) { (left, right) } else { (Self::NONE, Self::NONE) };
        let (split, mut joined) = (left.factors(), left);
        joined.len = split + right.factors();
        let mut k = 0;
        while k < right.len {
            joined.sizes[split + k] = right.sizes[k];
            k += 1;
        }
        (joined.sizes[0], joined.sizes[split], joined.sizes[joined.len]) = (rows, depth, cols);
        joined.inverses |= right.inverses << split;
        joined.written += right.written + (rows * depth * cols) as u128;
        joined
    }

    /// The chain of the transpose.
    pub const fn t(self) -> Self {
        let (mut reversed, mut k) = (self, 0);
        while k <= self.len {
            reversed.sizes[k] = self.sizes[self.len - k];
            k += 1;
        }
        reversed.inverses = self.inverses.reverse_bits().unbounded_shr(16 - self.len as u32);
        reversed
    }

    /// The longest side of any factor.
    pub const fn longest(&self) -> usize {
        let (mut longest, mut k) = (0, 0);
        while k <= self.len {
            longest = if self.sizes[k] > longest { self.sizes[k] } else { longest };
            k += 1;
        }
        longest
    }

    /// The cheapest order.
    pub const fn order(&self) -> Order {
        Order::cheapest(self.sizes.split_at(self.len + 1).0)
    }

    /// Whether it holds a solve, or some order is cheaper than the one written.
    pub const fn differs_from_written(&self) -> bool {
        self.inverses != 0 || (self.len > 2 && self.order().cost < self.written)
    }
}
