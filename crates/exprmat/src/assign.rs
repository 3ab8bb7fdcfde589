//! Computing an expression into a destination.
//!
//! In a debug build the entry points are calls. Inlined, each would add all of its locals to the
//! caller's frame for good, and a few statements on fixed matrices would overflow the stack.

use core::ops::{AddAssign, Div, DivAssign, MulAssign, SubAssign};

use expr_core::node::Generate;
use expr_core::op::Constant;
use expr_core::{Node, ShapeError};
use expr_eval::simd::spilled;
use expr_eval::{AddTo, Assign, Combine, DivBy, Eval, Mode, MulBy, Plan, Statement, SubFrom};
use expr_storage::{
    Class, Dim, Entry, LayoutError, Order, Real, SameDim, Scalar, Shape, SharedView, Strided,
};
use num_complex::Complex;

use crate::error::OrPanic;
use crate::lazy::{Both, node};
use crate::{Error, IntoExpr, Lazy, Matrix, MatrixMut, SelectionMut, TriangleMut};

/// The old value of the destination, inside [`update`](Matrix::update). It is `Copy`.
pub type Current<'a, T, R, C> = Lazy<T, R, C, SharedView<'a, T>>;

/// Somewhere that an expression can be combined into.
pub(crate) trait Destination<T> {
    fn extent(&self) -> Shape;

    /// Combines `node` into the entries. `R` and `C` say what is known of the shape.
    fn combine<M: Combine<T>, R: Dim, C: Dim, N: Eval<Item = T>>(
        &mut self,
        node: N,
        mode: Mode<N>,
    ) -> Result<(), Error>;

    /// As `combine` with `Assign`, except that an owner of its entries may change its shape.
    #[inline(always)]
    fn replace<R: Dim, C: Dim, N: Eval<Item = T>>(
        &mut self,
        node: N,
        mode: Mode<N>,
    ) -> Result<(), Error>
    where
        T: Entry,
    {
        self.combine::<Assign, R, C, N>(node, mode)
    }

    /// Combines one value into every entry.
    #[inline(always)]
    fn combine_value<M: Combine<T>, R: Dim, C: Dim>(&mut self, value: T)
    where
        T: Entry,
    {
        let constant = Generate { op: Constant(value), shape: self.extent() };
        self.combine::<M, R, C, _>(constant, Mode::SERIAL).or_panic();
    }

    /// Divides every entry.
    #[inline(always)]
    fn divide<R: Dim, C: Dim>(&mut self, divisor: T)
    where
        T: Scalar + Div<Output = T>,
    {
        self.combine_value::<DivBy, R, C>(divisor);
    }
}

impl<T: Entry, R2: Dim, C2: Dim> Destination<T> for MatrixMut<'_, T, R2, C2> {
    #[inline(always)]
    fn extent(&self) -> Shape {
        self.entries.shape()
    }

    #[inline(always)]
    fn combine<M: Combine<T>, R: Dim, C: Dim, N: Eval<Item = T>>(
        &mut self,
        node: N,
        mode: Mode<N>,
    ) -> Result<(), Error> {
        Ok(expr_eval::assign::<M, R, C, N>(self.entries.reborrow(), node, mode)?)
    }

    /// The operator turns the division of an integer into a multiplication.
    #[inline(always)]
    fn divide<R: Dim, C: Dim>(&mut self, divisor: T)
    where
        T: Scalar + Div<Output = T>,
    {
        if const { matches!(T::KIND.class(), Class::Integer) } {
            self.update(|current| current / divisor);
        } else {
            self.combine_value::<DivBy, R, C>(divisor);
        }
    }
}

impl<T: Entry, R2: Dim, C2: Dim, O: Order> Destination<T> for Matrix<T, R2, C2, O> {
    #[inline(always)]
    fn extent(&self) -> Shape {
        self.buffer.shape()
    }

    #[inline(always)]
    fn combine<M: Combine<T>, R: Dim, C: Dim, N: Eval<Item = T>>(
        &mut self,
        node: N,
        mode: Mode<N>,
    ) -> Result<(), Error> {
        Ok(expr_eval::assign::<M, R, C, N>(self.buffer.view_mut(), node, mode)?)
    }

