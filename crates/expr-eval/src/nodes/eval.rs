//! Links each node to the two ways of computing it.

use expr_core::node::SparseTree;
use expr_core::{Band, Node};
use expr_storage::{Strided, View, ViewMut, Window};

use super::inline::{self, Outcome};
use super::{Lowering, Request};
use crate::kernels::combine::Combine;
use crate::kernels::gemm::Direct;
use crate::plan::ShortSum;
use crate::source::{Entries, Source};

/// A node that can be computed.
///
/// Small trees of fixed size become plain inline code through [`direct`](Self::direct). All others
/// are [lowered](Self::lower) to a `Source`, which computes any rectangle.
///
/// It is sealed, because [`Node`] is. Both results point into `self`, and are *live* only while it
/// is neither moved nor dropped.
pub trait Eval: Node + Sized {
    /// The inline form.
    type Direct: Entries<Item = Self::Item>;
    /// The general form.
    type Source: Source<Item = Self::Item>;
    /// The general form under a broadcast, which computes no entry twice.
    type Repeated: Source<Item = Self::Item>;
    /// A part of this node: a view for a view, and a `Remap` for anything else.
    type Remapped<K: Lowering>: Eval<Item = Self::Item>;

    /// Whether the entries are borrowed, and so are in memory rather than in registers.
    const BORROWED: bool = false;

    /// What `window` shows. It may panic if the window does not fit.
    fn remap<K: Lowering>(self, window: Window) -> Self::Remapped<K>;

