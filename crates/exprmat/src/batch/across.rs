//! Work that must leave out the lanes past the last item: closures, and sums over the items.

use expr_eval::simd::vectorized;
use num_traits::NumCast;

use super::Batch;
use super::layout::{Block, Element, Line, width};
use crate::{Expr, SMatrix};

/// The most blocks that are added in turn. Longer runs are halved, so that the error grows with the
/// logarithm of the length.
const RUN: usize = 64;

impl<T: Element, const R: usize, const C: usize> Batch<T, R, C> {
    /// Applies `f` once to each entry of each item, in no promised order. Plain arithmetic in `f` is
    /// vectorised.
    #[must_use]
    pub fn map(&self, mut f: impl FnMut(T) -> T) -> Self {
        let (mut out, left) = (self.clone(), self.len % width::<T>());
        let (full, rest) = out.blocks.split_at_mut(self.len / width::<T>());
        vectorized(
            #[inline(always)]
            |_| {
                for line in full.as_flattened_mut().as_flattened_mut() {
                    line.0.as_mut().iter_mut().for_each(|entry| *entry = f(*entry));
                }
            },
        );
        for line in rest.as_flattened_mut().as_flattened_mut() {
            line.0.as_mut()[..left].iter_mut().for_each(|entry| *entry = f(*entry));
        }
        out
    }

    /// The sum of the items, or zeros if there are none.
    pub fn sum(&self) -> SMatrix<T, R, C> {
        let (full, rest) = self.blocks.split_at(self.len / width::<T>());
        let (rest, left) = (rest.as_flattened().as_flattened(), self.len % width::<T>());
        let sums = sum_blocks(full);
        let add = |lanes: &[T]| lanes.iter().fold(T::zero(), |sum, &entry| sum + entry);
        SMatrix::<T, R, C>::from_fn(|i, j| {
            let last = rest.get(i + j * R).map_or(T::zero(), |line| add(&line.0.as_ref()[..left]));
            add(sums[j][i].0.as_ref()) + last
        })
    }

    /// The mean of the items, such as the centroid of points. It is NaN if there are none.
    pub fn mean(&self) -> SMatrix<T, R, C> {
        (self.sum() / <T as NumCast>::from(self.len).unwrap_or(T::nan())).eval()
    }
}

fn sum_blocks<T: Element, const R: usize, const C: usize>(
    blocks: &[Block<T, R, C>],
) -> Block<T, R, C> {
    if blocks.len() > RUN {
        let (first, second) = blocks.split_at(blocks.len() / 2);
        return sum_blocks(&[sum_blocks(first), sum_blocks(second)]);
    }
    vectorized(
        #[inline(always)]
        |_| {
            let mut sums = [[Line::<T>(T::ZEROS); R]; C];
            for block in blocks {
                for (sums, line) in sums.as_flattened_mut().iter_mut().zip(block.as_flattened()) {
                    let pairs = sums.0.as_mut().iter_mut().zip(line.0.as_ref());
                    pairs.for_each(|(sum, &entry)| *sum = *sum + entry);
                }
            }
            sums
        },
    )
}
