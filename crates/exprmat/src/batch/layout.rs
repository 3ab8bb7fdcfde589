//! How items lie in memory: in blocks, where a cache line holds the same entry of several items.

use expr_eval::simd::Lane;

use crate::SMatrix;
use crate::small::Mat;

/// The scalars that a [`Batch`](super::Batch) holds: `f32` and `f64`. This trait is sealed.
#[diagnostic::on_unimplemented(message = "a batch holds `f32` or `f64`, not `{Self}`")]
pub trait Element: Lane {
    /// The entries that fill a line.
    #[doc(hidden)]
    type Lanes: Copy + Send + Sync + AsRef<[Self]> + AsMut<[Self]>;
    #[doc(hidden)]
    const ZEROS: Self::Lanes;
}

impl Element for f32 {
    type Lanes = [f32; 16];
    const ZEROS: [f32; 16] = [0.0; 16];
}

impl Element for f64 {
    type Lanes = [f64; 8];
    const ZEROS: [f64; 8] = [0.0; 8];
}

/// What a batch takes as an item, and copies to and from slices: an [`SMatrix`] or a
/// [`small::Mat`](Mat). This trait is sealed.
pub trait Item<T: Element, const R: usize, const C: usize>:
    sealed::Sealed + Copy + Into<SMatrix<T, R, C>> + From<SMatrix<T, R, C>>
{
}

mod sealed {
    /// Only for a type with the layout of `[[T; R]; C]`.
    pub trait Sealed {}
}

impl<T: Element, const R: usize, const C: usize> sealed::Sealed for SMatrix<T, R, C> {}
impl<T: Element, const R: usize, const C: usize> Item<T, R, C> for SMatrix<T, R, C> {}
impl<T: Element, const R: usize, const C: usize> sealed::Sealed for Mat<T, R, C> {}
impl<T: Element, const R: usize, const C: usize> Item<T, R, C> for Mat<T, R, C> {}

/// One entry of each item of a block. The layout is the same at every SIMD level.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub struct Line<T: Element>(pub T::Lanes);

/// The number of items in a block.
pub const fn width<T: Element>() -> usize {
    size_of::<Line<T>>() / size_of::<T>()
}

/// A matrix as an array of columns.
pub type Columns<X, const R: usize, const C: usize> = [[X; R]; C];

/// [`width`] items. In the last block of a batch, the lanes past its length hold any numbers.
pub type Block<T, const R: usize, const C: usize> = Columns<Line<T>, R, C>;

/// Where an item lies, or the first of a pack.
#[derive(Clone, Copy)]
pub struct Place {
    pub block: usize,
    pub lane: usize,
}

impl Place {
    #[inline(always)]
    pub fn of<T: Element>(index: usize) -> Self {
        Self { block: index / width::<T>(), lane: index % width::<T>() }
    }

    #[inline(always)]
    pub fn index<T: Element>(self) -> usize {
        self.block * width::<T>() + self.lane
    }
}
