//! Folds of a whole tensor and along axes, as the engine's folds of planes and of lines.

use core::slice;

use expr_core::op::Plain;
use expr_core::reduction::Reduction;
use expr_eval::Assign;
use expr_storage::Dyn;

use super::copy::copy;
use super::driver::combine;
use super::fold_lines::fold_lines;
use super::kept::with_plane;
use super::layout::{Dims, Raw, Strides};
use super::memory::Context;
use super::narrow::{Bands, Form};
use super::states::{Partial, Stoppable, can_stop, retype};
use super::tree::{Filled, Leaves, Tree};
use super::walk::{Index, Operands, Plane, Run, Runs, Walk};
use crate::Error;

/// The strides of the operand that is broadcast along the fewest axes.
fn lead(operands: Operands<'_>) -> Strides {
    let (mut lead, axes) =
        ([0; _], |strides: &Strides| strides.iter().filter(|&&s| s != 0).count());
    operands(&mut |strides| {
        if axes(strides) > axes(&lead) {
            lead = *strides;
        }
    });
    lead
}

/// The axes in `mask`: in memory order if `any_order`, and else from the last.
pub(super) fn runs(tree: &impl Tree, dims: &Dims, mask: u8, any_order: bool) -> Runs {
    let operands: Operands<'_> = &|f| tree.leaves(&mut |leaf| f(leaf.strides));
    Runs::new(dims, mask, any_order.then(|| lead(operands)).as_ref(), operands)
}

/// The axes that are not in `mask`, in the memory order of `tree`, as far as they merge in `out` too.
pub(super) fn kept(tree: &impl Tree, dims: &Dims, mask: u8, out: &Strides) -> Runs {
    let operands: Operands<'_> = &|f| tree.leaves(&mut |leaf| f(leaf.strides));
    let with_out = |f: &mut dyn FnMut(&Strides)| {
        f(out);
        operands(f);
    };
    Runs::new(dims, !mask, Some(&lead(operands)), &with_out)
}

/// `dims` with length 1 on the axes in `mask`, and the number of entries along those.
pub(super) fn folded(dims: &Dims, mask: u8) -> (Dims, usize) {
    let axes = (0..dims.len()).filter(|axis| mask >> axis & 1 == 1);
    axes.fold((*dims, 1), |(rest, count), axis| {
        (rest.with(axis, 1), count.wrapping_mul(dims[axis]))
    })
}

/// The state after the entries of a plane, which is not empty. The duties are those of [`Tree::plane`].
#[inline(never)]
unsafe fn fold_plane<E: Tree, F: Plain + Reduction<E::Item>>(
    tree: &E,
    op: F,
    plane: &Plane,
) -> Result<F::Acc, Error> {
    // SAFETY: the duties are the same.
    let state = unsafe {
        with_plane!(tree, plane, |node| expr_eval::reduce::<Dyn, Dyn, _, _>(&node, &Partial(op)))
    };
    Ok(state?.expect("a plane has entries"))
}

