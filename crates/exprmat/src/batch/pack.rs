//! One number of each of several items, with arithmetic lane by lane, and the choice of its width.
//!
//! Code that is generic over [`Pack`] must be `#[inline(always)]` and use loops, not closures: only
//! what is inlined into [`perform`] is compiled for the SIMD level.

#![allow(unsafe_code)]

use core::marker::PhantomData;
use core::ops::{Add, BitAnd, BitOr, BitXor, Div, Mul, Sub};

use expr_eval::cpu::Level;
use expr_eval::simd::{Bits, Isa, Kernel, dispatch_loop};
use num_traits::{Float, NumCast, Zero};

use super::layout::{Element, Line, width};

/// Numbers in SIMD lanes. A mask is a pack whose lanes are all ones or all zeros.
pub trait Pack:
    Copy
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + BitAnd<Output = Self>
    + BitOr<Output = Self>
    + BitXor<Output = Self>
{
    type Lane: Element;
    const LANES: usize;

    fn splat(value: Self::Lane) -> Self;
    /// Reads from `lane` on, which is a multiple of `LANES`.
    fn load(line: &Line<Self::Lane>, lane: usize) -> Self;
    /// Writes from `lane` on, which is a multiple of `LANES`.
    ///
    /// # Safety
    ///
    /// The line must be valid to write.
    unsafe fn store(self, line: *mut Line<Self::Lane>, lane: usize);
    /// `self * factor + addend`, rounded once if the level has FMA.
    fn mul_add(self, factor: Self, addend: Self) -> Self;
    fn sqrt(self) -> Self;
    /// The mask of `self < other`, which is clear for NaN.
    fn less(self, other: Self) -> Self;
    /// Whether any lane of this mask is set.
    fn any(self) -> bool;

    /// A line that starts with these lanes, and is zero after them.
    #[inline(always)]
    fn to_line(self) -> Line<Self::Lane> {
        let mut line = Line(Self::Lane::ZEROS);
        // SAFETY: the line is a local.
        unsafe { self.store(&raw mut line, 0) };
        line
    }

    #[inline(always)]
    fn of(value: f64) -> Self {
        Self::splat(NumCast::from(value).unwrap_or(Self::Lane::nan()))
    }

    #[inline(always)]
    fn zero() -> Self {
        Self::splat(Self::Lane::zero())
    }

    #[inline(always)]
    fn epsilon() -> Self {
        Self::splat(Self::Lane::epsilon())
    }

    /// The mask with every lane set.
    #[inline(always)]
    fn all() -> Self {
        Self::zero().less(Self::epsilon())
    }

    #[inline(always)]
    fn not(self) -> Self {
        self ^ Self::all()
    }

    #[inline(always)]
    fn neg(self) -> Self {
        self ^ Self::of(-0.0)
    }

    /// Negates the lanes that `mask` has set.
    #[inline(always)]
    fn neg_if(self, mask: Self) -> Self {
        self ^ (mask & Self::of(-0.0))
    }

    #[inline(always)]
    fn abs(self) -> Self {
        self & Self::of(-0.0).not()
    }

    /// `yes` where this mask is set, and `no` elsewhere.
    #[inline(always)]
    fn select(self, yes: Self, no: Self) -> Self {
        no ^ (self & (yes ^ no))
    }

    /// `(b, a)` where this mask is set, and `(a, b)` elsewhere.
    #[inline(always)]
    fn swap(self, a: Self, b: Self) -> (Self, Self) {
        let change = self & (a ^ b);
        (a ^ change, b ^ change)
    }

    /// The greater of the two, or `self` if either is NaN.
    #[inline(always)]
    fn max(self, other: Self) -> Self {
        self.less(other).select(other, self)
    }
}

/// One vector. Only [`AtLevel`] names this type, so wherever it is used the CPU has `V`.
#[derive(Clone, Copy)]
struct One<V>(V);

/// Two packs, whose chains of dependent operations overlap.
#[derive(Clone, Copy)]
struct Two<P>(P, P);

