//! The loop that folds a column.

use core::mem::MaybeUninit;
use core::ops::Range;

use expr_core::reduction::Reduction;
use expr_storage::{Class, Shape};

use crate::simd::{Isa, Kernel, Vector};
use crate::source::Reader;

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
    fn take(&mut self) -> Option<A> {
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

/// The most lanes that a fold uses.
const LANES: usize = 32;

/// The states of several folds side by side, of which a prefix is in use.
pub(super) struct Lanes<A>([MaybeUninit<A>; LANES]);

impl<A: Copy> Lanes<A> {
    /// The lanes of the main loop. They are the same at every level, and so are the bits.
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
    let (wide, narrow) = (Lanes::<F::Acc>::WIDE, Lanes::<F::Acc>::NARROW);
    // SAFETY: each group of lanes ends by `end`, and only lanes that were made are merged.
    unsafe {
        let terms = inlined(
            #[inline(always)]
            |row: usize, count: usize| {
                Lanes::new(
                    count,
                    #[inline(always)]
                    |k| op.first(reader.read(row + k, j)),
                )
            },
        );
        let mut acc = if const { F::REORDER } && end - row >= narrow {
            let mut lanes;
            if end - row >= wide {
                lanes = terms(row, wide);
                row += wide;
                while end - row >= wide {
                    merge_lanes::<I, _, F>(op, lanes.first(), terms(row, wide).first(), wide);
                    row += wide;
                }
                // Halving keeps neighbouring lanes together, so each round is whole vectors.
                let first = lanes.first();
                merge_lanes::<I, _, F>(op, first, first.add(2 * narrow), 2 * narrow);
                merge_lanes::<I, _, F>(op, first, first.add(narrow), narrow);
            } else {
                lanes = terms(row, narrow);
                row += narrow;
            }
            while end - row >= narrow {
                merge_lanes::<I, _, F>(op, lanes.first(), terms(row, narrow).first(), narrow);
                row += narrow;
            }
            let first = lanes.first();
            for half in [4, 2, 1] {
                if half < narrow {
                    (0..half).for_each(|k| {
                        *first.add(k) = op.merge(*first.add(k), *first.add(k + half))
                    });
                }
            }
            *first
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
            row += 1;
        }
        acc
    }
}

/// A place where a closure may carry an attribute.
#[inline(always)]
pub(super) fn inlined<A, F: Fn(usize, usize) -> A>(f: F) -> F {
    f
}

/// Folds a whole tile. The reader must be live and for a tile of the shape, which is not empty.
pub(super) struct FoldTile<'a, F: Reduction<R::Item>, R: Reader> {
    op: &'a F,
    reader: R,
    shape: Shape,
    partials: &'a mut Partials<F::Acc>,
}

impl<'a, F: Reduction<R::Item>, R: Reader> FoldTile<'a, F, R> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn new(
        op: &'a F,
        reader: R,
        shape: Shape,
        partials: &'a mut Partials<F::Acc>,
    ) -> Self {
        let shape = if reader.is_linear(shape.rows) { Shape::new(shape.len(), 1) } else { shape };
        Self { op, reader, shape, partials }
    }
}

impl<F: Reduction<R::Item>, R: Reader> Kernel for FoldTile<'_, F, R> {
    type Output = ();

    #[inline(always)]
    unsafe fn run<I: Isa>(self) {
        let Self { op, reader, shape, partials } = self;
        for j in 0..shape.cols {
            let mut row = 0;
            while row < shape.rows {
                let end = row + (shape.rows - row).min(const { longest_run::<R::Item, F>() });
                let before = if const { F::REORDER } { None } else { partials.take() };
                // SAFETY: the run is in the tile.
                partials.push(op, unsafe { fold_run::<I, F, R>(op, &reader, j, row..end, before) });
                row = end;
            }
        }
    }
}
