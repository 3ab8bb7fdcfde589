//! Computing a tensor expression into a destination.

use core::ops::{AddAssign, Div, DivAssign, MulAssign, SubAssign};

use expr_eval::{AddTo, Combine, DivBy, MulBy, SubFrom};
use expr_storage::{Entry, Scalar};

use super::layout::{Dims, Raw, refuse};
use super::memory::Context;
use super::tree::{Filled, Shared, Tree};
use super::{
    IntoTensor, Tensor, TensorExpr, TensorMut, TensorOperand, TensorOps, TensorPlan, driver,
};
use crate::Error;
use crate::error::OrPanic;

/// The old value of the destination, inside [`update`](Tensor::update). It is `Copy`.
pub type CurrentTensor<'a, T, const N: usize> = TensorExpr<T, N, Shared<'a, T>>;

fn check_fit(from: &Dims, to: &Dims) -> Result<(), Error> {
    if let Some(axis) = from.iter().zip(to.iter()).position(|(&from, &to)| from != to && from != 1)
    {
        let rule = "must be that of the destination, or 1";
        refuse!(Shape, "cannot assign {from} to {to}: the length of axis {axis} {rule}");
    }
    Ok(())
}

impl<T: Entry, const N: usize, E: Tree<Item = T>> TensorExpr<T, N, E> {
    /// The gate for a destination of `shape`.
    pub(super) fn check_for(&self, shape: [usize; N]) -> Result<Dims, Error> {
        self.tree.check()?;
        check_fit(&self.dims(), &shape.into()).map(|()| shape.into())
    }

    /// Calls `f` with the shape and the entries, which are computed unless they are one run already.
    #[cfg(feature = "std")]
    pub(crate) fn with_slice<R>(
        self,
        f: impl FnOnce(&[usize], &[T]) -> Result<R, Error>,
    ) -> Result<R, Error> {
        let dims = self.check_for(self.shape())?;
        // SAFETY: the gate has passed, and entries that are not shared stay as they are for as long
        // as `self` lives.
        let view = self
            .tree
            .borrowed()
            .map(|raw| unsafe { super::TensorRef::from_raw(raw, self.shape()) });
        match view.and_then(|view| view.to_slice()) {
            Some(entries) => f(&dims, entries),
            None => f(&dims, self.try_eval()?.as_slice()),
        }
    }
}

/// The handle of an `update`.
///
/// # Safety
///
/// As for [`Shared::new`].
pub(super) unsafe fn current<'a, T: Entry, const N: usize>(
    raw: Raw<T>,
    shape: [usize; N],
) -> CurrentTensor<'a, T, N> {
    // SAFETY: the duties are the same.
    TensorExpr::new(unsafe { Shared::new(raw) }, shape)
}

impl<'a, T: Entry, const N: usize> TensorMut<'a, T, N> {
    /// Computes `operand` into the view. An axis of length 1 broadcasts to the view's length.
    ///
    /// Panics, before writing anything, if shapes disagree. See [`try_assign`](Self::try_assign).
    #[track_caller]
    pub fn assign(&mut self, operand: impl IntoTensor<N, Scalar = T>) {
        self.try_assign(operand).or_panic()
    }

    /// [`assign`](Self::assign), with an error in place of a panic.
    pub fn try_assign(&mut self, operand: impl IntoTensor<N, Scalar = T>) -> Result<(), Error> {
        let mut operand = operand.into_tensor_expr();
        let dims = operand.check_for(self.shape())?;
        // SAFETY: the gate has passed, and nothing else reaches the entries of a mutable view.
        Context::with_stack(|cx| unsafe {
            driver::write(&mut operand.tree, &dims, self.raw, false, cx)
        })
    }

    fn combine<M: Combine<T>>(&mut self, operand: impl TensorOperand<T, N>) -> Result<(), Error> {
        let mut operand = operand.into_operand();
        let dims = operand.check_for(self.shape())?;
        // SAFETY: the gate has passed, and the entries of a mutable view are initialised and
        // reached by nothing else.
        Context::with_stack(|cx| unsafe {
            operand.tree.prepare(&dims, cx)?;
            driver::combine::<M, _>(&operand.tree, &dims, self.raw, false, cx)
        })
    }

