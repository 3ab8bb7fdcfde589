//! The least or greatest entry of each column of stored floats.
//!
//! A comparison that keeps NaN takes three instructions. These loops use the one that does not, and
//! find NaN by a sum of all the entries.

use expr_storage::{Shape, Strided};

use crate::cpu::Level;
use crate::simd::{Bits, Isa, Kernel, Lane, Vector, dispatch_loop};

/// Writes the greatest entry of each column to `out`, or without `MAX` the least, and returns true. If
/// there may be a NaN, or the columns fill no vector, it returns false and the results mean nothing.
///
/// # Safety
///
/// The columns must be adjacent entries that are valid to read. `out` must have room for each.
#[inline]
pub unsafe fn of_columns<T: Lane, const MAX: bool>(
    from: Strided<T>,
    shape: Shape,
    out: *mut T,
    level: Level,
) -> bool {
    let level = if shape.rows * size_of::<T>() < 64 { level.narrowed() } else { level };
    // SAFETY: the duties are the same.
    unsafe { dispatch_loop(level, Columns::<T, MAX> { from, shape, out }) }
}

/// The kernel of [`of_columns`], with its duties.
struct Columns<T, const MAX: bool> {
    from: Strided<T>,
    shape: Shape,
    out: *mut T,
}

impl<T: Lane, const MAX: bool> Kernel for Columns<T, MAX> {
    type Output = bool;

    #[inline(always)]
    unsafe fn run<I: Isa>(self) -> bool {
        let (Self { from, shape: Shape { rows, cols }, out }, lanes) =
            (self, <T::Vector<I>>::LANES);
        if rows < lanes {
            return false;
        }
        // SAFETY: the CPU has `I`, and every load ends by the end of its column.
        unsafe {
            let splat = <T::Vector<I>>::splat;
            let (sign, mut all) =
                (splat(if MAX { T::neg_zero() } else { T::zero() }), splat(T::zero()));
            for j in 0..cols {
                let first = from.at(0, j);
                // The last vector may overlap the one before.
                let (mut least, mut i) =
                    (<T::Vector<I>>::load(first.add(rows - lanes)).xor(sign), 0);
                let mut sum = least;
                while i + 4 * lanes < rows {
                    let mut group = [least; 4];
                    for (k, vector) in group.iter_mut().enumerate() {
                        *vector = <T::Vector<I>>::load(first.add(i + k * lanes)).xor(sign);
                    }
                    let [a, b, c, d] = group;
                    least = least.at_most(a.at_most(b).at_most(c.at_most(d)));
                    (sum, i) = (sum.add(a.add(b).add(c.add(d))), i + 4 * lanes);
                }
                while i + lanes < rows {
                    let vector = <T::Vector<I>>::load(first.add(i)).xor(sign);
                    (least, sum, i) = (least.at_most(vector), sum.add(vector), i + lanes);
                }
                all = all.add(sum);
                least = fold_lanes(fold_lanes(fold_lanes(fold_lanes(least, 8), 4), 2), 1);
                out.add(j).write(least.xor(sign).first());
            }
            !all.sum().is_nan()
        }
    }
}

/// The lesser of each lane and the one `gap` away, if the vector is that long.
#[inline(always)]
fn fold_lanes<V: Bits>(vector: V, gap: usize) -> V {
    if gap < V::LANES { vector.at_most(vector.shuffle(vector, gap, 0)) } else { vector }
}