    /// The entries in memory, if this is a leaf that nothing is writing.
    #[inline(always)]
    fn as_view(&self) -> Option<View<'_, Self::Item>> {
        None
    }

    /// The entries in memory, if this is such a leaf or a window onto one. `check` must have passed.
    #[inline(always)]
    fn as_factor(&self) -> Option<Strided<Self::Item>> {
        self.as_view().map(|view| view.raw())
    }

    /// Entries in memory that are this node's wherever its band lies. `check` must have passed.
    #[inline(always)]
    fn as_masked(&self) -> Option<Strided<Self::Item>> {
        self.as_factor()
    }

    /// Its tree, if this is a sparse operand.
    #[inline(always)]
    fn as_sparse(&self) -> Option<&dyn SparseTree<Self::Item>> {
        None
    }

    /// Meets the request, if this is floats and one sparse product that needs no plan.
    ///
    /// # Safety
    ///
    /// `check` must have passed. Over the shape, the base must be readable, and the destination
    /// writable and apart from every operand. There may be threads only if the tree is `Sync`.
    #[inline(always)]
    unsafe fn put_sparse_product(&self, _to: Request) -> Option<()> {
        None
    }

    /// If this is a fold of lines that have nothing to prepare, it may combine it into `out` as its
    /// source would, without the setting up, and return true.
    ///
    /// # Safety
    ///
    /// `check` must have passed. `out` must be writable over the shape, and initialised if `M` reads it.
    #[inline(always)]
    unsafe fn put_folds<M: Combine<Self::Item>>(&self, _out: Strided<Self::Item>) -> bool {
        false
    }

    /// If this is a product of two operands in memory that needs no plan, the call that writes
    /// it to `out`, or with `add` adds it. `alpha` is a factor on it, and `None` stands for one.
    /// `check` must have passed.
    #[inline(always)]
    fn as_direct_product(
        &self,
        _out: Strided<Self::Item>,
        _alpha: Option<Self::Item>,
        _add: bool,
    ) -> Option<Direct<Self::Item>> {
        None
    }

    /// Adds `scale` times this node to `sum`, if it is a short sum of products of operands in memory,
    /// all of its own entry type. `check` must have passed.
    #[inline(always)]
    fn list_terms(&self, scale: f64, sum: &mut ShortSum) -> Option<()> {
        sum.open(scale)?;
        self.list_factors(sum)
    }

    /// The same for a product, by which it multiplies the last term of `sum`.
    #[inline(always)]
    fn list_factors(&self, sum: &mut ShortSum) -> Option<()> {
        sum.times(self.as_factor()?.cast(), self.shape().cols)
    }

    /// The inline form. Products, inverses and folds are computed by this call. If an inverse
    /// fails, `outcome` says so, and the entries mean nothing.
    ///
    /// # Safety
    ///
    /// `check` must have passed, and the profile must say `inline`.
    unsafe fn direct(&self, outcome: &Outcome) -> Self::Direct;

    /// The general form of what `window` shows. Nothing is computed yet.
    ///
    /// The window is pushed down to the leaves, so a part costs only its own entries. It may stick
    /// out of the node, but only entries inside may be read. `repeated` says that entries will be
    /// read more than once, so that costly ones should be kept.
    ///
    /// # Safety
    ///
    /// `check` must have passed.
    unsafe fn lower(&self, window: Window, repeated: bool) -> Self::Source;

    /// [`lower`](Self::lower), with its duties, for a window that may show each entry many times.
    ///
    /// # Safety
    ///
    /// `check` must have passed.
    unsafe fn lower_repeated(&self, window: Window, repeated: bool) -> Self::Repeated;

    /// Factor `index` of the profile's chain, or this whole node if it has no chain. It is written
    /// to `slot`, and scalars that apply to a product of factors are left out.
    ///
    /// # Safety
    ///
    /// As for `direct`. `index` must be in the chain, and `slot` must have room for the factor.
    #[inline(always)]
    unsafe fn factor(
        &self,
        _index: usize,
        slot: *mut Self::Item,
        outcome: &Outcome,
    ) -> (Strided<Self::Item>, Band) {
        // SAFETY: the duties are the same.
        unsafe { inline::whole_factor(self, slot, outcome) }
    }

    /// Replaces `b` with factor `index` of the chain, or its transpose, times `b`.
    ///
    /// # Safety
    ///
    /// As for `direct`. That factor must be an inverse, and `b` as high as it is.
    #[inline(always)]
    unsafe fn solve(
        &self,
        _index: usize,
        _b: ViewMut<'_, Self::Item>,
        _transposed: bool,
        _: &Outcome,
    ) {
        unreachable!("only an inverse solves")
    }

    /// Applies the scalars that [`factor`](Self::factor) left out.
    #[inline(always)]
    fn rescale(&self, value: Self::Item) -> Self::Item {
        value
    }
}

/// Stamps out the parts and the broadcast of a node that is not a view.
macro_rules! remap_by_node {
    () => {
        type Repeated = $crate::nodes::broadcast::Broadcast<Self::Source>;

        #[inline(always)]
        unsafe fn lower_repeated(&self, window: Window, repeated: bool) -> Self::Repeated {
            // SAFETY: the duties are the same.
            unsafe { $crate::nodes::broadcast::Broadcast::new(self, window, repeated) }
        }

        remap_by_node!(parts_only);
    };
    (cheap_to_repeat) => {
        $crate::nodes::eval::cheap_to_repeat!();
        remap_by_node!(parts_only);
    };
    (parts_only) => {
        type Remapped<Kind: $crate::nodes::Lowering> = expr_core::node::Remap<Kind, Self>;

        #[inline(always)]
        fn remap<Kind: $crate::nodes::Lowering>(self, window: Window) -> Self::Remapped<Kind> {
            expr_core::node::Remap::new(window, self)
        }
    };
}

/// Stamps out the broadcast of a node whose entries are in memory, or that keeps them there itself.
macro_rules! cheap_to_repeat {
    () => {
        type Repeated = Self::Source;

        #[inline(always)]
        unsafe fn lower_repeated(&self, window: Window, repeated: bool) -> Self::Source {
            // SAFETY: the duties are the same.
            unsafe { self.lower(window, repeated) }
        }
    };
}
pub(crate) use {cheap_to_repeat, remap_by_node};
