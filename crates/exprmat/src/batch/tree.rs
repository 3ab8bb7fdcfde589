//! The nodes of an expression over batches. Shapes are checked by the types that wrap them.

use expr_core::op;

use super::Batch;
use super::layout::{Block, Columns, Element, Place};
use super::pack::Pack;
use crate::Error;
use crate::error::OrPanic;

/// A matrix for each item.
pub trait Tree<T> {
    /// The matrices of one pack, with their products done.
    type Ready<'a, P: Pack<Lane = T>>: Entries<P>
    where
        Self: 'a;

    /// Checks each batch against `len`, which the first one sets if it is `None`.
    fn measure(&self, len: &mut Option<usize>) -> Result<(), Error>;

    fn at<P: Pack<Lane = T>>(&self, place: Place) -> Self::Ready<'_, P>;
}

/// A matrix of packs.
pub trait Entries<P> {
    fn get(&self, i: usize, j: usize) -> P;
}

/// The entries of `tree` for the pack at `place`.
#[inline(always)]
pub fn columns<P: Pack, const R: usize, const C: usize>(
    tree: &impl Tree<P::Lane>,
    place: Place,
) -> Columns<P, R, C> {
    let (ready, mut out) = (tree.at::<P>(place), [[P::zero(); R]; C]);
    for j in 0..C {
        for i in 0..R {
            out[j][i] = ready.get(i, j);
        }
    }
    out
}

/// The length that the batches of `tree` share. It must hold one.
#[inline]
pub fn try_len<T>(tree: &impl Tree<T>) -> Result<usize, Error> {
    let mut len = None;
    tree.measure(&mut len)?;
    Ok(len.unwrap_or(0))
}

/// Checks the length of one more batch against `len`, or sets that if it is `None`.
#[inline]
pub fn pair_lengths(len: &mut Option<usize>, own: usize) -> Result<(), Error> {
    let first = *len.get_or_insert(own);
    if first == own { Ok(()) } else { Err(Error::batch_lengths(first, own)) }
}

/// The length that the batches of two trees share, or a panic.
#[inline]
#[track_caller]
pub fn shared_len<T>(a: &impl Tree<T>, b: &impl Tree<T>) -> usize {
    try_len(&Zip(op::Add, a, b)).or_panic()
}

impl<P: Pack, const R: usize, const C: usize> Entries<P> for Columns<P, R, C> {
    #[inline(always)]
    fn get(&self, i: usize, j: usize) -> P {
        self[j][i]
    }
}

impl<T, N: Tree<T>> Tree<T> for &N {
    type Ready<'a, P: Pack<Lane = T>>
        = N::Ready<'a, P>
    where
        Self: 'a;

    #[inline]
    fn measure(&self, len: &mut Option<usize>) -> Result<(), Error> {
        N::measure(self, len)
    }

    #[inline(always)]
    fn at<P: Pack<Lane = T>>(&self, place: Place) -> N::Ready<'_, P> {
        N::at(self, place)
    }
}

/// The lanes of a block from some lane on.
pub struct Stored<'a, T: Element, const R: usize, const C: usize>(
    pub &'a Block<T, R, C>,
    pub usize,
);

impl<P: Pack, const R: usize, const C: usize> Entries<P> for Stored<'_, P::Lane, R, C> {
    #[inline(always)]
    fn get(&self, i: usize, j: usize) -> P {
        P::load(&self.0[j][i], self.1)
    }
}

impl<T: Element, const R: usize, const C: usize> Tree<T> for Batch<T, R, C> {
    type Ready<'a, P: Pack<Lane = T>> = Stored<'a, T, R, C>;

    #[inline]
    fn measure(&self, len: &mut Option<usize>) -> Result<(), Error> {
        pair_lengths(len, self.len)
    }

    #[inline(always)]
    fn at<P: Pack<Lane = T>>(&self, place: Place) -> Stored<'_, T, R, C> {
        Stored(&self.blocks[place.block], place.lane)
    }
}

