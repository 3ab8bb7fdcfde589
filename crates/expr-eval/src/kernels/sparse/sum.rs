//! The sum or difference of two sparse matrices that are both in rows or both in columns.
//!
//! The result stores every entry that either does, even if its value comes to zero.

use core::ops::Range;

use expr_storage::{Compressed, LayoutError, Scalar, Shape};

use super::assemble::with_values;
use super::lines::{Lines, Writer, Written, build};
use super::memory::Made;
use super::product::scaled;

/// A matrix, and a factor on it that is one unless `T` is a float.
pub(crate) type Scaled<'a, T> = (Compressed<'a, T>, T);

#[derive(Clone, Copy)]
struct Sum<'a, T> {
    terms: [Scaled<'a, T>; 2],
    subtracts: bool,
}

/// `a + b`, or `a - b`. Panics unless they have one shape and one layout.
pub(crate) fn sum<T: Scalar>(terms: [Scaled<'_, T>; 2], subtracts: bool) -> Made<T> {
    let ([(a, _), (b, _)], this) = (terms, Sum { terms, subtracts });
    assert!((a.shape(), a.by_rows()) == (b.shape(), b.by_rows()), "the terms must match");
    let ((offsets, indices, xs), (other_offsets, other_indices, ys)) = (a.arrays(), b.arrays());
    if offsets == other_offsets && indices == other_indices {
        return with_values(a, xs.iter().zip(ys).map(move |(&x, &y)| this.both(this.left(x), y)));
    }
    build(&this)
}

impl<T: Scalar> Sum<'_, T> {
    #[inline(always)]
    fn left(self, x: T) -> T {
        scaled(self.terms[0].1, x)
    }

    #[inline(always)]
    fn both(self, left: T, y: T) -> T {
        let right = scaled(self.terms[1].1, y);
        if self.subtracts { left - right } else { left + right }
    }
}

// SAFETY: merging two lines that rise strictly gives one that does, with no index that neither has.
// `sum` has checked that the two have the shape of the result.
unsafe impl<T: Scalar> Lines<T> for Sum<'_, T> {
    fn form(&self) -> (Shape, bool) {
        (self.terms[0].0.shape(), self.terms[0].0.by_rows())
    }

    fn work(&self) -> [usize; 2] {
        [self.terms[0].0.nnz().saturating_add(self.terms[1].0.nnz()), 0]
    }

    fn bound(&self) -> Option<usize> {
        Some(self.work()[0])
    }

    fn count(&self, lines: Range<usize>) -> Result<usize, LayoutError> {
        let ([(a, _), (b, _)], mut count) = (self.terms, 0);
        for k in lines {
            let (is, js, mut q) = (a.line(k).0, b.line(k).0, 0);
            count += is.len() + js.len();
            for &i in is {
                while q < js.len() && js[q] <= i {
                    count -= usize::from(js[q] == i);
                    q += 1;
                }
            }
        }
        Ok(count)
    }

    fn write<'a>(&self, lines: Range<usize>, out: Writer<'a, T>) -> Written<'a, T> {
        let (this, [(a, _), (b, _)], mut out) = (*self, self.terms, out);
        for k in lines {
            let ((is, xs), (js, ys), mut q) = (a.line(k), b.line(k), 0);
            for (&i, &x) in is.iter().zip(xs) {
                let mut value = this.left(x);
                while q < js.len() && js[q] <= i {
                    let (j, y) = (js[q], ys[q]);
                    q += 1;
                    if j == i {
                        value = this.both(value, y);
                        break;
                    }
                    out.push(j, this.both(T::zero(), y));
                }
                out.push(i, value);
            }
            (q..js.len()).for_each(|q| out.push(js[q], this.both(T::zero(), ys[q])));
            out.end_line();
        }
        Ok(out)
    }
}
