//! Vectors that need no instructions of their own.

use num_traits::Zero;

use crate::simd::vector::sealed::Sealed;
use crate::simd::{Bits, Lane, Vector};

/// A vector held in an array, for `N` of 1, 2, 4, 8 or 16. It never fuses `mul_add`.
#[derive(Clone, Copy, Debug)]
pub struct Portable<T, const N: usize>(pub [T; N]);

/// Names the vector of half the lanes, which const generics cannot compute.
pub trait Halve<T> {
    /// That vector.
    type Half: Vector<Lane = T>;
}

macro_rules! halves {
    ($($whole:literal $half:literal),*) => {
        $(impl<T: Lane> Halve<T> for Portable<T, $whole> { type Half = Portable<T, $half>; })*
    };
}

halves!(1 1, 2 1, 4 2, 8 4, 16 8);

impl<T: Lane, const N: usize> Portable<T, N> {
    #[inline(always)]
    fn zip(mut self, other: Self, f: impl Fn(T, T) -> T) -> Self {
        let mut lane = 0;
        while lane < N {
            self.0[lane] = f(self.0[lane], other.0[lane]);
            lane += 1;
        }
        self
    }
}

impl<T, const N: usize> Sealed for Portable<T, N> {}

impl<T: Lane, const N: usize> Vector for Portable<T, N>
where
    Self: Halve<T>,
{
    type Lane = T;
    type Half = <Self as Halve<T>>::Half;
    const LANES: usize = N;

    #[inline(always)]
    unsafe fn splat(value: T) -> Self {
        Self([value; N])
    }

    #[inline(always)]
    unsafe fn load(from: *const T) -> Self {
        // SAFETY: the caller vouches for `N` entries.
        Self(unsafe { from.cast::<[T; N]>().read_unaligned() })
    }

    #[inline(always)]
    unsafe fn store(self, to: *mut T) {
        // SAFETY: the caller vouches for `N` entries.
        unsafe { to.cast::<[T; N]>().write_unaligned(self.0) }
    }

    #[inline(always)]
    unsafe fn load_first(from: *const T, n: usize) -> Self {
        let mut lanes = [T::zero(); N];
        // SAFETY: the caller vouches for `n` entries, and `1 <= n <= N`.
        unsafe { from.copy_to_nonoverlapping(lanes.as_mut_ptr(), if N == 1 { 1 } else { n }) };
        Self(lanes)
    }

    #[inline(always)]
    unsafe fn store_first(self, to: *mut T, n: usize) {
        // SAFETY: the caller vouches for `n` entries, and `1 <= n <= N`.
        unsafe { to.copy_from_nonoverlapping(self.0.as_ptr(), if N == 1 { 1 } else { n }) }
    }

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        self.zip(other, T::add)
    }

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self.zip(other, T::sub)
    }

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        self.zip(other, T::mul)
    }

    #[inline(always)]
    fn sum(mut self) -> T {
        let mut half = N / 2;
        while half > 0 {
            for lane in 0..half {
                self.0[lane] = self.0[lane] + self.0[lane + half];
            }
            half /= 2;
        }
        self.0[0]
    }
}

/// The first `N` lanes, 1 or 2, of a 128-bit vector. The other lanes hold anything.
#[derive(Clone, Copy, Debug)]
pub struct Narrow<V, const N: usize>(pub V);

impl<V, const N: usize> Sealed for Narrow<V, N> {}

impl<V: Vector, const N: usize> Vector for Narrow<V, N> {
    type Lane = V::Lane;
    type Half = Narrow<V, 1>;
    const LANES: usize = {
        assert!((N == 1 || N == 2) && N <= V::LANES);
        N
    };

    #[inline(always)]
    unsafe fn splat(value: V::Lane) -> Self {
        // SAFETY: the duties are the same.
        Self(unsafe { V::splat(value) })
    }

    #[inline(always)]
    unsafe fn load(from: *const V::Lane) -> Self {
        // SAFETY: the caller vouches for the CPU and for `N` entries.
        Self(unsafe { V::load_first(from, Self::LANES) })
    }

    #[inline(always)]
    unsafe fn store(self, to: *mut V::Lane) {
        // SAFETY: the caller vouches for `N` entries.
        unsafe { self.0.store_first(to, Self::LANES) }
    }

    #[inline(always)]
    unsafe fn load_first(from: *const V::Lane, n: usize) -> Self {
        // SAFETY: the duties are the same, and `n` is at most `N`.
        Self(unsafe { V::load_first(from, n.min(Self::LANES)) })
    }

    #[inline(always)]
    unsafe fn store_first(self, to: *mut V::Lane, n: usize) {
        // SAFETY: the duties are the same, and `n` is at most `N`.
        unsafe { self.0.store_first(to, n.min(Self::LANES)) }
    }

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self(self.0.add(other.0))
    }

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self(self.0.sub(other.0))
    }

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self(self.0.mul(other.0))
    }

    #[inline(always)]
    fn mul_add(self, factor: Self, addend: Self) -> Self {
        Self(self.0.mul_add(factor.0, addend.0))
    }

    #[inline(always)]
    fn sum(self) -> V::Lane {
        let mut lanes = [V::Lane::zero(); 2];
        // SAFETY: `N` is at most 2.
        unsafe { self.store(lanes.as_mut_ptr()) };
        if N == 1 { lanes[0] } else { lanes[0] + lanes[1] }
    }
}

/// Stamps out the methods for an array, each from its rule for one lane.
macro_rules! portable {
    ($float:ident, $unsigned:ident) => {
        impl<const N: usize> Bits for Portable<$float, N>
        where
            Self: Vector<Lane = $float>,
        {
            portable!($float, div, |a, b| (a / b).to_bits());
            portable!($float, at_most, |a, b| if b < a { b.to_bits() } else { a.to_bits() });
            portable!($float, less, |a, b| if a < b { $unsigned::MAX } else { 0 });
            portable!($float, and, |a, b| a.to_bits() & b.to_bits());
            portable!($float, or, |a, b| a.to_bits() | b.to_bits());
            portable!($float, xor, |a, b| a.to_bits() ^ b.to_bits());
            portable!($float, add_bits, |a, b| a.to_bits().wrapping_add(b.to_bits()));
            portable!($float, sub_bits, |a, b| a.to_bits().wrapping_sub(b.to_bits()));

            #[inline]
            fn sqrt(self) -> Self {
                Self(self.0.map(num_traits::Float::sqrt))
            }

            #[inline]
            fn shl(self, count: u32) -> Self {
                Self(self.0.map(|a| $float::from_bits(a.to_bits() << count)))
            }

            #[inline]
            fn shr(self, count: u32) -> Self {
                Self(self.0.map(|a| $float::from_bits(a.to_bits() >> count)))
            }

            #[inline]
            fn any_sign(self) -> bool {
                self.0.iter().any(|a| a.is_sign_negative())
            }
        }
    };
    ($float:ident, $name:ident, |$a:ident, $b:ident| $bits:expr) => {
        #[inline]
        fn $name(mut self, other: Self) -> Self {
            let mut lane = 0;
            while lane < N {
                let ($a, $b) = (self.0[lane], other.0[lane]);
                self.0[lane] = $float::from_bits($bits);
                lane += 1;
            }
            self
        }
    };
}

portable!(f32, u32);
portable!(f64, u64);
