//! Work along some axes of a tensor: folds and statistics.

use expr_core::op::{Extreme, Plain, Sub};
use expr_core::reduction::{self as fold, Norm, Position, Reduction};
use expr_storage::{Entry, Field, Real, Scalar};

use super::computed::{Job, computed};
use super::expr::ByJob;
use super::fold::fold_axes;
use super::join::{Diff, Roll};
use super::layout::{Dims, Raw, refuse};
use super::lines::{ArgSort, EachLine, Sort};
use super::memory::Context;
use super::running::Running;
use super::tree::{Builtin, Ready, Tree};
use super::{Tensor, TensorExpr, TensorOps, TensorRef};
use crate::Error;
use crate::error::OrPanic;
use crate::reduce::{RealOf, for_each_reduction};
use crate::statistics::moments::{self, Spread};
use crate::statistics::order::Quantile;

/// `K` axes of an operand, from [`axis`](super::TensorOps::axis) or [`axes`](super::TensorOps::axes).
///
/// Each method gives a lazy expression. A fold leaves its axes with length 1, so the result
/// broadcasts against the operand, and [`squeeze`](super::TensorOps::squeeze) drops one. An axis
/// that is out of range, or given twice, is an error when the expression is computed.
///
/// ```
/// use exprmat::tensor::*;
///
/// let t = Tensor::from_vec([2, 3], vec![1.0, 2.0, 6.0, 4.0, 4.0, 7.0])?;
/// assert_eq!(t.axis(1).sum().squeeze(1).eval().as_slice(), [9.0, 15.0]);
/// assert_eq!((&t - t.axis(1).median()).eval().as_slice(), [-1.0, 0.0, 4.0, 0.0, 0.0, 3.0]);
/// # Ok::<(), exprmat::Error>(())
/// ```
///
/// # An axis of length zero
///
/// | Fold | Result |
/// | --- | --- |
/// | `sum`, `count` and every norm | 0 |
/// | `product` | 1 |
/// | `mean`, `variance`, `std_dev`, `median`, `quantile` | NaN |
/// | `min`, `max`, `argmin`, `argmax` | A shape error, unless the result is empty too |
/// | `all`, `any` | `true`, `false` |
#[derive(Clone, Copy)]
#[must_use]
pub struct Along<T, const N: usize, E, const K: usize> {
    pub(super) inner: TensorExpr<T, N, E>,
    pub(super) axes: [usize; K],
}

impl<T: Entry, const N: usize, E: Tree<Item = T>, const K: usize> Along<T, N, E, K> {
    /// The shape gate. It gives one bit for each of the axes.
    pub(super) fn check(&self) -> Result<u8, Error> {
        self.inner.tree.check()?;
        self.inner.dims().check_axes(&self.axes)
    }

    /// Those bits, once the gate has passed.
    pub(super) fn mask(&self) -> u8 {
        self.axes.iter().fold(0, |mask, axis| mask | 1 << axis)
    }

    /// The shape with length 1 on each of the axes.
    pub(super) fn folded(&self) -> Dims {
        self.axes.iter().fold(self.inner.dims(), |dims, &axis| dims.with(axis, 1))
    }
}

