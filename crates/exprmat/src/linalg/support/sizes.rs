//! What follows from the dimension types: whether code is unrolled, and where memory comes from.

use expr_eval::memory::Home;
use expr_storage::{Dim, UpTo};

/// The largest side that is solved by unrolled code. That code rounds in the same way for every
/// dimension type and SIMD level.
pub const SMALL: usize = 8;

/// The largest side that LU and Cholesky factor one column at a time, with no products.
pub const MEDIUM: usize = 40;

/// Whether `D` is at most [`SMALL`], so that no blocked code need be compiled.
pub const fn is_small<D: Dim>() -> bool {
    matches!(D::MAX, Some(most) if most <= SMALL)
}

/// Calls `step` for each index below `n`, which is at most [`SMALL`] and allowed by `D`.
///
/// An optimised build gets a copy of `step` for each index, in which the lengths of inner loops
/// are known. The compiler would not unroll a triangular nest by itself.
#[inline(always)]
pub fn unrolled<D: Dim>(n: usize, mut step: impl FnMut(usize)) {
    macro_rules! steps {
        ($($k:literal)*) => {$(
            if const { !matches!(D::MAX, Some(most) if most <= $k) } {
                if n <= $k {
                    return;
                }
                step($k);
            }
        )*};
    }
    debug_assert!(n <= SMALL);
    if const { cfg!(debug_assertions) } {
        (0..n).for_each(step);
    } else {
        steps!(0 1 2 3 4 5 6 7);
    }
}

/// [`unrolled`] from the last index down. A step that is told how many follow it knows the size of
/// what is left to do, even if `n` is known only at run time.
#[inline(always)]
pub fn counting_down<D: Dim>(n: usize, mut step: impl FnMut(usize)) {
    macro_rules! steps {
        ($($k:literal)*) => {$(
            if const { !matches!(D::MAX, Some(most) if most <= $k) } && n > $k {
                step($k);
            }
        )*};
    }
    debug_assert!(n <= SMALL);
    if const { cfg!(debug_assertions) } {
        (0..n).rev().for_each(step);
    } else {
        steps!(7 6 5 4 3 2 1 0);
    }
}

/// The side `n`, which is at most [`SMALL`] and allowed by `D`, with that made known to the compiler.
#[inline(always)]
pub fn small_side<D: Dim>(n: usize) -> usize {
    D::FIXED.unwrap_or(n.min(D::MAX.unwrap_or(SMALL)))
}

/// Whether `D` allows large sides, and the side `n` turns out to be at most [`SMALL`].
#[inline(always)]
pub fn happens_to_be_small<D: Dim>(n: usize) -> bool {
    (const { D::FIXED.is_none() && !is_small::<D>() }) && n <= SMALL
}

/// Calls a function whose last type parameter is a side, with the small type that suits the side
/// `$n`. The tiniest sides get a copy each, since there the loops would cost more than their work.
macro_rules! by_side {
    ($n:expr, $function:ident::<$t:ty>($($argument:expr),*)) => {
        match $n {
            2 => $function::<$t, $crate::U2>($($argument),*),
            3 => $function::<$t, $crate::U3>($($argument),*),
            4 => $function::<$t, $crate::U4>($($argument),*),
            _ => $function::<$t, $crate::linalg::support::sizes::AnySmall>($($argument),*),
        }
    };
}
pub(crate) use by_side;

/// Any side up to [`SMALL`].
pub type AnySmall = UpTo<SMALL>;

/// Where to divide a size above [`SMALL`]: near the middle, after whole blocks of that size.
pub fn halve(size: usize) -> usize {
    (size / 2).next_multiple_of(SMALL)
}

/// Whether the types bound both sides, so that a matrix holds its entries inline.
pub const fn is_bounded<R: Dim, C: Dim>() -> bool {
    R::MAX.is_some() && C::MAX.is_some()
}

/// Where the workspace for an `R` by `C` matrix comes from: the stack if both are bounded.
pub const fn home<R: Dim, C: Dim>() -> Home {
    Home::for_sizes(is_bounded::<R, C>())
}

/// Whether an `R` by `C` matrix is small enough for plain loops in the caller's code.
pub const fn is_inline<R: Dim, C: Dim>() -> bool {
    is_small::<R>() && is_small::<C>()
}
