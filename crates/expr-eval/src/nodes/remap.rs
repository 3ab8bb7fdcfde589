//! Affine windows. Lowering hands them down the tree, so they have no general form of their own.

use expr_core::node::{OfColumn, Part, Remap, RemapKind, Spread, Transpose};
use expr_core::{Band, Node};
use expr_storage::{Rect, Strided, ViewMut, Window};

use super::broadcast::Remembered;
use super::eval::{Eval, remap_by_node};
use super::inline::{self, Outcome};
use crate::kernels::combine::Combine;
use crate::kernels::gemm::Operand;
use crate::runtime::Context;
use crate::source::{Entries, Reader, Source, write_entries};

/// Entries seen through a window.
pub struct Through<A> {
    pub(super) window: Window,
    pub(super) inner: A,
}

impl<A: Entries> Entries for Through<A> {
    type Item = A::Item;

    #[inline(always)]
    unsafe fn entry(&self, i: usize, j: usize) -> A::Item {
        let (i, j) = self.window.at(i, j);
        // SAFETY: an index in range shows an index of `inner`.
        unsafe { self.inner.entry(i, j) }
    }

    #[inline(always)]
    fn stored(&self) -> Option<Strided<A::Item>> {
        self.inner.stored().map(|entries| entries.through(self.window))
    }
}

/// Writes what `window` shows of a source that has already been lowered.
///
/// # Safety
///
/// As for [`Source::write`], with the window's shape as the rectangle.
pub(super) unsafe fn write_through<S: Source>(
    source: &S,
    window: Window,
    out: Strided<S::Item>,
    cx: Context,
) {
    struct Borrowed<'a, S>(&'a S);

    impl<S: Entries> Entries for Borrowed<'_, S> {
        type Item = S::Item;

        #[inline(always)]
        unsafe fn entry(&self, i: usize, j: usize) -> S::Item {
            // SAFETY: the duties are the same.
            unsafe { self.0.entry(i, j) }
        }
    }

    let (Window { row, col, shape }, (i, j)) = (window, window.at(0, 0));
    let whole = || crate::source::plain_operand(source, Band::DENSE).from(i, j);
    // SAFETY: each arm writes the entries that the window shows, which are in range.
    unsafe {
        match (row.per_row, row.per_col, col.per_row, col.per_col) {
            (1, 0, 0, 1) => whole().copy_to(shape, out, cx),
            (0, 1, 1, 0) => Operand::t(whole()).copy_to(shape, out, cx),
            _ => {
                write_entries(&Through { window, inner: Borrowed(source) }, Rect::whole(shape), out)
            }
        }
    }
}

/// How the operand of a kind of window is lowered. It is sealed, because `RemapKind` is.
pub trait Lowering: RemapKind {
    /// Its inline form.
    type Direct<A: Eval>: Entries<Item = A::Item>;
    /// Its general form.
    type Source<A: Eval>: Source<Item = A::Item>;

    /// [`Eval::direct`] of `inner`.
    ///
    /// # Safety
    ///
    /// The duties are the same.
    unsafe fn direct<A: Eval>(inner: &A, outcome: &Outcome) -> Self::Direct<A>;

    /// [`Eval::lower`] of `inner`.
    ///
    /// # Safety
    ///
    /// The duties are the same.
    unsafe fn lower<A: Eval>(inner: &A, window: Window, repeated: bool) -> Self::Source<A>;
}

/// Stamps out the kinds of window whose operand is lowered as it is.
macro_rules! plain_lowering {
    ($($kind:ty),*) => {$(
        impl Lowering for $kind {
            type Direct<A: Eval> = A::Direct;
            type Source<A: Eval> = A::Source;

            #[inline(always)]
            unsafe fn direct<A: Eval>(inner: &A, outcome: &Outcome) -> A::Direct {
                // SAFETY: the duties are the same.
                unsafe { inner.direct(outcome) }
            }

            #[inline(always)]
            unsafe fn lower<A: Eval>(inner: &A, window: Window, repeated: bool) -> A::Source {
                // SAFETY: the duties are the same.
                unsafe { inner.lower(window, repeated) }
            }
        }
    )*};
}

