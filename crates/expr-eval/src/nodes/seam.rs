//! Stacks, triangles and self-adjoint views. Each operand writes the pieces on its side of the seam.

use expr_core::Band;
use expr_core::index_map::Pack;
use expr_core::node::{Mirror, Seam, Split};
use expr_core::op::Key;
use expr_storage::{Axis, Rect, Scalar, Shape, Strided, Window};

use super::blockwise::piecewise_source;
use super::eval::{Eval, remap_by_node};
use super::inline::Outcome;
use super::remap::{Through, write_through};
use crate::kernels::combine::Combine;
use crate::loops::formula::scalars_of_entry;
use crate::loops::pieces::{Piece, put_band_of_entries, put_piece};
use crate::loops::plain;
use crate::plan::formula::{Algebra, Function, Graph, Ref, Role};
use crate::plan::{Demand, FEW, TINY};
use crate::runtime::Context;
use crate::source::{Entries, Reader, Source, Walk, always_staged, write_entries};

/// Where a rectangle lies.
enum Side {
    First,
    Second,
    /// A few entries that the seam runs through.
    Both,
}

/// The side of a piece that is quicker to write entry by entry than to cut further.
const FINEST: usize = 8;

/// The least `k` at which `start + step * k` and `start` lie on different sides of a seam, or
/// `usize::MAX` if there is none.
#[inline(always)]
fn first_change(start: isize, step: isize) -> usize {
    let distance = (if start >= 0 { start } else { -1 - start }).unsigned_abs();
    match step.unsigned_abs() {
        size if size == 0 || (start >= 0) == (step > 0) => usize::MAX,
        1 => distance + 1,
        size => distance / size + 1,
    }
}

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
    let cut_rows = along_rows && (!along_cols || rows > cols.max(FINEST));
    let (len, step) = if cut_rows { (rows, side.per_row) } else { (cols, side.per_col) };
    let at = if along_rows && along_cols { len / 2 } else { first_change(side.at(row, col), step) };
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
    const CHEAP: bool = A::CHEAP && B::CHEAP;

    #[inline(always)]
    unsafe fn entry(&self, i: usize, j: usize) -> A::Item {
        // SAFETY: each operand has the entries on its own side.
        unsafe {
            if self.side.at(i, j) >= 0 { self.first.entry(i, j) } else { self.second.entry(i, j) }
        }
    }
}

impl<A: Source, B: Source<Item = A::Item>> Joined<A, B> {
    /// The side of each entry of `rect`, by its index from the corner.
    #[inline(always)]
    fn side_in(&self, rect: Rect) -> Axis {
        self.side.through(Window::block(rect))
    }

    /// The parts of `piece` on the first side and on the second, if the seam runs along a row, a
    /// column or a diagonal. Either may be empty.
    #[inline(always)]
    fn halves<T>(&self, piece: Piece<T>) -> Option<[Piece<T>; 2]> {
        let (side, Rect { rows, cols, .. }) = (self.side_in(piece.rect), piece.rect);
        if let Some([first, second]) = Band::either_side_of(side) {
            return Some([piece.within(first), piece.within(second)]);
        }
        let (near, far) = if side.per_col == 0 {
            let i = first_change(side.start, side.per_row).min(rows);
            (Rect::new(0, 0, i, cols), Rect::new(i, 0, rows - i, cols))
        } else if side.per_row == 0 {
            let j = first_change(side.start, side.per_col).min(cols);
            (Rect::new(0, 0, rows, j), Rect::new(0, j, rows, cols - j))
        } else {
            return None;
        };
        let (first, second) = if side.start >= 0 { (near, far) } else { (far, near) };
        Some([piece.part(first), piece.part(second)])
    }

    /// [`Source::put_pieces`], with its duties, for a reversed or stepped part of a triangle.
    #[cold]
    unsafe fn put_by_halving<M: Combine<A::Item>>(&self, whole: Piece<A::Item>, cx: Context) {
        let rect = Rect::whole(whole.rect.shape());
        // A product is far dearer one entry at a time than in short runs.
        let finest = if self.demand(rect.shape()).depth == 0 { FINEST } else { 0 };
        cut(self.side_in(whole.rect), rect, finest, &mut |side, part| {
            let Some(piece) = whole.part(part).trimmed() else { return };
            // SAFETY: the piece is a part of the whole, and each operand has the entries on its side.
            unsafe {
                match side {
                    Side::First => put_piece::<M, A>(&self.first, piece, cx),
                    Side::Second => put_piece::<M, B>(&self.second, piece, cx),
                    Side::Both => put_band_of_entries::<M, _>(self, piece),
                }
            }
        });
    }
}

impl<A: Source, B: Source<Item = A::Item>> Source for Joined<A, B> {
    piecewise_source!();
    const ALGEBRA: Algebra = A::ALGEBRA.and(B::ALGEBRA);

    #[inline(always)]
    fn demand(&self, shape: Shape) -> Demand {
        self.first.demand(shape).and(self.second.demand(shape)).staged_as::<A::Item>()
    }

    #[inline]
    fn stored_in(&self, rect: Rect, band: Band) -> Option<Strided<A::Item>> {
        let nowhere = Strided::<()>::new(core::ptr::null_mut(), 0, 0);
        let halves = self.halves(Piece { rect, band, out: nowhere })?;
        // With an empty half, the other still starts at the corner, unless the band leaves that out.
        match halves.map(|half| half.band.bounds(half.rect.shape()).map(|_| half.rect == rect)) {
            [Some(true), None] => self.first.stored_in(rect, band),
            [None, Some(true)] => self.second.stored_in(rect, band),
            _ => None,
        }
    }

