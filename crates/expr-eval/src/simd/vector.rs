//! The few vector operations that every hand-written loop is built from.

use expr_storage::Real;

use super::{Bits, Isa};

pub(super) mod sealed {
    pub trait Sealed {}
}

/// `f32` or `f64`: leads from a scalar and an [`Isa`] to their vector type.
pub trait Lane: Real + sealed::Sealed {
    /// The widest vector of this scalar that `I` has.
    type Vector<I: Isa>: Bits<Lane = Self>;
}

impl sealed::Sealed for f32 {}
impl sealed::Sealed for f64 {}

impl Lane for f32 {
    type Vector<I: Isa> = I::F32;
}

impl Lane for f64 {
    type Vector<I: Isa> = I::F64;
}

/// A register of floats.
///
/// Making one is unsafe, because the CPU must have its instructions. Holding one is then the proof,
/// so arithmetic is safe. Unless a method says otherwise, pointers need only the alignment of a
/// lane, and a level's own vectors `load` and `store` with none.
/// Loads, stores and transposes keep every bit, so they may move integers too.
pub trait Vector: Copy + sealed::Sealed + 'static {
    /// The scalar in each lane.
    type Lane: Lane;
    /// The vector of half the lanes, which fuses `mul_add` if this one does. Half of one lane is
    /// one lane.
    type Half: Vector<Lane = Self::Lane>;
    /// The number of lanes: a power of two, 16 at most.
    const LANES: usize;

    /// `value` in every lane.
    ///
    /// # Safety
    ///
    /// The CPU must have this vector.
    unsafe fn splat(value: Self::Lane) -> Self;

    /// Reads `LANES` adjacent entries.
    ///
    /// # Safety
    ///
    /// The CPU must have this vector, and the entries must be valid to read.
    unsafe fn load(from: *const Self::Lane) -> Self;

    /// Writes `LANES` adjacent entries.
    ///
    /// # Safety
    ///
    /// The entries must be valid to write.
    unsafe fn store(self, to: *mut Self::Lane);

    /// Reads `n` entries and sets the other lanes to zero. No memory past them is touched.
    ///
    /// # Safety
    ///
    /// The CPU must have this vector, `1 <= n <= LANES`, and the entries must be valid to read.
    unsafe fn load_first(from: *const Self::Lane, n: usize) -> Self;

    /// Writes the first `n` lanes. No memory past them is touched.
    ///
    /// # Safety
    ///
    /// `1 <= n <= LANES`, and the entries must be valid to write.
    unsafe fn store_first(self, to: *mut Self::Lane, n: usize);

    /// Like [`store`](Self::store), but bypasses the cache where the CPU can.
    ///
    /// # Safety
    ///
    /// As for `store`. Also, `to` must be aligned to the size of `LANES` entries, and
    /// a store fence must run before anything else touches them.
    #[inline(always)]
    unsafe fn store_streaming(self, to: *mut Self::Lane) {
        // SAFETY: the duties include those of `store`.
        unsafe { self.store(to) }
    }

    /// `self + other` in each lane.
    fn add(self, other: Self) -> Self;

    /// `self - other` in each lane.
    fn sub(self, other: Self) -> Self;

    /// `self * other` in each lane.
    fn mul(self, other: Self) -> Self;

    /// `self * factor + addend` in each lane, rounded once if the level has FMA.
    #[inline(always)]
    fn mul_add(self, factor: Self, addend: Self) -> Self {
        self.mul(factor).add(addend)
    }

    /// Asks the compiler to finish `self` before it starts any later load. A loop that needs every
    /// register would spill if a load moved up. This emits no instruction.
    #[inline(always)]
    fn settle(self) {}

    /// The sum of the lanes: the upper half is added to the lower until one lane is left.
    fn sum(self) -> Self::Lane;

    /// The first lane.
    #[inline(always)]
    fn first(self) -> Self::Lane {
        to_array(self)[0]
    }

    /// Lane `l` is lane `l ^ flip` of `self`, or of `other` if that index has a bit of `pick`. Both
    /// are below `LANES`. If they are constants, the compiler makes one shuffle of this.
    #[inline(always)]
    fn shuffle(self, other: Self, flip: usize, pick: usize) -> Self {
        let (own, others) = (to_array(self), to_array(other));
        let (mut lanes, mut l) = (own, 0);
        while l < Self::LANES {
            lanes[l] = if (l ^ flip) & pick == 0 { own[l ^ flip] } else { others[l ^ flip] };
            l += 1;
        }
        // SAFETY: `self` proves the CPU, and the array holds the longest vector.
        unsafe { Self::load(lanes.as_ptr()) }
    }

    /// Transposes a block of `LANES x LANES` entries: `to[i * to_stride + j]` becomes
    /// `from[j * from_stride + i]`.
    ///
    /// # Safety
    ///
    /// The CPU must have this vector. The entries of `from` must be valid to read and those of
    /// `to` valid to write, and they must not overlap. They need not be aligned.
    #[inline(always)]
    unsafe fn transpose(
        from: *const Self::Lane,
        from_stride: isize,
        to: *mut Self::Lane,
        to_stride: isize,
    ) {
        let half = Self::LANES as isize / 2;
        // SAFETY: each quarter lies inside the block.
        unsafe {
            if const { Self::LANES == 1 } {
                to.cast::<u8>().copy_from_nonoverlapping(from.cast(), size_of::<Self::Lane>());
            } else {
                for quarter in 0..4 {
                    let (i, j) = (quarter % 2 * half, quarter / 2 * half);
                    let (from, to) =
                        (from.offset(j * from_stride + i), to.offset(i * to_stride + j));
                    Self::Half::transpose(from, from_stride, to, to_stride);
                }
            }
        }
    }
}

