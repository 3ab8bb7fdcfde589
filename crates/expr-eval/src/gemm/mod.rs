//! Matrix products of run-time size.

mod operand;

use expr_storage::{Scalar, Shape, Strided};
pub use operand::{Band, Data, Fill, Operand};

use crate::context::Context;

/// The product `alpha * (left * right)` of a `rows x depth` and a `depth x cols` operand.
#[derive(Clone, Copy)]
pub struct Gemm<'a, T> {
    /// The rows of `left` and of the result.
    pub rows: usize,
    /// The columns of `left` and the rows of `right`.
    pub depth: usize,
    /// The columns of `right` and of the result.
    pub cols: usize,
    /// The left factor.
    pub left: Operand<'a, T>,
    /// The right factor.
    pub right: Operand<'a, T>,
    /// A factor on the result. It is one unless `T` is a real or complex float.
    pub alpha: T,
}

impl<T: Scalar> Gemm<'_, T> {
    /// Writes the product to `out`, or adds it if `accumulate` is set. `out` may have any strides.
    /// Without `accumulate` its old contents are never read. Any of the sizes may be zero.
    ///
    /// # Safety
    ///
    /// The operands must have the stated shapes. `out` must be valid to write over `rows x cols`,
    /// with distinct entries that nothing else is using, and initialised if `accumulate` is set.
    pub unsafe fn run(&self, out: Strided<T>, accumulate: bool, cx: Context) {
        for j in 0..self.cols {
            for i in 0..self.rows {
                // SAFETY: the index is inside the result.
                unsafe {
                    let value = self.dot(i, j, cx);
                    out.at(i, j).write(if accumulate {
                        out.at(i, j).read() + value
                    } else {
                        value
                    });
                }
            }
        }
    }

    /// Writes entries `(k, k)` of a square product to the adjacent entries at `out`, and computes
    /// no others. Each entry of an operand is read once.
    ///
    /// # Safety
    ///
    /// The operands must have the stated shapes, with `rows == cols`. `out` must be valid to write
    /// for `rows` entries that nothing else is using.
    pub unsafe fn run_diagonal(&self, out: *mut T, cx: Context) {
        for k in 0..self.rows {
            // SAFETY: the index is inside the result.
            unsafe { out.add(k).write(self.dot(k, k, cx)) };
        }
    }

    /// A few words for `explain` on the kernel that [`run`](Self::run) picks for a destination with
    /// these strides. No memory is read.
    pub fn kernel(&self, _out: Strided<T>, _cx: Context) -> &'static str {
        "dot products"
    }

    unsafe fn dot(&self, i: usize, j: usize, cx: Context) -> T {
        let mut sum = T::zero();
        for k in (0..self.depth)
            .filter(|&k| self.left.band.contains(i, k) && self.right.band.contains(k, j))
        {
            let (mut a, mut b, one) = (T::zero(), T::zero(), Shape::new(1, 1));
            // SAFETY: the indices are inside the operands.
            unsafe {
                self.left.from(i, k).copy_to(one, Strided::columns(&mut a, 1), cx);
                self.right.from(k, j).copy_to(one, Strided::columns(&mut b, 1), cx);
            }
            sum = sum + a * b;
        }
        if T::KIND.class().is_float() && self.alpha != T::one() { self.alpha * sum } else { sum }
    }
}
