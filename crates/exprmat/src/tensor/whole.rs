//! Folds and statistics of a whole tensor.

use alloc::vec::Vec;

use expr_core::op::{Closure, Extreme, Plain, Sub};
use expr_core::reduction::{self as fold, Norm, Position, Reduction};
use expr_storage::{Dyn, Entry, Field, Real, Scalar};
use num_traits::Float;

use super::fold::{fold_whole, runs};
use super::kept::Staged;
use super::layout::Dims;
use super::memory::Context;
use super::tree::{Builtin, Ready, Tree};
use super::walk::Walk;
use super::{IntoTensor, Tensor, TensorExpr, TensorOperand, TensorOps};
use crate::Error;
use crate::error::OrPanic;
use crate::reduce::{Close, DotPair, RealOf, for_each_reduction, twins};
use crate::statistics::moments::Spread;
use crate::statistics::order::is_nan;
use crate::statistics::true_places;

/// Calls `f` with a tree that is ready for the shape it is given.
fn when_ready<const N: usize, E: IntoTensor<N>, R>(
    operand: E,
    f: impl FnOnce(&E::Tree, &Dims) -> Result<R, Error>,
) -> Result<R, Error> {
    let mut expr = operand.into_tensor_expr();
    let dims = expr.tree.check().map(|()| expr.dims())?;
    Context::with_stack(|cx| {
        // SAFETY: the gate has passed, and the tree is ours.
        unsafe { expr.tree.prepare(&dims, cx) }?;
        f(&expr.tree, &dims)
    })
}

fn reduce<const N: usize, E: IntoTensor<N>, F: Plain + Reduction<E::Scalar>>(
    operand: E,
    op: F,
) -> Result<Option<F::Out>, Error> {
    // SAFETY: the tree is ready.
    when_ready(operand, |tree, dims| unsafe { fold_whole(tree, dims, op) })
}

/// For a fold that has a result for no entries.
fn total<T>(result: Result<Option<T>, Error>) -> Result<T, Error> {
    Ok(result?.expect("this fold has a result for no entries"))
}

fn spread<const N: usize, T: Field>(
    operand: impl IntoTensor<N, Scalar = T>,
    op: Spread,
) -> Result<T::Real, Error> {
    // SAFETY: the tree is ready, and so is its difference from a scalar.
    when_ready(operand, |tree, dims| unsafe {
        let mean: T = total(fold_whole(tree, dims, fold::Mean))?;
        let all = TensorExpr::<T, N, _>::new(Ready(tree), dims.array());
        let mean = TensorOperand::<T, N>::into_operand(mean);
        total(fold_whole(&all.pair::<T, _, _, _>(mean, Builtin(Sub)).tree, dims, op))
    })
}

fn position<const N: usize, E: IntoTensor<N, Scalar: Scalar + PartialOrd>, const MAX: bool>(
    operand: E,
) -> Result<Option<[usize; N]>, Error> {
    when_ready(operand, |tree, dims| {
        if dims.count() == 0 {
            return Ok(None);
        }
        let (walk, mut best) = (Walk::in_order(runs(tree, dims, !0, false)), None);
        let shape = walk.first.shape;
        for k in 0..walk.planes() {
            // SAFETY: the tree is ready, and the walk covers its shape.
            let node = walk.at(k, |plane| unsafe { tree.plane::<Staged>(plane) });
            let place = expr_eval::reduce::<Dyn, Dyn, _, _>(&node, &Position::<MAX>)?.unwrap_or(0);
            let Some(value) =
                expr_eval::evaluate_one(&node, place % shape.rows, place / shape.rows)?
            else {
                continue;
            };
            let beats =
                |old: E::Scalar| is_nan(&value) || if MAX { value > old } else { value < old };
            if best.is_none_or(|(old, _)| !is_nan(&old) && beats(old)) {
                best = Some((value, k * shape.len() + place));
            }
        }
        Ok(best.map(|(_, place)| dims.index(place)))
    })
}