macro_rules! folds {
    ($($(#[$doc:meta])* $name:ident $_try:ident [$($bound:tt)*] -> $out:ty, $op:path;)*) => {$(
        $(#[$doc])*
        pub fn $name(self) -> ByJob<$out, N, Fold<Self, $op>> where $($bound)* {
            computed(Fold(self, $op))
        }
    )*};
}

/// # Along one axis or several
impl<T: Entry, const N: usize, E: Tree<Item = T>, const K: usize> Along<T, N, E, K> {
    for_each_reduction!(folds, T);

    folds! {
        /// The Euclidean norm. Nothing overflows or underflows on the way.
        norm none [T: Field] -> RealOf<T>, Norm;
        /// The least entry. NaN propagates.
        min none [T: Scalar + PartialOrd] -> T, Extreme::<false>;
        /// The greatest entry. NaN propagates.
        max none [T: Scalar + PartialOrd] -> T, Extreme::<true>;
    }

    /// The squared distances from the mean, summed and divided by the count less `ddof`. It is NaN
    /// unless that is positive. It takes two passes, so a large mean costs no digits.
    pub fn variance(self, ddof: usize) -> ByJob<T::Real, N, Variance<Self>>
    where
        T: Field,
    {
        computed(Variance(self, Spread::variance(ddof)))
    }

    /// The square root of the [`variance`](Self::variance).
    pub fn std_dev(self, ddof: usize) -> ByJob<T::Real, N, Variance<Self>>
    where
        T: Field,
    {
        computed(Variance(self, Spread::std_dev(ddof)))
    }

    /// The middle entry in order, or the mean of the middle two. NaN propagates.
    pub fn median(self) -> ByJob<T, N, EachLine<Self, Quantile>>
    where
        T: Real,
    {
        self.quantile(0.5)
    }

    /// The value at the fraction `q` of the way through the sorted entries, interpolated linearly as
    /// in NumPy. NaN propagates. A `q` outside 0 to 1 is an error.
    pub fn quantile(self, q: f64) -> ByJob<T, N, EachLine<Self, Quantile>>
    where
        T: Real,
    {
        computed(EachLine(self, Quantile(q)))
    }
}

/// # Along one axis
impl<T: Entry, const N: usize, E: Tree<Item = T>> Along<T, N, E, 1> {
    folds! {
        /// The place of the first NaN, or else of the first least entry.
        argmin none [T: Scalar + PartialOrd] -> usize, Position::<false>;
        /// The place of the first NaN, or else of the first greatest entry.
        argmax none [T: Scalar + PartialOrd] -> usize, Position::<true>;
    }

    /// Each line in rising order. NaN sorts last.
    pub fn sorted(self) -> ByJob<T, N, EachLine<Self, Sort>>
    where
        T: PartialOrd,
    {
        computed(EachLine(self, Sort))
    }

    /// The places that would sort each line. NaN sorts last, and equal entries keep their order.
    pub fn argsort(self) -> ByJob<usize, N, EachLine<Self, ArgSort>>
    where
        T: PartialOrd,
    {
        computed(EachLine(self, ArgSort))
    }

    /// The sum of each entry and those before it, taken in order.
    pub fn cumsum(self) -> ByJob<T, N, Running<Self, false>>
    where
        T: Scalar,
    {
        computed(Running(self))
    }

    /// The product of each entry and those before it, taken in order.
    pub fn cumprod(self) -> ByJob<T, N, Running<Self, true>>
    where
        T: Scalar,
    {
        computed(Running(self))
    }

    /// Each entry less the one before it. The axis gets shorter by one, unless it is empty.
    pub fn diff(self) -> ByJob<T, N, Diff<Self>>
    where
        T: Scalar,
    {
        computed(Diff(self))
    }

    /// Moves each entry `shift` places toward the end. Those that leave come in at the start.
    pub fn roll(self, shift: isize) -> ByJob<T, N, Roll<Self>> {
        computed(Roll(self, shift))
    }
}

/// Stamps out a statistic of each pair of lines, by way of a matrix.
macro_rules! of_pairs {
    ($($(#[$doc:meta])* $name:ident $try_name:ident;)*) => {$(
        $(#[$doc])*
        #[track_caller]
        pub fn $name(self) -> Tensor<T, 2> {
            self.$try_name().or_panic()
        }

        #[doc = concat!("[`", stringify!($name), "`](Self::", stringify!($name), "), with an error in place of a panic.")]
        pub fn $try_name(self) -> Result<Tensor<T, 2>, Error> {
            self.check()?;
            let samples = self.inner.swap_axes(0, self.axes[0]).try_eval()?;
            TensorRef::from(&moments::$name(samples.matrix([]))?).try_eval()
        }
    )*};
}

/// # Of each pair of lines
///
/// The axis is that of the observations. These are computed at once.
impl<T: Field, E: Tree<Item = T>> Along<T, 2, E, 1> {
    of_pairs! {
        /// The covariance, over the length of a line less one.
        covariance try_covariance;
        /// Pearson's correlation.
        correlation try_correlation;
    }
}

/// The job behind a fold.
#[derive(Clone, Copy)]
pub struct Fold<A, F>(A, F);

impl<T: Entry, const N: usize, E: Tree<Item = T>, const K: usize, F: Plain + Reduction<T>> Job
    for Fold<Along<T, N, E, K>, F>
{
    type Item = F::Out;
    const NAME: &'static str = "fold of lines";

    fn dims(&self) -> Dims {
        self.0.folded()
    }

    fn check(&self) -> Result<(), Error> {
        let (dims, axes) = (self.0.check().map(|_| self.0.inner.dims())?, self.0.axes);
        if self.1.empty().is_none() && dims.count() == 0 && self.dims().count() > 0 {
            refuse!(
                Shape,
                "cannot find an extreme along axes {axes:?} of a {dims} tensor: there are no entries"
            );
        }
        Ok(())
    }

    unsafe fn write(&mut self, out: Raw<F::Out>, cx: &mut Context) -> Result<(), Error> {
        let (mask, dims, tree) = (self.0.mask(), self.0.inner.dims(), &mut self.0.inner.tree);
        // SAFETY: the duties are the same.
        unsafe {
            tree.prepare(&dims, cx)?;
            fold_axes::<_, _, K>(tree, &dims, (mask, self.1), out, cx)
        }
    }
}

/// The job behind `variance` and `std_dev`.
#[derive(Clone, Copy)]
pub struct Variance<A>(A, Spread);

impl<T: Field, const N: usize, E: Tree<Item = T>, const K: usize> Job
    for Variance<Along<T, N, E, K>>
{
    type Item = T::Real;
    const NAME: &'static str = "two folds of lines";

    fn dims(&self) -> Dims {
        self.0.folded()
    }

    fn check(&self) -> Result<(), Error> {
        self.0.check().map(drop)
    }

    unsafe fn write(&mut self, out: Raw<T::Real>, cx: &mut Context) -> Result<(), Error> {
        let (mask, dims, result) = (self.0.mask(), self.0.inner.dims(), self.dims());
        let (tree, mean) = (&mut self.0.inner.tree, cx.temporary(&result)?);
        // SAFETY: the duties are the same. The means are written first, and broadcast to `dims`.
        unsafe {
            tree.prepare(&dims, cx)?;
            fold_axes::<_, _, K>(tree, &dims, (mask, fold::Mean), mean, cx)?;
            let mean = TensorRef::<T, N>::from_raw(mean, result.array());
            let all = TensorExpr::<T, N, _>::new(Ready(&*tree), dims.array());
            let deviations = all.pair::<T, _, _, _>(mean, Builtin(Sub));
            fold_axes::<_, _, K>(&deviations.tree, &dims, (mask, self.1), out, cx)
        }
    }
}
