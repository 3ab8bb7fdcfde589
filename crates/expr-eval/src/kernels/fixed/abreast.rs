//! Small products in a build whose vectors hold several whole columns of the result.

use expr_storage::{Shape, Strided};
use num_traits::Zero;

use super::Sizes;
use crate::simd::{Baseline, Fullest, Isa, Vector};

/// Whether the left operand is square, and the columns of a product of `L` fill the widest vectors of
/// the build, several to each.
pub(super) const fn suits<L, S: Sizes>() -> bool {
    let column = S::ROWS * size_of::<L>();
    column >= Baseline::BYTES
        && Fullest::BYTES / column > 1
        && Fullest::BYTES.is_multiple_of(column)
        && (S::COLS * column).is_multiple_of(Fullest::BYTES)
        && S::DEPTH == S::ROWS
}

/// Writes `a * b` to `out`, for a product that [`suits`] this kernel.
///
/// # Safety
///
/// `V` must be the widest vector of the build. `a` and `out` must be column-major with no gaps, the
/// operands valid to read, and `out` valid to write and apart from them.
#[inline(always)]
pub(super) unsafe fn multiply<V: Vector, S: Sizes>(
    a: *const V::Lane,
    b: Strided<V::Lane>,
    out: *mut V::Lane,
) {
    for first in (0..S::COLS).step_by(V::LANES / S::ROWS) {
        // SAFETY: the build has the vector, whose lanes are whole columns of the result from `first`.
        unsafe {
            let (mut sums, mut columns) = ([V::splat(Zero::zero()); 2], [V::Lane::zero(); 16]);
            // As one vector, they are loaded once and not entry by entry.
            let whole = match b.is_linear(Shape::new(S::DEPTH, S::COLS)) {
                true => V::load(b.at(0, first)),
                false => gather::<V>(|lane| *b.at(lane % S::DEPTH, first + lane / S::DEPTH)),
            };
            whole.store(columns.as_mut_ptr());
            for k in 0..S::DEPTH {
                let left = gather::<V>(|lane| *a.add(k * S::ROWS + lane % S::ROWS));
                let right = gather::<V>(|lane| columns[lane - lane % S::ROWS + k]);
                // Two halves, so that the sums do not all wait on one another.
                sums[k % 2] =
                    if k < 2 { left.mul(right) } else { left.mul_add(right, sums[k % 2]) };
            }
            let sum = sums[0].add(sums[1]);
            sum.store(out.add(first * S::ROWS));
        }
    }
}

/// The vector of `entry(lane)`, which LLVM makes with one shuffle. The CPU must have `V`.
#[inline(always)]
unsafe fn gather<V: Vector>(entry: impl Fn(usize) -> V::Lane) -> V {
    let mut lanes = [V::Lane::zero(); 16];
    for (lane, value) in lanes[..V::LANES].iter_mut().enumerate() {
        *value = entry(lane);
    }
    // SAFETY: no vector has more lanes than the array, and the caller vouches for the CPU.
    unsafe { V::load(lanes.as_ptr()) }
}
