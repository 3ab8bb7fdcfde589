//! Folds of a whole tensor and along axes, as the engine's folds of planes and of lines.

use expr_core::node::Lines;
use expr_core::op::Plain;
use expr_core::reduction::{self as fold, Reduction, real_count};
use expr_eval::Assign;
use expr_storage::{Dyn, Field, Kind};
use num_traits::Float;

use super::driver::combine;
use super::layout::{Dims, Raw, Strides};
use super::memory::Context;
use super::tree::{Filled, Tree};
use super::walk::{Index, Operands, Plane, Runs, Walk};
use crate::Error;

/// Stamps out all of a reduction over `T` but its result, as that of `$inner`.
macro_rules! same_state {
    ($inner:ty, |$this:ident| $get:expr) => {
        type Acc = <$inner as Reduction<T>>::Acc;
        const REORDER: bool = <$inner as Reduction<T>>::REORDER;
        const ANY_ORDER: bool = <$inner as Reduction<T>>::ANY_ORDER;
        const STOPS: bool = <$inner as Reduction<T>>::STOPS;
        const SUM: Option<Kind<Self::Acc>> = <$inner as Reduction<T>>::SUM;
        const PRODUCTS: bool = <$inner as Reduction<T>>::PRODUCTS;
        const SKIPS: bool = <$inner as Reduction<T>>::SKIPS;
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
struct Partial<F>(F);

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

/// The variance, or its root, from deviations from the mean.
#[derive(Clone, Copy)]
pub struct Spread {
    /// What is subtracted from the count.
    pub lost: usize,
    pub is_root: bool,
}

impl Plain for Spread {}

impl<T: Field> Reduction<T> for Spread {
    type Out = T::Real;
    same_state!(fold::SumOfSquares, |_spread| &fold::SumOfSquares);

    #[inline(always)]
    fn finish(&self, sum: T::Real, count: usize) -> T::Real {
        let variance = if count > self.lost { sum / real_count(count - self.lost) } else { Float::nan() };
        if self.is_root { variance.sqrt() } else { variance }
    }

    fn empty(&self) -> Option<T::Real> {
        Some(Float::nan())
    }
}

/// The strides of the operand that is broadcast along the fewest axes.
fn lead(operands: Operands<'_>) -> Strides {
    let (mut lead, axes) = ([0; _], |strides: &Strides| strides.iter().filter(|&&s| s != 0).count());
    operands(&mut |strides| {
        if axes(strides) > axes(&lead) {
            lead = *strides;
        }
    });
    lead
}

/// The axes in `mask`: in memory order if `any_order`, and else from the last.
pub(super) fn runs(tree: &impl Tree, dims: &Dims, mask: u8, any_order: bool) -> Runs {
    let operands: Operands<'_> = &|f| tree.leaves(&mut |strides, _| f(strides));
    Runs::new(dims, mask, any_order.then(|| lead(operands)).as_ref(), operands)
}

/// The axes that are not in `mask`, in the memory order of `tree`, as far as they merge in `out` too.
pub(super) fn kept(tree: &impl Tree, dims: &Dims, mask: u8, out: &Strides) -> Runs {
    let operands: Operands<'_> = &|f| tree.leaves(&mut |strides, _| f(strides));
    let with_out = |f: &mut dyn FnMut(&Strides)| {
        f(out);
        operands(f);
    };
    Runs::new(dims, !mask, Some(&lead(operands)), &with_out)
}

/// `dims` with length 1 on the axes in `mask`, and the number of entries along those.
pub(super) fn folded(dims: &Dims, mask: u8) -> (Dims, usize) {
    let axes = (0..dims.len()).filter(|axis| mask >> axis & 1 == 1);
    axes.fold((*dims, 1), |(rest, count), axis| (rest.with(axis, 1), count.wrapping_mul(dims[axis])))
}

/// Folds the entries along `runs` from `start`, of which there is at least one.
///
/// # Safety
///
/// The tree must be ready for a shape that holds those entries.
unsafe fn fold_runs<E: Tree, F: Plain + Reduction<E::Item>>(
    tree: &E,
    op: F,
    runs: Runs,
    start: &Index,
) -> Result<F::Out, Error> {
    let mut walk = if F::ANY_ORDER { Walk::for_speed(runs, &|_| {}) } else { Walk::in_order(runs) };
    walk.first.index = *start;
    let fold_plane = |plane: &Plane| {
        // SAFETY: the plane is among those entries.
        let node = unsafe { tree.plane(plane) };
        Ok(expr_eval::reduce::<Dyn, Dyn, _, _>(&node, &Partial(op))?.expect("a plane has entries"))
    };
    // SAFETY: the planes only read the tree, whose functions are `Sync`.
    let acc = unsafe { walk.fold(0, &fold_plane, &|left, right| op.merge(left, right)) }?;
    Ok(op.finish(acc, walk.planes() * walk.first.shape.len()))
}

/// Folds every entry. `None` means that there are none and `op` has no result. It must be able to
/// merge its states.
///
/// # Safety
///
/// The tree must be ready for `dims`.
pub(super) unsafe fn fold_whole<E: Tree, F: Plain + Reduction<E::Item>>(
    tree: &E,
    dims: &Dims,
    op: F,
) -> Result<Option<F::Out>, Error> {
    if dims.count() == 0 {
        return Ok(op.empty());
    }
    // SAFETY: the runs cover `dims`.
    unsafe { fold_runs(tree, op, runs(tree, dims, !0, F::ANY_ORDER), &[0; _]).map(Some) }
}

/// Folds the axes in `mask`, of which there are at most `K`, into `out`.
///
/// Panics if a result needs no entries to be folded, and `op` has none for that.
///
/// # Safety
///
/// The tree must be ready for `dims`. If `cx` runs, `out` must be valid to write over the
/// [`folded`] shape, with distinct entries that nothing else is using.
pub(super) unsafe fn fold_axes<E: Tree, F: Plain + Reduction<E::Item>, const K: usize>(
    tree: &E,
    dims: &Dims,
    (mask, op): (u8, F),
    out: Raw<F::Out>,
    cx: &Context,
) -> Result<(), Error> {
    let (result, count) = folded(dims, mask);
    if result.count() == 0 || !cx.runs() {
        return Ok(());
    } else if count == 0 {
        let empty = op.empty().expect("the gate refuses lines with no result");
        // SAFETY: the duties for `out` are the same.
        return unsafe { combine::<Assign, _>(&Filled(empty), &result, out, false, cx) };
    }
    let (mut along, mut rest) = (runs(tree, dims, mask, F::ANY_ORDER), kept(tree, dims, mask, &out.strides));
    if const { K > 1 } && along.len() > 1 {
        // SAFETY: each call folds entries of the tree into its own entry of `out`.
        return unsafe {
            Walk::by_entry(rest).for_each(count, &|entry| {
                fold_runs(tree, op, along, &entry.index).map(|value| out.at(&entry.index).write(value))
            })
        };
    }
    let line = along.take(0);
    // SAFETY: each plane folds its columns into its own entries of `out`.
    unsafe {
        Walk::new(line, rest.take_beside(line), rest).for_each(0, &|plane| {
            let lines = Lines::<Dyn, Dyn, _, _>::new(op, tree.plane(plane));
            Ok(expr_eval::assign_raw::<Assign, _>(plane.of(&out), lines, false)?)
        })
    }
}
