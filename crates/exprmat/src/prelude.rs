//! Everything that everyday code needs: `use exprmat::prelude::*;`.

// So that `m.col_mut(0).add_assign(&v)` works, where Rust forbids `+=` on a temporary.
pub use core::ops::{AddAssign as _, DivAssign as _, MulAssign as _, SubAssign as _};

pub use crate::Statistics as _;
#[cfg(feature = "alloc")]
pub use crate::batch::Batched as _;
pub use crate::linalg::Solve;
pub use crate::linalg::{Decompose, MatrixFunctions as _, QrFactors as _, SvdFactors as _};
pub use crate::matrix::aliases::*;
pub use crate::{
    ColMajor, Const, Dim, Dyn, Expr, Field, Fixed, IntoExpr, LowerTriangular, Matrix, MatrixMut,
    MatrixRef, Parts, PartsMut, Plan, Real, Rearrange, Reduce, RowMajor, Scalar, Structure,
    Traversal, UpTo, UpperTriangular, Vectors, block, matrix, vector,
};
#[cfg(feature = "alloc")]
pub use crate::{dmatrix, dvector};