    #[inline(always)]
    fn divide<R: Dim, C: Dim>(&mut self, divisor: T)
    where
        T: Scalar + Div<Output = T>,
    {
        self.view_mut().divide::<R, C>(divisor);
    }

    #[inline(always)]
    fn replace<R: Dim, C: Dim, N: Eval<Item = T>>(
        &mut self,
        node: N,
        mode: Mode<N>,
    ) -> Result<(), Error> {
        if const { R2::FIXED.is_none() || C2::FIXED.is_none() } {
            let shape = node.check()?;
            if shape != self.extent() {
                return self.resize_to::<R, C, N>(shape, spilled(node), mode);
            }
        }
        self.combine::<Assign, R, C, N>(node, mode)
    }
}

impl<T: Entry, R2: Dim, C2: Dim, O: Order> Matrix<T, R2, C2, O> {
    /// Assigns a `node` of another `shape`, in the memory at hand if that has room.
    #[cold]
    #[inline(never)]
    fn resize_to<R: Dim, C: Dim, N: Eval<Item = T>>(
        &mut self,
        shape: Shape,
        node: N,
        mode: Mode<N>,
    ) -> Result<(), Error> {
        let allowed = LayoutError::check_dims::<R2, C2>(shape).is_ok();
        ShapeError::check_pair(allowed, <Assign as Combine<T>>::WORDING, shape, self.extent())?;
        if !self.buffer.can_reuse_for(shape) {
            return self.reallocate(node, mode);
        }
        Ok(self
            .buffer
            .reuse_for(shape, |out| expr_eval::assign::<Assign, R, C, N>(out, node, mode))?)
    }

    /// It has a frame of its own, since an inline result takes as much stack as `self` is large.
    #[inline(never)]
    fn reallocate<N: Eval<Item = T>>(&mut self, node: N, mode: Mode<N>) -> Result<(), Error> {
        self.buffer = expr_eval::evaluate::<R2, C2, O, N, Error>(node, mode)?;
        Ok(())
    }
}

