//! Folds that stop at their state, so that the states of several parts can be merged.

use core::any::Any;

use expr_core::op::Plain;
use expr_core::reduction::{self as fold, Reduction};
use expr_storage::{Entry, Field, Kind};

use crate::statistics::moments::Spread;

/// Stamps out all of a reduction over `T` but its result, as that of `$inner`.
macro_rules! same_state {
    ($inner:ty, |$this:ident| $get:expr) => {
        type Acc = <$inner as Reduction<T>>::Acc;
        const REORDER: bool = <$inner as Reduction<T>>::REORDER;
        const ANY_ORDER: bool = <$inner as Reduction<T>>::ANY_ORDER;
        const STOPS: bool = <$inner as Reduction<T>>::STOPS;
        const SUM: Option<Kind<Self::Acc>> = <$inner as Reduction<T>>::SUM;
        const EXTREME: Option<(bool, Kind<Self::Acc>)> = <$inner as Reduction<T>>::EXTREME;
        const PRODUCTS: bool = <$inner as Reduction<T>>::PRODUCTS;
        const SKIPS: bool = <$inner as Reduction<T>>::SKIPS;

        #[inline(always)]
        fn of_few<const N: usize>(&self, values: [T; N]) -> Self::Acc where T: Copy {
            let $this = self;
            <$inner as Reduction<T>>::of_few($get, values)
        }

        same_state! { @methods $inner, |$this| $get,
            is_settled(acc: &Self::Acc) -> bool;
            heeds(acc: &Self::Acc, value: &T) -> bool;
            skip(acc: Self::Acc, count: usize) -> Self::Acc;
            factors(value: T) -> [Self::Acc; 2];
            first(value: T) -> Self::Acc;
            step(acc: Self::Acc, value: T) -> Self::Acc;
            merge(left: Self::Acc, right: Self::Acc) -> Self::Acc;
        }
    };
    (@methods $inner:ty, |$this:ident| $get:expr, $($name:ident($($arg:ident: $type:ty),*) -> $out:ty;)*) => {$(
        #[inline(always)]
        fn $name(&self, $($arg: $type),*) -> $out {
            let $this = self;
            <$inner as Reduction<T>>::$name($get, $($arg),*)
        }
    )*};
}

/// A fold that stops at its state, so that the states of planes can be merged.
#[derive(Clone, Copy)]
pub struct Partial<F>(pub F);

impl<F: Plain> Plain for Partial<F> {}

impl<T, F: Plain + Reduction<T>> Reduction<T> for Partial<F> {
    type Out = F::Acc;
    same_state!(F, |partial| &partial.0);

    #[inline(always)]
    fn finish(&self, acc: F::Acc, _count: usize) -> F::Acc {
        acc
    }

    fn empty(&self) -> Option<F::Acc> {
        None
    }
}

/// A fold that can be told at run time to stop at its state, so that both uses share their code.
#[derive(Clone, Copy)]
pub struct Stoppable<F> {
    pub op: F,
    /// It may be set only if the fold [`can_stop`].
    pub stops: bool,
}

/// Whether the state of a built-in fold has the type of its result.
pub const fn can_stop<T, F: Reduction<T>>() -> bool {
    size_of::<F::Acc>() == size_of::<F::Out>()
}

/// A state as a result, or the reverse, for a fold that [`can_stop`]. The test folds away.
#[inline(always)]
pub fn retype<From: Entry, To: Entry>(value: From) -> To {
    *<dyn Any>::downcast_ref(&value).expect("the state has the type of the result")
}

impl<F: Plain> Plain for Stoppable<F> {}

impl<T, F: Plain + Reduction<T>> Reduction<T> for Stoppable<F> {
    type Out = F::Out;
    const ROUGH: Option<Kind<F::Out>> = F::ROUGH;
    same_state!(F, |fold| &fold.op);
    same_state! { @methods F, |fold| &fold.op,
        rough(value: T) -> F::Out;
        refine(sum: F::Out) -> Option<F::Out>;
        add_rough(left: F::Out, right: F::Out) -> F::Out;
        empty() -> Option<F::Out>;
    }

    #[inline(always)]
    fn finish(&self, acc: F::Acc, count: usize) -> F::Out {
        if const { can_stop::<T, F>() } && self.stops {
            retype(acc)
        } else {
            self.op.finish(acc, count)
        }
    }
}

impl Plain for Spread {}

/// The variance, or its root, from deviations from the mean.
impl<T: Field> Reduction<T> for Spread {
    type Out = T::Real;
    same_state!(fold::SumOfSquares, |_spread| &fold::SumOfSquares);

    #[inline(always)]
    fn finish(&self, sum: T::Real, count: usize) -> T::Real {
        self.of_sum(sum, count)
    }

    fn empty(&self) -> Option<T::Real> {
        Some(num_traits::Float::nan())
    }
}
