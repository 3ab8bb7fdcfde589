//! Rows and columns that are picked by index.

use expr_core::index_map::Select;
use expr_storage::Shape;

use super::Rearrangement;
use crate::kernels::combine::Combine;
use crate::loops::indexed::put_selection;
use crate::loops::pieces::Piece;
use crate::nodes::leaf::Leaf;
use crate::runtime::Context;
use crate::source::Source;

impl Rearrangement for Select<'_> {
    #[inline(always)]
    fn t(&self) -> Option<Self> {
        Some(Select::t(*self))
    }

    #[inline(always)]
    fn as_select(&self) -> Option<Select<'_>> {
        Some(*self)
    }

    #[inline(always)]
    unsafe fn put_block<M: Combine<A::Item>, A: Source>(
        &self,
        (inner, _): (&A, Shape),
        Piece { rect, out, .. }: Piece<A::Item>,
        cx: Context,
    ) -> bool {
        // SAFETY: the indices have been checked against the operand, and those of a selection in it
        // against its own. The other duties are the same.
        unsafe {
            if const { A::PIECEWISE }
                && let Some((entries, first)) = inner.stored_selection()
                && let Some(both) = first.then(*self)
            {
                put_selection::<M, Leaf<_>, false>(&Leaf(entries), both, rect, out, cx)
            } else {
                put_selection::<M, A, false>(inner, *self, rect, out, cx)
            }
        }
        true
    }
}
