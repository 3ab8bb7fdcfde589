//! Vector kernels for Householder reflectors, in `f32` and `f64`.
//!
//! As two products, a reflection would spend most of its time on calls and on ragged edges. Here
//! each column is summed and then updated while it is in the cache.
//!
//! Whole vectors are counted from the end of a column. The next reflector is one entry shorter, so
//! its loads then match the stores of this one.

// The loops below are unrolled over registers, where an index reads better than an iterator.
#![allow(clippy::needless_range_loop)]

use expr_storage::{Class, Field, Strided, ViewMut};

use crate::cpu::Level;
use crate::simd::{Isa, Kernel, Lane, Vector, dispatch};

/// The vectors that are summed before they join the total. Two stages keep the error of a long sum
/// small, even if all its terms round the same way.
const STAGE: usize = 32;

/// The sum of `x[i] * y[i]`. Panics if the lengths differ, or unless `T` is `f32` or `f64`.
#[inline]
pub fn dot<T: Field>(x: &[T], y: &[T]) -> T {
    assert!(x.len() == y.len() && T::KIND.class().is_real_float());
    let (mut sum, len, x, y) = (T::zero(), x.len(), x.as_ptr(), y.as_ptr());
    // SAFETY: the class proves the type, and both slices have `len` entries.
    unsafe {
        if const { matches!(T::KIND.class(), Class::F32) } {
            *(&raw mut sum).cast() =
                dispatch(Level::current(), Dot::<f32>(x.cast(), y.cast(), len));
        } else {
            *(&raw mut sum).cast() =
                dispatch(Level::current(), Dot::<f64>(x.cast(), y.cast(), len));
        }
    }
    sum
}

/// Multiplies `columns` by `I - tau * v * v.t()`, where `v` is a one and then `tail`.
///
/// Panics unless the columns are adjacent entries, as many as `v` has, of `f32` or `f64`.
#[inline]
pub fn reflect<T: Field>(tail: &[T], tau: T, columns: ViewMut<'_, T>) {
    #[inline(always)]
    unsafe fn run<T, L: Lane>(tail: &[T], tau: &T, out: Strided<T>, cols: usize) {
        let (v, len, out) = (tail.as_ptr().cast(), tail.len(), out.cast());
        // SAFETY: the caller has checked the shape, and that `T` is `L`.
        unsafe {
            let tau = *(&raw const *tau).cast::<L>();
            dispatch(Level::current(), &Reflect { v, len, tau, out, cols });
        }
    }

    let (shape, out) = (columns.shape(), columns.raw());
    assert!(shape.rows == tail.len() + 1 && out.has_columns(shape));
    assert!(T::KIND.class().is_real_float());
    // SAFETY: the class proves the type. A mutable view has distinct entries that nothing else
    // reaches (invariants 4 and 5), so they lie apart from `tail`.
    unsafe {
        if const { matches!(T::KIND.class(), Class::F32) } {
            run::<T, f32>(tail, &tau, out, shape.cols);
        } else {
            run::<T, f64>(tail, &tau, out, shape.cols);
        }
    }
}

/// Its duties: both pointers are valid to read for the length.
struct Dot<T>(*const T, *const T, usize);

impl<T: Lane> Kernel for Dot<T> {
    type Output = T;

    #[inline(always)]
    unsafe fn run<I: Isa>(self) -> T {
        let Self(x, y, len) = self;
        // SAFETY: the duties are the same.
        unsafe { sums::<T::Vector<I>, 1, 4>(x, [y.cast_mut()], len)[0] }
    }
}

/// Its duties: `v` is valid to read for `len` entries. Apart from them, `out` has `cols` columns of
/// `len + 1` adjacent entries that are valid to read and write.
struct Reflect<T> {
    v: *const T,
    len: usize,
    tau: T,
    out: Strided<T>,
    cols: usize,
}

impl<T: Lane> Kernel for &Reflect<T> {
    type Output = ();

