//! Writing an expression into a batch.

#![allow(unsafe_code)]

use core::marker::PhantomData;
use core::ops::{AddAssign, DivAssign, MulAssign, SubAssign};

use expr_core::op;

use super::layout::{Element, Place, width};
use super::pack::Pack;
use super::pass::{Blocks, overwrite};
use super::tree::{Number, Stored, Tree, Zip, pair_lengths};
use super::{Batch, BatchExpr, Operand};
use crate::Error;
use crate::error::OrPanic;

/// The items of the batch that [`Batch::update`] is about to write. It stays on its thread.
#[derive(Clone, Copy)]
pub struct Old<'a, T: Element, const R: usize, const C: usize> {
    /// Those of a batch of `len` items that is mutably borrowed for `'a`.
    blocks: Blocks<T, R, C>,
    len: usize,
    borrow: PhantomData<(&'a Batch<T, R, C>, *const ())>,
}

impl<T: Element, const R: usize, const C: usize> Tree<T> for Old<'_, T, R, C> {
    type Ready<'a, P: Pack<Lane = T>>
        = Stored<'a, T, R, C>
    where
        Self: 'a;

    #[inline]
    fn measure(&self, len: &mut Option<usize>) -> Result<(), Error> {
        pair_lengths(len, self.len)
    }

    #[inline(always)]
    fn at<P: Pack<Lane = T>>(&self, place: Place) -> Stored<'_, T, R, C> {
        assert!(place.block < self.len.div_ceil(width::<T>()), "the lengths were checked");
        // SAFETY: the block is one of the batch's. Only the pass that reads this pack may write it,
        // and it has let go of the reference by then.
        Stored(unsafe { &*self.blocks.0.add(place.block) }, place.lane)
    }
}

impl<T: Element, const R: usize, const C: usize> Batch<T, R, C> {
    /// Computes `operand` into this batch, in one pass with no allocation.
    ///
    /// Panics, before any write, if the lengths of the batches differ.
    #[inline]
    #[track_caller]
    pub fn assign(&mut self, operand: impl Operand<T, R, C>) {
        self.try_assign(operand).or_panic();
    }

    /// [`assign`](Self::assign), with an error in place of a panic.
    #[inline]
    pub fn try_assign(&mut self, operand: impl Operand<T, R, C>) -> Result<(), Error> {
        self.replace(true, |_| operand.into_tree())
    }

    /// [`assign`](Self::assign) of an expression that reads this batch, which `f` is handed. It runs
    /// on one thread, even inside `parallel`.
    ///
    /// ```
    /// # use exprmat::{batch::Batch, prelude::*};
    /// let (f, mut p) = (matrix![1.0, 1.0; 0.0, 1.0], Batch::filled(5, Matrix2::identity()));
    /// p.update(|p| f * p * f.t());
    /// assert_eq!(p.get(4), Some(matrix![2.0, 1.0; 1.0, 1.0]));
    /// ```
    #[inline]
    #[track_caller]
    pub fn update<'a, E: Operand<T, R, C>>(
        &'a mut self,
        f: impl FnOnce(BatchExpr<T, R, C, Old<'a, T, R, C>>) -> E,
    ) {
        self.try_update(f).or_panic();
    }

    /// [`update`](Self::update), with an error in place of a panic.
    #[inline]
    pub fn try_update<'a, E: Operand<T, R, C>>(
        &'a mut self,
        f: impl FnOnce(BatchExpr<T, R, C, Old<'a, T, R, C>>) -> E,
    ) -> Result<(), Error> {
        // A thread that waits for others may run the caller's jobs, and `f` may have kept its handle.
        self.replace(false, |old| f(BatchExpr::new(old)).into_tree())
    }

    /// Writes the tree that `f` makes. If it `may_share` the work, `f` must not keep its argument.
    #[inline]
    pub(super) fn replace<'a, N: Tree<T>>(
        &'a mut self,
        may_share: bool,
        f: impl FnOnce(Old<'a, T, R, C>) -> N,
    ) -> Result<(), Error> {
        let (blocks, len) = (Blocks(self.blocks.as_mut_ptr()), self.len);
        let tree = f(Old { blocks, len, borrow: PhantomData });
        tree.measure(&mut Some(len))?;
        // SAFETY: the batch is mutably borrowed. A handle that `f` has kept cannot leave this thread,
        // which runs none of the caller's code during the pass.
        unsafe { overwrite(blocks, len, tree, may_share) };
        Ok(())
    }
}

macro_rules! compound {
    ($($trait:ident::$name:ident $op:ident [$($generics:tt)*] |$right:ident: $type:ty| $tree:expr;)*) => {$(
        impl<T: Element, $($generics)* const R: usize, const C: usize> $trait<$type> for Batch<T, R, C> {
            #[inline]
            #[track_caller]
            fn $name(&mut self, $right: $type) {
                self.replace(true, |old| Zip(op::$op, old, $tree)).or_panic();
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