/// Stamps out a leaf that is the same for every item.
macro_rules! uniform {
    ([$($generics:tt)*] $type:ty, |$this:ident, $i:pat_param, $j:pat_param| $entry:expr) => {
        impl<T: Element, $($generics)*> Tree<T> for $type {
            type Ready<'a, P: Pack<Lane = T>> = &'a Self;

            #[inline]
            fn measure(&self, _: &mut Option<usize>) -> Result<(), Error> {
                Ok(())
            }

            #[inline(always)]
            fn at<P: Pack<Lane = T>>(&self, _: Place) -> &Self {
                self
            }
        }

        impl<T: Element, P: Pack<Lane = T>, $($generics)*> Entries<P> for &$type {
            #[inline(always)]
            fn get(&self, $i: usize, $j: usize) -> P {
                let $this = self;
                P::splat($entry)
            }
        }
    };
}

/// One matrix that serves every item.
#[derive(Clone, Copy)]
pub struct Shared<T, const R: usize, const C: usize>(pub Columns<T, R, C>);

/// One number in every entry of every item.
#[derive(Clone, Copy)]
pub struct Number<T>(pub T);

uniform!([const R: usize, const C: usize] Shared<T, R, C>, |this, i, j| this.0[j][i]);
uniform!([] Number<T>, |this, _, _| this.0);

/// A function of two entries.
pub trait Operation: Copy {
    fn apply<P: Pack>(self, a: P, b: P) -> P;
}

macro_rules! operations {
    ($($type:ty: |$a:pat_param, $b:ident| $value:expr),*) => {$(
        impl Operation for $type {
            #[inline(always)]
            fn apply<P: Pack>(self, $a: P, $b: P) -> P {
                $value
            }
        }
    )*};
}

operations!(op::Add: |a, b| a + b, op::Sub: |a, b| a - b);
operations!(op::Mul: |a, b| a * b, op::Div: |a, b| a / b);

/// A function of two trees, entry by entry.
#[derive(Clone, Copy)]
pub struct Zip<F, A, B>(pub F, pub A, pub B);

/// Each entry of a tree times a number.
pub type Scaled<T, N> = Zip<op::Mul, N, Number<T>>;

impl<P: Pack, F: Operation, A: Entries<P>, B: Entries<P>> Entries<P> for Zip<F, A, B> {
    #[inline(always)]
    fn get(&self, i: usize, j: usize) -> P {
        self.0.apply(self.1.get(i, j), self.2.get(i, j))
    }
}

impl<T, F: Operation, A: Tree<T>, B: Tree<T>> Tree<T> for Zip<F, A, B> {
    type Ready<'a, P: Pack<Lane = T>>
        = Zip<F, A::Ready<'a, P>, B::Ready<'a, P>>
    where
        Self: 'a;

    #[inline]
    fn measure(&self, len: &mut Option<usize>) -> Result<(), Error> {
        self.1.measure(len)?;
        self.2.measure(len)
    }

    #[inline(always)]
    fn at<P: Pack<Lane = T>>(&self, place: Place) -> Self::Ready<'_, P> {
        Zip(self.0, self.1.at(place), self.2.at(place))
    }
}

/// The product of an `R` by `K` tree and a `K` by `C` one.
#[derive(Clone, Copy)]
pub struct Product<A, B, const R: usize, const K: usize, const C: usize>(pub A, pub B);

impl<T, A: Tree<T>, B: Tree<T>, const R: usize, const K: usize, const C: usize> Tree<T>
    for Product<A, B, R, K, C>
{
    type Ready<'a, P: Pack<Lane = T>>
        = Columns<P, R, C>
    where
        Self: 'a;

    #[inline]
    fn measure(&self, len: &mut Option<usize>) -> Result<(), Error> {
        self.0.measure(len)?;
        self.1.measure(len)
    }

    #[inline(always)]
    fn at<P: Pack<Lane = T>>(&self, place: Place) -> Columns<P, R, C> {
        let (a, b) = (self.0.at::<P>(place), self.1.at::<P>(place));
        let mut out = [[P::zero(); R]; C];
        for j in 0..C {
            let mut sums = [P::zero(); R];
            for k in 0..K {
                let factor = b.get(k, j);
                for i in 0..R {
                    let entry = a.get(i, k);
                    sums[i] = if k == 0 { entry * factor } else { entry.mul_add(factor, sums[i]) };
                }
            }
            out[j] = sums;
        }
        out
    }
}
