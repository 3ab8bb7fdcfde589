//! The kernel for products so small that a call would cost more than it gains.
//!
//! It is straight-line code with constant indices, so operands that are in registers stay there,
//! and copies of operands that were passed by value disappear.

use core::marker::PhantomData;

use expr_storage::{Shape, Strided};
use num_traits::Zero;

use super::{Sizes, abreast};
use crate::cpu::{Level, SimdLevel};
use crate::kernels::quad;
use crate::simd::{Baseline, Fullest, Isa, Lane, Vector, Widest};

/// The most vectors in a column.
const HEIGHT: usize = 8;

/// Whether a product of `L` with these sizes suits this kernel.
pub(super) const fn suits<L>([rows, depth, cols]: [usize; 3]) -> bool {
    let height = (rows * size_of::<L>()).div_ceil(Baseline::BYTES);
    height <= HEIGHT && height * depth * cols <= 128
}

/// Repeats `$body` with the constant `$index` from 0 up to `$count`, which is at most 16.
macro_rules! unrolled {
    ($count:expr, |$index:ident| $body:expr) => {
        unrolled!($count, $index, $body, 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15)
    };
    ($count:expr, $index:ident, $body:expr, $($value:literal)*) => {
        $(if const { $value < $count } {
            const $index: usize = $value;
            $body;
        })*
    };
}

/// Writes `a * b` to `out`, for a product that [`suits`] this kernel and has a depth.
///
/// # Safety
///
/// `a` and `out` must be column-major with no gaps, the operands valid to read, and `out` valid to
/// write and apart from them.
#[inline(always)]
pub(super) unsafe fn multiply<L: Lane, S: Sizes>(a: *const L, b: Strided<L>, out: *mut L) {
    // SAFETY: the build has both vectors, and the duties are the same.
    unsafe {
        if const { abreast::suits::<L, S>() } {
            abreast::multiply::<L::Vector<Fullest>, S>(a, b, out)
        } else if const { Vex::IS_BUILT && matches!((size_of::<L>(), S::ALL), (4, [4, 4, 1])) } {
            let weights = [*b.at(0, 0), *b.at(1, 0), *b.at(2, 0), *b.at(3, 0)];
            *out.cast() = quad::combine(*a.cast(), weights);
        } else if const { matches!((size_of::<L>(), S::ALL), (4, [2, 2, 2])) } {
            let right = [*b.at(0, 0), *b.at(1, 0), *b.at(0, 1), *b.at(1, 1)];
            *out.cast() = quad::product_of_two(*a.cast(), right);
        } else if const { matches!((size_of::<L>(), S::ALL), (4, [2, 2, 1])) } {
            let weights = [*b.at(0, 0), *b.at(1, 0), L::zero(), L::zero()];
            let [x, y, ..] = quad::combine_two(*a.cast(), weights);
            *out.cast() = [x, y];
        } else if const {
            Widest::BYTES > Baseline::BYTES
                && (S::ROWS * size_of::<L>()).is_multiple_of(Widest::BYTES)
        } {
            Product::<L::Vector<Widest>, S> { a, b, sizes: PhantomData }.write(out)
        } else {
            Product::<L::Vector<Baseline>, S> { a, b, sizes: PhantomData }.write(out)
        }
    }
}

/// The operands of [`multiply`]. Its methods have the duties of that function.
struct Product<V: Vector, S> {
    a: *const V::Lane,
    b: Strided<V::Lane>,
    sizes: PhantomData<S>,
}

/// One column of the result.
type Column<V> = [V; HEIGHT];

