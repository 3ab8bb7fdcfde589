//! Keeps a matrix that fits in registers out of memory.
//!
//! If a rare path takes the address of a local matrix, the compiler stores the matrix on every
//! path, and a load that is wider than those stores stalls. So a rare path gets a copy of its own.

use expr_core::Node;
use expr_core::reduction::Norm;
use expr_storage::{ColMajor, Dim, Field, Shape, UpTo, View};
use num_traits::Float;

use super::Matrix;
use crate::{IntoExpr, Reduce, U1};

/// The most entries of a tiny matrix.
const MOST: usize = 16;

/// Whether the size is fixed, and at most that of a 4x4.
pub(crate) const fn is_tiny<R: Dim, C: Dim>() -> bool {
    matches!((R::FIXED, C::FIXED), (Some(rows), Some(cols)) if rows.saturating_mul(cols) <= MOST)
}

/// `operand.try_eval()?`. A tiny result goes round the `Result` if only its shapes can be wrong, since
/// the compiler would cut its vectors up along the fields of the error.
macro_rules! computed {
    ($operand:expr, $type:ty) => {
        if const {
            $crate::matrix::is_tiny::<<$type>::Rows, <$type>::Cols>()
                && $crate::matrix::is_simply_computed::<$type>()
        } {
            let lazy = $operand.into_expr();
            let shape = expr_core::Node::check(&lazy.node)?;
            expr_storage::LayoutError::check_dims::<<$type>::Rows, <$type>::Cols>(shape)?;
            lazy.eval()
        } else {
            $operand.try_eval()?
        }
    };
}
pub(crate) use computed;

/// Whether `E` needs neither memory nor an inverse.
pub(crate) const fn is_simply_computed<E: IntoExpr>() -> bool {
    let profile = E::Node::PROFILE;
    profile.inline && profile.inverses == 0
}

impl<T: Field, R: Dim, C: Dim> Matrix<T, R, C> {
    /// Calls `rare` on the entries, or for a tiny matrix on a copy that is then copied back.
    #[inline(always)]
    pub(crate) fn on_copy<X>(&mut self, rare: impl FnOnce(&mut [T]) -> X) -> X {
        let entries = self.as_mut_slice();
        if const { !is_tiny::<R, C>() } {
            return rare(entries);
        }
        let copy = &mut [T::zero(); MOST][..entries.len()];
        copy.copy_from_slice(entries);
        let outcome = rare(copy);
        entries.copy_from_slice(copy);
        outcome
    }

    /// The Euclidean norm of a tiny matrix, with no overflow or underflow on the way.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn tiny_norm(&mut self) -> T::Real {
        let sum = Reduce::norm_squared(&*self);
        if Norm::can_trust(sum) { sum.sqrt() } else { self.on_copy(|entries| scaled_norm(entries)) }
    }
}

/// The norm of at most [`MOST`] entries whose squares are out of range.
#[cold]
#[inline(never)]
fn scaled_norm<T: Field>(entries: &[T]) -> T::Real {
    let column = View::dense::<ColMajor>(Shape::new(entries.len(), 1), entries);
    let norm =
        expr_eval::reduce::<UpTo<MOST>, U1, _, _>(&column.expect("a slice is a column"), &Norm);
    norm.ok().flatten().expect("stored entries have a norm")
}
