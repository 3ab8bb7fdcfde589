//! How the operands of a tree lie in memory, for the strided loop.

/// How the rows of each leaf lie, two bits a leaf from the left. Zero promises nothing.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Pattern(u32);

impl Pattern {
    pub(crate) const ANY: Self = Self(0);
    /// One leaf with a row stride of 1.
    pub(crate) const ADJACENT: Self = Self(1);
    /// One leaf with a row stride other than 0 and 1.
    pub(crate) const APART: Self = Self(2);
    /// One leaf with a row stride of 0.
    pub(crate) const REPEATED: Self = Self(3);
    /// Every leaf is read by its row stride, with no test. That suits any stride.
    pub(crate) const ALL_APART: Self = Self(0xAAAA_AAAA);
    pub(crate) const SECOND_REPEATED: Self = Self::ADJACENT.join(1, Self::REPEATED);
    pub(crate) const FIRST_APART: Self = Self::APART.join(1, Self::ADJACENT);
    pub(crate) const SECOND_APART: Self = Self::ADJACENT.join(1, Self::APART);

    /// The `leaves` leaves of `self`, and then those of `right`.
    #[inline(always)]
    pub(crate) const fn join(self, leaves: usize, right: Self) -> Self {
        Self(self.0 | right.0 << (2 * leaves))
    }

    /// The first `leaves` leaves, and the rest.
    #[inline(always)]
    pub(crate) const fn split(self, leaves: usize) -> (Self, Self) {
        (Self(self.0 % (1 << (2 * leaves))), Self(self.0 >> (2 * leaves)))
    }
}
