//! Small products with a triangular or diagonal factor that is read where it is stored.
//!
//! What lies in memory outside its band is never read.

use expr_storage::{Scalar, Strided};

use super::block::Block;
use super::method::Method;
use super::{Band, Direct, Gemm, exact, scaling};
use crate::cpu::Level;
use crate::simd::opaque_pointer;

/// The most multiplications, zeros included, that plain loops finish before tiles are set up.
const SMALL: usize = 1024;
/// The longest side at which plain loops down the columns of a triangle beat staging it for a
/// product with one vector.
const MATVEC_SIDE: usize = 128;

impl<T: Scalar> Direct<T> {
    /// The product of two factors that are in memory within their bands, if it is so small that it
    /// needs no plan. No memory is read. An `alpha` of `None` stands for one.
    #[inline(always)]
    pub fn masked(
        sizes @ [rows, depth, cols]: [usize; 3],
        [(left, left_band), (right, right_band)]: [(Strided<T>, Band); 2],
        (out, accumulate): (Strided<T>, bool),
        alpha: Option<T>,
    ) -> Option<Self> {
        // A size of zero wraps, and so counts as large.
        if sizes.into_iter().any(|size| size.wrapping_sub(1) >= SMALL) {
            return None;
        }
        let (bands, alpha) = ((left_band, right_band), alpha.unwrap_or_else(T::one));
        let is_matvec = cols == 1 && left.row_stride == 1 && out.row_stride == 1;
        let method = if scaling::has_diagonal(sizes, bands) {
            (rows * cols <= SMALL).then_some(Method::Diagonal)?
        } else {
            (rows * depth * cols <= SMALL || (is_matvec && rows.max(depth) <= MATVEC_SIDE))
                .then_some(Method::ExactColumns)?
        };
        let block = Block {
            rows,
            depth,
            cols,
            left,
            right,
            out,
            alpha,
            accumulate,
            packed: false,
            ahead: 0,
        };
        Some(Self {
            method,
            block,
            by_entries: None,
            masked: Some((Gemm::routines().masked, bands)),
        })
    }
}

/// The type of [`run`].
pub(super) type Run<T> = unsafe fn(&mut Block<T>, &(Band, Band), Method, Level);

/// Computes a product that [`Direct::masked`] has made.
///
/// # Safety
///
/// The block must be valid, except that its operands need be in memory only within their bands.
pub(super) unsafe fn run<T: Scalar>(
    block: &mut Block<T>,
    bands: &(Band, Band),
    method: Method,
    level: Level,
) {
    if method == Method::Diagonal {
        // SAFETY: that method was chosen for a diagonal.
        return unsafe { scaling::run_block(block, *bands, level) };
    }
    let Block { rows, cols, out, .. } = *block;
    for j in 0..if block.accumulate { 0 } else { cols } {
        // SAFETY: the entry is one of `out`. The opaque address keeps this from becoming a call.
        (0..rows).for_each(|i| unsafe { opaque_pointer(out.at(i, j)).write(T::zero()) });
    }
    block.accumulate = true;
    // SAFETY: `out` is initialised, and those loops touch no entry outside a band.
    unsafe { exact::multiply(block, *bands, level) }
}
