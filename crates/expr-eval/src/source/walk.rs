//! One visit to every node of a source, before any entry is written.
//!
//! The same visit serves three ends. It *measures*: how much memory the temporaries take, and
//! whether an `update` can write in place. It *prepares*: computes those temporaries. And it takes
//! *notes* for `explain`. A source that goes to the formula planner is only measured.

use expr_storage::{Entry, LayoutError, Rect, Scalar, Shape, Strided};

use crate::kernels::fixed;
use crate::kernels::gemm::{Description, Gemm};
use crate::plan::formula::Work;
use crate::plan::{Note, Part, Plan, Traversal};
use crate::runtime::trace::Nested;
use crate::runtime::{Arena, Context, Home, share, with_temporaries};
use crate::source::Source;

/// When a node is read, relative to the entry of the destination that it goes into.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Timing {
    /// At the same index.
    InStep,
    /// At any index.
    Displaced,
    /// At any index, since the planner may do without the temporaries below.
    Rewritten,
    /// Into a temporary, before anything is written.
    Ahead,
}

/// The first rectangle that a node will be asked to write, which decides the kernel of a product.
#[derive(Clone, Copy)]
pub(crate) struct Piece {
    pub shape: Shape,
    /// The strides that it is written with.
    pub out: Strided<()>,
}

impl Piece {
    /// All of a block of working memory.
    pub(crate) fn columns(shape: Shape) -> Self {
        Self { shape, out: Strided::columns(core::ptr::dangling_mut(), shape.rows) }
    }
}

/// What a walk has found.
#[derive(Clone, Copy)]
pub(crate) struct Measured {
    /// The memory for the temporaries, if there are any.
    pub bytes: Option<usize>,
    /// See the fields of [`Walk`].
    pub hazard: bool,
    pub band: Shape,
    pub work: Work,
}

/// The addresses of the leaves that are read out of step.
#[derive(Default)]
struct Leaves {
    addresses: [usize; 8],
    count: usize,
    /// It is also set if there are too many to tell.
    has_twins: bool,
}

impl Leaves {
    #[inline(never)]
    fn push(&mut self, address: usize) {
        self.has_twins |=
            self.count == self.addresses.len() || self.addresses[..self.count].contains(&address);
        if !self.has_twins {
            (self.addresses[self.count], self.count) = (address, self.count + 1);
        }
    }
}

/// The state of a visit.
pub struct Walk<'a> {
    cx: Context,
    /// The memory for temporaries, when preparing.
    arena: Option<Arena>,
    plan: Option<&'a mut Plan>,
    destination: Option<(Strided<()>, Shape)>,
    timing: Timing,
    temporaries: usize,
    bytes: usize,
    pub(crate) work: Work,
    leaves: Option<&'a mut Leaves>,
    /// Whether writing the destination could change an entry that has yet to be read.
    hazard: bool,
    /// The largest shape whose broadcasts would all fit on the stack.
    pub(crate) band: Shape,
    /// When taking notes, how the node being visited is written, if that is known.
    pub(crate) piece: Option<Piece>,
}

impl<'a> Walk<'a> {
    #[inline(always)]
    fn new(cx: Context) -> Self {
        let timing = Timing::InStep;
        Self {
            cx,
            arena: None,
            plan: None,
            destination: None,
            timing,
            temporaries: 0,
            bytes: 0,
            work: Work::default(),
            leaves: None,
            hazard: false,
            band: Shape::new(usize::MAX, usize::MAX),
            piece: None,
        }
    }

    /// Measures `source`, which an `update` may be about to write over `destination`.
    ///
    /// # Safety
    ///
    /// The source must be live.
    #[inline(always)]
    pub(crate) unsafe fn measure<S: Source>(
        source: &S,
        destination: Option<(Strided<()>, Shape)>,
        cx: Context,
    ) -> Measured {
        let mut walk = Self { destination, ..Self::new(cx) };
        // SAFETY: the duties are the same.
        unsafe { source.walk(&mut walk) };
        let Self { temporaries, bytes, hazard, band, work, .. } = walk;
        Measured { bytes: (temporaries > 0).then_some(bytes), hazard, band, work }
    }

    /// Whether an operand of a product or a fold in `source`, which must be live, may occur twice.
    #[inline(never)]
    pub(crate) unsafe fn has_twins<S: Source>(source: &S, cx: Context) -> bool {
        let mut leaves = Leaves::default();
        // SAFETY: the duties are the same.
        unsafe { source.walk(&mut Walk { leaves: Some(&mut leaves), ..Walk::new(cx) }) };
        leaves.has_twins
    }

    /// Adds the products, folds and temporaries of `source` to `plan`.
    ///
    /// # Safety
    ///
    /// The source must be live.
    pub(crate) unsafe fn describe<S: Source>(
        source: &S,
        piece: Option<Piece>,
        plan: &'a mut Plan,
        cx: Context,
    ) {
        let piece = piece.filter(|_| S::IS_FUSED);
        // SAFETY: the duties are the same.
        unsafe { source.walk(&mut Self { piece, plan: Some(plan), ..Self::new(cx) }) };
    }

    /// Computes the temporaries of `source`, which take `bytes`, and calls `f` while they last. If there is
    /// no room for them, nothing is computed.
    ///
    /// # Safety
    ///
    /// The source must be live, and not one that only the planner computes.
    #[inline(always)]
    pub(crate) unsafe fn prepare<S: Source>(
        source: &S,
        bytes: usize,
        cx: Context,
        f: &mut dyn FnMut(),
    ) -> Result<(), LayoutError> {
        with_temporaries(bytes, cx.home, |arena| {
            // SAFETY: the source is live, and the arena has the room that it was measured to need.
            unsafe { source.walk(&mut Walk { arena: Some(arena), ..Walk::new(cx) }) };
            f()
        })
    }

