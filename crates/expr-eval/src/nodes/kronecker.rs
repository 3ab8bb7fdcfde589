//! The Kronecker product. Each of its columns is a column of the right operand, scaled by one entry
//! after another of a column of the left.

use core::ops::Range;

use expr_core::node::Kronecker;
use expr_core::op::Key;
use expr_core::{Band, Node};
use expr_storage::{Rect, Scalar, Shape, Strided, Window};

use super::blockwise::{Blockwise, piecewise_source, put_through_window};
use super::eval::{Eval, remap_by_node};
use super::inline::Outcome;
use crate::kernels::combine::{Combine, put};
use crate::loops::formula::scalars_of_entry;
use crate::loops::pieces::{Piece, in_memory};
use crate::plan::formula::{Algebra, Function, Graph, Ref, Role, Term};
use crate::plan::{Demand, FEW};
use crate::runtime::{Arena, Context, with_stack};
use crate::simd::opaque;
use crate::source::{Entries, Source, Walk, whole_term};

/// The Kronecker product of two sets of entries or two sources, seen through a window.
pub struct Blocks<A, B> {
    window: Window,
    left: A,
    right: B,
    /// The shape of `left`.
    grid: Shape,
    /// The shape of `right`, and so of each block.
    block: Shape,
}

impl<T: Scalar, A: Entries<Item = T>, B: Entries<Item = T>> Entries for Blocks<A, B> {
    type Item = T;
    const CHEAP: bool = A::CHEAP && B::CHEAP;

    #[inline(always)]
    unsafe fn entry(&self, i: usize, j: usize) -> T {
        let ((i, j), Shape { rows, cols }) = (self.window.at(i, j), self.block);
        // SAFETY: an index in range lies in one of the blocks, which has an entry of `left`.
        unsafe { self.left.entry(i / rows, j / cols) * self.right.entry(i % rows, j % cols) }
    }
}

/// Combines entry `l` of the column `factors` times the column `entries` into column `l` of `out`.
///
/// # Safety
///
/// Both columns must be valid to read, for a side of `shape` each. It must not be empty. `out` must be
/// writable over it, and initialised if `M` reads it.
#[inline(always)]
unsafe fn put_outer<M: Combine<T>, T: Scalar>(
    entries: Strided<T>,
    factors: Strided<T>,
    out: Strided<T>,
    shape: Shape,
) {
    // SAFETY: every index is inside `shape`, and a pointer moves by one only along a stride of 1.
    unsafe {
        if entries.row_stride == 1 && out.row_stride == 1 && shape.rows >= FEW {
            for l in 0..shape.cols {
                let (factor, to) = (*factors.at(l, 0), out.at(0, l));
                (0..shape.rows).for_each(|i| put::<M, T>(to.add(i), factor * *entries.ptr.add(i)));
            }
            return;
        }
        for l in 0..shape.cols {
            // An opaque counter keeps a short loop from being unrolled, and so slow to start.
            let (factor, mut i, mut left) = (*factors.at(l, 0), 0, shape.rows);
            while left > 0 {
                put::<M, T>(out.at(i, l), factor * *entries.at(i, 0));
                (i, left) = (i + 1, opaque(left - 1));
            }
        }
    }
}

/// Cuts `rows` at the edges of blocks of `height`, into the end of a block, whole blocks, and the
/// start of one. For each, it gives the blocks and the rows within them.
#[inline(always)]
fn strata(
    Range { mut start, end }: Range<usize>,
    height: usize,
) -> impl Iterator<Item = [Range<usize>; 2]> {
    core::iter::from_fn(move || {
        (start < end).then(|| {
            let (block, top) = (start / height, start % height);
            let rows = (height - top).min(end - start);
            let count = if rows == height { (end - start) / height } else { 1 };
            start += count * rows;
            [block..block + count, top..top + rows]
        })
    })
}

/// Cuts `range` into parts of at most `most`.
#[inline(always)]
fn parts(
    Range { mut start, end }: Range<usize>,
    most: usize,
) -> impl Iterator<Item = Range<usize>> {
    core::iter::from_fn(move || {
        let part = start..start + most.min(end - start);
        start = part.end;
        (!part.is_empty()).then_some(part)
    })
}

impl<T: Scalar, A: Source<Item = T>, B: Source<Item = T>> Blocks<A, B> {
    /// Combines `rect` of the product, with the duties of [`Source::put_pieces`]. An operand that is
    /// not stored is computed into its room, which must hold `most` entries.
    #[inline]
    unsafe fn put_columns<M: Combine<T>>(
        &self,
        (rect, out): (Rect, Strided<T>),
        ([left_room, right_room], most): ([*mut T; 2], usize),
        cx: Context,
    ) {
        let Shape { rows: height, cols: width } = self.block;
        let column = |part: &Range<usize>, j| Rect::new(part.start, j, part.len(), 1);
        // A column of `out` is a matrix too, with one column for each block.
        let col_stride = out.row_stride.wrapping_mul(height as isize);
        for [lefts, rights] in strata(rect.row..rect.row + rect.rows, height) {
            for (left, right) in parts(lefts, most).flat_map(|left| {
                parts(rights.clone(), most).map(move |right| (left.clone(), right))
            }) {
                let top = left.start * height + right.start - rect.row;
                let (mut left_col, mut right_col) = (rect.col / width, rect.col % width);
                for j in 0..rect.cols {
                    // SAFETY: each part lies in a column of its operand, and fits in its room. Their
                    // products are rows of `rect` from `top` on.
                    unsafe {
                        let factors = in_memory(&self.left, column(&left, left_col), left_room, cx);
                        let entries =
                            in_memory(&self.right, column(&right, right_col), right_room, cx);
                        let (out, shape) = (out.from(top, j), Shape::new(right.len(), left.len()));
                        put_outer::<M, T>(entries, factors, Strided { col_stride, ..out }, shape);
                    }
                    right_col += 1;
                    if right_col == width {
                        (left_col, right_col) = (left_col + 1, 0);
                    }
                }
            }
        }
    }
}

