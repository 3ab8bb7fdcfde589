//! The states of several folds side by side, which the compiler keeps in vectors.

use core::mem::MaybeUninit;

use expr_core::reduction::Reduction;
use expr_storage::Class;

use crate::simd::{Isa, Vector};
use crate::source::Reader;

/// The most lanes that a fold uses.
const LANES: usize = 32;

/// The states of several folds side by side, of which a prefix is in use.
#[derive(Clone, Copy)]
pub(super) struct Lanes<A: Copy>([MaybeUninit<A>; LANES]);

impl<A: Copy> Lanes<A> {
    /// The lanes of the main loop.
    pub(super) const WIDE: usize = match size_of::<A>() {
        0..=4 => 32,
        5..=8 => 16,
        _ => 8,
    };
    /// The lanes of the loop over what is left.
    pub(super) const NARROW: usize = Self::WIDE / 4;

    /// No lanes in use.
    pub(super) const NONE: Self = Self([MaybeUninit::uninit(); LANES]);

    /// `count` lanes, of which lane `k` is `state(k)`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn new(count: usize, state: impl Fn(usize) -> A) -> Self {
        let (mut lanes, mut k) = ([const { MaybeUninit::uninit() }; LANES], 0);
        while k < count {
            lanes[k] = MaybeUninit::new(state(k));
            k += 1;
        }
        Self(lanes)
    }

    #[inline(always)]
    pub(super) fn first(&mut self) -> *mut A {
        self.0.as_mut_ptr().cast()
    }

    /// Merges the first `count` lanes of `other` into these, with the duties of [`merge_lanes`].
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) unsafe fn merge<I: Isa, T, F: Reduction<T, Acc = A>>(
        &mut self,
        op: &F,
        mut other: Self,
        count: usize,
    ) {
        // SAFETY: the duties are the same.
        unsafe { merge_lanes::<I, T, F>(op, self.first(), other.first(), count) }
    }

    /// Merges the reader's first `count` entries into as many lanes, which must be in use, and be
    /// whole vectors if they are floats. The other duties are those of [`terms`].
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) unsafe fn absorb<I: Isa, F: Reduction<R::Item, Acc = A>, R: Reader>(
        &mut self,
        op: &F,
        reader: &R,
        count: usize,
    ) {
        #[inline(always)]
        unsafe fn fuse<V: Vector>([sums, a, b]: [*mut V::Lane; 3], count: usize) {
            let mut k = 0;
            while k < count {
                // SAFETY: the vector lies inside all three runs.
                unsafe {
                    let sum = V::load(a.add(k)).mul_add(V::load(b.add(k)), V::load(sums.add(k)));
                    sum.store(sums.add(k));
                }
                k += V::LANES;
            }
        }

        // SAFETY: the duties are the same, and the kind proves the type of the states.
        unsafe {
            if const { I::FMA && F::PRODUCTS && sum_class::<R::Item, F>().is_real_float() } {
                let (mut a, mut b, mut k) = (*self, *self, 0);
                while k < count {
                    let [left, right] = op.factors(reader.read(k, 0));
                    (a.0[k], b.0[k]) = (MaybeUninit::new(left), MaybeUninit::new(right));
                    k += 1;
                }
                let (sums, a, b) = (self.first(), a.first(), b.first());
                if const { matches!(sum_class::<R::Item, F>(), Class::F32) } {
                    fuse::<I::F32>([sums.cast(), a.cast(), b.cast()], count)
                } else {
                    fuse::<I::F64>([sums.cast(), a.cast(), b.cast()], count)
                }
            } else {
                self.merge::<I, _, F>(op, terms(op, reader, count), count)
            }
        }
    }

    /// The first [`NARROW`](Self::NARROW) lanes, which must be in use, merged by halves. The CPU
    /// must have `I`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) unsafe fn total<I: Isa, T, F: Reduction<T, Acc = A>>(mut self, op: &F) -> A {
        /// Writes the sum of the 32 bytes at `lanes` over their first entry.
        #[inline(always)]
        unsafe fn add_up<V: Vector>(lanes: *mut V::Lane) {
            // SAFETY: each vector is the 32 bytes or a half of them, and a CPU that has a vector
            // has its half.
            unsafe {
                *lanes = match const { V::LANES * size_of::<V::Lane>() } {
                    64 => V::Half::load(lanes).sum(),
                    32 => V::load(lanes).sum(),
                    _ => V::load(lanes).add(V::load(lanes.add(V::LANES))).sum(),
                }
            }
        }

        // SAFETY: the kind proves the type of the states, of which `NARROW` take 32 bytes.
        unsafe {
            if const { I::BYTES >= 16 && matches!(sum_class::<T, F>(), Class::F32) } {
                add_up::<I::F32>(self.first().cast());
            } else if const { I::BYTES >= 16 && matches!(sum_class::<T, F>(), Class::F64) } {
                add_up::<I::F64>(self.first().cast());
            } else {
                let first = self.first();
                for half in [4, 2, 1] {
                    if half < Self::NARROW {
                        (0..half).for_each(|k| {
                            *first.add(k) = op.merge(*first.add(k), *first.add(k + half))
                        });
                    }
                }
            }
            *self.first()
        }
    }

    /// The first `half` lanes merged with the next `half`, which must all be in use. Neighbours
    /// stay together, so each side is whole vectors. The CPU must have `I`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) unsafe fn halved<I: Isa, T, F: Reduction<T, Acc = A>>(
        &self,
        op: &F,
        half: usize,
    ) -> Self {
        let (mut low, mut all) = (Self::NONE, *self);
        // SAFETY: the duties are the same.
        unsafe {
            low.first().copy_from_nonoverlapping(all.first(), half);
            merge_lanes::<I, T, F>(op, low.first(), all.first().add(half), half);
        }
        low
    }
}