/// Defines methods that work on the entries as one line, with the last axis fastest.
macro_rules! flattened {
    ($($(#[$doc:meta])* $name:ident $try_name:ident ($($arg:ident: $type:ty)?) [$($bound:tt)*] -> $out:ty $(, $then:ident)?;)*) => {
        twins! {$(
            $(#[$doc])*
            $name $try_name [] (self $(, $arg: $type)?) [Self::Scalar: $($bound)*] -> $out {
                let expr = self.into_tensor_expr();
                let len = expr.len();
                expr.reshape([len]).axis(0).$name($($arg)?).try_eval()$(.map(Tensor::$then))?
            }
        )*}
    };
}

macro_rules! folds {
    ($($(#[$doc:meta])* $name:ident $try_name:ident [$($bound:tt)*] -> $out:ty, $op:path;)*) => {
        twins! {$($(#[$doc])* $name $try_name [] (self) [$($bound)*] -> $out { total(reduce(self, $op)) })*}
    };
}

/// Folds and statistics of a whole tensor, view or expression. For some of its axes, see
/// [`Along`](super::Along).
///
/// Each panics if shapes disagree. NaN propagates. Floats are summed in pairs, and the results for no
/// entries are as for [matrices](crate::Reduce). Where order matters, the last axis is fastest; integer sums and
/// products of a tensor that is not contiguous may be grouped. This trait is sealed.
pub trait TensorFolds<const N: usize>: TensorOps<N> {
    for_each_reduction!(folds, Self::Scalar);

    twins! {
        /// The Euclidean norm. Nothing overflows or underflows on the way.
        norm try_norm [] (self) [Self::Scalar: Field] -> RealOf<Self::Scalar> {
            // SAFETY: the tree is ready.
            when_ready(self, |tree, dims| unsafe {
                let sum = total(fold_whole(tree, dims, fold::SumOfSquares))?;
                if Norm::can_trust(sum) { Ok(sum.sqrt()) } else { total(fold_whole(tree, dims, Norm)) }
            })
        }

        /// The least entry, or `None` for no entries.
        min try_min [] (self) [Self::Scalar: Scalar + PartialOrd] -> Option<Self::Scalar> {
            reduce(self, Extreme::<false>)
        }

        /// The greatest entry, or `None` for no entries.
        max try_max [] (self) [Self::Scalar: Scalar + PartialOrd] -> Option<Self::Scalar> {
            reduce(self, Extreme::<true>)
        }

        /// The index of the first NaN, or else of the first least entry.
        argmin try_argmin [] (self) [Self::Scalar: Scalar + PartialOrd] -> Option<[usize; N]> {
            position::<N, _, false>(self)
        }

        /// The index of the first NaN, or else of the first greatest entry.
        argmax try_argmax [] (self) [Self::Scalar: Scalar + PartialOrd] -> Option<[usize; N]> {
            position::<N, _, true>(self)
        }

        /// Folds the entries into `init` one at a time, in order.
        fold try_fold [A: Entry, F: Fn(A, Self::Scalar) -> A + Sync] (self, init: A, f: F) [] -> A {
            when_ready(self, |tree, dims| {
                let walk = Walk::in_order(runs(tree, dims, !0, false));
                (0..if dims.count() == 0 { 0 } else { walk.planes() }).try_fold(init, |acc, k| {
                    // SAFETY: the tree is ready, and the walk covers its shape.
                    let node = walk.at(k, |plane| unsafe { tree.plane::<Staged>(plane) });
                    Ok(expr_eval::reduce::<Dyn, Dyn, _, _>(&node, &Closure((acc, &f)))?.unwrap_or(acc))
                })
            })
        }

        /// The sum of the conjugate of each entry times that of `other`. The two broadcast.
        dot try_dot [B: IntoTensor<N, Scalar = Self::Scalar>] (self, other: B) [Self::Scalar: Scalar] -> Self::Scalar {
            let pairs = self.into_tensor_expr().pair::<(Self::Scalar, Self::Scalar), _, _, _>(other.into_tensor_expr(), Builtin(DotPair));
            total(reduce(pairs, fold::Dot))
        }

        /// Whether each entry is close to that of `other`, by the test of
        /// [`Reduce::approx_eq`](crate::Reduce::approx_eq). The two broadcast.
        approx_eq try_approx_eq [B: IntoTensor<N, Scalar = Self::Scalar>] (self, other: B, relative: RealOf<Self::Scalar>, absolute: RealOf<Self::Scalar>)
            [Self::Scalar: Field] -> bool {
            let close = Builtin(Close { relative, absolute });
            total(reduce(self.into_tensor_expr().pair::<bool, _, _, _>(other.into_tensor_expr(), close), fold::All))
        }

        /// The squared distances from the mean, summed and divided by the count less `ddof`. It is
        /// NaN unless that is positive. It takes two passes, so a large mean costs no digits.
        variance try_variance [] (self, ddof: usize) [Self::Scalar: Field] -> RealOf<Self::Scalar> {
            spread(self, Spread::variance(ddof))
        }

        /// The square root of the [`variance`](Self::variance).
        std_dev try_std_dev [] (self, ddof: usize) [Self::Scalar: Field] -> RealOf<Self::Scalar> {
            spread(self, Spread::std_dev(ddof))
        }

        /// The middle entry in order, or the mean of the middle two, or `None` for no entries.
        median try_median [] (self) [Self::Scalar: Real] -> Option<Self::Scalar> {
            self.try_quantile(0.5)
        }

        /// The value at the fraction `q`, from 0 to 1, of the way through the sorted entries, or
        /// `None` for no entries. It is interpolated linearly, as in NumPy.
        quantile try_quantile [] (self, q: f64) [Self::Scalar: Real] -> Option<Self::Scalar> {
            let expr = self.into_tensor_expr();
            let has_entries = !expr.is_empty();
            let found = expr.axes::<N>(core::array::from_fn(|axis| axis)).quantile(q).try_eval()?;
            Ok(has_entries.then(|| found.as_slice()[0]))
        }

        /// The index of each true entry of a mask, in order.
        indices try_indices [] (self) [Self::Scalar: Into<bool>] -> Vec<[usize; N]> {
            let mask = self.try_eval()?;
            let dims = Dims::from(mask.shape());
            true_places(mask.as_slice(), |place| dims.index(place))
        }
    }

    flattened! {
        /// All of the entries in rising order. NaN sorts last.
        sorted try_sorted () [PartialOrd] -> Tensor<Self::Scalar, 1>;
        /// The places that would sort the entries. NaN sorts last, and equal entries keep their order.
        argsort try_argsort () [PartialOrd] -> Vec<usize>, into_vec;
        /// The sum of each entry and all those before it.
        cumsum try_cumsum () [Scalar] -> Tensor<Self::Scalar, 1>;
        /// The product of each entry and all those before it.
        cumprod try_cumprod () [Scalar] -> Tensor<Self::Scalar, 1>;
        /// Each entry less the one before it.
        diff try_diff () [Scalar] -> Tensor<Self::Scalar, 1>;
        /// The entries as one line, each moved `shift` places toward the end and round to the start.
        roll try_roll (shift: isize) [Entry] -> Tensor<Self::Scalar, 1>;
    }
}

impl<const N: usize, E: TensorOps<N>> TensorFolds<N> for E {}