    /// Records where a leaf starts.
    #[inline(always)]
    pub(crate) fn reads(&mut self, address: usize) {
        if let Some(leaves) = self.leaves.as_mut().filter(|_| self.timing != Timing::InStep) {
            leaves.push(address);
        }
    }

    #[inline(always)]
    fn with_timing(&mut self, timing: Timing, f: impl FnOnce(&mut Self)) {
        let outer = self.timing;
        self.timing =
            if matches!(outer, Timing::Ahead | Timing::Rewritten) { outer } else { timing };
        f(self);
        self.timing = outer;
    }

    /// Visits nodes that are read at other indices than the one being written.
    #[inline(always)]
    pub(crate) fn displaced(&mut self, f: impl FnOnce(&mut Self)) {
        self.with_timing(Timing::Displaced, f);
    }

    /// Visits nodes that the planner may take apart, if `opens` is set.
    #[inline(always)]
    pub(crate) fn rewritten(&mut self, opens: bool, f: impl FnOnce(&mut Self)) {
        if opens { self.with_timing(Timing::Rewritten, f) } else { f(self) }
    }

    /// Visits nodes that are written in another piece than their parent.
    #[inline(always)]
    pub(crate) fn within(&mut self, piece: Option<Piece>, f: impl FnOnce(&mut Self)) {
        // Only notes need it, and copying it would make a run wait on its own stores.
        let outer = self.is_noting().then(|| core::mem::replace(&mut self.piece, piece));
        f(self);
        if let Some(outer) = outer {
            self.piece = outer;
        }
    }

    /// Whether temporaries of any size can be had.
    #[inline(always)]
    pub(crate) fn has_heap(&self) -> bool {
        self.cx.home == Home::Heap
    }

    /// Visits nodes that are read only to fill a temporary.
    #[inline(always)]
    pub(crate) fn ahead(&mut self, f: impl FnOnce(&mut Self)) {
        self.with_timing(Timing::Ahead, f);
    }

    /// Records a leaf that may be the destination.
    #[inline]
    pub(crate) fn reads_destination(&mut self, leaf: Strided<()>) {
        let Some((out, shape)) = self.destination else { return };
        let same = leaf.ptr == out.ptr
            && (leaf.row_stride == out.row_stride || shape.rows <= 1)
            && (leaf.col_stride == out.col_stride || shape.cols <= 1);
        self.hazard |= self.timing != Timing::Ahead && !(self.timing == Timing::InStep && same);
    }

    /// A temporary of `shape`, which `write` fills a rectangle at a time. When only measuring, the
    /// result has the right strides but must not be read. `note` is told if it is on the stack.
    ///
    /// # Safety
    ///
    /// `write` must use nothing but the source being walked, and plain values: it may run on several
    /// threads at once, which [`prepare`](Self::prepare) allows only for a tree that is `Sync`.
    pub(crate) unsafe fn temporary<T: Entry>(
        &mut self,
        shape: Shape,
        depth: usize,
        note: impl FnOnce(bool) -> Note,
        write: &dyn Fn(Rect, Strided<T>, Context),
    ) -> Strided<T> {
        let (len, cx) = (shape.rows.saturating_mul(shape.cols), self.cx);
        self.temporaries += 1;
        self.bytes = self.bytes.saturating_add(Arena::bytes_for::<T>(len));
        self.note(|| note(cx.home == Home::Stack));
        let Some(arena) = &mut self.arena else {
            return Strided::columns(core::ptr::dangling_mut(), shape.rows);
        };
        let out = Strided::columns(arena.take(len), shape.rows);
        if len > 0 {
            let _nested = Nested::new();
            // SAFETY: pieces write disjoint parts of the temporary, and the caller vouches that
            // `write` may be shared.
            unsafe {
                share(shape, depth, cx, &|rect| write(rect, out.from(rect.row, rect.col), cx))
            };
        }
        out
    }

    /// Whether notes are being taken.
    #[inline(always)]
    pub(crate) fn is_noting(&self) -> bool {
        self.plan.is_some()
    }

    /// Whether the notes are for a tree that runs as inline code.
    #[inline(always)]
    pub(crate) fn is_inline(&self) -> bool {
        self.plan.as_ref().is_some_and(|plan| plan.traversal() == Traversal::Inline)
    }

    /// Adds a line to the plan, if there is one.
    #[inline(always)]
    pub(crate) fn note(&mut self, note: impl FnOnce() -> Note) {
        if let Some(plan) = &mut self.plan {
            plan.push(note());
        }
    }

    /// Adds a product to the plan, if there is one. `piece` is in the product's own indices.
    #[inline(always)]
    pub(crate) fn note_product<T: Scalar>(&mut self, gemm: &Gemm<'_, T>, piece: Option<Piece>) {
        let (inline, cx) = (self.is_inline(), self.cx);
        self.note(|| {
            let (sizes, whole) =
                ([gemm.rows, gemm.depth, gemm.cols], Shape::new(gemm.rows, gemm.cols));
            let kernel = match piece {
                _ if inline => fixed::describe(gemm, cx),
                Some(Piece { shape: Shape { rows, cols }, out }) => {
                    Gemm { rows, cols, ..*gemm }.describe(out.cast(), cx)
                }
                None => Description { method: "in the pieces that are asked for", level: None },
            };
            let piece = piece.map(|piece| piece.shape).filter(|&shape| !inline && shape != whole);
            Note::Product {
                sizes,
                piece,
                kernel,
                part: Part::of([gemm.left.band, gemm.right.band]),
            }
        });
    }
}
