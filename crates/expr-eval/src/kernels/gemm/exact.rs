//! Products in plain loops, for any scalar.
//!
//! Each entry sums its terms in order of depth, no factors are swapped, and no arithmetic touches
//! padding or a structural zero. Floats come here for narrow bands, and where a structural zero
//! might meet an infinity.

use expr_storage::{Class, Scalar};

use super::Band;
use super::block::{Block, Reach};
use crate::cpu::Level;
use crate::runtime::trace::{Ran, record};
use crate::simd::{Isa, Kernel, dispatch_loop, opaque_pointer};

/// Up to this many terms, a scalar loop ends before a vector loop is set up.
const SHORT: usize = 8;

/// Adds the product of a block to its `out`, given the bands of its operands.
///
/// # Safety
///
/// The block must be valid and not packed, with `accumulate` set.
#[inline(never)]
pub(super) unsafe fn multiply<T: Scalar>(block: &Block<T>, bands: (Band, Band), level: Level) {
    record(Ran::PlainLoops, None);
    // SAFETY: the duties are the same.
    unsafe {
        if const { matches!(T::KIND.class(), Class::Integer) } {
            dispatch_loop(level, Loops(block, bands));
        } else {
            loops(block, bands);
        }
    }
}

/// Its duties are those of [`multiply`].
struct Loops<'a, T>(&'a Block<T>, (Band, Band));

impl<T: Scalar> Kernel for Loops<'_, T> {
    type Output = ();

    #[inline(always)]
    unsafe fn run<I: Isa>(self) {
        // SAFETY: the duties are the same.
        unsafe { loops(self.0, self.1) }
    }
}

#[inline(always)]
unsafe fn loops<T: Scalar>(block: &Block<T>, (left_band, right_band): (Band, Band)) {
    let Block { rows, depth, cols, left, right, out, alpha, .. } = *block;
    let scales = T::KIND.class().is_float() && alpha != T::one();
    let scaled = |term: T| if scales { alpha * term } else { term };
    let by_columns =
        left.row_stride == 1 && out.row_stride == 1 && rows > 1 && rows.max(depth) > SHORT;
    let dense = left_band.covers(block.left_shape());
    // SAFETY: `reach` keeps every index inside the block, and a pointer moves by one entry only
    // along a stride of 1.
    unsafe {
        for j in 0..cols {
            let (to, mut terms) = (out.at(0, j), right_band.t().reach(j..j + 1, 0..depth));
            if by_columns && left_band.is_within(1) && left.col_stride == 0 && right.row_stride == 1
            {
                // One diagonal, gathered into a column.
                if !terms.is_empty() {
                    let factors = right.at(0, j).wrapping_offset(left_band.lowest);
                    for i in left_band.t().reach(terms, 0..rows) {
                        let term = *left.ptr.add(i) * *factors.wrapping_add(i);
                        *to.add(i) = *to.add(i) + scaled(term);
                    }
                }
            } else if by_columns {
                while const { !T::KIND.class().is_float() } && dense && terms.len() >= 4 {
                    let k = terms.start;
                    let columns = [0, 1, 2, 3].map(|n| left.at(0, k + n));
                    let factors = [0, 1, 2, 3].map(|n| right.at(k + n, j).read());
                    for i in 0..rows {
                        let term = |n: usize| *columns[n].add(i) * factors[n];
                        *to.add(i) = *to.add(i) + term(0) + term(1) + term(2) + term(3);
                    }
                    terms.start += 4;
                }
                for k in terms {
                    let (column, factor) = (left.at(0, k), *right.at(k, j));
                    for i in left_band.t().reach(k..k + 1, 0..rows) {
                        *to.add(i) = *to.add(i) + scaled(*column.add(i) * factor);
                    }
                }
            } else {
                for i in 0..rows {
                    let mut sum = *out.at(i, j);
                    let terms = if dense {
                        terms.clone()
                    } else {
                        left_band.reach(i..i + 1, terms.clone())
                    };
                    let (mut a, mut b) = (left.at(i, terms.start), right.at(terms.start, j));
                    if depth <= SHORT {
                        for _ in terms {
                            sum = sum + scaled(*a * *b);
                            // This keeps LLVM from unrolling so short a loop.
                            a = opaque_pointer(a.wrapping_offset(left.col_stride));
                            b = b.wrapping_offset(right.row_stride);
                        }
                    } else {
                        terms.for_each(|k| sum = sum + scaled(*left.at(i, k) * *right.at(k, j)));
                    }
                    *out.at(i, j) = sum;
                }
            }
        }
    }
}