    #[inline(always)]
    fn packed_reader(&self, pack: Pack) -> Option<Self::Reader> {
        let [first, _] = Band::either_side_of(self.side)?;
        // Only an operand that is stored has a reader of the same type.
        let reader = self.first.packed_reader(pack).filter(|_| first == pack.band())?;
        reader.as_columns()
    }

    #[inline]
    unsafe fn put_pieces<M: Combine<A::Item>>(
        &self,
        rect: Rect,
        band: Band,
        out: Strided<A::Item>,
        cx: Context,
    ) {
        let (piece, len) = (Piece { rect, band, out }, rect.shape().len());
        // SAFETY: the halves cover the piece, and each operand has the entries on its side.
        unsafe {
            let is_slanted = self.side.per_row != 0 && self.side.per_col != 0;
            if const { Self::CHEAP }
                && band.is_dense()
                && len <= if is_slanted { TINY } else { 2 * FEW }
            {
                plain::write::<M, _>(self, rect, out);
            } else if const { Self::CHEAP } && len <= FEW {
                put_band_of_entries::<M, _>(self, piece);
            } else if let Some([first, second]) = self.halves(piece) {
                put_piece::<M, A>(&self.first, first, cx);
                put_piece::<M, B>(&self.second, second, cx);
            } else {
                self.put_by_halving::<M>(piece, cx);
            }
        }
    }

    #[inline]
    unsafe fn walk(&self, walk: &mut Walk<'_>) {
        // SAFETY: the duties are the same.
        unsafe {
            self.first.walk(walk);
            self.second.walk(walk);
        }
    }

    unsafe fn express(&self, graph: &mut Graph<'_>, shape: Shape) -> Ref {
        let sides = Band::either_side_of(self.side);
        // SAFETY: the duties are the same.
        let args = graph.stacked(sides.is_none(), |graph| unsafe {
            [self.first.express(graph, shape), self.second.express(graph, shape)]
        });
        let band = sides.map_or(Band::DENSE, |[first, second]| {
            first.and(graph.band(args[0])).or(second.and(graph.band(args[1])))
        });
        let function = Function::new(Some(Key::new::<Seam>([0; 4])), Role::Seam);
        let function = Function { axes: [self.side; 2], ..function };
        graph.function(function, &args, (shape, band), scalars_of_entry::<A::Item>())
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
    fn as_masked(&self) -> Option<Strided<A::Item>> {
        let is_triangle = matches!(self.seam, Seam::Lower { .. } | Seam::Upper { .. });
        self.first.as_masked().filter(|_| is_triangle && self.second.band() == Band::EMPTY)
    }

    #[inline(always)]
    unsafe fn direct(&self, outcome: &Outcome) -> Self::Direct {
        let shape = self.first.shape();
        let window = onto_second(self.seam, shape, Window::whole(expr_core::Node::shape(self)));
        // SAFETY: the duties are the same.
        let (first, inner) = unsafe { (self.first.direct(outcome), self.second.direct(outcome)) };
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
    side: usize,
    inner: A,
}

impl<A: Entries<Item: Scalar>> Entries for Mirrored<A> {
    type Item = A::Item;
    const CHEAP: bool = A::CHEAP;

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
    const ALGEBRA: Algebra = A::ALGEBRA.opaque();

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
        cut(strictly(self.lower), rect, FINEST, &mut |side, piece| {
            let (window, out) = place(piece);
            // SAFETY: the piece is a part of `rect`.
            unsafe {
                match side {
                    Side::First => write_through(&self.inner, window, out, cx),
                    Side::Second => cut(strictly(!self.lower), piece, FINEST, &mut mirrored),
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

    unsafe fn express(&self, graph: &mut Graph<'_>, shape: Shape) -> Ref {
        // SAFETY: the duties are the same, and the operand was lowered whole.
        let inner = unsafe { self.inner.express(graph, Shape::new(self.side, self.side)) };
        let (key, window) =
            (Key::new::<Mirror<()>>([self.lower.into(), 0, 0, 0]), Window { shape, ..self.window });
        let role = if window.is_principal() { Role::SelfAdjoint } else { Role::Window };
        let function = Function::new(Some(key), role).through(window);
        graph.function(function, &[inner], (shape, Band::DENSE), scalars_of_entry::<A::Item>())
    }
}

impl<A: Eval<Item: Scalar>> Eval for Mirror<A> {
    type Direct = Mirrored<A::Direct>;
    type Source = Mirrored<A::Source>;
    remap_by_node!();

    #[inline(always)]
    unsafe fn direct(&self, outcome: &Outcome) -> Self::Direct {
        let window = Window::whole(self.inner.shape());
        // SAFETY: the duties are the same.
        let inner = unsafe { self.inner.direct(outcome) };
        Mirrored { window, lower: self.lower, side: window.shape.rows, inner }
    }

    #[inline(always)]
    unsafe fn lower(&self, window: Window, _repeated: bool) -> Self::Source {
        // SAFETY: the duties are the same.
        let inner = unsafe { self.inner.lower(Window::whole(self.inner.shape()), true) };
        Mirrored { window, lower: self.lower, side: self.inner.shape().rows, inner }
    }
}
