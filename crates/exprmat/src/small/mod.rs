//! Small vectors and matrices whose operators evaluate at once, for graphics and robotics.
//!
//! Every result is again a [`Mat`], so there is no `eval()`, and its methods need no import.
//!
//! ```
//! use exprmat::small::{Mat3, Vec3};
//!
//! const GRAVITY: Vec3<f32> = Vec3::new(0.0, -10.0, 0.0);
//!
//! let mut velocity = Vec3::X + GRAVITY * 0.5;
//! if velocity.y < 0.0 {
//!     velocity = velocity.reflect(Vec3::Y);
//! }
//! velocity.x += 1.0;
//! assert_eq!(velocity, Vec3::new(2.0, 5.0, 0.0));
//!
//! let inertia = Mat3::from_diagonal(Vec3::new(2.0, 5.0, 1.0));
//! assert_eq!(inertia.solve(velocity)?, Vec3::new(1.0, 1.0, 0.0));
//! # Ok::<(), exprmat::Error>(())
//! ```
//!
//! A `Mat` wraps an [`SMatrix`], and runs the same code. Going from one to the other is free.
//!
//! | From | To | Write |
//! | --- | --- | --- |
//! | A `Mat` | An `SMatrix`, or an operand of a lazy expression | `*m`, or `m.into()` |
//! | An `SMatrix`, or a lazy expression | A `Mat` | `Mat::from(m)`, or `m.into()` where the type is known |
//!
//! Each operator is computed alone, and products go in the order written. For sides above about 8,
//! the lazy types are the better choice: they fuse a formula, and copy nothing.

mod construct;
mod entries;
mod factors;
mod ops;
mod parts;
mod solve;
mod traits;
mod transform;
mod vectors;

pub use factors::{Cholesky, Lu, Svd, SymmetricEigen};
pub use transform::Transform;

use crate::{Entry, SMatrix};

/// An `R` by `C` matrix whose operators evaluate at once. It is `Copy`, and has the layout of
/// `[[T; R]; C]`.
///
/// Operators and methods take their operands by value or by reference, and also an [`SMatrix`]
/// on the right. A column of 2, 3 or 4 has
/// the fields `x`, `y`, `z` and `w`, as far as it goes.
///
/// | To | See |
/// | --- | --- |
/// | Make one | [Making one](#making-one), [Constants](#constants) |
/// | Take or set rows, columns and blocks | [Parts](#parts) |
/// | Work entry by entry; take sums and norms | [Entries](#entries), [Norms](#norms) |
/// | Find directions, distances and angles | [Vectors](#vectors) |
/// | Solve, invert and factorise | [Square systems](#square-systems), [Least squares](#least-squares) |
/// | Move points | [Transforms](#transforms) |
///
/// It dereferences to an [`SMatrix`], which has everything else, such as `as_slice` and `iter`. A
/// method that is reached that way returns what it does for an `SMatrix`, and may need the
/// [prelude](crate::prelude).
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct Mat<T: Entry, const R: usize, const C: usize>(pub(crate) SMatrix<T, R, C>);

/// A column of `N` entries.
pub type Vector<T, const N: usize> = Mat<T, N, 1>;

macro_rules! aliases {
    ($($size:literal: $vector:ident $matrix:ident),*) => {$(
        #[doc = concat!("A column of ", $size, " entries. See [`Mat`] for what it can do.")]
        pub type $vector<T> = Mat<T, $size, 1>;
        #[doc = concat!("A ", $size, " by ", $size, " matrix. See [`Mat`] for what it can do.")]
        pub type $matrix<T> = Mat<T, $size, $size>;
    )*};
}

aliases!(2: Vec2 Mat2, 3: Vec3 Mat3, 4: Vec4 Mat4, 6: Vec6 Mat6);
