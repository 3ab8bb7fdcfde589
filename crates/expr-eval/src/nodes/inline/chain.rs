//! A chain of small fixed products, in an order that the compiler has settled.

use core::marker::PhantomData;

use expr_core::order::{MAX_FACTORS, Step};
use expr_core::{Band, Node};
use expr_storage::{Buffer, Dim, Scalar, Shape, Strided, ViewMut};

use super::{Outcome, Slot, vacant};
use crate::kernels::fixed::{Sizes, multiply};
use crate::nodes::Eval;

/// Step `S` of the cheapest order of the chain of `N`.
struct StepOf<N, const S: usize>(PhantomData<N>);

impl<N: Node, const S: usize> StepOf<N, S> {
    const STEP: Step = N::PROFILE.chain.order().steps[S];
    /// Whether the left operand is an inverse that is not formed, and whether the right one is.
    const SOLVES: [bool; 2] = {
        let (Step { first, split, end }, chain) = (Self::STEP, N::PROFILE.chain);
        let on_left = chain.is_inverse(first, split);
        [on_left, !on_left && chain.is_inverse(split, end)]
    };
    /// Whether each is a single factor that must be formed.
    const IS_FACTOR: [bool; 2] = {
        let Step { first, split, end } = Self::STEP;
        [split - first == 1 && !Self::SOLVES[0], end - split == 1 && !Self::SOLVES[1]]
    };
}

impl<N: Node, const S: usize> Sizes for StepOf<N, S> {
    const ROWS: usize = N::PROFILE.chain.sizes[Self::STEP.first];
    const DEPTH: usize = N::PROFILE.chain.sizes[Self::STEP.split];
    const COLS: usize = N::PROFILE.chain.sizes[Self::STEP.end];
}

/// Runs step `S` into `out`. `results[k]` is the latest product whose first factor is `k`.
///
/// # Safety
///
/// As for [`reordered`]. The earlier steps must have run, and a slot must hold any two sizes.
#[inline(always)]
unsafe fn step<N: Eval<Item: Scalar>, const S: usize, const LEN: usize>(
    node: &N,
    results: &mut [*mut N::Item; MAX_FACTORS],
    out: *mut N::Item,
    outcome: &Outcome,
) {
    let Step { first, split, .. } = StepOf::<N, S>::STEP;
    let (rows, depth) = (StepOf::<N, S>::ROWS, StepOf::<N, S>::DEPTH);
    let mut slots: [Slot<N::Item, LEN>; 3] = [const { Slot::uninit() }; 3];
    let [left_slot, right_slot, spare] =
        slots.each_mut().map(|slot| slot.as_mut_ptr().cast::<N::Item>());
    // SAFETY: a single factor is in the chain, and a longer run of them is the result of an earlier
    // step. Each has the sizes that the chain records, and fits a slot.
    unsafe {
        let solves = const { StepOf::<N, S>::SOLVES };
        let (mut left, left_band) = if const { StepOf::<N, S>::IS_FACTOR[0] } {
            node.factor(first, left_slot, outcome)
        } else {
            (Strided::columns(results[first], rows), Band::DENSE)
        };
        let (right, right_band) = if const { StepOf::<N, S>::IS_FACTOR[1] } {
            node.factor(split, right_slot, outcome)
        } else {
            (Strided::columns(results[split], depth), Band::DENSE)
        };
        if const { StepOf::<N, S>::SOLVES[0] || StepOf::<N, S>::SOLVES[1] } {
            // A solve on the right is one with the transposes.
            let (on_left, cols) = (solves[0], StepOf::<N, S>::COLS);
            let b = if on_left { right } else { left };
            (0..rows * cols).for_each(|k| *out.add(k) = *b.at(k % rows, k / rows));
            let b = ViewMut::from_raw(Strided::columns(out, rows), Shape::new(rows, cols));
            node.solve(
                if on_left { first } else { split },
                if on_left { b } else { b.t() },
                !on_left,
                outcome,
            );
            results[first] = out;
            return;
        }
        if left.row_stride != 1 || left.col_stride != rows as isize {
            (0..rows * depth).for_each(|k| *spare.add(k) = *left.at(k % rows, k / rows));
            left.ptr = spare;
        }
        multiply::<N::Item, StepOf<N, S>>(left.ptr, right, [left_band, right_band], out);
    }
    results[first] = out;
}

/// # Safety
///
/// As for [`reordered`], and `LEN` must hold any two sizes of the chain.
#[inline(always)]
unsafe fn run<N: Eval<Item: Scalar>, const LEN: usize>(
    node: &N,
    out: *mut N::Item,
    outcome: &Outcome,
) {
    let mut results = [core::ptr::null_mut(); MAX_FACTORS];
    macro_rules! steps {
        ($($step:literal)*) => {$(
            let mut slot = Slot::<N::Item, LEN>::uninit();
            if const { $step + 1 < N::PROFILE.chain.len } {
                let to = if const { $step + 2 == N::PROFILE.chain.len } { out } else { slot.as_mut_ptr().cast() };
                // SAFETY: the steps run in order, and each slot lasts to the end of the function.
                unsafe { step::<N, $step, LEN>(node, &mut results, to, outcome) };
            }
        )*};
    }
    const { assert!(MAX_FACTORS == 12, "there must be a step for each factor but one") };
    steps!(0 1 2 3 4 5 6 7 8 9 10);
}

/// The value of a product whose chain has a solve, or is cheaper in another order than written.
///
/// # Safety
///
/// The gate must have passed, and the node must be an inline product of the fixed shape `R x C`.
#[inline(always)]
pub(crate) unsafe fn reordered<N: Eval<Item: Scalar>, R: Dim, C: Dim>(
    node: &N,
    outcome: &Outcome,
) -> Buffer<N::Item, R, C> {
    let mut out = vacant();
    // SAFETY: a slot holds the square of the longest side, and the last step writes all of `out`.
    let mut out = unsafe {
        if const { N::PROFILE.chain.longest() <= 4 } {
            run::<N, 16>(node, out.strided().ptr, outcome);
        } else if const { N::PROFILE.chain.longest() <= 8 } {
            run::<N, 64>(node, out.strided().ptr, outcome);
        } else {
            run::<N, { expr_core::Profile::INLINE_SIDE.pow(2) }>(node, out.strided().ptr, outcome);
        }
        out.assume_init()
    };
    out.as_mut_slice().iter_mut().for_each(|value| *value = node.rescale(*value));
    out
}