macro_rules! operators {
    ($($trait:ident::$name:ident $method:ident),*) => {$(
        impl<V: Bits> $trait for One<V> {
            type Output = Self;

            #[inline(always)]
            fn $name(self, other: Self) -> Self {
                Self(self.0.$method(other.0))
            }
        }

        impl<P: Pack> $trait for Two<P> {
            type Output = Self;

            #[inline(always)]
            fn $name(self, other: Self) -> Self {
                Self(self.0.$name(other.0), self.1.$name(other.1))
            }
        }
    )*};
}

operators!(Add::add add, Sub::sub sub, Mul::mul mul, Div::div div);
operators!(BitAnd::bitand and, BitOr::bitor or, BitXor::bitxor xor);

impl<V: Bits<Lane: Element>> Pack for One<V> {
    type Lane = V::Lane;
    const LANES: usize = V::LANES;

    #[inline(always)]
    fn splat(value: V::Lane) -> Self {
        // SAFETY: the CPU has `V`.
        Self(unsafe { V::splat(value) })
    }

    #[inline(always)]
    fn load(line: &Line<V::Lane>, lane: usize) -> Self {
        let lane = lane & const { width::<V::Lane>() - V::LANES };
        // SAFETY: the CPU has `V`, and the mask keeps the vector inside the line.
        Self(unsafe { V::load((&raw const *line).cast::<V::Lane>().add(lane)) })
    }

    #[inline(always)]
    unsafe fn store(self, line: *mut Line<V::Lane>, lane: usize) {
        let lane = lane & const { width::<V::Lane>() - V::LANES };
        // SAFETY: the caller vouches for the line, and the mask keeps the vector inside it.
        unsafe { self.0.store(line.cast::<V::Lane>().add(lane)) }
    }

    #[inline(always)]
    fn mul_add(self, factor: Self, addend: Self) -> Self {
        Self(self.0.mul_add(factor.0, addend.0))
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        Self(self.0.sqrt())
    }

    #[inline(always)]
    fn less(self, other: Self) -> Self {
        Self(self.0.less(other.0))
    }

    #[inline(always)]
    fn any(self) -> bool {
        self.0.any_sign()
    }
}

impl<P: Pack> Pack for Two<P> {
    type Lane = P::Lane;
    const LANES: usize = 2 * P::LANES;

    #[inline(always)]
    fn splat(value: P::Lane) -> Self {
        Self(P::splat(value), P::splat(value))
    }

    #[inline(always)]
    fn load(line: &Line<P::Lane>, lane: usize) -> Self {
        Self(P::load(line, lane), P::load(line, lane + P::LANES))
    }

    #[inline(always)]
    unsafe fn store(self, line: *mut Line<P::Lane>, lane: usize) {
        // SAFETY: the duties are the same.
        unsafe {
            self.0.store(line, lane);
            self.1.store(line, lane + P::LANES);
        }
    }

    #[inline(always)]
    fn mul_add(self, factor: Self, addend: Self) -> Self {
        Self(self.0.mul_add(factor.0, addend.0), self.1.mul_add(factor.1, addend.1))
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        Self(self.0.sqrt(), self.1.sqrt())
    }

    #[inline(always)]
    fn less(self, other: Self) -> Self {
        Self(self.0.less(other.0), self.1.less(other.1))
    }

    #[inline(always)]
    fn any(self) -> bool {
        (self.0 | self.1).any()
    }
}

/// A loop over items, generic over the pack.
pub trait Job<T> {
    /// Whether it waits on square roots and quotients, and so gains from two vectors at a time.
    const PAIRED: bool;

    /// Runs the loop. `P::LANES` divides the width of a block.
    fn run<P: Pack<Lane = T>>(self);
}

struct AtLevel<T, J>(J, PhantomData<T>);

impl<T: Element, J: Job<T>> Kernel for AtLevel<T, J> {
    type Output = ();

    #[inline(always)]
    unsafe fn run<I: Isa>(self) {
        if const { J::PAIRED && 2 * I::BYTES <= size_of::<Line<T>>() } {
            self.0.run::<Two<One<T::Vector<I>>>>();
        } else {
            self.0.run::<One<T::Vector<I>>>();
        }
    }
}

/// Runs `job` at the current SIMD level.
#[inline]
pub fn perform<T: Element, J: Job<T>>(job: J) {
    // SAFETY: the kernel has no duties of its own.
    unsafe { dispatch_loop(Level::current(), AtLevel(job, PhantomData)) }
}
