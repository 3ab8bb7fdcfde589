//! The product of two sparse matrices, by Gustavson's method: each line is summed in a dense one.
//!
//! The result stores every entry that the factors reach, even if its value comes to zero.

use core::mem::replace;
use core::ops::Range;

use expr_storage::{Compressed, LayoutError, Scalar, Shape};

use super::lines::{Lines, Writer, Written, build};
use super::memory::{Made, filled};
use super::rank::{SHORT, rank};

/// Row `k` of the product of these two, which are in rows, is line `k` of the result.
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

// SAFETY: `marks` lets each index into `reached` once for a line, each way of writing sorts those, and
// they are indices of `inner`, whose lines are as long as the result's.
unsafe impl<T: Scalar> Lines<T> for Product<'_, T> {
    fn form(&self) -> (Shape, bool) {
        self.form
    }

    fn work(&self) -> [usize; 2] {
        let Shape { rows, cols } = self.inner.shape();
        [self.outer.nnz().saturating_mul(self.inner.nnz() / rows.max(1) + 1), cols]
    }

    fn bound(&self) -> Option<usize> {
        None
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
        let (outer, inner, (shape, by_rows), mut out) = (self.outer, self.inner, self.form, out);
        let (len, swaps) = (inner.shape().cols, !by_rows && const { !T::KIND.class().is_float() });
        // For each index, the last line that reached it, and its sum, which is zero between lines.
        let marks = &mut filled(len, NO_LINE, shape)?[..];
        let sums = &mut filled(len, T::zero(), shape)?[..];
        let reached = &mut filled(len.min(inner.nnz()).max(SHORT) + 1, 0u32, shape)?[..];
        let (bits, mut ranks) = (&mut filled(len.div_ceil(64), 0u64, shape)?[..], [0; SHORT]);
        for k in lines {
            let ((middles, xs), mut count) = (outer.line(k), 0);
            for (&middle, &x) in middles.iter().zip(xs) {
                let (indices, ys) = inner.line(middle as usize);
                for (&index, &y) in indices.iter().zip(ys) {
                    // SAFETY: an index is less than `len` (invariant 2). `count` is at most the number
                    // of different indices in `inner`, and `reached` is longer than that.
                    unsafe {
                        let sum = sums.get_unchecked_mut(index as usize);
                        *sum = *sum + if swaps { y * x } else { x * y };
                        *reached.get_unchecked_mut(count) = index;
                        let mark = marks.get_unchecked_mut(index as usize);
                        count += usize::from(replace(mark, k as u32) != k as u32);
                    }
                }
            }
            let mut take = |index: u32| replace(&mut sums[index as usize], T::zero());
            if count <= SHORT {
                let keys = reached.first_chunk().expect("it is long enough");
                rank::<false>(keys, count, &mut ranks);
                // SAFETY: the keys differ, so their ranks are `0..count`.
                unsafe { out.place(count, |at| (ranks[at] as usize, keys[at], take(keys[at]))) };
            } else {
                sort_long(&mut reached[..count], bits);
                reached[..count].iter().for_each(|&index| out.push(index, take(index)));
            }
            out.end_line();
        }
        Ok(out)
    }
}

/// Sorts indices that differ. `bits` has a bit for each, and is all zeros before and after.
fn sort_long(indices: &mut [u32], bits: &mut [u64]) {
    let (least, most) = indices.iter().fold((u32::MAX, 0), |(a, b), &i| (a.min(i), b.max(i)));
    let words = least as usize / 64..most as usize / 64 + 1;
    // Scanning a word takes about a tenth of what sorting takes for each index.
    if words.len() / 8 > indices.len() {
        return indices.sort_unstable();
    }
    indices.iter().for_each(|&index| bits[index as usize / 64] |= 1 << (index % 64));
    let mut at = 0;
    for (k, word) in words.clone().zip(&mut bits[words]) {
        let mut word = core::mem::take(word);
        while word != 0 {
            indices[at] = k as u32 * 64 + word.trailing_zeros();
            (at, word) = (at + 1, word & (word - 1));
        }
    }
}