    #[inline(always)]
    unsafe fn run<I: Isa>(self) {
        let mut j = 0;
        // SAFETY: the duties are the same, and each group lies inside the columns.
        unsafe {
            while j + 4 <= self.cols {
                self.group::<T::Vector<I>, 4, 1>(j);
                j += 4;
            }
            while j < self.cols {
                self.group::<T::Vector<I>, 1, 4>(j);
                j += 1;
            }
        }
    }
}

impl<T: Lane> Reflect<T> {
    /// Reflects `N` columns from `first` on, which must exist. The CPU must have `V`.
    #[inline(always)]
    unsafe fn group<V: Vector<Lane = T>, const N: usize, const CHAINS: usize>(&self, first: usize) {
        let Self { v, len, tau, out, .. } = *self;
        let (short, mut y) = (len % V::LANES, [out.ptr; N]);
        // SAFETY: each `y` is the `len` entries after the first of a column. Every vector lies
        // inside them, or is masked.
        unsafe {
            for j in 0..N {
                y[j] = out.at(0, first + j).add(1);
            }
            let along = sums::<V, N, CHAINS>(v, y, len);
            let mut factors = [V::splat(tau); N];
            for j in 0..N {
                let top = y[j].sub(1);
                let factor = (*top + along[j]) * -tau;
                *top = *top + factor;
                factors[j] = V::splat(factor);
            }
            if short > 0 {
                let head = V::load_first(v, short);
                for j in 0..N {
                    head.mul_add(factors[j], V::load_first(y[j], short)).store_first(y[j], short);
                }
            }
            let mut i = short;
            while i < len {
                let entries = V::load(v.add(i));
                let mut new = factors;
                for j in 0..N {
                    new[j] = entries.mul_add(factors[j], V::load(y[j].add(i)));
                }
                for j in 0..N {
                    new[j].store(y[j].add(i));
                }
                i += V::LANES;
            }
        }
    }
}

/// The dot product of `x` with each `y`, each in `CHAINS` vectors. All must be valid to read for
/// `len` entries, and the CPU must have `V`.
#[inline(always)]
unsafe fn sums<V: Vector, const N: usize, const CHAINS: usize>(
    x: *const V::Lane,
    y: [*mut V::Lane; N],
    len: usize,
) -> [V::Lane; N] {
    let mut i = len % V::LANES;
    // SAFETY: the first `i` entries are masked, and whole vectors follow them up to `len`.
    unsafe {
        let zero = V::splat(num_traits::zero());
        let mut totals = [zero; N];
        if i > 0 {
            let head = V::load_first(x, i);
            for j in 0..N {
                totals[j] = head.mul(V::load_first(y[j], i));
            }
        }
        while len - i >= STAGE * V::LANES {
            let mut chains = [[zero; N]; CHAINS];
            for _ in 0..STAGE / CHAINS {
                for chain in 0..CHAINS {
                    add_products(&mut chains[chain], x, y, i);
                    i += V::LANES;
                }
            }
            for j in 0..N {
                for chain in 1..CHAINS {
                    chains[0][j] = chains[0][j].add(chains[chain][j]);
                }
                totals[j] = totals[j].add(chains[0][j]);
            }
        }
        while i < len {
            add_products(&mut totals, x, y, i);
            i += V::LANES;
        }
        let mut sums = [num_traits::zero(); N];
        for j in 0..N {
            sums[j] = totals[j].sum();
        }
        sums
    }
}

/// Adds one vector of products from entry `i` on, which must be valid to read.
#[inline(always)]
unsafe fn add_products<V: Vector, const N: usize>(
    sums: &mut [V; N],
    x: *const V::Lane,
    y: [*mut V::Lane; N],
    i: usize,
) {
    // SAFETY: `sums` proves the CPU, and the caller vouches for the entries.
    unsafe {
        let entries = V::load(x.add(i));
        for j in 0..N {
            sums[j] = entries.mul_add(V::load(y[j].add(i)), sums[j]);
        }
    }
}
