//! What the sources that are made of pieces share.

use expr_storage::{Rect, Window};

use crate::kernels::combine::Combine;
use crate::loops::pieces::{Piece, put_band, put_band_of_entries};
use crate::plan::FEW;
use crate::runtime::Context;
use crate::source::Source;

/// A source that cannot hand its window down to its operands, but can compute any block of its node.
pub(super) trait Blockwise: Source {
    /// Whether [`put_block`](Self::put_block) takes any band, and not only a whole rectangle.
    const BANDS: bool = false;

    /// Leads from an index of the source to one of the node.
    fn window(&self) -> Window;

    /// Combines a trimmed piece of the node and returns true, or declines. The duties are those of
    /// [`Source::put_pieces`].
    unsafe fn put_block<M: Combine<Self::Item>>(
        &self,
        piece: Piece<Self::Item>,
        cx: Context,
    ) -> bool;
}

/// [`Source::put_pieces`], with its duties, for a blockwise source.
#[inline]
pub(super) unsafe fn put_through_window<M: Combine<S::Item>, S: Blockwise>(
    source: &S,
    piece: Piece<S::Item>,
    cx: Context,
) {
    let (Piece { rect, band, out }, window) = (piece, source.window());
    // SAFETY: a block shows the same entries as its rectangle does through the window. If it is
    // transposed, so are the band and `out`. Each other call gets a part of the piece.
    unsafe {
        if const { !S::BANDS } && !piece.is_dense() {
            return put_band::<M, S>(source, piece, cx);
        }
        if let Some((rect, is_transposed)) = window.block_at(rect) {
            let (band, out) = if is_transposed { (band.t(), out.t()) } else { (band, out) };
            if source.put_block::<M>(Piece { rect, band, out }, cx) {
                return;
            }
        } else if rect.rows >= FEW && window.block_at(Rect { cols: 1, ..rect }).is_some() {
            // Under a broadcast, or a step across, each column is still a block.
            let column = |j| piece.part(Rect::new(0, j, rect.rows, 1)).trimmed();
            return (0..rect.cols)
                .filter_map(column)
                .for_each(|column| put_through_window::<M, S>(source, column, cx));
        }
        put_band_of_entries::<M, S>(source, piece)
    }
}

/// Stamps out the items of [`Source`] that follow from `put_pieces` and `stored_in`.
macro_rules! piecewise_source {
    () => {
        type Reader = $crate::source::Columns<Self::Item>;
        const PIECEWISE: bool = true;

        /// A tile that lies within one stored operand is read in place.
        #[inline(always)]
        unsafe fn reader<const STAGE: bool>(
            &self,
            rect: Rect,
            arena: &mut $crate::runtime::Arena,
            cx: Context,
        ) -> Self::Reader {
            match self.stored_in(rect, Band::DENSE) {
                Some(entries) if entries.has_columns(rect.shape()) => Self::Reader::new(entries),
                // SAFETY: the duties are the same.
                _ => unsafe { $crate::source::stage(self, rect, arena, cx) },
            }
        }

        #[inline(always)]
        unsafe fn write(&self, rect: Rect, out: Strided<Self::Item>, cx: Context) {
            // SAFETY: the duties are the same, and `Assign` does not read `out`.
            unsafe {
                self.put_pieces::<$crate::kernels::combine::Assign>(rect, Band::DENSE, out, cx)
            }
        }
    };
}
pub(super) use piecewise_source;
