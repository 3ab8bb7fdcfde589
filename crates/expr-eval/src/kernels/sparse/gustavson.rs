//! The product of two sparse matrices, by Gustavson's method: each line is summed in a dense one.
//!
//! The result stores every entry that the factors reach, even if its value comes to zero.

use core::mem::replace;
use core::ops::Range;

use expr_storage::{Compressed, LayoutError, Scalar, Shape};

use super::lines::{Lines, Writer, Written, build};
use super::memory::{Made, filled};
use super::sort::{Sorter, for_each_bit};

/// Row `k` of the product of these two, which are in rows, is line `k` of the result.
#[derive(Clone, Copy)]
struct Product<'a, T> {
    outer: Compressed<'a, T>,
    inner: Compressed<'a, T>,
    form: (Shape, bool),
}

/// `a * b`. Panics unless they have one layout, and shapes that fit.
pub(crate) fn product<T: Scalar>(a: Compressed<'_, T>, b: Compressed<'_, T>) -> Made<T> {
    assert!((a.shape().cols, a.by_rows()) == (b.shape().rows, b.by_rows()), "the factors must fit");
    let (outer, inner) = if a.by_rows() { (a, b) } else { (b.t(), a.t()) };
    build(&Product {
        outer,
        inner,
        form: (Shape::new(a.shape().rows, b.shape().cols), a.by_rows()),
    })
}

/// No line has this number, since a side is at most `u32::MAX`.
const NO_LINE: u32 = u32::MAX;

// SAFETY: each way of summing a line writes the indices that it has reached in order and once. They
// are indices of `inner`, whose lines are as long as the result's.
unsafe impl<T: Scalar> Lines<T> for Product<'_, T> {
    fn form(&self) -> (Shape, bool) {
        self.form
    }

    fn work(&self) -> [usize; 2] {
        let Shape { rows, cols } = self.inner.shape();
        [self.outer.nnz().saturating_mul(self.inner.nnz() / rows.max(1) + 1), cols]
    }

    fn bound(&self) -> Option<usize> {
        let len = |&middle: &u32| self.inner.line(middle as usize).0.len();
        let terms = self.outer.arrays().1.iter().map(len).fold(0, usize::saturating_add);
        (terms / 4 <= self.outer.nnz() + self.inner.nnz()).then_some(terms)
    }

    fn count(&self, lines: Range<usize>) -> Result<usize, LayoutError> {
        let (outer, inner, mut total) = (self.outer, self.inner, 0usize);
        let marks = &mut filled(inner.shape().cols, NO_LINE, self.form.0)?[..];
        for k in lines {
            let mut count = 0;
            for &middle in outer.line(k).0 {
                for &index in inner.line(middle as usize).0 {
                    // SAFETY: an index is less than the length of its line (invariant 2).
                    let mark = unsafe { marks.get_unchecked_mut(index as usize) };
                    count += usize::from(replace(mark, k as u32) != k as u32);
                }
            }
            total = total.saturating_add(count);
        }
        Ok(total)
    }

    fn write<'a>(&self, lines: Range<usize>, out: Writer<'a, T>) -> Written<'a, T> {
        let (this, shape, len, mut out) = (*self, self.form.0, self.inner.shape().cols, out);
        // For each index, its sum and whether it has been reached. Both are zero between lines.
        let sums = &mut filled(len, T::zero(), shape)?[..];
        let flags = &mut filled(len.next_multiple_of(8), 0u8, shape)?[..];
        let reached = &mut filled(len.min(this.inner.nnz()), 0u32, shape)?[..];
        let mut sorter = Sorter::new(len, shape)?;
        for k in lines {
            let mut take = |index: usize, sums: &mut [T]| {
                out.push(index as u32, replace(&mut sums[index], T::zero()));
            };
            let (span, terms) = this.extent(k);
            let words = span.start / 8..span.end.div_ceil(8);
            if words.len() <= terms {
                // The line is full enough that a scan of its flags finds its indices soonest.
                // SAFETY: `sums` and `flags` have a place for each index.
                unsafe { this.add_line(k, sums, |index| *flags.get_unchecked_mut(index) = 1) };
                for (at, word) in words.clone().zip(&mut flags.as_chunks_mut::<8>().0[words]) {
                    let bits = u64::from_le_bytes(core::mem::take(word));
                    for_each_bit(0, bits, |bit| take(at * 8 + bit / 8, sums));
                }
            } else {
                let mut count = 0;
                // SAFETY: `sums` and `flags` have a place for each index.
                unsafe {
                    this.add_line(k, sums, |index| {
                        if replace(flags.get_unchecked_mut(index), 1) == 0 {
                            reached[count] = index as u32;
                            count += 1;
                        }
                    });
                }
                sorter.in_order(&mut reached[..count], span, |index| {
                    flags[index] = 0;
                    take(index, sums);
                });
            }
            out.end_line();
        }
        Ok(out)
    }
}

impl<T: Scalar> Product<'_, T> {
    /// The range of the indices of line `k`, and the number of its terms.
    #[inline(always)]
    fn extent(self, k: usize) -> (Range<usize>, usize) {
        let (mut least, mut most, mut terms) = (u32::MAX, 0, 0usize);
        for &middle in self.outer.line(k).0 {
            let (indices, _) = self.inner.line(middle as usize);
            if let (Some(&first), Some(&last)) = (indices.first(), indices.last()) {
                (least, most, terms) = (least.min(first), most.max(last), terms + indices.len());
            }
        }
        (if terms == 0 { 0..0 } else { least as usize..most as usize + 1 }, terms)
    }

    /// Adds the terms of line `k` to `sums`, and calls `reach` with the index of each.
    ///
    /// # Safety
    ///
    /// `sums` must be as long as a line.
    #[inline(always)]
    unsafe fn add_line(self, k: usize, sums: &mut [T], mut reach: impl FnMut(usize)) {
        let swaps = !self.form.1 && const { !T::KIND.class().is_float() };
        let (middles, xs) = self.outer.line(k);
        for (&middle, &x) in middles.iter().zip(xs) {
            let (indices, ys) = self.inner.line(middle as usize);
            for (&index, &y) in indices.iter().zip(ys) {
                // SAFETY: an index is less than the length of its line (invariant 2).
                let sum = unsafe { sums.get_unchecked_mut(index as usize) };
                *sum = *sum + if swaps { y * x } else { x * y };
                reach(index as usize);
            }
        }
    }
}
