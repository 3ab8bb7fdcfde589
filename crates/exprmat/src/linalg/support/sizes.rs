//! What follows from the dimension types: whether code is unrolled, and where memory comes from.

use expr_eval::memory::Home;
use expr_storage::Dim;

/// The largest side that is solved by unrolled code. That code rounds in the same way for every
/// dimension type and SIMD level.
pub const SMALL: usize = 8;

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
