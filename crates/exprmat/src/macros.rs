//! Literals.

/// A fixed matrix, written row by row: `matrix![1, 2; 3, 4]`. It can make a constant.
///
/// ```
/// # use exprmat::prelude::*;
/// const TURN: Matrix2<i32> = matrix![0, -1; 1, 0];
/// assert_eq!((TURN * vector![1, 0]).eval(), vector![0, 1]);
/// ```
#[macro_export]
macro_rules! matrix {
    ($($($entry:expr),+ $(,)?);+ $(;)?) => {
        $crate::SMatrix::from_rows([$([$($entry),+]),+])
    };
}

/// A fixed column: `vector![1, 2, 3]`. It can make a constant.
#[macro_export]
macro_rules! vector {
    ($($entry:expr),* $(,)?) => {
        $crate::SVector::from_rows([$([$entry]),*])
    };
}

/// A [`DMatrix`](crate::DMatrix), written row by row: `dmatrix![1, 2; 3, 4]`.
#[cfg(feature = "alloc")]
#[macro_export]
macro_rules! dmatrix {
    () => {
        $crate::DMatrix::from_fn(0, 0, |_, _| ::core::unreachable!())
    };
    ($($($entry:expr),+ $(,)?);+ $(;)?) => {{
        let rows = [$([$($entry),+]),+];
        $crate::DMatrix::from_fn(rows.len(), rows[0].len(), |i, j| rows[i][j])
    }};
}

/// A [`DVector`](crate::DVector): `dvector![1, 2, 3]`.
#[cfg(feature = "alloc")]
#[macro_export]
macro_rules! dvector {
    ($($entry:expr),* $(,)?) => {
        $crate::DVector::from([$($entry),*].as_slice())
    };
}

/// A lazy matrix of blocks, written row by row. Each block is any operand.
///
/// ```
/// # use exprmat::prelude::*;
/// let (r, t) = (Matrix2::<i32>::identity(), vector![5, 6]);
/// let pose: Matrix3<i32> = block![r, t; matrix![0, 0], matrix![1]].eval();
/// assert_eq!(pose, matrix![1, 0, 5; 0, 1, 6; 0, 0, 1]);
/// ```
#[macro_export]
macro_rules! block {
    // Nested calls, and not statements, so that a block may borrow a temporary.
    (@join $stack:ident $only:expr) => { $crate::IntoExpr::into_expr($only) };
    (@join $stack:ident $first:expr, $($rest:expr),+) => {
        $crate::Rearrange::$stack($crate::IntoExpr::into_expr($first), $crate::block!(@join $stack $($rest),+))
    };
    ($($($block:expr),+ $(,)?);+ $(;)?) => {
        $crate::block!(@join vstack $($crate::block!(@join hstack $($block),+)),+)
    };
}
