//! Lazy matrix expressions that fuse into one SIMD loop.
//!
//! Operators build an unevaluated tree. An assignment checks its shapes, and then runs its
//! entrywise work in one pass with no temporaries, on the widest vectors that the CPU has. Products
//! use scratch memory and sometimes a temporary, which [`explain`](Expr::explain) shows.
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
//! # Where to look
//!
//! | For | See |
//! | --- | --- |
//! | Making, reading and assigning matrices | [`Matrix`], whose page is an index by task |
//! | Memory that you already have | [`MatrixRef`], [`MatrixMut`] |
//! | Expressions, and passing them to functions | [`Expr`], [`Lazy`], [`IntoExpr`] |
//! | Solving, inverting, factorising and eigenvalues | [`linalg`] |
//! | Small vectors and matrices that need no `eval()` | [`small`] |
//! | Sparse and band matrices | [`sparse`] |
//! | Many small matrices at once | [`batch`] |
//! | Variances, quantiles and sorting | [`Statistics`] |
//! | Arrays of any rank | [`tensor`] |
//! | Rotations, transforms and cameras | [`geometry`] |
//! | CSV, Matrix Market and `.npy` files | [`io`] |
//! | Fixed, bounded and run-time sizes | [`Dim`] |
//! | Complex numbers, and your own scalars | [`Complex`], [`Scalar`], [`Real`] |
//! | What went wrong | [`Error`] |
//!
//! Most methods come from traits, so import the [`prelude`].
//!
//! # What the compiler refuses
//!
//! A `Lazy<..>` in an error message is an expression or a view, where a `Matrix` may be wanted.
//!
//! | In place of | Write |
//! | --- | --- |
//! | `c = &a + &b` | `c.assign(&a + &b)`, `let c = (&a + &b).eval()`, or `c = (&a + &b).into()` |
//! | `v.view()` of a vector, for a `MatrixRef<'_, f64>` | `v.into_dyn()` |
//! | `c.assign(&c * &a)`, `c *= &a` | `c.update(\|c\| c * &a)` |
//! | `(&a + &b)[(0, 1)]`, `(&a + &b).iter()` | The same, with `(&a + &b).eval()` |
//! | `let s: f64 = v.t() * &v` | `(v.t() * &v).to_scalar()` |
//! | `a.exp()`, `&a + 1.0`, `a > 0.0` | `a.array().exp()`, `a.array() + 1.0`, `a.array().gt(0.0)` |
//! | `c.col(0).assign(&v)` | `c.col_mut(0).assign(&v)` |
//! | `c.col_mut(0) += &v` | `c.col_mut(0).add_assign(&v)` |
//! | `a.inverse()` on integers | `a.cast::<f64>().inverse()` |
//! | `s * &a`, where the type of `s` is generic or your own | `&a * s` |
//!
//! # Features
//!
//! | Feature | Gives |
//! | --- | --- |
//! | None | Fixed and bounded sizes in full, at the SIMD level of the build |
//! | `alloc` | Matrices with a [`Dyn`] dimension, [`sparse`], [`batch`] and [`tensor`] |
//! | `std`, the default | `alloc`, [`io`], and the choice of [SIMD level](simd_level) at run time |
//! | `rayon` | `parallel` and `par_assign`. Nothing else uses threads. |
//! | `sparse-direct` | Cholesky, LU and least squares for [`sparse`] matrices, from faer |
//! | `spectral` | Only turns on `std`: eigenvalues and the SVD need no feature |
//! | `approx`, `bytemuck`, `mint`, `nalgebra`, `ndarray`, `rand`, `serde` | The traits and conversions of that crate |
//!
//! # Stability
//!
//! What these pages show keeps working in later releases, except for:
//!
//! - Types and traits that appear in a signature but cannot be imported from `exprmat`, such as the
//!   tree inside a [`Lazy`]. Code that compiles without naming them keeps compiling.
//! - The [`Plan`] that an expression gets, and with it the last bits of products and sums.
//! - The wording of errors. Match on [`Error::kind`].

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
#[cfg(feature = "alloc")]
pub mod batch;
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
pub mod small;
#[cfg(feature = "alloc")]
pub mod sparse;
mod statistics;
mod structure;
#[cfg(feature = "alloc")]
pub mod tensor;
#[cfg(feature = "rayon")]
mod threads;
mod vector;
mod view;

pub use array::ArrayOperand;
pub use array::special::PrimitiveFloat;
pub use assign::Current;
pub use cast::CastFrom;
pub use error::{Error, ErrorKind};
pub use expr::Expr;
pub use expr_eval::cpu::{SimdLevel, simd_level};
#[cfg(feature = "std")]
pub use expr_eval::memory::release_scratch;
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
pub use statistics::Statistics;
pub use structure::Structure;
#[cfg(feature = "rayon")]
pub use threads::parallel;
pub use vector::{VectorDims, Vectors};
pub use view::{MatrixMut, MatrixRef};
pub use {num_traits, typenum};

/// Hooks for this project's own tests. They are not part of the API.
#[doc(hidden)]
#[cfg(feature = "std")]
pub mod testing {
    pub use expr_eval::cpu::{Knob, Tuning, available_levels, with_level, with_tuning};
}

mod sealed {
    pub trait Sealed {}
}
