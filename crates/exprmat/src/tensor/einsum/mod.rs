//! Contractions in Einstein's notation.

mod contract;
mod order;
mod subscripts;

use alloc::boxed::Box;
use alloc::vec::Vec;

use expr_storage::{Entry, Scalar};

use self::contract::Term;
use self::subscripts::Subscripts;
use super::computed::in_memory;
use super::expr::for_each_form;
use super::layout::{Dims, Raw};
use super::memory::Context;
use super::tree::Tree;
use super::{IntoTensor, Tensor, TensorExpr, TensorMut};
use crate::Error;

/// Sums products of the operands over the axes that the result leaves out.
///
/// `subscripts` has one letter for each axis of each operand, with commas between operands, and
/// then `->` and the letters of the result. Without `->`, those are the letters that appear once, in
/// the order of ASCII. A letter twice in one operand takes a diagonal. An axis of length 1
/// broadcasts. A result with no letters is a tensor with one entry, of any rank.
///
/// The operands are a tuple of any ranks, or an array or a `Vec` of one type. They are contracted in
/// pairs on the product kernels, in a cheap order, which assumes that multiplication commutes.
///
/// ```
/// use exprmat::tensor::*;
///
/// let a = Tensor::from_vec([2, 2], vec![1, 2, 3, 4])?;
/// let x = Tensor::from(vec![1, 10]);
/// assert_eq!(einsum("ij,j->i", (&a, &x))?, Tensor::from(vec![21, 43]));
/// assert_eq!(einsum("i,ij,j->", (&x, &a, &x))?[[0]], 451);
/// assert_eq!(einsum("ii->i", [&a])?, Tensor::from(vec![1, 4]));
/// # Ok::<(), exprmat::Error>(())
/// ```
///
/// # Errors
///
/// Subscripts that are malformed, or that do not fit the ranks or the lengths, are an error of the
/// kind `Shape`. So are `...`, and a step on the way that needs more than 8 axes.
pub fn einsum<T: Scalar, const N: usize>(
    subscripts: &str,
    operands: impl EinsumOperands<T>,
) -> Result<Tensor<T, N>, Error> {
    let (mut operands, mut shapes) = (operands.into_factors(), Vec::new());
    for factor in &operands {
        shapes.push(factor.check()?);
    }
    let subscripts = Subscripts::parse(subscripts, &shapes, N)?;
    let (cx, mut terms) = (&mut Context::default(), Vec::new());
    for ((factor, dims), labels) in operands.iter_mut().zip(&shapes).zip(&subscripts.inputs) {
        // SAFETY: the gate has passed, and this is the only call for the operand.
        terms.push(Term::new(unsafe { factor.in_memory(cx) }?, dims, labels));
    }
    let shape = subscripts.dims.array();
    // SAFETY: the terms point into `operands` and `cx`, which stay in place, and their lengths fit
    // the subscripts. All of the new memory is written.
    unsafe { Tensor::written(shape, |out| contract::run(terms, &subscripts, out, cx)) }
}

/// An operand with its rank and its tree left out of its type.
pub trait Factor<T> {
    /// The shape gate.
    fn check(&self) -> Result<Dims, Error>;

    /// # Safety
    ///
    /// As for [`in_memory`].
    unsafe fn in_memory(&mut self, cx: &mut Context) -> Result<Raw<T>, Error>;
}

impl<T: Entry, const N: usize, E: Tree<Item = T>> Factor<T> for TensorExpr<T, N, E> {
    fn check(&self) -> Result<Dims, Error> {
        self.tree.check().map(|()| self.dims())
    }

    unsafe fn in_memory(&mut self, cx: &mut Context) -> Result<Raw<T>, Error> {
        // SAFETY: the duties are the same.
        unsafe { in_memory(self, cx) }
    }
}

/// An [`IntoTensor`] of any rank.
pub trait IntoFactor<T> {
    fn into_factor<'f>(self) -> Box<dyn Factor<T> + 'f>
    where
        Self: 'f;
}

macro_rules! operand {
    ([$($generics:tt)*] $type:ty => $_tree:ty, |$_this:ident| $_make:expr) => {
        impl<'a, T: Entry, $($generics)* const N: usize> IntoFactor<T> for $type {
            fn into_factor<'f>(self) -> Box<dyn Factor<T> + 'f> where Self: 'f {
                Box::new(self.into_tensor_expr())
            }
        }
    };
}

for_each_form!(operand, T,);

/// The operands of [`einsum`]: a tuple of up to eight tensors, views or expressions of `T` with any
/// ranks, or an array or a `Vec` of any number with one type. This trait is sealed.
pub trait EinsumOperands<T>: Sealed {
    #[doc(hidden)]
    fn into_factors<'f>(self) -> Vec<Box<dyn Factor<T> + 'f>>
    where
        Self: 'f;
}

pub trait Sealed {}

macro_rules! operands {
    ([$($name:ident)*] [$($count:tt)*] $type:ty, |$this:ident| $make:expr) => {
        impl<$($name,)* $($count)*> Sealed for $type {}

        impl<T, $($name: IntoFactor<T>,)* $($count)*> EinsumOperands<T> for $type {
            fn into_factors<'f>(self) -> Vec<Box<dyn Factor<T> + 'f>> where Self: 'f {
                let $this = self;
                $make
            }
        }
    };
    ($($($name:ident $k:tt)*;)*) => {
        $(operands!([$($name)*] [] ($($name,)*), |tuple| alloc::vec![$(tuple.$k.into_factor()),*]);)*
    };
}

operands!([A] [const K: usize] [A; K], |array| array.into_iter().map(A::into_factor).collect());
operands!([A] [] Vec<A>, |vec| vec.into_iter().map(A::into_factor).collect());
operands! {
    A 0;
    A 0 B 1;
    A 0 B 1 C 2;
    A 0 B 1 C 2 D 3;
    A 0 B 1 C 2 D 3 E 4;
    A 0 B 1 C 2 D 3 E 4 F 5;
    A 0 B 1 C 2 D 3 E 4 F 5 G 6;
    A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7;
}
