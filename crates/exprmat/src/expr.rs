//! The methods that every expression has: computing it, and functions of its entries.

use core::ops::Div;

use expr_core::Node;
use expr_core::op::{self, Closure, Extreme};
use expr_eval::{Eval, Mode, Plan, Statement};
use expr_storage::{
    ColMajor, Const, Dim, Dyn, Entry, LayoutError, Order, SameDim, Scalar, Strided,
};

use crate::cast::{Cast, CastFrom};
use crate::error::OrPanic;
use crate::lazy::{Like, Mapped, Shaped, Zipped, map, node, zip};
use crate::{ArrayMode, Error, IntoExpr, Lazy, Matrix, MatrixMut};

/// A borrowed matrix, a view or a lazy expression.
///
/// Its methods take `self` by value, so on an owned [`Matrix`] they borrow: `m.t()` leaves `m`
/// usable. More methods come from [`Parts`](crate::Parts), [`Rearrange`](crate::Rearrange),
/// [`Reduce`](crate::Reduce), [`Structure`](crate::Structure) and [`Vectors`](crate::Vectors),
/// which every `Expr` implements.
pub trait Expr: IntoExpr {
    /// Computes the expression into a new column-major matrix.
    ///
    /// Panics if run-time sizes disagree. See [`try_eval`](Self::try_eval).
    ///
    /// ```
    /// # use exprmat::prelude::*;
    /// let a = matrix![1, 2; 3, 4];
    /// let square: Matrix2<i32> = (a * a).eval();
    /// assert_eq!(square, matrix![7, 10; 15, 22]);
    /// ```
    #[doc(alias = "into_owned", alias = "clone_owned")]
    #[inline(always)]
    #[track_caller]
    fn eval(self) -> Matrix<Self::Scalar, Self::Rows, Self::Cols> {
        self.eval_as()
    }

    /// [`eval`](Self::eval), with an error in place of a panic.
    #[inline(always)]
    fn try_eval(self) -> Result<Matrix<Self::Scalar, Self::Rows, Self::Cols>, Error> {
        self.try_eval_as::<ColMajor>()
    }

    /// [`eval`](Self::eval) into the storage order `O`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    #[track_caller]
    fn eval_as<O: Order>(self) -> Matrix<Self::Scalar, Self::Rows, Self::Cols, O> {
        Matrix { buffer: expr_eval::evaluate_or_panic(node(self)) }
    }

