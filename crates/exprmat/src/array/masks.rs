//! Arrays of `bool`: logic, and choosing between two operands.

use core::ops::{BitAnd, BitOr, BitXor, Not};

use expr_core::Wording;
use expr_core::node::{Map, Zip};
use expr_core::op::{Binary, Pair, Plain};
use expr_eval::Eval;
use expr_storage::Entry;

use super::{Array, ArrayOperand, Paired, entrywise, operator};
use crate::Lazy;

macro_rules! logic {
    ($($op:ident $trait:ident::$name:ident),*) => {$(
        #[derive(Clone, Copy)]
        pub struct $op;

        impl Plain for $op {}

        impl Binary<bool, bool> for $op {
            type Out = bool;

            #[inline(always)]
            fn apply(&self, left: bool, right: bool) -> bool {
                $trait::$name(left, right)
            }
        }

        operator!([] bool, $trait::$name, $op);
    )*};
}

logic!(And BitAnd::bitand, Or BitOr::bitor, Xor BitXor::bitxor);

entrywise!(Invert: [Entry + Not<Output = T>] -> T, |x| !x);

impl<R, C, N> Not for Array<bool, R, C, N> {
    type Output = Array<bool, R, C, Map<bool, Invert, N>>;

    #[inline(always)]
    fn not(self) -> Self::Output {
        Lazy::new(Map::new(Invert, self.node))
    }
}

/// The function behind `select`.
#[derive(Clone, Copy)]
pub struct Choose;

impl Plain for Choose {}

impl<T: Entry> Binary<(bool, T), T> for Choose {
    type Out = T;
    const WORDING: &'static Wording = &Wording::equal("select by a mask of", "from");

    #[inline(always)]
    fn apply(&self, (mask, then): (bool, T), otherwise: T) -> T {
        if mask { then } else { otherwise }
    }
}

impl<R, C, N: Eval<Item = bool>> Array<bool, R, C, N> {
    /// `then` where the mask is true, and `otherwise` where it is false. Each is an array or a
    /// scalar, and both are computed at every index.
    ///
    /// ```
    /// # use exprmat::prelude::*;
    /// let x = vector![-2.0, 3.0];
    /// let leaky = x.array().gt(0.0).select(x.array(), x.array() * 0.25);
    /// assert_eq!(leaky.eval(), vector![-0.5, 3.0]);
    /// ```
    #[inline(always)]
    pub fn select<T: Entry, A, B>(
        self,
        then: A,
        otherwise: B,
    ) -> Paired<T, Choose, T, A::Rows, A::Cols, Zip<(bool, T), Pair, N, A::Node>, B>
    where
        A: ArrayOperand<T, R, C> + Yields<Item = T>,
        B: ArrayOperand<T, A::Rows, A::Cols>,
    {
        let shape = self.node.shape();
        let first = Zip::new(Pair, self.node, then.into_node(shape));
        Lazy::new(Zip::new(Choose, first, otherwise.into_node(shape)))
    }
}

/// Names the entry type of the first choice, which could otherwise be an array of arrays.
pub trait Yields {
    type Item;
}

impl<T, R, C, N> Yields for Array<T, R, C, N> {
    type Item = T;
}

impl<T: expr_storage::Scalar> Yields for T {
    type Item = T;
}
