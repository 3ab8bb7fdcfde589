//! Blocks, rows, columns and diagonals, to read and to write.

mod read;
pub(crate) mod windows;
mod write;

pub use read::Parts;
pub use windows::RangeError;
pub(crate) use windows::is_column;
pub use write::PartsMut;

/// The parts that are windows. It calls a macro with, for each: the docs, the names of the methods
/// that read it, write it and consume a mutable view, their parameters, the dimensions of the
/// result in terms of `$r` and `$c`, and the window in terms of `shape`.
macro_rules! for_each_part {
    ($then:ident, $r:ty, $c:ty) => {
        $then! {
            /// The `rows` by `cols` block whose first entry is `(i, j)`.
            block block_mut into_block [] (i: usize, j: usize, rows: usize, cols: usize) -> PartOf<$r>, PartOf<$c> [],
                |shape| windows::block(shape, (i, rows), (j, cols));
            /// The block of the fixed size `ROWS` by `COLS` whose first entry is `(i, j)`. One that
            /// cannot fit compiles, even in a fixed size, and panics at run time.
            fixed_block fixed_block_mut into_fixed_block [const ROWS: usize, const COLS: usize] (i: usize, j: usize) -> Const<ROWS>, Const<COLS> [],
                |shape| windows::block(shape, (i, ROWS), (j, COLS));
            /// Row `i`.
            row row_mut into_row [] (i: usize) -> U1, $c [],
                |shape| windows::block(shape, (i, 1), (0, shape.cols));
            /// Column `j`.
            #[doc(alias = "column")]
            col col_mut into_col [] (j: usize) -> $r, U1 [],
                |shape| windows::block(shape, (0, shape.rows), (j, 1));
            /// A range of rows.
            rows rows_mut into_rows [Range: RangeBounds<usize>] (range: Range) -> PartOf<$r>, $c [],
                |shape| windows::ranges(shape, range, ..);
            /// A range of columns.
            cols cols_mut into_cols [Range: RangeBounds<usize>] (range: Range) -> $r, PartOf<$c> [],
                |shape| windows::ranges(shape, .., range);
            /// `ROWS` rows from row `i` on, with a fixed size.
            fixed_rows fixed_rows_mut into_fixed_rows [const ROWS: usize] (i: usize) -> Const<ROWS>, $c [],
                |shape| windows::block(shape, (i, ROWS), (0, shape.cols));
            /// `COLS` columns from column `j` on, with a fixed size.
            fixed_cols fixed_cols_mut into_fixed_cols [const COLS: usize] (j: usize) -> $r, Const<COLS> [],
                |shape| windows::block(shape, (0, shape.rows), (j, COLS));
            /// A range of rows and a range of columns.
            slice slice_mut into_ranges [Down: RangeBounds<usize>, Across: RangeBounds<usize>] (rows: Down, cols: Across) -> PartOf<$r>, PartOf<$c> [],
                |shape| windows::ranges(shape, rows, cols);
            /// Every `down`-th row and every `across`-th column, from the first. A step is at least 1.
            stepped stepped_mut into_stepped [] (down: usize, across: usize) -> PartOf<$r>, PartOf<$c> [],
                |shape| windows::stepped(shape, down, across);
            /// The `rows` by `cols` block in the top left corner.
            top_left top_left_mut into_top_left [] (rows: usize, cols: usize) -> PartOf<$r>, PartOf<$c> [],
                |shape| windows::corner(shape, (false, rows), (false, cols));
            /// The `rows` by `cols` block in the top right corner.
            top_right top_right_mut into_top_right [] (rows: usize, cols: usize) -> PartOf<$r>, PartOf<$c> [],
                |shape| windows::corner(shape, (false, rows), (true, cols));
            /// The `rows` by `cols` block in the bottom left corner.
            bottom_left bottom_left_mut into_bottom_left [] (rows: usize, cols: usize) -> PartOf<$r>, PartOf<$c> [],
                |shape| windows::corner(shape, (true, rows), (false, cols));
            /// The `rows` by `cols` block in the bottom right corner.
            bottom_right bottom_right_mut into_bottom_right [] (rows: usize, cols: usize) -> PartOf<$r>, PartOf<$c> [],
                |shape| windows::corner(shape, (true, rows), (true, cols));
            /// The main diagonal, as a column. For a square type its length keeps that type.
            diagonal diagonal_mut into_diagonal [] () -> PartOf<$r>, U1 [],
                |shape| windows::diagonal(shape, 0);
            /// The diagonal `k` places above the main one, or below it for a negative `k`, as a column.
            diagonal_at diagonal_at_mut into_diagonal_at [] (k: isize) -> PartOf<$r>, U1 [],
                |shape| windows::diagonal(shape, k);
            /// The first `len` entries of a row or a column.
            head head_mut into_head [] (len: usize) -> SegmentRows<$r, $c>, SegmentCols<$r, $c> [($r, $c): VectorDims],
                |shape| windows::segment::<$r, $c>(shape, Some(0), len);
            /// The last `len` entries of a row or a column.
            tail tail_mut into_tail [] (len: usize) -> SegmentRows<$r, $c>, SegmentCols<$r, $c> [($r, $c): VectorDims],
                |shape| windows::segment::<$r, $c>(shape, None, len);
            /// `len` entries of a row or a column, from `start` on.
            segment segment_mut into_segment [] (start: usize, len: usize) -> SegmentRows<$r, $c>, SegmentCols<$r, $c> [($r, $c): VectorDims],
                |shape| windows::segment::<$r, $c>(shape, Some(start), len);
        }
    };
}
use for_each_part;

type SegmentRows<R, C> = <(R, C) as crate::VectorDims>::Rows;
type SegmentCols<R, C> = <(R, C) as crate::VectorDims>::Cols;
