//! Stacks, triangles and self-adjoint views: rectangles are cut until each lies on one side.

use expr_core::node::{Mirror, Seam, Split};
use expr_storage::{Axis, Rect, Scalar, Shape, Strided, Window};

use super::eval::{Eval, remap_by_node};
use super::remap::{Through, write_through};
use crate::plan::Demand;
use crate::runtime::Context;
use crate::source::{Entries, Source, Walk, always_staged, write_entries};

/// Where a rectangle lies.
enum Side {
    First,
    Second,
    /// A few entries that the seam runs through.
    Both,
}

/// The side of a piece that is quicker to write entry by entry than to cut further.
const FEW: usize = 8;

/// Cuts `rect` into pieces. The first side is where `side` is at least zero. The seam is left to
/// run through pieces of up to `finest` a side.
fn cut(side: Axis, rect: Rect, finest: usize, piece: &mut dyn FnMut(Side, Rect)) {
    let Rect { row, col, rows, cols } = rect;
    let first_at = |i, j| side.at(row + i, col + j) >= 0;
    let corners = [
        first_at(0, 0),
        first_at(rows - 1, 0),
        first_at(0, cols - 1),
        first_at(rows - 1, cols - 1),
    ];
    match corners {
        [true, true, true, true] => return piece(Side::First, rect),
        [false, false, false, false] => return piece(Side::Second, rect),
        _ => {}
    }
    let (along_rows, along_cols) = (side.per_row != 0 && rows > 1, side.per_col != 0 && cols > 1);
    if along_rows && along_cols && rows.max(cols) <= finest {
        return piece(Side::Both, rect);
    }
    let cut_rows = along_rows && (!along_cols || rows > cols.max(FEW));
    let (len, step) = if cut_rows { (rows, side.per_row) } else { (cols, side.per_col) };
    let at = if along_rows && along_cols {
        len / 2
    } else {
        // The seam is straight across, so cut where the sign changes.
        let start = side.at(row, col);
        (if start >= 0 { start } else { -1 - start }).unsigned_abs() / step.unsigned_abs() + 1
    };
    let halves = if cut_rows {
        [Rect { rows: at, ..rect }, Rect::new(row + at, col, rows - at, cols)]
    } else {
        [Rect { cols: at, ..rect }, Rect::new(row, col + at, rows, cols - at)]
    };
    halves.into_iter().for_each(|half| cut(side, half, finest, piece));
}

/// Two sets of entries, or two sources, that meet at a seam.
pub struct Joined<A, B> {
    side: Axis,
    first: A,
    second: B,
}

impl<A: Entries, B: Entries<Item = A::Item>> Entries for Joined<A, B> {
    type Item = A::Item;

    #[inline(always)]
    unsafe fn entry(&self, i: usize, j: usize) -> A::Item {
        // SAFETY: each operand has the entries on its own side.
        unsafe {
            if self.side.at(i, j) >= 0 { self.first.entry(i, j) } else { self.second.entry(i, j) }
        }
    }
}

impl<A: Source, B: Source<Item = A::Item>> Source for Joined<A, B> {
    always_staged!();

    #[inline(always)]
    fn demand(&self, shape: Shape) -> Demand {
        self.first.demand(shape).and(self.second.demand(shape)).staged_as::<A::Item>()
    }

    unsafe fn write(&self, rect: Rect, out: Strided<A::Item>, cx: Context) {
        // A product is far dearer one entry at a time than in short runs, and for floats it is
        // cheaper still to compute a few entries too many.
        let overshoots = self.first.is_product_sum();
        let finest = match self.demand(rect.shape()).depth {
            0 => FEW,
            _ if overshoots => 3 * FEW,
            _ => 0,
        };
        cut(self.side, rect, finest, &mut |side, piece| {
            let out = out.from(piece.row - rect.row, piece.col - rect.col);
            // SAFETY: the piece is a part of `rect`, and each operand has the entries on its side.
            // Only the seam of a triangle runs through a piece, and its first operand has them all.
            unsafe {
                match side {
                    Side::First => self.first.write(piece, out, cx),
                    Side::Second => self.second.write(piece, out, cx),
                    Side::Both if overshoots => {
                        self.first.write(piece, out, cx);
                        for (i, j) in
                            (0..piece.cols).flat_map(|j| (0..piece.rows).map(move |i| (i, j)))
                        {
                            let (row, col) = (piece.row + i, piece.col + j);
                            if self.side.at(row, col) < 0 {
                                *out.at(i, j) = self.second.entry(row, col);
                            }
                        }
                    }
                    Side::Both => write_entries(self, piece, out),
                }
            }
        });
    }

    #[inline]
    unsafe fn walk(&self, walk: &mut Walk<'_>) {
        // SAFETY: the duties are the same.
        unsafe {
            self.first.walk(walk);
            self.second.walk(walk);
        }
    }
}

