//! Keeps a matrix that fits in registers out of memory.
//!
//! If a rare path takes the address of a local matrix, the compiler stores the matrix on every
//! path, and a load that is wider than those stores stalls. So a rare path gets a copy of its own.

use expr_core::reduction::Norm;
use expr_storage::{Dim, Entry, Field};
use num_traits::Float;

use super::Matrix;
use crate::Reduce;

/// Whether the size is fixed, and at most that of a 4x4.
pub(crate) const fn is_tiny<R: Dim, C: Dim>() -> bool {
    matches!((R::FIXED, C::FIXED), (Some(rows), Some(cols)) if rows.saturating_mul(cols) <= 16)
}

impl<T: Entry, R: Dim, C: Dim> Matrix<T, R, C> {
    /// The same matrix. A tiny one is copied entry by entry, since the compiler would elide a move.
    #[inline(always)]
    pub(crate) fn detached(self) -> Self {
        if const { is_tiny::<R, C>() } {
            let (entries, (rows, cols)) = (self.as_slice(), self.shape());
            Self::from_shape_fn(rows, cols, |i, j| entries[i + j * rows])
        } else {
            self
        }
    }
}

/// The Euclidean norm, with no overflow or underflow on the way.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn tiny_norm<T: Field, R: Dim, C: Dim>(matrix: Matrix<T, R, C>) -> T::Real {
    #[cold]
    #[inline(never)]
    fn scaled<T: Field, R: Dim, C: Dim>(matrix: &Matrix<T, R, C>) -> T::Real {
        let norm = expr_eval::reduce::<R, C, _, _>(&matrix.buffer.view(), &Norm);
        norm.ok().flatten().expect("a stored matrix has a norm")
    }

    let sum = matrix.norm_squared();
    if Norm::can_trust(sum) { sum.sqrt() } else { scaled(&matrix.detached()) }
}