/// The lanes, and then zeros.
#[inline(always)]
fn to_array<V: Vector>(vector: V) -> [V::Lane; 16] {
    let mut lanes = [num_traits::zero(); 16];
    // SAFETY: the array holds the longest vector.
    unsafe { vector.store(lanes.as_mut_ptr()) };
    lanes
}

/// Whether every vector holds a whole number of `T`, and not too many to unroll.
pub(crate) const fn lanes_fit<T>() -> bool {
    matches!(size_of::<T>(), 4 | 8)
}

/// The entries in `bytes`, or 1 for a type that does not fit vectors.
pub(crate) const fn lanes<T>(bytes: usize) -> usize {
    if lanes_fit::<T>() { bytes / size_of::<T>() } else { 1 }
}

/// Stamps out the methods of [`Vector`] that are one intrinsic each, for a wrapper of a register.
#[allow(unused_macros)]
macro_rules! forward {
    ($lane:ty, $splat:path, $load:path, $store:path, $add:path, $sub:path, $mul:path) => {
        #[inline(always)]
        #[allow(unused_unsafe)]
        unsafe fn splat(value: $lane) -> Self {
            // SAFETY: the caller vouches for the CPU.
            Self(unsafe { $splat(value) })
        }

        #[inline(always)]
        unsafe fn load(from: *const $lane) -> Self {
            // SAFETY: the caller vouches for the CPU and the entries.
            Self(unsafe { $load(from.cast()) })
        }

        #[inline(always)]
        unsafe fn store(self, to: *mut $lane) {
            // SAFETY: `self` proves the CPU, and the caller vouches for the entries.
            unsafe { $store(to.cast(), self.0) }
        }

        forward!(add, $add);
        forward!(sub, $sub);
        forward!(mul, $mul);
    };
    ($name:ident, $intrinsic:path) => {
        #[inline(always)]
        #[allow(unused_unsafe)]
        fn $name(self, other: Self) -> Self {
            // SAFETY: `self` proves the CPU.
            Self(unsafe { $intrinsic(self.0, other.0) })
        }
    };
}
#[allow(unused_imports)]
pub(super) use forward;
