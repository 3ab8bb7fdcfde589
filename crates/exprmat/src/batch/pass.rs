//! One pass over the items: a rule computes each pack, and a sink takes it.

#![allow(unsafe_code)]

use alloc::vec::Vec;

use num_traits::Float;

use super::Batch;
use super::layout::{Columns, Element, Line, Place, width};
use super::pack::{Job, Pack, perform};
use super::tree::{Operation, Tree, columns};

/// What is computed for each pack of items, in the form that `S` takes.
pub trait Rule<T, S: Sink<T>> {
    /// See [`Job::PAIRED`].
    const PAIRED: bool = false;

    fn apply<P: Pack<Lane = T>>(&self, place: Place) -> S::Packs<P>;
}

/// Where results go.
pub trait Sink<T> {
    type Packs<P>;

    /// # Safety
    ///
    /// The sink must have room for the block of `place`.
    unsafe fn put<P: Pack<Lane = T>>(&mut self, place: Place, packs: Self::Packs<P>);
}

/// A sink that starts empty, and is itself the result.
pub trait Fresh<T>: Sink<T> {
    /// A sink with room for `len` items.
    fn with_room(len: usize) -> Self;

    /// # Safety
    ///
    /// The sink must have been made for `len` items, and every lane of their blocks put.
    unsafe fn finish(&mut self, len: usize);
}

impl<T: Element, const R: usize, const C: usize> Sink<T> for Batch<T, R, C> {
    type Packs<P> = Columns<P, R, C>;

    #[inline(always)]
    unsafe fn put<P: Pack<Lane = T>>(&mut self, place: Place, packs: Columns<P, R, C>) {
        // SAFETY: the caller vouches for the block, which is `R * C` lines.
        unsafe {
            let lines = self.blocks.as_mut_ptr().add(place.block).cast::<Line<T>>();
            for j in 0..C {
                for i in 0..R {
                    packs[j][i].store(lines.add(i + j * R), place.lane);
                }
            }
        }
    }
}

impl<T: Element, const R: usize, const C: usize> Fresh<T> for Batch<T, R, C> {
    fn with_room(len: usize) -> Self {
        Self::with_capacity(len)
    }

    unsafe fn finish(&mut self, len: usize) {
        // SAFETY: the caller vouches that the blocks are written.
        unsafe { self.blocks.set_len(len.div_ceil(width::<T>())) };
        self.len = len;
    }
}

/// The indices of the items that failed. It takes a mask.
impl<T: Element> Sink<T> for Vec<usize> {
    type Packs<P> = P;

    #[inline(always)]
    unsafe fn put<P: Pack<Lane = T>>(&mut self, place: Place, failed: P) {
        #[cold]
        fn list<T: Element>(indices: &mut Vec<usize>, first: usize, mask: &[T]) {
            indices.extend((0..mask.len()).filter(|&k| Float::is_nan(mask[k])).map(|k| first + k));
        }

        if failed.any() {
            let mut mask = Line(T::ZEROS);
            // SAFETY: the line is a local.
            unsafe { failed.store(&raw mut mask, 0) };
            list(self, place.index::<T>(), &mask.0.as_ref()[..P::LANES]);
        }
    }
}

impl<T: Element> Fresh<T> for Vec<usize> {
    fn with_room(_: usize) -> Self {
        Vec::new()
    }

    unsafe fn finish(&mut self, len: usize) {
        self.truncate(self.partition_point(|&index| index < len));
    }
}

impl<T, A: Sink<T>, B: Sink<T>> Sink<T> for (A, B) {
    type Packs<P> = (A::Packs<P>, B::Packs<P>);

    #[inline(always)]
    unsafe fn put<P: Pack<Lane = T>>(&mut self, place: Place, packs: Self::Packs<P>) {
        // SAFETY: the duties are the same.
        unsafe {
            self.0.put(place, packs.0);
            self.1.put(place, packs.1);
        }
    }
}

impl<T, A: Fresh<T>, B: Fresh<T>> Fresh<T> for (A, B) {
    fn with_room(len: usize) -> Self {
        (A::with_room(len), B::with_room(len))
    }

    unsafe fn finish(&mut self, len: usize) {
        // SAFETY: the duties are the same.
        unsafe {
            self.0.finish(len);
            self.1.finish(len);
        }
    }
}

/// Puts every lane of the first `blocks` blocks, for which the sink has room.
struct Pass<'a, F, S> {
    rule: F,
    sink: &'a mut S,
    blocks: usize,
}

impl<T: Element, S: Sink<T>, F: Rule<T, S>> Job<T> for Pass<'_, F, S> {
    const PAIRED: bool = F::PAIRED;

    #[inline(always)]
    fn run<P: Pack<Lane = T>>(self) {
        let Self { rule, sink, blocks } = self;
        for pack in 0..blocks * (width::<T>() / P::LANES) {
            let place = Place::of::<T>(pack * P::LANES);
            // SAFETY: the sink has room for `blocks` blocks.
            unsafe { sink.put::<P>(place, rule.apply::<P>(place)) };
        }
    }
}

/// The results of `rule` for `len` items.
#[inline]
pub fn collect<T: Element, S: Fresh<T>>(len: usize, rule: impl Rule<T, S>) -> S {
    let mut sink = S::with_room(len);
    perform(Pass { rule, sink: &mut sink, blocks: len.div_ceil(width::<T>()) });
    // SAFETY: the pass has put every lane.
    unsafe { sink.finish(len) };
    sink
}

/// The rule that computes a tree.
pub struct Value<N>(pub N);

impl<T: Element, const R: usize, const C: usize, N: Tree<T>> Rule<T, Batch<T, R, C>> for Value<N> {
    #[inline(always)]
    fn apply<P: Pack<Lane = T>>(&self, place: Place) -> Columns<P, R, C> {
        columns(&self.0, place)
    }
}

/// Replaces each item of a batch with `op` of it and the tree's.
pub struct Update<'a, T: Element, const R: usize, const C: usize, F, N> {
    pub batch: &'a mut Batch<T, R, C>,
    pub op: F,
    pub tree: N,
}

impl<T: Element, const R: usize, const C: usize, F: Operation, N: Tree<T>> Job<T>
    for Update<'_, T, R, C, F, N>
{
    const PAIRED: bool = false;

    #[inline(always)]
    fn run<P: Pack<Lane = T>>(self) {
        let Self { batch, op, tree } = self;
        let blocks = batch.blocks.as_mut_slice();
        for pack in 0..blocks.len() * (width::<T>() / P::LANES) {
            let place = Place::of::<T>(pack * P::LANES);
            let (block, new) = (&mut blocks[place.block], columns::<P, R, C>(&tree, place));
            for j in 0..C {
                for i in 0..R {
                    let line = &mut block[j][i];
                    let value = op.apply(P::load(line, place.lane), new[j][i]);
                    // SAFETY: the pointer comes from a mutable reference.
                    unsafe { value.store(line, place.lane) };
                }
            }
        }
    }
}
