//! A triangle that is packed into one column.

use expr_core::index_map::Pack;
use expr_storage::{Rect, Shape, Strided};

use super::Rearrangement;
use crate::kernels::combine::Combine;
use crate::loops::pieces::Piece;
use crate::loops::runs::{Run, put_runs};
use crate::runtime::Context;
use crate::source::Source;

impl Rearrangement for Pack {
    const BANDS: bool = true;

    /// Only a part of one column has strides.
    #[inline(always)]
    fn stored<T>(&self, (entries, _): (Strided<T>, Shape), rect: Rect) -> Option<Strided<T>> {
        let is_run = rect.cols == 1 && self.band().from(rect.row, rect.col).is_full(rect.shape());
        is_run.then(|| entries.from(self.position(rect.row, rect.col), 0))
    }

    #[inline(always)]
    fn as_pack(&self) -> Option<Pack> {
        Some(*self)
    }

    #[inline]
    unsafe fn put_block<M: Combine<A::Item>, A: Source>(
        &self,
        (inner, shape): (&A, Shape),
        piece @ Piece { rect, out, .. }: Piece<A::Item>,
        cx: Context,
    ) -> bool {
        if !self.band().from(rect.row, rect.col).holds(piece.band, rect.shape()) {
            return false;
        }
        let packed = |run: Run<_>| Run { row: self.position(run.row, run.col), col: 0, ..run };
        let (runs, all) = (piece.runs().map(packed), (Rect::whole(shape), rect.rows));
        // SAFETY: each run lies in the half that is kept, where a column is consecutive entries.
        unsafe { put_runs::<M, A>(inner, all, runs, out.row_stride, cx) };
        true
    }
}