    fn into_update<E: IntoTensor<N, Scalar = T>>(
        self,
        build: impl FnOnce(CurrentTensor<'a, T, N>) -> E,
    ) -> Result<(), Error> {
        // SAFETY: `self` is consumed, so only handles on this thread reach its entries for `'a`.
        let mut operand = build(unsafe { current(self.raw, self.shape()) }).into_tensor_expr();
        let dims = operand.check_for(self.shape())?;
        // SAFETY: the gate has passed, and those entries are distinct and initialised.
        Context::with_stack(|cx| unsafe { driver::update(&mut operand.tree, &dims, self.raw, cx) })
    }

    /// The plan that [`assign`](Self::assign) will use.
    pub fn explain_assign(&self, operand: impl IntoTensor<N, Scalar = T>) -> TensorPlan {
        TensorPlan::new(operand.into_tensor_expr(), self.shape(), Some(self.raw), false)
    }
}

impl<T: Entry, const N: usize> Tensor<T, N> {
    /// Computes `operand` into this tensor, which takes its shape. To broadcast it to the present
    /// shape, assign to [`view_mut`](Self::view_mut).
    ///
    /// The operand cannot borrow the destination: use [`update`](Self::update) for that. Panics,
    /// before writing anything, if shapes disagree. See [`try_assign`](Self::try_assign).
    #[track_caller]
    pub fn assign(&mut self, operand: impl IntoTensor<N, Scalar = T>) {
        self.try_assign(operand).or_panic()
    }

    /// [`assign`](Self::assign), with an error in place of a panic.
    pub fn try_assign(&mut self, operand: impl IntoTensor<N, Scalar = T>) -> Result<(), Error> {
        let operand = operand.into_tensor_expr();
        if operand.shape() == self.shape {
            return self.view_mut().try_assign(operand);
        }
        operand.try_eval().map(|value| *self = value)
    }

    /// The plan that [`assign`](Self::assign) will use.
    pub fn explain_assign(&self, operand: impl IntoTensor<N, Scalar = T>) -> TensorPlan {
        let operand = operand.into_tensor_expr();
        let (shape, out) = (operand.shape(), self.view().tree.raw);
        TensorPlan::new(operand, shape, (shape == self.shape).then_some(out), false)
    }
}

/// Stamps out what a tensor and a mutable view have in common.
macro_rules! assignable {
    ($type:ty) => {
        impl<T: Entry, const N: usize> $type {
            /// Sets every entry to `value`.
            pub fn fill(&mut self, value: T) {
                self.view_mut().assign(TensorExpr::<T, N, _>::new(Filled(value), [1; N]));
            }

            /// Assigns an expression that reads the destination's old value, which `build` is given.
            ///
            /// The result is always as if the whole expression were computed first. It needs a
            /// temporary only if it reads an entry other than the one being written. It never
            /// resizes, and panics before writing if shapes disagree.
            ///
            /// ```
            /// use exprmat::tensor::*;
            ///
            /// let mut t = Tensor::from(vec![1, 2, 4]);
            /// t.update(|t| t.reverse(0) * 10 + t);
            /// assert_eq!(t.as_slice(), [41, 22, 14]);
            /// ```
            #[track_caller]
            pub fn update<'s, E: IntoTensor<N, Scalar = T>>(&'s mut self, build: impl FnOnce(CurrentTensor<'s, T, N>) -> E) {
                self.try_update(build).or_panic()
            }

            /// [`update`](Self::update), with an error in place of a panic.
            pub fn try_update<'s, E: IntoTensor<N, Scalar = T>>(&'s mut self, build: impl FnOnce(CurrentTensor<'s, T, N>) -> E) -> Result<(), Error> {
                self.view_mut().into_update(build)
            }

            /// The plan that [`update`](Self::update) will use. Nothing is written.
            pub fn explain_update<'s, E: IntoTensor<N, Scalar = T>>(&'s self, build: impl FnOnce(CurrentTensor<'s, T, N>) -> E) -> TensorPlan {
                let (raw, shape) = (self.view().tree.raw, self.view().shape());
                // SAFETY: `self` stays borrowed, so its entries can be read.
                TensorPlan::new(build(unsafe { current(raw, shape) }).into_tensor_expr(), shape, Some(raw), true)
            }
        }

        assignable!($type, AddAssign::add_assign, try_add_assign, AddTo, "+=", []);
        assignable!($type, SubAssign::sub_assign, try_sub_assign, SubFrom, "-=", []);
        assignable!($type, MulAssign::mul_assign, try_mul_assign, MulBy, "*=", []);
        assignable!($type, DivAssign::div_assign, try_div_assign, DivBy, "/=", [+ Div<Output = T>]);
    };
    ($type:ty, $trait:ident::$name:ident, $try_name:ident, $combine:ident, $sign:literal, [$($bound:tt)*]) => {
        impl<T: Scalar $($bound)*, const N: usize> $type {
            #[doc = concat!("`", $sign, "`, with an error in place of a panic.")]
            pub fn $try_name(&mut self, operand: impl TensorOperand<T, N>) -> Result<(), Error> {
                self.view_mut().combine::<$combine>(operand)
            }
        }

        /// The operand is a scalar, or broadcasts to this shape. If not, it panics before writing.
        impl<T: Scalar $($bound)*, const N: usize, E: TensorOperand<T, N>> $trait<E> for $type {
            #[track_caller]
            fn $name(&mut self, operand: E) {
                self.$try_name(operand).or_panic()
            }
        }
    };
}

assignable!(Tensor<T, N>);
assignable!(TensorMut<'_, T, N>);
