//! The two orders in which an owned matrix keeps its entries.

use crate::sealed::Sealed;

/// The storage order of an owned matrix: [`ColMajor`] or [`RowMajor`].
pub trait Order: Sealed + Copy + Send + Sync + 'static {
    #[doc(hidden)]
    const ROW_MAJOR: bool;
}

/// The entries of each column are adjacent.
#[derive(Clone, Copy, Debug)]
pub enum ColMajor {}

/// The entries of each row are adjacent.
#[derive(Clone, Copy, Debug)]
pub enum RowMajor {}

impl Sealed for ColMajor {}
impl Sealed for RowMajor {}

impl Order for ColMajor {
    const ROW_MAJOR: bool = false;
}

impl Order for RowMajor {
    const ROW_MAJOR: bool = true;
}
