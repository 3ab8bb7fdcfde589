//! One pass over the items: a rule computes each pack, and a sink takes it.

#![allow(unsafe_code)]

use alloc::vec::Vec;
use core::mem::ManuallyDrop;
use core::ops::Range;

use expr_eval::threads::{is_parallel, is_worth_sharing, join};
use expr_storage::Shape;
use num_traits::Float;

use super::Batch;
use super::layout::{Block, Columns, Element, Line, Place, width};
use super::pack::{Job, Pack, perform};
use super::tree::{Tree, columns};

/// What is computed for each pack of items, in the form that `S` takes.
///
/// A rule holds only numbers and pointers to batches, and reads only the block that it is asked for.
pub trait Rule<T, S: Results<T>> {
    /// See [`Job::PAIRED`].
    const PAIRED: bool = false;

    fn apply<P: Pack<Lane = T>>(&self, place: Place) -> S::Packs<P>;
}

/// What a pass returns: a batch, a list of failures, or a pair of those.
pub trait Results<T> {
    /// The results of one pack.
    type Packs<P>;
    /// Where one thread puts its share.
    type Sink: Send;
    /// The entries of one item.
    const ENTRIES: usize;

    /// Empty results, with room for `len` items.
    fn with_room(len: usize) -> Self;

    fn sink(&mut self) -> Self::Sink;

    /// A sink for later items than `sink` takes.
    fn fork(sink: &Self::Sink) -> Self::Sink;

    /// Adds what a [`fork`](Self::fork) has taken.
    fn merge(_sink: &mut Self::Sink, _later: Self::Sink) {}

    /// # Safety
    ///
    /// The sink's results must have room for the block of `place`, and nothing else may be using it.
    unsafe fn put<P: Pack<Lane = T>>(sink: &mut Self::Sink, place: Place, packs: Self::Packs<P>);

    /// # Safety
    ///
    /// The results must have been made for `len` items, and every lane of their blocks put.
    unsafe fn finish(&mut self, sink: Self::Sink, len: usize);
}

/// The blocks of a batch that is being written.
#[derive(Clone, Copy)]
pub struct Blocks<T: Element, const R: usize, const C: usize>(pub(super) *mut Block<T, R, C>);

// SAFETY: the entries are plain numbers, and each thread of a pass keeps to blocks of its own.
unsafe impl<T: Element, const R: usize, const C: usize> Send for Blocks<T, R, C> {}

impl<T: Element, const R: usize, const C: usize> Results<T> for Batch<T, R, C> {
    type Packs<P> = Columns<P, R, C>;
    type Sink = Blocks<T, R, C>;
    const ENTRIES: usize = R * C;

    #[inline]
    fn with_room(len: usize) -> Self {
        Self::with_capacity(len)
    }

    #[inline]
    fn sink(&mut self) -> Self::Sink {
        Blocks(self.blocks.as_mut_ptr())
    }

    fn fork(sink: &Self::Sink) -> Self::Sink {
        *sink
    }

    #[inline(always)]
    unsafe fn put<P: Pack<Lane = T>>(sink: &mut Self::Sink, place: Place, packs: Columns<P, R, C>) {
        // SAFETY: the caller vouches for the block, which is `R * C` lines.
        unsafe {
            let lines = sink.0.add(place.block).cast::<Line<T>>();
            for j in 0..C {
                for i in 0..R {
                    packs[j][i].store(lines.add(i + j * R), place.lane);
                }
            }
        }
    }

    #[inline]
    unsafe fn finish(&mut self, _: Self::Sink, len: usize) {
        // SAFETY: the caller vouches that the blocks are written.
        unsafe { self.blocks.set_len(len.div_ceil(width::<T>())) };
        self.len = len;
    }
}

/// The indices of the items that failed. It takes a mask.
impl<T: Element> Results<T> for Vec<usize> {
    type Packs<P> = P;
    type Sink = Self;
    const ENTRIES: usize = 0;

    #[inline]
    fn with_room(_: usize) -> Self {
        Vec::new()
    }

    #[inline]
    fn sink(&mut self) -> Self {
        Vec::new()
    }

    fn fork(_: &Self) -> Self {
        Vec::new()
    }

    fn merge(sink: &mut Self, later: Self) {
        sink.extend(later);
    }

    #[inline(always)]
    unsafe fn put<P: Pack<Lane = T>>(sink: &mut Self, place: Place, failed: P) {
        #[cold]
        fn list<T: Element>(indices: &mut Vec<usize>, first: usize, mask: &[T]) {
            indices.extend((0..mask.len()).filter(|&k| Float::is_nan(mask[k])).map(|k| first + k));
        }

        if failed.any() {
            list(sink, place.index::<T>(), &failed.to_line().0.as_ref()[..P::LANES]);
        }
    }

    #[inline]
    unsafe fn finish(&mut self, sink: Self, len: usize) {
        *self = sink;
        self.truncate(self.partition_point(|&index| index < len));
    }
}

impl<T, A: Results<T>, B: Results<T>> Results<T> for (A, B) {
    type Packs<P> = (A::Packs<P>, B::Packs<P>);
    type Sink = (A::Sink, B::Sink);
    const ENTRIES: usize = A::ENTRIES + B::ENTRIES;

