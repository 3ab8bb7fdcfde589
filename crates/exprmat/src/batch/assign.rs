//! Writing an expression into a batch.

use core::ops::{AddAssign, DivAssign, MulAssign, SubAssign};

use expr_core::op;

use super::layout::Element;
use super::pack::perform;
use super::pass::Update;
use super::tree::{Number, Operation, Second, Tree, or_panic};
use super::{Batch, Operand};
use crate::Error;

impl<T: Element, const R: usize, const C: usize> Batch<T, R, C> {
    /// Computes `operand` into this batch, in one pass with no allocation.
    ///
    /// Panics, before any write, if the lengths of the batches differ.
    #[inline]
    #[track_caller]
    pub fn assign(&mut self, operand: impl Operand<T, R, C>) {
        or_panic(self.try_assign(operand));
    }

    /// [`assign`](Self::assign), with an error in place of a panic.
    #[inline]
    pub fn try_assign(&mut self, operand: impl Operand<T, R, C>) -> Result<(), Error> {
        self.combine(Second, operand.into_tree())
    }

    #[inline]
    fn combine(&mut self, op: impl Operation, tree: impl Tree<T>) -> Result<(), Error> {
        tree.measure(&mut Some(self.len))?;
        perform(Update { batch: self, op, tree });
        Ok(())
    }
}

macro_rules! compound {
    ($($trait:ident::$name:ident $op:ident [$($generics:tt)*] |$right:ident: $type:ty| $tree:expr;)*) => {$(
        impl<T: Element, $($generics)* const R: usize, const C: usize> $trait<$type> for Batch<T, R, C> {
            #[inline]
            #[track_caller]
            fn $name(&mut self, $right: $type) {
                or_panic(self.combine(op::$op, $tree));
            }
        }
    )*};
}

compound! {
    AddAssign::add_assign Add [E: Operand<T, R, C>,] |right: E| right.into_tree();
    SubAssign::sub_assign Sub [E: Operand<T, R, C>,] |right: E| right.into_tree();
    MulAssign::mul_assign Mul [] |right: T| Number(right);
    DivAssign::div_assign Div [] |right: T| Number(right);
}
