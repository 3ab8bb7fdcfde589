//! The Kronecker product of two sparse matrices.

use core::ops::Range;

use expr_storage::{Compressed, LayoutError, Scalar, Shape};

use super::lines::{Lines, Writer, Written, build};
use super::memory::Made;

/// The factors have their lines as rows.
struct Kronecker<'a, T> {
    a: Compressed<'a, T>,
    b: Compressed<'a, T>,
    form: (Shape, bool),
}

/// `a ⊗ b`. Panics unless they have one layout, and the sides of the result are short enough.
pub(crate) fn kronecker<T: Scalar>(a: Compressed<'_, T>, b: Compressed<'_, T>) -> Made<T> {
    let (left, right) = (a.shape(), b.shape());
    let shape =
        Shape::new(left.rows.saturating_mul(right.rows), left.cols.saturating_mul(right.cols));
    assert!(a.by_rows() == b.by_rows() && Compressed::check_sides(shape).is_ok());
    build(&Kronecker { a: a.lines_as_rows(), b: b.lines_as_rows(), form: (shape, a.by_rows()) })
}

impl<T: Scalar> Kronecker<'_, T> {
    /// The lines of the factors that give line `k`.
    #[inline(always)]
    fn lines(&self, k: usize) -> [(&[u32], &[T]); 2] {
        [self.a.line(k / self.b.shape().rows), self.b.line(k % self.b.shape().rows)]
    }
}

// SAFETY: an index has those of `a` and `b` as its two digits, in the base of the length of a line of
// `b`, and they are taken in order. `kronecker` has checked that the largest fits.
unsafe impl<T: Scalar> Lines<T> for Kronecker<'_, T> {
    fn form(&self) -> (Shape, bool) {
        self.form
    }

    fn work(&self) -> [usize; 2] {
        [self.a.nnz().saturating_mul(self.b.nnz()), 0]
    }

    fn bound(&self) -> Option<usize> {
        Some(self.work()[0])
    }

    fn count(&self, lines: Range<usize>) -> Result<usize, LayoutError> {
        let each = lines.map(|k| self.lines(k)).map(|[a, b]| a.0.len() * b.0.len());
        Ok(each.fold(0, usize::saturating_add))
    }

    fn write<'a>(&self, lines: Range<usize>, out: Writer<'a, T>) -> Written<'a, T> {
        let (base, mut out) = (self.b.shape().cols as u32, out);
        for [(is, xs), (js, ys)] in lines.map(|k| self.lines(k)) {
            for (&i, &x) in is.iter().zip(xs) {
                js.iter().zip(ys).for_each(|(&j, &y)| out.push(i * base + j, x * y));
            }
            out.end_line();
        }
        Ok(out)
    }
}