    #[inline]
    fn with_room(len: usize) -> Self {
        (A::with_room(len), B::with_room(len))
    }

    #[inline]
    fn sink(&mut self) -> Self::Sink {
        (self.0.sink(), self.1.sink())
    }

    fn fork(sink: &Self::Sink) -> Self::Sink {
        (A::fork(&sink.0), B::fork(&sink.1))
    }

    fn merge(sink: &mut Self::Sink, later: Self::Sink) {
        A::merge(&mut sink.0, later.0);
        B::merge(&mut sink.1, later.1);
    }

    #[inline(always)]
    unsafe fn put<P: Pack<Lane = T>>(sink: &mut Self::Sink, place: Place, packs: Self::Packs<P>) {
        // SAFETY: the duties are the same.
        unsafe {
            A::put(&mut sink.0, place, packs.0);
            B::put(&mut sink.1, place, packs.1);
        }
    }

    #[inline]
    unsafe fn finish(&mut self, sink: Self::Sink, len: usize) {
        // SAFETY: the duties are the same.
        unsafe {
            self.0.finish(sink.0, len);
            self.1.finish(sink.1, len);
        }
    }
}

/// Puts every lane of some blocks, for which the sink has room and which nothing else is using.
struct Pass<'a, T, F, S: Results<T>> {
    rule: &'a F,
    sink: &'a mut S::Sink,
    blocks: Range<usize>,
}

// SAFETY: threads share nothing but the rule, which changes nothing and reads only their own blocks.
unsafe impl<T, S: Results<T>, F: Rule<T, S>> Send for Pass<'_, T, F, S> {}

impl<T: Element, S: Results<T>, F: Rule<T, S>> Job<T> for Pass<'_, T, F, S> {
    const PAIRED: bool = F::PAIRED;

    #[inline(always)]
    fn run<P: Pack<Lane = T>>(self) {
        // Copies of their own are known to be apart from the entries, and so stay in registers.
        let (mut sink, per_block) = (S::fork(self.sink), width::<T>() / P::LANES);
        // SAFETY: the copy is only read, and never dropped.
        let rule = ManuallyDrop::new(unsafe { core::ptr::read(self.rule) });
        for pack in self.blocks.start * per_block..self.blocks.end * per_block {
            let place = Place::of::<T>(pack * P::LANES);
            // SAFETY: the block is one of this pass's.
            unsafe { S::put::<P>(&mut sink, place, rule.apply::<P>(place)) };
        }
        S::merge(self.sink, sink);
    }
}

impl<T: Element, S: Results<T>, F: Rule<T, S>> Pass<'_, T, F, S> {
    /// Inside `parallel`, a long pass is shared between threads.
    fn share(self) {
        let Self { rule, sink, ref blocks } = self;
        // A rule that waits on roots and quotients takes several times as long for each entry.
        let (entries, depth) = (width::<T>() * S::ENTRIES, if F::PAIRED { 64 } else { 1 });
        if blocks.len() < 2
            || !is_worth_sharing(Shape::new(entries, blocks.len()), depth)
            || !is_parallel()
        {
            return perform(Self { rule, sink, blocks: blocks.clone() });
        }
        let (middle, mut later) = (blocks.start + blocks.len() / 2, S::fork(sink));
        let first = Pass::<T, F, S> { rule, sink, blocks: blocks.start..middle };
        let second = Pass::<T, F, S> { rule, sink: &mut later, blocks: middle..blocks.end };
        join(|| first.share(), || second.share());
        S::merge(sink, later);
    }
}

/// The results of `rule` for `len` items.
#[inline]
pub fn collect<T: Element, S: Results<T>>(len: usize, rule: impl Rule<T, S>) -> S {
    let mut results = S::with_room(len);
    let mut sink = results.sink();
    Pass::<T, _, S> { rule: &rule, sink: &mut sink, blocks: 0..len.div_ceil(width::<T>()) }.share();
    // SAFETY: the pass has put every lane.
    unsafe { results.finish(sink, len) };
    results
}

/// Writes a tree over the first `len` items at `blocks`. Each pack is read before it is written.
///
/// # Safety
///
/// The blocks of that many items must be valid to write, and only the tree may be reading them.
#[inline]
pub unsafe fn overwrite<T: Element, const R: usize, const C: usize>(
    mut blocks: Blocks<T, R, C>,
    len: usize,
    tree: impl Tree<T>,
    may_share: bool,
) {
    let (rule, sink) = (&Value(tree), &mut blocks);
    let pass = Pass::<T, _, Batch<T, R, C>> { rule, sink, blocks: 0..len.div_ceil(width::<T>()) };
    if may_share { pass.share() } else { perform(pass) }
}

/// The rule that computes a tree.
pub struct Value<N>(pub N);

impl<T: Element, const R: usize, const C: usize, N: Tree<T>> Rule<T, Batch<T, R, C>> for Value<N> {
    #[inline(always)]
    fn apply<P: Pack<Lane = T>>(&self, place: Place) -> Columns<P, R, C> {
        columns(&self.0, place)
    }
}