/// Merges `count` states at `from` into those at `into`.
///
/// Sums of floats say so in vectors. Left to itself, LLVM keeps such states in narrow ones.
///
/// # Safety
///
/// The CPU must have `I`. Both runs must be initialised, and `into` valid to write.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) unsafe fn merge_lanes<I: Isa, T, F: Reduction<T>>(
    op: &F,
    into: *mut F::Acc,
    from: *const F::Acc,
    count: usize,
) {
    #[inline(always)]
    unsafe fn add<V: Vector>(into: *mut V::Lane, from: *const V::Lane, count: usize) -> usize {
        let mut k = 0;
        while k + V::LANES <= count {
            // SAFETY: the vector lies inside both runs.
            unsafe { V::load(into.add(k)).add(V::load(from.add(k))).store(into.add(k)) };
            k += V::LANES;
        }
        if const { V::LANES > 2 } && k + V::Half::LANES <= count {
            // SAFETY: so does this one, and a CPU that has a vector has its half.
            unsafe {
                V::Half::load(into.add(k)).add(V::Half::load(from.add(k))).store(into.add(k))
            };
            k += V::Half::LANES;
        }
        k
    }

    // SAFETY: the kind proves the type of the states, and `k` stays below `count`.
    unsafe {
        let mut k = if const { matches!(sum_class::<T, F>(), Class::F32) } {
            add::<I::F32>(into.cast(), from.cast(), count)
        } else if const { matches!(sum_class::<T, F>(), Class::F64) } {
            add::<I::F64>(into.cast(), from.cast(), count)
        } else {
            0
        };
        while k < count {
            *into.add(k) = op.merge(*into.add(k), *from.add(k));
            k += 1;
        }
    }
}

/// The class of the state of a fold that adds its states up.
pub(super) const fn sum_class<T, F: Reduction<T>>() -> Class {
    match F::SUM {
        Some(kind) => kind.class(),
        None => Class::Other,
    }
}

/// The first `count` entries of the reader's first column, each as a state.
///
/// # Safety
///
/// The reader must be live, and have those entries.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) unsafe fn terms<F: Reduction<R::Item>, R: Reader>(
    op: &F,
    reader: &R,
    count: usize,
) -> Lanes<F::Acc> {
    Lanes::new(
        count,
        // SAFETY: the duties are the same.
        #[inline(always)]
        |k| op.first(unsafe { reader.read(k, 0) }),
    )
}