/// The window onto the second operand of a split whose whole is seen through `window`.
#[inline(always)]
fn onto_second(seam: Seam, first: Shape, mut window: Window) -> Window {
    let (row, col) = seam.origin(first);
    window.row.start = window.row.start.wrapping_sub_unsigned(row);
    window.col.start = window.col.start.wrapping_sub_unsigned(col);
    window
}

impl<A: Eval, B: Eval<Item = A::Item>> Eval for Split<A, B> {
    type Direct = Joined<A::Direct, Through<B::Direct>>;
    type Source = Joined<A::Source, B::Source>;
    remap_by_node!();

    #[inline(always)]
    unsafe fn direct(&self) -> Self::Direct {
        let shape = self.first.shape();
        let window = onto_second(self.seam, shape, Window::whole(expr_core::Node::shape(self)));
        // SAFETY: the duties are the same.
        let (first, inner) = unsafe { (self.first.direct(), self.second.direct()) };
        Joined { side: self.seam.side(shape), first, second: Through { window, inner } }
    }

    #[inline(always)]
    unsafe fn lower(&self, window: Window, repeated: bool) -> Self::Source {
        let shape = self.first.shape();
        // SAFETY: the duties are the same.
        let (first, second) = unsafe {
            (
                self.first.lower(window, repeated),
                self.second.lower(onto_second(self.seam, shape, window), repeated),
            )
        };
        Joined { side: self.seam.side(shape).through(window), first, second }
    }
}

/// One triangle of some entries or a source, mirrored and seen through a window.
pub struct Mirrored<A> {
    window: Window,
    lower: bool,
    inner: A,
}

impl<A: Entries<Item: Scalar>> Entries for Mirrored<A> {
    type Item = A::Item;

    #[inline(always)]
    unsafe fn entry(&self, i: usize, j: usize) -> A::Item {
        let (i, j) = self.window.at(i, j);
        // SAFETY: the operand is square, so `(j, i)` is in range too.
        unsafe {
            if i == j {
                self.inner.entry(i, j).made_real()
            } else if (i > j) == self.lower {
                self.inner.entry(i, j)
            } else {
                self.inner.entry(j, i).conjugate()
            }
        }
    }
}

impl<A: Source<Item: Scalar>> Source for Mirrored<A> {
    always_staged!();

    #[inline(always)]
    fn demand(&self, _shape: Shape) -> Demand {
        Demand { across: true, ..Demand::tile::<A::Item>() }
    }

    unsafe fn write(&self, rect: Rect, out: Strided<A::Item>, cx: Context) {
        // Two cuts leave the diagonal to the pieces that are written entry by entry.
        let strictly = |lower| {
            let seam =
                if lower { Seam::Lower { strict: true } } else { Seam::Upper { strict: true } };
            seam.side(Shape::new(0, 0)).through(self.window)
        };
        let place = |piece: Rect| {
            (
                self.window.through(Window::block(piece)),
                out.from(piece.row - rect.row, piece.col - rect.col),
            )
        };
        let mut mirrored = |side, piece: Rect| {
            let (window, out) = place(piece);
            // SAFETY: the piece is a part of `rect`, its mirror image is in range because the
            // operand is square, and each entry is written before it is read back.
            unsafe {
                let Side::First = side else { return write_entries(self, piece, out) };
                write_through(
                    &self.inner,
                    Window::new(window.col, window.row, window.shape),
                    out,
                    cx,
                );
                for j in 0..piece.cols {
                    (0..piece.rows).for_each(|i| *out.at(i, j) = (*out.at(i, j)).conjugate());
                }
            }
        };
        cut(strictly(self.lower), rect, FEW, &mut |side, piece| {
            let (window, out) = place(piece);
            // SAFETY: the piece is a part of `rect`.
            unsafe {
                match side {
                    Side::First => write_through(&self.inner, window, out, cx),
                    Side::Second => cut(strictly(!self.lower), piece, FEW, &mut mirrored),
                    Side::Both => write_entries(self, piece, out),
                }
            }
        });
    }

    #[inline]
    unsafe fn walk(&self, walk: &mut Walk<'_>) {
        // SAFETY: the duties are the same.
        walk.displaced(|walk| unsafe { self.inner.walk(walk) });
    }
}

impl<A: Eval<Item: Scalar>> Eval for Mirror<A> {
    type Direct = Mirrored<A::Direct>;
    type Source = Mirrored<A::Source>;
    remap_by_node!();

    #[inline(always)]
    unsafe fn direct(&self) -> Self::Direct {
        let window = Window::whole(self.inner.shape());
        // SAFETY: the duties are the same.
        Mirrored { window, lower: self.lower, inner: unsafe { self.inner.direct() } }
    }

    #[inline(always)]
    unsafe fn lower(&self, window: Window, _repeated: bool) -> Self::Source {
        // SAFETY: the duties are the same.
        let inner = unsafe { self.inner.lower(Window::whole(self.inner.shape()), true) };
        Mirrored { window, lower: self.lower, inner }
    }
}