/// Folds the entries along `runs` from `origin`, of which there is at least one.
///
/// # Safety
///
/// The tree must be ready for a shape that holds those entries.
unsafe fn fold_runs<E: Tree, F: Plain + Reduction<E::Item>>(
    tree: &E,
    op: F,
    runs: Runs,
    origin: Option<Index>,
) -> Result<F::Out, Error> {
    let mut walk = if F::ANY_ORDER {
        Walk::for_speed(runs, &|f| tree.leaves(&mut |leaf| f(leaf.strides)))
    } else {
        Walk::in_order(runs)
    };
    walk.origin = origin;
    let merge = |left, right| op.merge(left, right);
    // SAFETY: the plane is among those entries.
    let fold_plane = |plane: &Plane| unsafe { fold_plane(tree, op, plane) };
    let leaves: Leaves<'_> = &|f| tree.leaves(f);
    // SAFETY: the planes and their bands only read the tree, whose functions are `Sync`.
    let acc = unsafe {
        match Bands::new(&walk.first, Form::Run, leaves).filter(|_| F::ANY_ORDER) {
            Some(bands) => walk.fold(
                0,
                &|plane| bands.fold(plane, plane.shape.cols, &fold_plane, &merge),
                &merge,
            ),
            None => walk.fold(0, &fold_plane, &merge),
        }
    }?;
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
    } else if let Some(plane) = Plane::linear(&|f| tree.leaves(f), dims, None) {
        // SAFETY: the plane covers `dims`.
        return Ok(Some(op.finish(unsafe { fold_plane(tree, op, &plane) }?, plane.shape.rows)));
    }
    // SAFETY: the runs cover `dims`.
    unsafe { fold_runs(tree, op, runs(tree, dims, !0, F::ANY_ORDER), None).map(Some) }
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
    cx: &mut Context,
) -> Result<(), Error> {
    let (result, count) = folded(dims, mask);
    if result.count() == 0 {
        return Ok(());
    } else if count == 0 {
        let empty = op.empty().expect("the gate refuses lines with no result");
        // SAFETY: the duties for `out` are the same.
        return unsafe { combine::<Assign, _>(&Filled(empty), &result, out, false, cx) };
    }
    if const { K == 1 } {
        let line = Run { axis: mask.trailing_zeros() as usize, len: count, mask };
        // SAFETY: the duties are the same.
        return unsafe { fold_lines(tree, dims, line, Stoppable { op, stops: false }, out, cx) };
    }
    let mut along = runs(tree, dims, mask, F::ANY_ORDER);
    if along.len() <= 1 {
        let line = Run { mask, ..along.take(0) };
        // SAFETY: the duties are the same.
        return unsafe { fold_lines(tree, dims, line, Stoppable { op, stops: false }, out, cx) };
    } else if const { can_stop::<E::Item, F>() } {
        // SAFETY: the duties are the same.
        return unsafe { in_two_steps(tree, dims, (mask, op), along, out, cx) };
    } else if !cx.runs() {
        return Ok(());
    }
    // SAFETY: each call folds entries of the tree into its own entry of `out`.
    unsafe {
        Walk::by_entry(kept(tree, dims, mask, &out.strides)).for_each(count, &|entry| {
            fold_runs(tree, op, along, Some(entry.index()))
                .map(|value| entry.start(&out).write(value))
        })
    }
}

/// [`fold_axes`], with its duties, for axes that make several runs. It folds one run to a temporary,
/// and merges those states. The result and the axes must not be empty.
unsafe fn in_two_steps<E: Tree, F: Plain + Reduction<E::Item>>(
    tree: &E,
    dims: &Dims,
    (mask, op): (u8, F),
    along: Runs,
    out: Raw<F::Out>,
    cx: &mut Context,
) -> Result<(), Error> {
    let longest = along.iter().max_by_key(|run| run.len).filter(|_| F::ANY_ORDER);
    let line = *longest.unwrap_or(&along[0]);
    let ((result, count), left) = (folded(dims, mask), folded(dims, line.mask).0);
    // The states lie in slabs, each with the shape of the result.
    let axes = |folds| (0..dims.len()).rev().filter(move |axis| mask >> axis & 1 == folds);
    let states = Raw { strides: left.dense_in(axes(0).chain(axes(1))), ..cx.temporary(&left)? };
    // SAFETY: the temporary is new, and has an entry for each line.
    unsafe { fold_lines(tree, dims, line, Stoppable { op, stops: true }, states, cx) }?;
    if !cx.runs() {
        return Ok(());
    }
    // SAFETY: all of the temporary has just been written, and nothing else reaches it.
    let mut slabs = unsafe { slice::from_raw_parts_mut(states.ptr, left.count()) };
    let slab = result.count();
    let merge = |into: &mut [F::Out], from: &[F::Out]| {
        into.iter_mut().zip(from).for_each(|(a, &b)| *a = retype(op.merge(retype(*a), retype(b))));
    };
    while slabs.len() > slab {
        // Halving keeps the error of a sum small. A fold that keeps its order takes slabs in turn.
        let kept = if F::ANY_ORDER { (slabs.len() / slab).div_ceil(2) } else { 1 };
        let (first, others) = slabs.split_at_mut(kept * slab);
        others.chunks(first.len()).for_each(|other| merge(first, other));
        slabs = first;
    }
    slabs.iter_mut().for_each(|state| *state = op.finish(retype(*state), count));
    // SAFETY: the first slab holds the result, and the duties for `out` are the same.
    unsafe { copy(Raw::dense(states.ptr, &result), &result, out, false, cx) }
}
