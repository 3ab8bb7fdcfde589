//! The loop that folds a column.

use core::mem::MaybeUninit;

use expr_core::reduction::Reduction;
use expr_storage::Shape;

use crate::simd::{Isa, Kernel};
use crate::source::Reader;

/// The states of the runs folded so far, merged pairwise as a binary counter carries.
pub(super) struct Partials<A> {
    /// Level `k` holds the state of `2^k` runs, if bit `k` of `count` is set.
    levels: [MaybeUninit<A>; usize::BITS as usize],
    count: usize,
}

impl<A: Copy> Partials<A> {
    #[inline(always)]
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

/// Folds `steps * N` entries of column `j` from row `start`, in `N` independent lanes.
///
/// # Safety
///
/// Those entries must be in the reader's tile, and `steps` must be at least 1.
#[inline(always)]
unsafe fn fold_lanes<const N: usize, F: Reduction<R::Item>, R: Reader>(
    op: &F,
    reader: &R,
    j: usize,
    start: usize,
    steps: usize,
) -> F::Acc {
    let mut lanes = [const { MaybeUninit::<F::Acc>::uninit() }; N];
    let lanes = lanes.as_mut_ptr().cast::<F::Acc>();
    // SAFETY: the rows stay below `start + steps * N`, and the first loop initialises every lane.
    unsafe {
        for k in 0..N {
            *lanes.add(k) = op.first(reader.read(start + k, j));
        }
        for step in 1..steps {
            for k in 0..N {
                *lanes.add(k) = op.step(*lanes.add(k), reader.read(start + step * N + k, j));
            }
        }
        // Halving keeps neighbouring lanes together, so each round is whole vectors.
        macro_rules! halve {
            ($($half:literal)*) => {$(
                if const { N > $half } {
                    for k in 0..$half {
                        *lanes.add(k) = op.merge(*lanes.add(k), *lanes.add(k + $half));
                    }
                }
            )*};
        }
        halve!(16 8 4 2 1);
        *lanes
    }
}

/// Folds column `j` of a tile into `partials`, `N` lanes at a time.
///
/// # Safety
///
/// The column must be in the reader's tile, with `rows` entries.
#[inline(always)]
unsafe fn fold_in_lanes<const N: usize, F: Reduction<R::Item>, R: Reader>(
    op: &F,
    reader: &R,
    j: usize,
    rows: usize,
    partials: &mut Partials<F::Acc>,
) {
    // Single precision can afford only a short run before its error shows.
    let most_steps = if size_of::<F::Out>() <= 4 || align_of::<F::Out>() <= 4 { 32 } else { 256 };
    let mut row = 0;
    // SAFETY: each call covers rows below `rows`.
    unsafe {
        while rows - row >= N {
            let steps = ((rows - row) / N).min(most_steps);
            partials.push(op, fold_lanes::<N, F, R>(op, reader, j, row, steps));
            row += steps * N;
        }
        if row < rows {
            let steps = (rows - row) / 4;
            let acc = if steps > 0 {
                fold_lanes::<4, F, R>(op, reader, j, row, steps)
            } else {
                op.first(reader.read(row, j))
            };
            let done = row + (steps * 4).max(1);
            partials.push(op, (done..rows).fold(acc, |acc, i| op.step(acc, reader.read(i, j))));
        }
    }
}

/// Folds column `j` of a tile into `partials`.
///
/// # Safety
///
/// The column must be in the reader's tile, with `rows` entries, at least one.
#[inline(always)]
pub(super) unsafe fn fold_column<F: Reduction<R::Item>, R: Reader>(
    op: &F,
    reader: &R,
    j: usize,
    rows: usize,
    partials: &mut Partials<F::Acc>,
) {
    // SAFETY: the duties are the same.
    unsafe {
        if const { !F::REORDER } {
            let (mut acc, start) = match partials.take() {
                Some(acc) => (acc, 0),
                None => (op.first(reader.read(0, j)), 1),
            };
            for i in start..rows {
                acc = op.step(acc, reader.read(i, j));
            }
            partials.push(op, acc);
        } else if const { size_of::<F::Acc>() <= 4 } {
            fold_in_lanes::<32, F, R>(op, reader, j, rows, partials);
        } else if const { size_of::<F::Acc>() <= 8 } {
            fold_in_lanes::<16, F, R>(op, reader, j, rows, partials);
        } else {
            fold_in_lanes::<8, F, R>(op, reader, j, rows, partials);
        }
    }
}

/// Folds a whole tile. The reader must be live and for a tile of the shape, which is not empty.
pub(super) struct FoldTile<'a, F: Reduction<R::Item>, R: Reader> {
    op: &'a F,
    reader: R,
    shape: Shape,
    partials: &'a mut Partials<F::Acc>,
}

impl<'a, F: Reduction<R::Item>, R: Reader> FoldTile<'a, F, R> {
    #[inline(always)]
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
        let reader = self.reader;
        for j in 0..self.shape.cols {
            // SAFETY: the column is in the tile.
            unsafe { fold_column(self.op, &reader, j, self.shape.rows, self.partials) };
        }
    }
}
