//! What the planner is told about a tree and its destination.

use expr_core::Node;
use expr_storage::{Dim, Entry, Shape, Strided};

use super::Demand;
use crate::cpu::SimdLevel;
use crate::kernels::combine::Combine;
use crate::kernels::copy::is_number;
use crate::kernels::stream::can_stream;
use crate::runtime::{Context, Home};

/// Whether a tree with the dimensions `R` and `C` runs as inline code.
///
/// Past 64 entries, a call to a loop with wider vectors pays for itself. Products gain more from
/// staying inline, since they then need no plan at run time.
pub(crate) const fn runs_inline<R: Dim, C: Dim, N: Node>() -> bool {
    let most = if N::PROFILE.costly { 256 } else { 64 };
    let small =
        matches!((R::MAX, C::MAX), (Some(rows), Some(cols)) if rows.saturating_mul(cols) <= most);
    small && N::PROFILE.inline
}

/// Whether a tree may hold a product that is large enough to call a vector kernel.
pub(crate) const fn calls_kernels<N: Node>() -> bool {
    let has_vectors = !matches!(SimdLevel::BUILD, SimdLevel::Scalar);
    N::PROFILE.costly && (!N::PROFILE.inline || (has_vectors && N::PROFILE.work >= 100))
}

/// The settings for an evaluation of `N`.
#[inline(always)]
pub(crate) fn context<N: Node>() -> Context {
    Context::new(const { Home::for_sizes(N::PROFILE.bounded) })
}

/// What stands at the top of a tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Root {
    /// Entries in memory.
    Stored,
    /// An entrywise function, which needs one of the loops.
    Entrywise,
    /// A node with its own way to write a rectangle: a product, a fold, a stack, `exp` and so on.
    OwnWay,
}

/// What the type of a tree says about it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Form {
    pub root: Root,
    /// The bytes of an entry.
    pub size: usize,
    /// The working memory for a tile of the result.
    pub result: Demand,
    /// How many leaves it has, if it is only leaves and entrywise functions.
    pub leaves: usize,
    /// Whether the root can combine each of its pieces into a destination with any strides.
    pub is_piecewise: bool,
    /// Whether one entry is inline arithmetic, so that the scalar loop is compiled for it.
    pub is_cheap: bool,
    /// Whether it holds no closure, so that an entry may be computed twice.
    pub is_plain: bool,
}

impl Form {
    /// Whether the strided loop is compiled for it. A large tree is not worth one more loop.
    pub const fn has_strided_loop(&self) -> bool {
        self.leaves <= 8 && self.size <= 16
    }

    /// Whether the loop over 4x4 squares is compiled for it.
    pub const fn has_squares(&self) -> bool {
        self.leaves <= 4 && matches!(self.size, 4 | 8)
    }
}

/// A rectangle of a lowered tree.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Facts {
    pub form: &'static Form,
    /// It is not empty.
    pub shape: Shape,
    pub demand: Demand,
    /// Whether nothing is staged, and every operand is one run of entries.
    pub is_linear: bool,
    /// Whether each operand can be read as one long column, with any stride.
    pub is_one_run: bool,
    /// Whether it is a sum of scaled products of floats.
    pub is_product_sum: bool,
}

/// Where a rectangle goes, and how it meets the entries there.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Target {
    /// Only the strides count.
    pub out: Strided<()>,
    /// Whether the old entries take part, as in `+=`.
    pub reads: bool,
    /// Whether operands read it, entry for entry.
    pub is_shared: bool,
    /// Whether a product kernel can do the combining.
    pub takes_products: bool,
    /// The bytes of the whole result if it may be written with streaming stores, and else zero.
    pub streamable_bytes: usize,
}

impl Target {
    /// Working memory, or a new matrix. Either is best written through the cache: the one is about
    /// to be read, and the system has just cleared the other.
    #[inline(always)]
    pub fn fresh<M: Combine<T>, T>(out: Strided<T>) -> Self {
        Self {
            out: out.cast(),
            reads: M::READS,
            is_shared: M::IN_PLACE,
            takes_products: M::alpha().is_some(),
            streamable_bytes: 0,
        }
    }

    /// The same for a part of an existing result of `len` entries.
    #[inline(always)]
    pub fn existing<M: Combine<T>, T: Entry>(out: Strided<T>, len: usize) -> Self {
        let streams = const { can_stream::<M, T>() } && is_number::<T>();
        let streamable_bytes = if streams { len.wrapping_mul(size_of::<T>()) } else { 0 };
        Self { streamable_bytes, ..Self::fresh::<M, T>(out) }
    }
}
