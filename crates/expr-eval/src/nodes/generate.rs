//! Entries that are a function of their index.

use expr_core::Band;
use expr_core::index_map::Pack;
use expr_core::node::Generate;
use expr_core::op::{Constant, Nullary};
use expr_storage::{Rect, Shape, Strided, Window};

use super::eval::{Eval, remap_by_node};
use super::inline::Outcome;
use super::lent::Lent;
use crate::kernels::combine::{Assign, Combine};
use crate::loops::formula::scalars_of_entry;
use crate::loops::pieces::{Piece, put_band_of_entries, put_piece};
use crate::loops::run::fill;
use crate::plan::formula::{Algebra, Function, Graph, Ref, Role};
use crate::plan::{Demand, FEW, Root};
use crate::runtime::{Arena, Context};
use crate::source::{Entries, Reader, Source, Walk};

/// A function, seen through a window. It is its own reader.
pub struct Generated<F: Nullary> {
    op: Lent<F>,
    window: Window,
}

impl<F: Nullary> Copy for Generated<F> {}

impl<F: Nullary> Clone for Generated<F> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<F: Nullary> Entries for Generated<F> {
    type Item = F::Out;
    const CHEAP: bool = true;

    #[inline(always)]
    fn is_one_run(&self, _rows: usize) -> bool {
        F::UNIFORM
    }

    #[inline(always)]
    unsafe fn entry(&self, i: usize, j: usize) -> F::Out {
        let (i, j) = self.window.at(i, j);
        // SAFETY: the node is live.
        unsafe { self.op.get() }.apply(i, j)
    }
}

impl<F: Nullary> Reader for Generated<F> {
    type Item = F::Out;
    const REPEATABLE: bool = F::IS_PLAIN;

    #[inline(always)]
    unsafe fn read(&self, i: usize, j: usize) -> F::Out {
        let (row, col) = self.window.at(0, j);
        // SAFETY: the node is live, and no memory is read.
        unsafe {
            // A loop over a closure is compiled once for each arm, and two need no multiplication.
            match (self.window.row.per_row, self.window.col.per_row) {
                (1, 0) if const { !F::IS_PLAIN } => self.op.get().apply(row + i, col),
                (0, 1) if const { !F::IS_PLAIN } => self.op.get().apply(row, col + i),
                _ => self.entry(i, j),
            }
        }
    }

    #[inline(always)]
    fn is_linear(&self, _rows: usize) -> bool {
        F::UNIFORM
    }

    #[inline(always)]
    fn as_constant(&self) -> Option<F::Out> {
        // SAFETY: a loop holds its own copy of a plain function.
        (F::UNIFORM && F::IS_PLAIN).then(|| unsafe { self.op.get() }.apply(0, 0))
    }

    #[inline(always)]
    fn from(&self, i: usize, j: usize) -> Self {
        Self { window: self.window.through(Window::block(Rect::new(i, j, 0, 0))), ..*self }
    }
}

impl<F: Nullary> Source for Generated<F> {
    type Reader = Self;
    const ALGEBRA: Algebra = Algebra::LEAF;
    const ROOT: Root = Root::Entrywise;
    const IS_FUSED: bool = true;
    const LEAVES: usize = 1;
    /// An identity matrix is a constant with a diagonal through it.
    const PIECEWISE: bool = F::BAND.lowest == F::BAND.highest;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn advance(&mut self, i: usize, j: usize) {
        *self = Reader::from(self, i, j);
    }

    #[inline(always)]
    fn demand(&self, _shape: Shape) -> Demand {
        Demand::NONE
    }

    #[inline(always)]
    unsafe fn reader<const STAGE: bool>(&self, rect: Rect, _: &mut Arena, _: Context) -> Self {
        Self { op: self.op, window: self.window.through(Window::block(rect)) }
    }

    #[inline]
    unsafe fn write(&self, rect: Rect, out: Strided<F::Out>, cx: Context) {
        // SAFETY: the duties are the same, and `Assign` does not read `out`.
        unsafe {
            if const { Self::PIECEWISE } {
                self.put_pieces::<Assign>(rect, Band::DENSE, out, cx)
            } else {
                fill(self, rect, out, cx)
            }
        }
    }

    #[inline(always)]
    fn packed_reader(&self, _pack: Pack) -> Option<Self> {
        F::UNIFORM.then_some(*self)
    }

    #[inline]
    unsafe fn put_pieces<M: Combine<F::Out>>(
        &self,
        rect: Rect,
        band: Band,
        out: Strided<F::Out>,
        cx: Context,
    ) {
        let piece = Piece { rect, band, out };
        let diagonal = F::BAND.through(self.window.through(Window::block(rect)));
        // SAFETY: the node is live. Each call gets a part of the piece, and only an assignment
        // writes an entry twice.
        unsafe {
            if diagonal.is_dense() || rect.shape().len() <= FEW {
                return put_band_of_entries::<M, _>(self, piece);
            }
            let zero = self.op.get().apply(F::BAND.lowest.unsigned_abs() + 1, 0);
            let zeros = Generated { op: Lent::new(&Constant(zero)), window: self.window };
            if const { M::READS } {
                for side in diagonal.outside() {
                    put_piece::<M, _>(&zeros, piece.within(side), cx);
                }
            } else {
                put_piece::<M, _>(&zeros, piece, cx);
            }
            if let Some(diagonal) = piece.within(diagonal).trimmed() {
                put_band_of_entries::<M, _>(self, diagonal);
            }
        }
    }

    #[inline(always)]
    unsafe fn walk(&self, _walk: &mut Walk<'_>) {}

    unsafe fn express(&self, graph: &mut Graph<'_>, shape: Shape) -> Ref {
        let (scalars, window) = (scalars_of_entry::<F::Out>(), Window { shape, ..self.window });
        let function = if const { F::UNIFORM } {
            let keeps_symmetry = !scalars.is_complex();
            Function::new(self.op.key(), Role::Entrywise { keeps_symmetry, commutes: false })
        } else {
            let is_identity = const { Self::PIECEWISE } && window.is_principal();
            Function::new(self.op.key(), if is_identity { Role::Identity } else { Role::Window })
                .through(window)
        };
        let band = if const { F::UNIFORM } { F::BAND } else { F::BAND.through(window) };
        graph.function(function, &[], (shape, band), scalars)
    }
}

impl<F: Nullary> Eval for Generate<F> {
    type Direct = Generated<F>;
    type Source = Generated<F>;
    remap_by_node!();

    #[inline(always)]
    unsafe fn direct(&self, _: &Outcome) -> Generated<F> {
        Generated { op: Lent::new(&self.op), window: Window::whole(self.shape) }
    }

    #[inline(always)]
    unsafe fn lower(&self, window: Window, _repeated: bool) -> Generated<F> {
        Generated { op: Lent::new(&self.op), window }
    }
}