impl<T: Scalar, A: Source<Item = T>, B: Source<Item = T>> Blockwise for Blocks<A, B> {
    #[inline(always)]
    fn window(&self) -> Window {
        self.window
    }

    #[inline]
    unsafe fn put_block<M: Combine<T>>(&self, piece: Piece<T>, cx: Context) -> bool {
        let block = (piece.rect, piece.out);
        if self.left.stored().is_some() && self.right.stored().is_some() {
            // SAFETY: the duties are the same, and stored operands use no room.
            unsafe { self.put_columns::<M>(block, ([core::ptr::null_mut(); 2], usize::MAX), cx) };
        } else {
            let most = (cx.tile_bytes as usize / 8 / size_of::<T>().max(1)).max(1);
            with_stack(2 * Arena::bytes_for::<T>(most), |mut arena| {
                let rooms = [arena.take(most), arena.take(most)];
                // SAFETY: the duties are the same, and each room holds `most` entries.
                unsafe { self.put_columns::<M>(block, (rooms, most), cx) };
            });
        }
        true
    }
}

impl<T: Scalar, A: Source<Item = T>, B: Source<Item = T>> Source for Blocks<A, B> {
    piecewise_source!();
    const ALGEBRA: Algebra = A::ALGEBRA.and(B::ALGEBRA).linear_if(T::KIND.class().is_float());

    #[inline(always)]
    fn demand(&self, _shape: Shape) -> Demand {
        Demand::tile::<T>()
    }

    #[inline]
    unsafe fn put_pieces<M: Combine<T>>(
        &self,
        rect: Rect,
        band: Band,
        out: Strided<T>,
        cx: Context,
    ) {
        // SAFETY: the duties are the same.
        unsafe { put_through_window::<M, _>(self, Piece { rect, band, out }, cx) }
    }

    #[inline]
    unsafe fn walk(&self, walk: &mut Walk<'_>) {
        // SAFETY: the duties are the same.
        walk.displaced(|walk| unsafe {
            self.left.walk(walk);
            self.right.walk(walk);
        });
    }

    unsafe fn express(&self, graph: &mut Graph<'_>, shape: Shape) -> Ref {
        // SAFETY: the duties are the same, and the operands were lowered whole.
        let args =
            unsafe { [self.left.express(graph, self.grid), self.right.express(graph, self.block)] };
        let function = Function::new(Some(Key::new::<Kronecker<(), ()>>([0; 4])), Role::Window);
        graph.function(
            function.through(self.window),
            &args,
            (shape, Band::DENSE),
            scalars_of_entry::<T>(),
        )
    }

    unsafe fn term(&self, graph: &mut Graph<'_>, shape: Shape, as_factor: bool) -> Term {
        let (grid, block, whole) = (self.grid, self.block, Rect::whole(shape));
        let is_whole = shape == Shape::new(grid.rows * block.rows, grid.cols * block.cols)
            && !shape.is_empty()
            && self.window.block_at(whole) == Some((whole, false));
        // SAFETY: the duties are the same, and the operands were lowered whole.
        unsafe {
            let formed = whole_term(self, graph, shape);
            if const { !Self::ALGEBRA.is_linear } || !as_factor || !is_whole {
                return formed;
            }
            let (left, right) =
                (self.left.term(graph, grid, true), self.right.term(graph, block, true));
            graph.kronecker(left, right, formed.value)
        }
    }
}

impl<T: Scalar, A: Eval<Item = T>, B: Eval<Item = T>> Eval for Kronecker<A, B> {
    type Direct = Blocks<A::Direct, B::Direct>;
    type Source = Blocks<A::Source, B::Source>;
    remap_by_node!();

    #[inline(always)]
    unsafe fn direct(&self, outcome: &Outcome) -> Self::Direct {
        // SAFETY: the duties are the same.
        let (left, right) = unsafe { (self.left.direct(outcome), self.right.direct(outcome)) };
        Blocks {
            window: Window::whole(self.shape()),
            left,
            right,
            grid: self.left.shape(),
            block: self.right.shape(),
        }
    }

    #[inline(always)]
    unsafe fn lower(&self, mut window: Window, _repeated: bool) -> Self::Source {
        let mut onto = [self.left.shape(), self.right.shape()].map(Window::whole);
        // The transpose is the Kronecker product of the transposes.
        if window.is_transposed() {
            (window, onto) = (window.onto_transpose(), onto.map(Window::t));
        }
        // SAFETY: the duties are the same.
        let (left, right) =
            unsafe { (self.left.lower(onto[0], true), self.right.lower(onto[1], true)) };
        Blocks { window, left, right, grid: onto[0].shape, block: onto[1].shape }
    }
}
