//! The nodes of an expression tree.
//!
//! Views and buffers are the leaves. Above them, every operation is an entrywise function, a map
//! of indices, a seam between two operands, a product, an inverse or a fold.

mod costly;
mod entrywise;
mod kronecker;
mod leaf;
mod remap;
mod seam;
mod sparse;

pub use costly::{Inverse, Lines, Product};
pub use entrywise::{Generate, InPlace, Kept, Map, Zip};
use expr_storage::{Entry, Shape};
pub use kronecker::Kronecker;
pub use remap::{Gather, OfColumn, Part, Remap, RemapKind, Spread, Transpose};
pub use seam::{Mirror, Seam, Split};
pub use sparse::{
    Sparse, SparseBinary, SparseMap, SparsePair, SparseRoot, SparseTree, SparseUnary,
};

use crate::sealed::Sealed;
use crate::{Band, Profile, ShapeError};

/// A matrix that is described but not computed.
pub trait Node: Sealed {
    /// The type of an entry.
    type Item: Entry;

    /// What follows from the type of the tree.
    const PROFILE: Profile;

    /// Whether the type allows a [`band`](Self::band) that is not dense.
    const BANDED: bool = false;

    /// The shape. It means little until [`check`](Self::check) has passed.
    fn shape(&self) -> Shape;

    /// The shape gate. If it passes, every index that the tree can form is in range, and the
    /// number of entries of each node fits in `isize`.
    fn check(&self) -> Result<Shape, ShapeError>;

    /// Where the structural zeros are.
    #[inline(always)]
    fn band(&self) -> Band {
        Band::DENSE
    }
}