    /// [`eval_as`](Self::eval_as), with an error in place of a panic.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn try_eval_as<O: Order>(
        self,
    ) -> Result<Matrix<Self::Scalar, Self::Rows, Self::Cols, O>, Error> {
        Ok(Matrix { buffer: expr_eval::evaluate::<_, _, _, _, Error>(node(self), Mode::SERIAL)? })
    }

    /// The loops, kernels, order of products and temporaries that [`eval`](Self::eval) will use.
    ///
    /// ```
    /// # use exprmat::prelude::*;
    /// let (a, x) = (DMatrix::<f64>::identity(50, 50), DVector::<f64>::zeros(50));
    /// assert_eq!((&a + &a * 2.0).explain().traversal(), Traversal::Linear);
    /// assert!((&a * &a * &x).explain().to_string().contains("A * (B * C)"));
    /// ```
    fn explain(self) -> Plan {
        let node = node(self);
        let out = Strided::columns(core::ptr::dangling_mut(), expr_core::Node::shape(&node).rows);
        expr_eval::explain::<Self::Rows, Self::Cols, _>(node, Statement::Evaluate(out))
    }

    /// Computes entry `(i, j)` and no other. Panics if it is out of range or sizes disagree.
    #[inline(always)]
    #[track_caller]
    fn entry(self, i: usize, j: usize) -> Self::Scalar {
        self.try_entry(i, j).or_panic()
    }

    /// [`entry`](Self::entry), with an error in place of a panic.
    #[inline(always)]
    fn try_entry(self, i: usize, j: usize) -> Result<Self::Scalar, Error> {
        let node = node(self);
        let value = expr_eval::evaluate_one(&node, i, j)?;
        Ok(value.ok_or_else(|| crate::parts::RangeError::entry(i, j, node.shape()))?)
    }

    /// Checks every shape now, so that a later reduction or evaluation cannot panic over one.
    #[inline]
    fn checked(self) -> Result<Like<Self, Self::Node>, Error> {
        let node = node(self);
        node.check()?;
        Ok(Lazy::new(node))
    }

    /// Forgets the fixed sizes, so that they are checked at run time.
    #[inline(always)]
    fn into_dyn(self) -> Shaped<Self, Dyn, Dyn, Self::Node> {
        Lazy::new(node(self))
    }

    /// Gives the expression the dimension types `R` and `C`, if its shape allows them.
    #[inline(always)]
    fn try_into_dims<R: Dim, C: Dim>(self) -> Result<Shaped<Self, R, C, Self::Node>, Error> {
        let node = node(self);
        LayoutError::check_dims::<R, C>(node.check()?)?;
        Ok(Lazy::new(node))
    }

    /// Fixes the size at `R` by `C`, if that is the shape.
    ///
    /// ```
    /// # use exprmat::prelude::*;
    /// let m = dmatrix![1, 2; 3, 4];
    /// let fixed: Matrix2<i32> = m.try_into_fixed()?.eval();
    /// assert!(m.try_into_fixed::<3, 3>().is_err());
    /// # Ok::<(), exprmat::Error>(())
    /// ```
    #[inline(always)]
    fn try_into_fixed<const R: usize, const C: usize>(
        self,
    ) -> Result<Shaped<Self, Const<R>, Const<C>, Self::Node>, Error> {
        self.try_into_dims()
    }

    /// [`try_into_fixed`](Self::try_into_fixed), with a panic in place of an error.
    #[inline(always)]
    #[track_caller]
    fn into_fixed<const R: usize, const C: usize>(
        self,
    ) -> Shaped<Self, Const<R>, Const<C>, Self::Node> {
        self.try_into_dims().or_panic()
    }

    /// Treats the entries as an array: `*` and `/` act entry by entry, a scalar can be added, and
    /// there are [functions](Lazy#functions-of-an-arrays-entries) such as `exp`, and comparisons.
    /// [`matrix`](Lazy::matrix) goes back.
    ///
    /// ```
    /// # use exprmat::prelude::*;
    /// let a = matrix![1.0, 4.0; 9.0, 16.0];
    /// assert_eq!((a.array().sqrt() * a.array() + 1.0).eval(), matrix![2.0, 9.0; 28.0, 65.0]);
    /// ```
    #[inline(always)]
    fn array(self) -> Lazy<Self::Scalar, Self::Rows, Self::Cols, Self::Node, ArrayMode> {
        Lazy::new(node(self))
    }

    /// Applies `f` to each entry. A simple closure is vectorised with the rest of the tree.
    ///
    /// `f` sees real entries only, in no set order, and under a broadcast or a product it may see
    /// one more than once. If it panics, the destination stays valid but may be partly written.
    ///
    /// `f` must be `Sync`. That keeps it from reading the destination of an
    /// [`update`](Matrix::update) while that is being written: pass the old value to
    /// [`zip_map`](Self::zip_map), or read the entries that `f` needs beforehand.
    ///
    /// ```
    /// # use exprmat::prelude::*;
    /// let v = vector![1, 2, 3];
    /// assert_eq!((v.map(|x| x * x) + v).eval(), vector![2, 6, 12]);
    /// ```
    #[inline(always)]
    fn map<U: Entry, F: Fn(Self::Scalar) -> U + Sync>(self, f: F) -> Mapped<Self, U, Closure<F>> {
        map(self, Closure(f))
    }

    /// Applies `f` to the entries at each index of two operands, as [`map`](Self::map) does.
    #[inline(always)]
    fn zip_map<E: IntoExpr, U: Entry, F>(self, other: E, f: F) -> Zipped<Self, E, U, Closure<F>>
    where
        F: Fn(Self::Scalar, E::Scalar) -> U + Sync,
        Self::Rows: SameDim<E::Rows>,
        Self::Cols: SameDim<E::Cols>,
    {
        zip(self, other, Closure(f))
    }

    /// Converts each entry to `U` as `as` does. A real number also casts to a complex one.
    ///
    /// ```
    /// # use exprmat::prelude::*;
    /// assert_eq!((vector![1, 2].cast::<f64>() / 4.0).eval(), vector![0.25, 0.5]);
    /// ```
    #[doc(alias = "astype")]
    #[inline(always)]
    fn cast<U: CastFrom<Self::Scalar>>(self) -> Mapped<Self, U, Cast<U>> {
        map(self, Cast::NEW)
    }

    pairwise! {
        /// The product, entry by entry.
        #[doc(alias = "component_mul", alias = "hadamard")]
        cwise_mul: op::Mul = op::Mul, Scalar;
        /// The quotient, entry by entry.
        #[doc(alias = "component_div")]
        cwise_div: op::Div = op::Div, Scalar + Div<Output = Self::Scalar>;
        /// The lesser of each pair of entries. NaN in either gives NaN.
        cwise_min: Extreme<false> = Extreme, PartialOrd;
        /// The greater of each pair of entries. NaN in either gives NaN.
        cwise_max: Extreme<true> = Extreme, PartialOrd;
    }
}

macro_rules! pairwise {
    ($($(#[$doc:meta])* $name:ident: $op:ty = $value:expr, $bound:ident $(+ $more:path)?;)*) => {$(
        $(#[$doc])*
        #[inline(always)]
        fn $name<E: IntoExpr<Scalar = Self::Scalar>>(self, other: E) -> Zipped<Self, E, Self::Scalar, $op>
        where
            Self::Scalar: $bound $(+ $more)?,
            Self::Rows: SameDim<E::Rows>,
            Self::Cols: SameDim<E::Cols>,
        {
            zip(self, other, $value)
        }
    )*};
}
use pairwise;

impl<T: Entry, R: Dim, C: Dim, N: Eval<Item = T>, M> Expr for Lazy<T, R, C, N, M> {}
impl<T: Entry, R: Dim, C: Dim, O: Order> Expr for &Matrix<T, R, C, O> {}
impl<T: Entry, R: Dim, C: Dim> Expr for &MatrixMut<'_, T, R, C> {}
