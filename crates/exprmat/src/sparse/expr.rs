//! Expressions whose operands are all sparse, and the methods of every sparse operand.

use core::marker::PhantomData;

use expr_core::ShapeError;
use expr_core::node::{Sparse, SparseBinary, SparseMap, SparsePair, SparseTree, SparseUnary};
use expr_eval::sparse::{Formed, explain, form};
use expr_storage::{Compressed, Shape};

use super::{CscMatrix, CsrMatrix, SparseMatrix};
use crate::error::OrPanic;
use crate::sealed::Sealed;
use crate::{ColMajor, DMatrix, Dyn, Error, Expr, Field, IntoExpr, Lazy, MatrixMode, MatrixRef};
use crate::{Order, Plan, Reduce, RowMajor, Scalar};

/// A sparse matrix that has been described but not computed. It is `Copy`.
///
/// Sums, products, scalings, transposes and Kronecker products of sparse operands give one.
/// [`eval`](Self::eval) computes it in the layout `O`, which is that of its leftmost matrix. It is
/// also an operand of dense expressions. `N` is the tree, whose type is private: take or return one as
/// an `impl` [`SparseOperand`].
#[must_use = "an expression computes nothing until it is assigned, evaluated or reduced"]
#[derive(Clone, Copy)]
pub struct SparseExpr<T, O, N> {
    pub(crate) tree: N,
    types: PhantomData<fn() -> (T, O)>,
}

/// A sparse matrix in arrays that are borrowed.
pub type SparseRef<'a, T, O> = SparseExpr<T, O, Compressed<'a, T>>;
/// Compressed rows that are borrowed.
pub type CsrRef<'a, T> = SparseRef<'a, T, RowMajor>;
/// Compressed columns that are borrowed.
pub type CscRef<'a, T> = SparseRef<'a, T, ColMajor>;

/// A reference to a [`SparseMatrix`], a view, or a [`SparseExpr`]. This trait is sealed.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a sparse operand",
    note = "a sparse matrix is an operand by reference, as `&s`"
)]
pub trait SparseOperand:
    IntoExpr<Scalar: Scalar, Rows = Dyn, Cols = Dyn, Mode = MatrixMode>
{
    /// The layout of its leftmost matrix.
    type Order: Order;
    #[doc(hidden)]
    type Tree: SparseTree<Self::Scalar> + Copy;

    /// The operand as a sparse expression, which has the operators.
    fn into_sparse(self) -> SparseExpr<Self::Scalar, Self::Order, Self::Tree>;
}

/// Calls a macro once for each form of sparse operand whose entries are `$t` and whose layout is
/// `$o`, with its lifetimes, other generics, type, tree, and a way to reach the tree.
macro_rules! for_each_sparse {
    ($then:ident, $t:ty, $o:ident $n:ident, $($extra:tt)*) => {
        $then!($($extra)* ['a,] [$o: Order] &'a SparseMatrix<$t, $o>, Compressed<'a, $t>, |this| this.arrays());
        $then!($($extra)* [] [$o: Order, $n: SparseTree<$t> + Copy] SparseExpr<$t, $o, $n>, $n, |this| this.tree);
        $then!($($extra)* [] [$o: Order, $n: SparseTree<$t> + Copy] &SparseExpr<$t, $o, $n>, $n, |this| this.tree);
    };
}
pub(super) use for_each_sparse;

macro_rules! operand {
    ([$($life:tt)*] [$($generics:tt)*] $type:ty, $tree:ty, |$this:ident| $get:expr) => {
        impl<$($life)* T: Scalar, $($generics)*> Sealed for $type {}

        crate::ops::term!(
            [$($life)* T: Scalar, $($generics)*] $type
            => Dyn, Dyn, MatrixMode, Sparse<T, $tree>, |this| this.into_expr().node
        );

        impl<$($life)* T: Scalar, $($generics)*> IntoExpr for $type {
            type Scalar = T;
            type Rows = Dyn;
            type Cols = Dyn;
            type Mode = MatrixMode;
            type Node = Sparse<T, $tree>;

            #[inline(always)]
            fn into_expr(self) -> Lazy<T, Dyn, Dyn, Self::Node> {
                Lazy::new(Sparse::new(self.into_sparse().tree))
            }
        }

        impl<$($life)* T: Scalar, $($generics)*> SparseOperand for $type {
            type Order = O;
            type Tree = $tree;

            #[inline(always)]
            fn into_sparse(self) -> SparseExpr<T, O, $tree> {
                let $this = self;
                SparseExpr::new($get)
            }
        }
    };
}

for_each_sparse!(operand, T, O N,);

/// Checks `tree` and computes it, in rows or in columns, or else in the layout that costs least.
pub(crate) fn formed<T: Scalar>(
    tree: &dyn SparseTree<T>,
    by_rows: Option<bool>,
) -> Result<Formed<'_, T>, Error> {
    tree.check()?;
    Ok(form(tree, by_rows.unwrap_or_else(|| tree.lies_in_rows()))?)
}

impl<T, O, N> SparseExpr<T, O, N> {
    #[inline(always)]
    pub(super) fn new(tree: N) -> Self {
        Self { tree, types: PhantomData }
    }
}

impl<T: Scalar, O: Order, N: SparseTree<T> + Copy> SparseExpr<T, O, N> {
    /// Computes it. Panics if the shapes do not fit, or there is no memory.
    #[track_caller]
    pub fn eval(&self) -> SparseMatrix<T, O> {
        self.try_eval().or_panic()
    }

    /// [`eval`](Self::eval), with an error in place of a panic.
    pub fn try_eval(&self) -> Result<SparseMatrix<T, O>, Error> {
        self.try_eval_as()
    }

    /// [`try_eval`](Self::try_eval) in the layout `P`.
    pub fn try_eval_as<P: Order>(&self) -> Result<SparseMatrix<T, P>, Error> {
        Ok(SparseMatrix::new(formed(&self.tree, Some(P::ROW_MAJOR))?.into_owned()?))
    }

    /// The steps and temporaries that [`eval`](Self::eval) will use. Sizes that are known only once it
    /// has run are estimates.
    pub fn explain(&self) -> Plan {
        explain(&self.tree, O::ROW_MAJOR)
    }

    #[inline(always)]
    fn tree(&self) -> N {
        self.tree
    }
}

impl<T: Scalar, O: Order> SparseMatrix<T, O> {
    #[inline(always)]
    fn tree(&self) -> Compressed<'_, T> {
        self.arrays()
    }
}

