//! Adds up the results of many runs in pairs, as they come.

use core::mem::MaybeUninit;

use expr_core::reduction::Reduction;

/// The states of the runs folded so far, merged pairwise as a binary counter carries.
pub(super) struct Partials<A> {
    /// Level `k` holds the state of `2^k` runs, if bit `k` of `count` is set.
    levels: [MaybeUninit<A>; usize::BITS as usize],
    count: usize,
}

impl<A: Copy> Partials<A> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn new() -> Self {
        Self { levels: [const { MaybeUninit::uninit() }; _], count: 0 }
    }

    /// Adds the state of one more run.
    #[inline(always)]
    pub(super) fn push<T>(&mut self, op: &impl Reduction<T, Acc = A>, mut acc: A) {
        let carries = self.count.trailing_ones() as usize % usize::BITS as usize;
        for level in &self.levels[..carries] {
            // SAFETY: the bits of `count` below `carries` are set.
            acc = op.merge(unsafe { level.assume_init() }, acc);
        }
        self.levels[carries].write(acc);
        self.count += 1;
    }

    /// Takes out the one state of a fold that keeps its order.
    #[inline(always)]
    pub(super) fn take(&mut self) -> Option<A> {
        // SAFETY: bit 0 of `count` is set.
        (core::mem::take(&mut self.count) == 1).then(|| unsafe { self.levels[0].assume_init() })
    }

    /// The state of all runs. Panics if there were none.
    #[inline(always)]
    pub(super) fn total<T>(&self, op: &impl Reduction<T, Acc = A>) -> A {
        // SAFETY: the lowest set bit of `count` marks a level that is initialised. If no bit is
        // set, the index is out of bounds.
        let lowest =
            |bits: usize| unsafe { self.levels[bits.trailing_zeros() as usize].assume_init() };
        let (mut acc, mut rest) = (lowest(self.count), self.count & self.count.wrapping_sub(1));
        while rest != 0 {
            acc = op.merge(lowest(rest), acc);
            rest &= rest - 1;
        }
        acc
    }
}