plain_lowering!(Part, Transpose, OfColumn);

impl<const COLUMN: bool> Lowering for Spread<COLUMN> {
    type Direct<A: Eval> = Remembered<A::Direct>;
    type Source<A: Eval> = A::Repeated;

    #[inline(always)]
    unsafe fn direct<A: Eval>(inner: &A, outcome: &Outcome) -> Self::Direct<A> {
        // SAFETY: the duties are the same.
        Remembered::new(
            unsafe { inner.direct(outcome) },
            const { !<A::Source as Source>::Reader::REPEATABLE },
        )
    }

    #[inline(always)]
    unsafe fn lower<A: Eval>(inner: &A, window: Window, repeated: bool) -> A::Repeated {
        // SAFETY: the duties are the same.
        unsafe { inner.lower_repeated(window, repeated) }
    }
}

impl<K: Lowering, A: Eval> Eval for Remap<K, A> {
    type Direct = Through<K::Direct<A>>;
    type Source = K::Source<A>;
    type Repeated = A::Repeated;
    remap_by_node!(parts_only);

    #[inline(always)]
    fn as_factor(&self) -> Option<Strided<A::Item>> {
        Some(self.inner.as_factor()?.through(self.window))
    }

    #[inline(always)]
    fn as_masked(&self) -> Option<Strided<A::Item>> {
        // A window that is not a block loses the band.
        let keeps_band = self.inner.band().is_dense() || !self.band().is_dense();
        Some(self.inner.as_masked().filter(|_| keeps_band)?.through(self.window))
    }

    #[inline(always)]
    unsafe fn put_folds<M: Combine<A::Item>>(&self, out: Strided<A::Item>) -> bool {
        // SAFETY: the window shows the transpose of all of `inner`, and the duties are the same.
        self.window == Window::whole(self.inner.shape()).t()
            && unsafe { self.inner.put_folds::<M>(out.t()) }
    }

    #[inline(always)]
    unsafe fn direct(&self, outcome: &Outcome) -> Self::Direct {
        // SAFETY: the duties are the same.
        Through { window: self.window, inner: unsafe { K::direct(&self.inner, outcome) } }
    }

    #[inline(always)]
    unsafe fn lower(&self, window: Window, repeated: bool) -> Self::Source {
        // SAFETY: the duties are the same.
        unsafe { K::lower(&self.inner, self.window.through(window), repeated) }
    }

    #[inline(always)]
    unsafe fn lower_repeated(&self, window: Window, repeated: bool) -> A::Repeated {
        // SAFETY: the duties are the same.
        unsafe { self.inner.lower_repeated(self.window.through(window), repeated) }
    }

    #[inline(always)]
    unsafe fn factor(
        &self,
        index: usize,
        slot: *mut A::Item,
        outcome: &Outcome,
    ) -> (Strided<A::Item>, Band) {
        // SAFETY: only a transpose has a chain, which is that of `inner` reversed.
        unsafe {
            if const { Self::PROFILE.chain.len == 0 } {
                return inline::whole_factor(self, slot, outcome);
            }
            let (entries, band) =
                self.inner.factor(const { Self::PROFILE.chain.len } - 1 - index, slot, outcome);
            (entries.t(), band.t())
        }
    }

    #[inline(always)]
    unsafe fn solve(
        &self,
        index: usize,
        b: ViewMut<'_, A::Item>,
        transposed: bool,
        outcome: &Outcome,
    ) {
        // SAFETY: as in `factor`.
        unsafe {
            self.inner.solve(const { Self::PROFILE.chain.len } - 1 - index, b, !transposed, outcome)
        }
    }

    #[inline(always)]
    fn rescale(&self, value: A::Item) -> A::Item {
        if const { Self::PROFILE.chain.len == 0 } { value } else { self.inner.rescale(value) }
    }
}