/// `f` of the values that `tree` stores, as a column.
fn of_values<T: Scalar, R>(
    tree: &dyn SparseTree<T>,
    f: impl FnOnce(MatrixRef<'_, T>) -> R,
) -> Result<R, Error> {
    let formed = formed(tree, None)?;
    let values = formed.view().arrays().2;
    Ok(f(MatrixRef::from_col_major(values.len(), 1, values)?))
}

fn trace<T: Scalar>(tree: &dyn SparseTree<T>) -> Result<T, Error> {
    let side = ShapeError::check_square("take the trace of", tree.check()?)?.rows;
    let formed = formed(tree, None)?;
    let stored = (0..side).filter_map(|k| formed.view().position(k, k));
    Ok(stored.fold(T::zero(), |sum, at| sum + formed.view().arrays().2[at]))
}

macro_rules! norms {
    ($($(#[$doc:meta])* $name:ident,)*) => {$(
        $(#[$doc])*
        /// Panics if the shapes do not fit.
        #[track_caller]
        pub fn $name(&self) -> T::Real
        where
            T: Field,
        {
            of_values(&self.tree(), |values| values.$name()).or_panic()
        }
    )*};
}

macro_rules! operand_methods {
    ($tree:ty) => {
        /// The number of rows and of columns.
        #[inline]
        pub fn shape(&self) -> (usize, usize) {
            let Shape { rows, cols } = self.tree().sides();
            (rows, cols)
        }

        /// The number of rows.
        #[inline]
        pub fn nrows(&self) -> usize {
            self.shape().0
        }

        /// The number of columns.
        #[inline]
        pub fn ncols(&self) -> usize {
            self.shape().1
        }

        /// The transpose. As a factor or a term of a dense expression, it is read in place.
        #[doc(alias = "transpose")]
        #[inline(always)]
        pub fn t(&self) -> SparseExpr<T, O, SparseMap<T, $tree>> {
            SparseExpr::new(SparseMap(SparseUnary::Transpose, self.tree()))
        }

        /// The complex conjugate.
        #[inline(always)]
        pub fn conj(&self) -> SparseExpr<T, O, SparseMap<T, $tree>> {
            SparseExpr::new(SparseMap(SparseUnary::Conjugate, self.tree()))
        }

        /// The conjugate transpose.
        #[inline(always)]
        pub fn adjoint(&self) -> SparseExpr<T, O, SparseMap<T, SparseMap<T, $tree>>> {
            self.t().conj()
        }

        /// The Kronecker product with another sparse operand.
        #[doc(alias = "kron")]
        #[inline(always)]
        pub fn kronecker<E: SparseOperand<Scalar = T>>(
            &self,
            other: E,
        ) -> SparseExpr<T, O, SparsePair<$tree, E::Tree>> {
            SparseExpr::new(SparsePair(
                SparseBinary::Kronecker,
                self.tree(),
                other.into_sparse().tree,
            ))
        }

        /// A copy in compressed rows. Panics if the shapes do not fit, or there is no memory.
        #[track_caller]
        pub fn to_csr(&self) -> CsrMatrix<T> {
            self.into_sparse().try_eval_as().or_panic()
        }

        /// A copy in compressed columns. Panics if the shapes do not fit, or there is no memory.
        #[track_caller]
        pub fn to_csc(&self) -> CscMatrix<T> {
            self.into_sparse().try_eval_as().or_panic()
        }

        /// A dense copy. Panics if the shapes do not fit, or there is no memory:
        /// [`DMatrix::try_from_expr`] gives an error instead.
        #[track_caller]
        pub fn to_dense(&self) -> DMatrix<T> {
            self.into_expr().eval()
        }

        /// The sum of the entries. Panics if the shapes do not fit.
        #[track_caller]
        pub fn sum(&self) -> T {
            of_values(&self.tree(), |values| values.sum()).or_panic()
        }

        /// The sum of the diagonal. Panics unless the operand is square.
        #[track_caller]
        pub fn trace(&self) -> T {
            trace(&self.tree()).or_panic()
        }

        norms! {
            /// The Frobenius norm, with no overflow on the way.
            norm,
            /// The sum of the squares of the absolute values.
            norm_squared,
            /// The sum of the absolute values.
            norm_l1,
            /// The greatest absolute value.
            norm_max,
        }

        /// The entrywise `p`-norm, as [`Reduce::norm_lp`] gives it.
        #[track_caller]
        pub fn norm_lp(&self, p: T::Real) -> T::Real
        where
            T: Field,
        {
            of_values(&self.tree(), |values| values.try_norm_lp(p)).or_panic().or_panic()
        }
    };
}

/// # As an operand
impl<T: Scalar, O: Order> SparseMatrix<T, O> {
    operand_methods!(Compressed<'_, T>);
}

impl<T: Scalar, O: Order, N: SparseTree<T> + Copy> SparseExpr<T, O, N> {
    operand_methods!(N);
}
