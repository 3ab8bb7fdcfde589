//! Where the entries of an `exprmat` matrix live: dimensions, scalars, buffers and views.
//!
//! This crate is an internal part of `exprmat`. Only what `exprmat` re-exports is stable.
//!
//! # Invariants
//!
//! Every [`Buffer`], [`View`] and [`ViewMut`] keeps these, and `SAFETY` comments cite them by
//! number.
//!
//! 1. For each `(i, j)` inside the shape, `ptr + i * row_stride + j * col_stride` lies inside one
//!    live allocation. A matrix with no entries may have any pointer and strides.
//! 2. `rows`, `cols` and `rows * cols` each fit in `isize`.
//! 3. Each of those addresses holds an aligned, initialised entry.
//! 4. In a buffer or a mutable view, no two indices share an address.
//! 5. Nothing writes to a view's entries while it lives, and nothing else reads or writes the
//!    entries of a mutable view. The memory *between* entries may belong to someone else, so no
//!    code may touch it or cover it with a slice.

#![no_std]

#[cfg(feature = "alloc")]
extern crate alloc;

mod buffer;
mod compressed;
mod dim;
mod dim_arithmetic;
mod error;
mod field;
mod heap;
mod iter;
mod order;
mod pages;
mod scalar;
mod shape;
mod store;
mod strided;
mod view;
mod window;

pub use buffer::{Buffer, Vacant};
#[cfg(feature = "alloc")]
pub use compressed::CompressedBuf;
pub use compressed::{Compressed, Flaw, within};
pub use dim::{Bounded, Const, Dim, Dyn, Fixed, Len, Length, SameDim, SameLen, UpTo};
pub use dim_arithmetic::{DimAdd, DimMul, DimTriangle};
pub use error::LayoutError;
pub use field::{Absolute, Field, Real};
#[cfg(feature = "alloc")]
pub use heap::shrink_if_possible;
pub use iter::{Iter, IterMut};
pub use order::{ColMajor, Order, RowMajor};
pub use pages::prefer_huge_pages;
pub use scalar::{Class, Entry, Kind, Scalar, bits_of};
pub use shape::{Rect, Shape};
pub use store::Store;
pub use strided::Strided;
pub use view::{SharedView, View, ViewMut};
pub use window::{Axis, Window};

mod sealed {
    pub trait Sealed {}
}