/// Stamps out assignment for a [`Destination`] of `T` with the dimensions `$r` and `$c`.
macro_rules! assignable {
    ([$($generics:tt)*] $type:ty, $r:ty, $c:ty, $(#[$doc:meta])*) => {
        impl<$($generics)*> $type {
            assignable!(@method $r, $c,
                $(#[$doc])*
                ///
                /// Panics, before writing anything, if run-time sizes disagree. See
                /// [`try_assign`](Self::try_assign).
                assign
                /// [`assign`](Self::assign), with an error in place of a panic.
                try_assign
            );
            assignable!(@try $r, $c, combine::<AddTo,>, [T: Scalar],
                /// `+=`, with an error in place of a panic.
                try_add_assign
            );
            assignable!(@try $r, $c, combine::<SubFrom,>, [T: Scalar],
                /// `-=`, with an error in place of a panic.
                try_sub_assign
            );

            /// Sets every entry to `value`.
            #[inline]
            pub fn fill(&mut self, value: T) {
                self.combine_value::<Assign, $r, $c>(value);
            }
        }

        assignable!(@operator [$($generics)*] $type, $r, $c, AddAssign::add_assign, try_add_assign);
        assignable!(@operator [$($generics)*] $type, $r, $c, SubAssign::sub_assign, try_sub_assign);

        impl<$($generics)*> MulAssign<T> for $type where T: Scalar {
            #[inline]
            fn mul_assign(&mut self, factor: T) {
                self.combine_value::<MulBy, $r, $c>(factor);
            }
        }

        impl<$($generics)*> DivAssign<T> for $type where T: Scalar + Div<Output = T> {
            #[inline]
            fn div_assign(&mut self, divisor: T) {
                Destination::divide::<$r, $c>(self, divisor);
            }
        }
    };
    (@method $r:ty, $c:ty, $(#[$doc:meta])* $name:ident $(#[$try_doc:meta])* $try_name:ident) => {
        $(#[$doc])*
        #[inline(always)]
        #[track_caller]
        pub fn $name<E: IntoExpr<Scalar = T>>(&mut self, operand: E)
        where $r: SameDim<E::Rows>, $c: SameDim<E::Cols> {
            self.$try_name(operand).or_panic()
        }

        assignable!(@try $r, $c, replace::<>, [], $(#[$try_doc])* $try_name);
    };
    (@try $r:ty, $c:ty, $call:ident::<$($combine:ident,)?>, [$($bound:tt)*], $(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[cfg_attr(not(debug_assertions), inline(always))]
        pub fn $name<E: IntoExpr<Scalar = T>>(&mut self, operand: E) -> Result<(), Error>
        where $r: SameDim<E::Rows>, $c: SameDim<E::Cols>, $($bound)* {
            self.$call::<$($combine,)? Both<$r, E::Rows>, Both<$c, E::Cols>, _>(node(operand), Mode::SERIAL)
        }
    };
    (@operator [$($generics:tt)*] $type:ty, $r:ty, $c:ty, $trait:ident::$name:ident, $try_name:ident) => {
        /// It never resizes. Panics, before writing anything, if run-time sizes disagree.
        impl<$($generics)*, E: IntoExpr<Scalar = T>> $trait<E> for $type
        where T: Scalar, $r: SameDim<E::Rows>, $c: SameDim<E::Cols> {
            #[inline(always)]
            #[track_caller]
            fn $name(&mut self, operand: E) {
                self.$try_name(operand).or_panic()
            }
        }
    };
}

assignable!([T: Entry, R: Dim, C: Dim, O: Order] Matrix<T, R, C, O>, R, C,
    /// Computes `operand` into this matrix, resizing the dimensions that are not fixed.
    ///
    /// The operand cannot borrow the destination: use [`update`](Self::update) for that.
    ///
    /// ```
    /// # use exprmat::prelude::*;
    /// let (a, b) = (dmatrix![1.0, 2.0], dmatrix![10.0, 20.0]);
    /// let mut c = DMatrix::zeros(0, 0);
    /// c.assign(&a + &b * 2.0);
    /// assert_eq!(c, matrix![21.0, 42.0]);
    /// ```
);
assignable!([T: Entry, R: Dim, C: Dim] MatrixMut<'_, T, R, C>, R, C,
    /// Computes `operand` into the view.
);
assignable!([T: Entry, R: Dim, C: Dim] SelectionMut<'_, T, R, C>, R, C,
    /// Computes `operand` into the chosen entries.
);
assignable!([T: Scalar, R: Dim, C: Dim] TriangleMut<'_, T, R, C>, R, C,
    /// Computes the same triangle of `operand` into this one. The rest of it is not computed.
);
assignable!([T: Scalar, D: crate::DimTriangle, const LOWER: bool] crate::Packed<T, D, LOWER>, D, D,
    /// Computes the same triangle of a square `operand` into this one, resizing a side that is not
    /// fixed. The rest of the operand is not computed.
);

/// Stamps out the kinds of assignment that need strides.
macro_rules! strided_assignable {
    ([$($generics:tt)*] $type:ident<$($life:lifetime,)? T $(, $param:ident)*>) => {
        impl<T: Entry, $($generics)*> $type<$($life,)? T $(, $param)*> {
            /// Assigns an expression that reads the destination's old value, which `build` is given.
            ///
            /// The result is always as if the whole expression were computed first. It needs a
            /// temporary only if it reads an entry other than the one being written. It never
            /// resizes, and panics before writing if run-time sizes disagree. See
            /// [`try_update`](Self::try_update).
            ///
            /// ```
            /// # use exprmat::prelude::*;
            /// let mut a = matrix![1, 5; 2, 7];
            /// a.update(|a| a.t() + a + a);
            /// assert_eq!(a, matrix![3, 12; 9, 21]);
            /// ```
            #[inline(always)]
            #[track_caller]
            pub fn update<'s, E: IntoExpr<Scalar = T>>(&'s mut self, build: impl FnOnce(Current<'s, T, R, C>) -> E)
            where R: SameDim<E::Rows>, C: SameDim<E::Cols> {
                self.try_update(build).or_panic()
            }

            /// [`update`](Self::update), with an error in place of a panic.
            #[cfg_attr(not(debug_assertions), inline(always))]
            pub fn try_update<'s, E: IntoExpr<Scalar = T>>(&'s mut self, build: impl FnOnce(Current<'s, T, R, C>) -> E) -> Result<(), Error>
            where R: SameDim<E::Rows>, C: SameDim<E::Cols> {
                let build = |current| node(build(Lazy::new(current)));
                expr_eval::update::<Both<R, E::Rows>, Both<C, E::Cols>, _, Error>(self.view_mut().entries, build)
            }

            /// The plan that [`assign`](Self::assign) will use for this destination.
            pub fn explain_assign<E: IntoExpr<Scalar = T>>(&self, operand: E) -> Plan
            where R: SameDim<E::Rows>, C: SameDim<E::Cols> {
                let node = node(operand);
                let statement = self.statement_for(node.shape());
                expr_eval::explain::<Both<R, E::Rows>, Both<C, E::Cols>, _>(node, statement)
            }

            /// The plan that [`update`](Self::update) will use. Nothing is written.
            pub fn explain_update<'s, E: IntoExpr<Scalar = T>>(&'s self, build: impl FnOnce(Current<'s, T, R, C>) -> E) -> Plan
            where R: SameDim<E::Rows>, C: SameDim<E::Cols> {
                let view = self.view().node;
                let node = node(build(Lazy::new(view.into_shared())));
                expr_eval::explain::<Both<R, E::Rows>, Both<C, E::Cols>, _>(node, Statement::Update(view.raw(), view.shape()))
            }

            /// [`assign`](Self::assign), shared among the threads of the caller's rayon pool.
            ///
            /// Small work stays on the calling thread. The result has the same bits for any number
            /// of threads. It needs the feature `rayon`. A generic operand needs the bound
            /// `IntoExpr<Node: Sync>`.
            ///
            /// ```
            /// # use exprmat::prelude::*;
            /// let (a, mut c) = (DMatrix::filled(8, 8, 1.0), DMatrix::zeros(8, 8));
            /// c.par_assign(&a * &a + &a);
            /// assert_eq!(c, DMatrix::filled(8, 8, 9.0));
            /// ```
            #[cfg(feature = "rayon")]
            #[inline(always)]
            #[track_caller]
            pub fn par_assign<E: IntoExpr<Scalar = T, Node: Sync>>(&mut self, operand: E)
            where R: SameDim<E::Rows>, C: SameDim<E::Cols> {
                self.try_par_assign(operand).or_panic()
            }

            /// [`par_assign`](Self::par_assign), with an error in place of a panic.
            #[cfg(feature = "rayon")]
            #[cfg_attr(not(debug_assertions), inline(always))]
            pub fn try_par_assign<E: IntoExpr<Scalar = T, Node: Sync>>(&mut self, operand: E) -> Result<(), Error>
            where R: SameDim<E::Rows>, C: SameDim<E::Cols> {
                self.replace::<Both<R, E::Rows>, Both<C, E::Cols>, _>(node(operand), Mode::PARALLEL)
            }
        }

        /// Scales complex entries by a real number.
        impl<T: Real, $($generics)*> MulAssign<T> for $type<$($life,)? Complex<T> $(, $param)*> {
            #[inline]
            fn mul_assign(&mut self, factor: T) {
                self.update(|current| current * factor);
            }
        }

        /// Divides complex entries by a real number.
        impl<T: Real, $($generics)*> DivAssign<T> for $type<$($life,)? Complex<T> $(, $param)*> {
            #[inline]
            fn div_assign(&mut self, divisor: T) {
                self.update(|current| current / divisor);
            }
        }
    };
}

strided_assignable!([R: Dim, C: Dim, O: Order] Matrix<T, R, C, O>);
strided_assignable!([R: Dim, C: Dim] MatrixMut<'_, T, R, C>);

impl<T: Entry, R: Dim, C: Dim, O: Order> Matrix<T, R, C, O> {
    /// What assigning a `shape` comes to: a write to the memory at hand, or to new memory.
    fn statement_for(&self, shape: Shape) -> Statement<T> {
        let shape =
            if LayoutError::check_dims::<R, C>(shape).is_ok() { shape } else { self.extent() };
        let out = Strided::dense::<O>(core::ptr::dangling_mut(), shape);
        let is_in_place = shape == self.extent() || self.buffer.can_reuse_for(shape);
        if is_in_place { Statement::Assign(out, shape) } else { Statement::Evaluate(out) }
    }
}

impl<T: Entry, R: Dim, C: Dim> MatrixMut<'_, T, R, C> {
    /// What any assignment comes to.
    fn statement_for(&self, _shape: Shape) -> Statement<T> {
        Statement::Assign(self.entries.raw(), self.entries.shape())
    }
}