impl<V: Vector, S: Sizes> Product<V, S> {
    const HEIGHT: usize = S::ROWS.div_ceil(V::LANES);
    /// A few sums would wait on one another, so each is then taken in two halves.
    const HALVES: bool = S::DEPTH >= 4 && Self::HEIGHT * S::COLS < 8;
    /// FMA would save nothing, or less than the test of the level costs.
    const IS_BRIEF: bool = S::DEPTH == 1 || Self::HEIGHT * S::DEPTH * S::COLS <= 4;
    /// Columns of odd length are cut from, and joined into, the vectors in which a copy or a sum
    /// moves a matrix. A load that straddled two stores would stall.
    const IS_ODD: bool = V::LANES == 4 && S::ROWS % 2 == 1;

    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn write(&self, out: *mut V::Lane) {
        #[cold]
        fn is_rare() {}

        // SAFETY: the level proves the CPU, and each store ends inside its column.
        unsafe {
            let mut columns = [[V::splat(Zero::zero()); HEIGHT]; 16];
            if const { !Vex::IS_BUILT || Self::IS_BRIEF } {
                self.columns::<Plain>(&mut columns);
            } else if Level::is_at_least(SimdLevel::Avx2) {
                self.columns::<Vex>(&mut columns);
            } else {
                is_rare();
                self.columns::<Plain>(&mut columns);
            }
            if const { Self::IS_ODD && S::ROWS * S::COLS <= 16 } {
                unrolled!((S::ROWS * S::COLS).div_ceil(4), |N| Self::store_across(
                    &columns,
                    4 * N,
                    out
                ));
            } else {
                unrolled!(S::COLS, |J| Self::store(&columns[J], out.add(J * S::ROWS)));
            }
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn columns<W: Way>(&self, columns: &mut [Column<V>; 16]) {
        // SAFETY: the column is in the result, and the caller vouches for the CPU.
        unsafe {
            unrolled!(S::COLS, |J| self.column::<W>(J, &mut columns[J]));
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn column<W: Way>(&self, j: usize, column: &mut Column<V>) {
        // SAFETY: the entry is in the right operand, and the caller vouches for the CPU.
        unsafe {
            let right = Right {
                entries: self.b,
                shape: Shape::new(S::DEPTH, S::COLS),
                borrowed: S::BORROWED,
            };
            let mut sums = [[V::splat(Zero::zero()); HEIGHT]; 2];
            unrolled!(S::DEPTH, |K| self.add::<W>(K, W::factor::<V, K>(right, j), &mut sums));
            for v in 0..Self::HEIGHT {
                column[v] = if Self::HALVES { sums[0][v].add(sums[1][v]) } else { sums[0][v] };
            }
        }
    }

    /// Adds column `k` of the left operand, times `factor`, to its half of `sums`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    #[allow(clippy::needless_range_loop, reason = "the index runs over registers")]
    unsafe fn add<W: Way>(&self, k: usize, factor: V, sums: &mut [Column<V>; 2]) {
        let half = if Self::HALVES { k % 2 } else { 0 };
        for v in 0..Self::HEIGHT {
            // SAFETY: the vector is in the column, and the caller vouches for the CPU.
            unsafe {
                let (entries, sum) = (self.entries(k, v), sums[half][v]);
                sums[half][v] =
                    if k == half { entries.mul(factor) } else { W::mul_add(entries, factor, sum) };
            }
        }
    }

    /// Vector `v` of column `k` of the left operand. Lanes past the column hold other entries.
    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn entries(&self, k: usize, v: usize) -> V {
        let (first, len) = (k * S::ROWS + v * V::LANES, S::ROWS * S::DEPTH);
        // SAFETY: each load ends inside the operand.
        unsafe {
            if const { !Self::IS_ODD } {
                return V::load_first(self.a.add(first), Self::rows_in(v));
            }
            let mut lanes = [V::Lane::zero(); 8];
            let (start, next) = (first / 4 * 4, first / 4 * 4 + 4);
            V::load_first(self.a.add(start), 4.min(len - start)).store(lanes.as_mut_ptr());
            if first + Self::rows_in(v) > next {
                V::load_first(self.a.add(next), 4.min(len - next)).store(lanes.as_mut_ptr().add(4));
            }
            let lane = |i: usize| lanes[first % 4 + i];
            let last = if first == start { 3 } else { Self::rows_in(v) - 1 };
            V::load([lane(0), lane(1.min(last)), lane(2.min(last)), lane(last)].as_ptr())
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn store(column: &Column<V>, out: *mut V::Lane) {
        for (v, vector) in column[..Self::HEIGHT].iter().enumerate() {
            let (mut lanes, rows) = ([V::Lane::zero(); 8], Self::rows_in(v));
            // SAFETY: inline vectors have at most eight lanes, and `rows` of them are in the column.
            unsafe {
                vector.store(lanes.as_mut_ptr());
                for (i, lane) in lanes[..rows].iter().enumerate() {
                    *out.add(v * V::LANES + i) = *lane;
                }
            }
        }
    }

    /// Writes up to four entries of the result, from entry `first` in storage order.
    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn store_across(columns: &[Column<V>; 16], first: usize, out: *mut V::Lane) {
        let len = 4.min(S::ROWS * S::COLS - first);
        let entry = |k: usize| {
            let (at, mut lanes) = (first + k.min(len - 1), [V::Lane::zero(); 4]);
            // SAFETY: the vector has four lanes.
            unsafe { columns[at / S::ROWS][at % S::ROWS / 4].store(lanes.as_mut_ptr()) };
            lanes[at % S::ROWS % 4]
        };
        // SAFETY: the vector has four lanes, and `len` entries are left in the result.
        unsafe {
            V::load([entry(0), entry(1), entry(2), entry(3)].as_ptr())
                .store_first(out.add(first), len)
        }
    }

    #[inline(always)]
    fn rows_in(vector: usize) -> usize {
        V::LANES.min(S::ROWS - vector * V::LANES)
    }
}

/// The right operand. Its sizes are values here, so that [`Way::factor`] is compiled once for all.
#[derive(Clone, Copy)]
#[allow(dead_code, reason = "only some builds look past the entries")]
struct Right<L> {
    entries: Strided<L>,
    shape: Shape,
    borrowed: bool,
}

/// The instructions that the kernel uses. The defaults are those of the build.
trait Way {
    /// Whether this build has any others.
    const IS_BUILT: bool = false;

    /// Entry `(K, j)` of `b` in every lane.
    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn factor<V: Vector, const K: usize>(b: Right<V::Lane>, j: usize) -> V {
        // SAFETY: the caller vouches for the CPU and the entry.
        unsafe { V::splat(*b.entries.at(K, j)) }
    }

    #[inline(always)]
    unsafe fn mul_add<V: Vector>(a: V, b: V, c: V) -> V {
        a.mul_add(b, c)
    }
}

enum Plain {}

impl Way for Plain {}

/// The instructions of AVX2 in a build that lacks them. The CPU must have that level.
enum Vex {}

#[cfg(not(all(
    target_arch = "x86_64",
    target_feature = "sse2",
    not(target_feature = "fma"),
    not(miri)
)))]
impl Way for Vex {}

#[cfg(all(
    target_arch = "x86_64",
    target_feature = "sse2",
    not(target_feature = "fma"),
    not(miri)
))]
impl Way for Vex {
    const IS_BUILT: bool = true;

    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn factor<V: Vector, const K: usize>(b: Right<V::Lane>, j: usize) -> V {
        use crate::simd::arch::vex;

        let (Right { entries, shape, borrowed }, at) = (b, j * b.shape.rows + K);
        // Short columns take turns between the load and the shuffle units.
        let loads = borrowed && !(V::LANES == 4 && shape.rows == 4 && j % 2 == 1);
        // SAFETY: the caller vouches for the CPU and the entry. A linear operand has no gaps, so it
        // holds the whole vector round the entry, up to its own end.
        unsafe {
            if !loads && entries.is_linear(shape) {
                let (start, lane) = (at - at % V::LANES, at % V::LANES);
                vex::splat_lane(
                    V::load_first(entries.ptr.add(start), V::LANES.min(shape.len() - start)),
                    lane,
                )
            } else if !borrowed {
                V::splat(*entries.at(K, j))
            } else if entries.row_stride == 1 {
                vex::broadcast::<V, K>(entries.at(0, j))
            } else {
                vex::broadcast::<V, 0>(entries.at(K, j))
            }
        }
    }

    #[inline(always)]
    unsafe fn mul_add<V: Vector>(a: V, b: V, c: V) -> V {
        // SAFETY: the caller vouches for the CPU.
        unsafe { crate::simd::arch::vex::mul_add(a, b, c) }
    }
}
