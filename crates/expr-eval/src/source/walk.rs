//! One visit to every node of a source, before any entry is written.
//!
//! The same visit serves three ends. It *measures*: how much memory the temporaries take, and
//! whether an `update` can write in place. It *prepares*: computes those temporaries. And it takes
//! *notes* for `explain`, which therefore cannot disagree with what runs.

use expr_storage::{Entry, LayoutError, Rect, Scalar, Shape, Strided};

use crate::kernels::gemm::Gemm;
use crate::plan::{Note, Plan, Traversal};
use crate::runtime::{Arena, Context, Home, share, with_temporaries};
use crate::source::Source;

/// When a node is read, relative to the entry of the destination that it goes into.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Timing {
    /// At the same index.
    InStep,
    /// At any index.
    Displaced,
    /// Into a temporary, before anything is written.
    Ahead,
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
    /// Whether writing the destination could change an entry that has yet to be read.
    pub(crate) hazard: bool,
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
            hazard: false,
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
        plan: Option<&'a mut Plan>,
        cx: Context,
    ) -> Self {
        let mut walk = Self { destination, plan, ..Self::new(cx) };
        // SAFETY: the duties are the same.
        unsafe { source.walk(&mut walk) };
        walk
    }

    /// Computes the temporaries of `source`, and calls `f` while they last. If there is no room
    /// for them, nothing is computed.
    ///
    /// # Safety
    ///
    /// The source must be live. If `cx` allows threads, its node must be `Sync`.
    #[inline(always)]
    pub(crate) unsafe fn prepare<S: Source, R>(
        source: &S,
        cx: Context,
        f: impl FnOnce() -> R,
    ) -> Result<R, LayoutError> {
        // SAFETY: the duties are the same.
        let needs = unsafe { Self::measure(source, None, None, cx) };
        if needs.temporaries == 0 {
            return Ok(f());
        }
        with_temporaries(needs.bytes, cx.home, |arena| {
            // SAFETY: as above.
            unsafe { source.walk(&mut Walk { arena: Some(arena), ..Walk::new(cx) }) };
            f()
        })
    }

    #[inline(always)]
    fn with_timing(&mut self, timing: Timing, f: impl FnOnce(&mut Self)) {
        let outer = self.timing;
        self.timing = if outer == Timing::Ahead { outer } else { timing };
        f(self);
        self.timing = outer;
    }

    /// Visits nodes that are read at other indices than the one being written.
    #[inline(always)]
    pub(crate) fn displaced(&mut self, f: impl FnOnce(&mut Self)) {
        self.with_timing(Timing::Displaced, f);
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
        self.hazard |= self.timing == Timing::Displaced || (self.timing == Timing::InStep && !same);
    }

    /// A temporary of `shape`, which `write` fills a rectangle at a time. When only measuring, the
    /// result has the right strides but must not be read.
    ///
    /// # Safety
    ///
    /// `write` must use nothing but the source being walked, and plain values: it may run on several
    /// threads at once, which [`prepare`](Self::prepare) allows only for a tree that is `Sync`.
    pub(crate) unsafe fn temporary<T: Entry>(
        &mut self,
        shape: Shape,
        depth: usize,
        reason: &'static str,
        write: &dyn Fn(Rect, Strided<T>, Context),
    ) -> Strided<T> {
        let (len, cx) = (shape.rows.saturating_mul(shape.cols), self.cx);
        self.temporaries += 1;
        self.bytes = self.bytes.saturating_add(Arena::bytes_for::<T>(len));
        self.note(|| Note::temporary::<T>(shape, cx.home == Home::Stack, reason));
        let Some(arena) = &mut self.arena else {
            return Strided::columns(core::ptr::dangling_mut(), shape.rows);
        };
        let out = Strided::columns(arena.take(len), shape.rows);
        if len > 0 {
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

    /// Adds a product to the plan, if there is one.
    #[inline(always)]
    pub(crate) fn note_product<T: Scalar>(&mut self, gemm: &Gemm<'_, T>) {
        let (inline, cx) = (self.is_inline(), self.cx);
        self.note(|| {
            let out = Strided::columns(core::ptr::dangling_mut(), gemm.rows);
            let kernel = if inline { "unrolled" } else { gemm.kernel(out, cx) };
            Note::Product { sizes: [gemm.rows, gemm.depth, gemm.cols], kernel }
        });
    }
}
