//! The loop that folds a column.

use core::mem::MaybeUninit;
use core::ops::Range;

use expr_core::reduction::Reduction;
use expr_storage::Class;

use crate::simd::{Isa, Kernel, Vector, opaque};
use crate::source::Reader;
use crate::strided::group;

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
    unsafe fn absorb<I: Isa, F: Reduction<R::Item, Acc = A>, R: Reader>(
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

    /// The first `half` lanes merged with the next `half`, which must all be in use. Neighbours
    /// stay together, so each side is whole vectors. The CPU must have `I`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn halved<I: Isa, T, F: Reduction<T, Acc = A>>(&self, op: &F, half: usize) -> Self {
        let (mut low, mut all) = (Self([const { MaybeUninit::uninit() }; LANES]), *self);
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

/// The most states that are merged one after another. Single precision can afford only a few
/// before its error shows.
pub(super) const fn most_steps<T, F: Reduction<T>>() -> usize {
    if size_of::<F::Out>() <= 4 || align_of::<F::Out>() <= 4 { 32 } else { 256 }
}

/// The most entries that [`fold_run`] should be given.
pub(super) const fn longest_run<T, F: Reduction<T>>() -> usize {
    if F::REORDER { most_steps::<T, F>() * Lanes::<F::Acc>::WIDE } else { usize::MAX }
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

/// Folds the first `len` rows of `COLS` columns side by side, but for the last `len % NARROW`.
///
/// # Safety
///
/// The CPU must have `I`. The fold must be free to reorder, and the entries, at least `NARROW` of
/// each column, must be in the reader's tile.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) unsafe fn fold_columns<I: Isa, F: Reduction<R::Item>, R: Reader, const COLS: usize>(
    op: &F,
    reader: R,
    len: usize,
) -> [F::Acc; COLS] {
    let narrow = Lanes::<F::Acc>::NARROW;
    let wide = if COLS == 1 { 4 * narrow } else { 2 * narrow };
    let mut lanes = [Lanes([const { MaybeUninit::uninit() }; LANES]); COLS];
    let (mut at, mut left) = (reader, len);
    // SAFETY: `at` has `left` rows, and only lanes that were made are read.
    unsafe {
        if left >= wide {
            for (c, lanes) in lanes.iter_mut().enumerate() {
                *lanes = terms(op, &at.from(0, c), wide);
            }
            (at, left) = (at.from(wide, 0), left - wide);
            // The lanes of a column are only two of the widest vectors, whose sums would wait on
            // one another. So a second set takes every other group.
            if const { COLS == 1 && I::BYTES > 32 && F::SUM.is_some() } && left >= wide {
                let mut second = terms(op, &at, wide);
                (at, left) = (at.from(wide, 0), left - wide);
                while left >= 2 * wide {
                    lanes[0].absorb::<I, F, R>(op, &at, wide);
                    second.absorb::<I, F, R>(op, &at.from(wide, 0), wide);
                    (at, left) = (at.from(2 * wide, 0), opaque(left - 2 * wide));
                }
                lanes[0].merge::<I, _, F>(op, second, wide);
            }
            while left >= wide {
                for (c, lanes) in lanes.iter_mut().enumerate() {
                    lanes.absorb::<I, F, R>(op, &at.from(0, c), wide);
                }
                (at, left) = (at.from(wide, 0), opaque(left - wide));
            }
            for lanes in &mut lanes {
                if const { COLS == 1 } {
                    *lanes = lanes.halved::<I, _, F>(op, 2 * narrow);
                }
                *lanes = lanes.halved::<I, _, F>(op, narrow);
            }
        } else {
            for (c, lanes) in lanes.iter_mut().enumerate() {
                *lanes = terms(op, &at.from(0, c), narrow);
            }
            (at, left) = (at.from(narrow, 0), left - narrow);
        }
        while left >= narrow {
            for (c, lanes) in lanes.iter_mut().enumerate() {
                lanes.merge::<I, _, F>(op, terms(op, &at.from(0, c), narrow), narrow);
            }
            (at, left) = (at.from(narrow, 0), opaque(left - narrow));
        }
        group(
            #[inline(always)]
            |c| {
                let mut lanes = lanes[c];
                for half in [4, 2, 1] {
                    if half < narrow {
                        lanes = lanes.halved::<I, _, F>(op, half);
                    }
                }
                *lanes.first()
            },
        )
    }
}

/// Folds rows `row..end` of column `j`. A fold that keeps its order goes on from `before`.
///
/// # Safety
///
/// The CPU must have `I`, and the entries, at least one, must be in the reader's tile.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) unsafe fn fold_run<I: Isa, F: Reduction<R::Item>, R: Reader>(
    op: &F,
    reader: &R,
    j: usize,
    Range { start: mut row, end }: Range<usize>,
    before: Option<F::Acc>,
) -> F::Acc {
    let narrow = Lanes::<F::Acc>::NARROW;
    // SAFETY: each group of lanes ends by `end`.
    unsafe {
        let mut acc = if const { F::REORDER } && end - row >= narrow {
            let [acc] = fold_columns::<I, F, R, 1>(op, reader.from(row, j), end - row);
            row = end - (end - row) % narrow;
            acc
        } else if let Some(acc) = before {
            acc
        } else {
            row += 1;
            op.first(reader.read(row - 1, j))
        };
        while const { F::SKIPS } && end - row >= 16 {
            // One test in vectors settles most groups.
            let mut values = Lanes::new(
                16,
                #[inline(always)]
                |k| reader.read(row + k, j),
            );
            let values = core::slice::from_raw_parts(values.first(), 16);
            acc = if values.iter().fold(0, |count, value| count + u64::from(op.heeds(&acc, value)))
                > 0
            {
                values.iter().fold(acc, |acc, value| op.step(acc, *value))
            } else {
                op.skip(acc, 16)
            };
            row += 16;
        }
        while row < end {
            acc = op.step(acc, reader.read(row, j));
            row = if const { F::REORDER } { opaque(row + 1) } else { row + 1 };
        }
        acc
    }
}

/// [`fold_run`], with its duties, over the first `len` rows of the reader's first column.
pub(super) struct FoldRun<'a, F: Reduction<R::Item>, R: Reader> {
    pub op: &'a F,
    pub reader: R,
    pub len: usize,
    pub before: Option<F::Acc>,
}

impl<F: Reduction<R::Item>, R: Reader> Kernel for FoldRun<'_, F, R> {
    type Output = F::Acc;

    #[inline(always)]
    unsafe fn run<I: Isa>(self) -> F::Acc {
        let before = if const { F::REORDER } { None } else { self.before };
        // SAFETY: the duties are the same.
        unsafe { fold_run::<I, F, R>(self.op, &self.reader, 0, 0..self.len, before) }
    }
}
