//! Lazy matrix expressions that fuse into one SIMD loop.
//!
//! Operators build an unevaluated tree. An assignment checks its shapes, and then runs it in one
//! pass with no temporaries, on the widest vectors that the CPU has.
//!
//! ```
//! use exprmat::prelude::*;
//!
//! let a = dmatrix![1.0, 2.0; 3.0, 4.0];
//! let b = DMatrix::<f64>::identity(2, 2);
//! let mut c = DMatrix::zeros(2, 2);
//! c.assign(&a + b.t() * 2.0);
//! assert_eq!(c, matrix![3.0, 2.0; 3.0, 6.0]);
//! ```
//!
//! Start at [`Matrix`], whose page is an index by task.

#![no_std]
#![deny(unsafe_code)]
// The type of a lazy result spells out its tree.
#![allow(clippy::type_complexity)]

#[cfg(feature = "alloc")]
extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

mod access;
mod array;
mod assign;
mod cast;
mod error;
mod expr;
pub mod generate;
pub mod geometry;
mod interop;
#[cfg(feature = "std")]
pub mod io;
mod lazy;
pub mod linalg;
mod lines;
mod macros;
mod matrix;
mod ops;
mod packed;
mod parts;
pub mod prelude;
mod print;
mod rearrange;
mod reduce;
mod scatter;
mod structure;
mod vector;
mod view;

pub use array::ArrayOperand;
pub use assign::Current;
pub use cast::CastFrom;
pub use error::{Error, ErrorKind};
pub use expr::Expr;
#[cfg(feature = "std")]
pub use expr_eval::memory::release_scratch;
pub use expr_eval::simd::{SimdLevel, simd_level};
pub use expr_eval::{Plan, Traversal};
pub use expr_storage::{
    Absolute, Bounded, ColMajor, Const, Dim, DimAdd, DimMul, DimTriangle, Dyn, Entry, Field, Fixed,
    Iter, IterMut, Len, Length, Order, Real, RowMajor, SameDim, Scalar, UpTo,
};
pub use lazy::{ArrayMode, IntoExpr, Lazy, MatrixMode};
pub use lines::{Colwise, Rowwise};
pub use matrix::aliases::*;
pub use matrix::{Matrix, RunTimeDim};
pub use num_complex::{self, Complex};
pub use packed::{LowerTriangular, Packed, UpperTriangular};
pub use parts::{Parts, PartsMut};
pub use rearrange::Rearrange;
pub use reduce::Reduce;
pub use scatter::{SelectionMut, TriangleMut};
pub use structure::Structure;
pub use vector::{VectorDims, Vectors};
pub use view::{MatrixMut, MatrixRef};
pub use {num_traits, typenum};

/// Hooks for this project's own tests. They are not part of the API.
#[doc(hidden)]
#[cfg(feature = "std")]
pub mod testing {
    pub use expr_eval::simd::{available_levels, with_level};
}

mod sealed {
    pub trait Sealed {}
}
