//! Folds each line along one run of axes, as the engine's folds of the columns of planes.

use core::mem::MaybeUninit;
use core::slice;

use expr_core::node::Lines;
use expr_core::op::Plain;
use expr_core::reduction::Reduction;
use expr_eval::Assign;
use expr_eval::simd::vectorized;
use expr_storage::{Dyn, Entry, Strided};

use super::fold::kept;
use super::kept::with_plane;
use super::layout::{Dims, Raw};
use super::memory::Context;
use super::narrow::{Bands, Form, SHORT, STEP};
use super::states::{Stoppable, can_stop, retype};
use super::tree::{Leaves, Tree};
use super::walk::{Plane, Run, Walk};
use crate::Error;

/// The states that [`fold_across`] keeps for each line.
const SIDE_BY_SIDE: usize = 8;
/// Longer lines repay the engine's setting up, and need its pairwise sums.
const LONGEST_ACROSS: usize = 1024;

/// Folds each `line`, which is not empty, into `out`, if `cx` runs.
///
/// # Safety
///
/// The tree must be ready for `dims`, which has entries. If `cx` runs, `out` must be valid to write
/// over the other axes, with distinct entries that nothing else is using.
pub(super) unsafe fn fold_lines<E: Tree, F: Plain + Reduction<E::Item>>(
    tree: &E,
    dims: &Dims,
    line: Run,
    op: Stoppable<F>,
    out: Raw<F::Out>,
    cx: &Context,
) -> Result<(), Error> {
    if !cx.runs() {
        return Ok(());
    }
    let mut rest = kept(tree, dims, line.mask, &out.strides);
    let walk = Walk::new(line, rest.take_beside(line), rest);
    let (first, leaves): (_, Leaves<'_>) = (&walk.first, &|f| tree.leaves(f));
    // SAFETY: each plane or band folds its own columns into its own entries of `out`, and only reads
    // the tree, whose functions are `Sync`.
    unsafe {
        if const { E::IS_LEAF }
            && let Some(from) = tree.stored()
            && (2..=SHORT).contains(&line.len)
            && first.of(&from).is_linear(first.shape)
            && first.of(&out).col_stride == 1
        {
            return walk.for_each_part(0, &|part| {
                let (from, to, count) = (part.of(&from).ptr, part.of(&out).ptr, part.shape.cols);
                match line.len {
                    2 => fold_short::<_, _, 2>(op, from, to, count),
                    3 => fold_short::<_, _, 3>(op, from, to, count),
                    _ => fold_short::<_, _, SHORT>(op, from, to, count),
                }
                Ok(())
            });
        }
        if const { E::IS_LEAF && F::REORDER && can_stop::<E::Item, F>() }
            && let Some(from) = tree.stored()
            && (2..=SHORT).contains(&first.shape.cols)
            && (SIDE_BY_SIDE..=LONGEST_ACROSS).contains(&line.len)
            && first.of(&from).t().is_linear(first.shape.t())
        {
            return walk.for_each(0, &|plane| {
                let (from, to) = (plane.start(&from), plane.of(&out));
                match plane.shape.cols {
                    2 => fold_across::<_, _, 2>(op, from, line.len, to),
                    3 => fold_across::<_, _, 3>(op, from, line.len, to),
                    _ => fold_across::<_, _, SHORT>(op, from, line.len, to),
                }
                Ok(())
            });
        }
        if const { can_stop::<E::Item, F>() && F::ANY_ORDER }
            && line.len >= 4 * STEP
            && is_across(first, leaves)
            && let Some(bands) = Bands::new(&first.t(), Form::Folded, leaves)
        {
            return walk.for_each(0, &|plane| fold_few(tree, plane, bands, op, plane.of(&out)));
        }
        let fold = |plane: &Plane| fold_columns(tree, plane, op, plane.of(&out));
        match Bands::new(first, Form::Rows, leaves) {
            Some(bands) => walk.for_each_band(bands, &fold),
            None => walk.for_each(0, &fold),
        }
    }
}

/// Whether the rows of some leaf are adjacent entries, and the columns of none.
fn is_across(plane: &Plane, leaves: Leaves<'_>) -> bool {
    let mut found = [false; 2];
    leaves(&mut |leaf| (0..2).for_each(|k| found[k] |= leaf.strides[plane.axes[k]] == 1));
    found == [false, true]
}

/// Folds each column of a plane into the row `out`. The duties are those of [`fold_lines`].
#[inline(never)]
unsafe fn fold_columns<E: Tree, F: Plain + Reduction<E::Item>>(
    tree: &E,
    plane: &Plane,
    op: Stoppable<F>,
    out: Strided<F::Out>,
) -> Result<(), Error> {
    // SAFETY: the duties are the same.
    unsafe {
        with_plane!(tree, plane, |node| {
            let lines = Lines::<Dyn, Dyn, _, _>::new(op, node);
            Ok(expr_eval::assign_raw::<Assign, _>(out, lines, false)?)
        })
    }
}

/// Folds `count` lines of `LEN` entries, which lie end to end, into adjacent results.
///
/// # Safety
///
/// The lines must be readable, and the results writable and apart from them.
unsafe fn fold_short<T: Entry, F: Reduction<T> + Copy, const LEN: usize>(
    op: F,
    from: *const T,
    to: *mut F::Out,
    count: usize,
) {
    // SAFETY: the lines make one run, and so do the results.
    let (lines, results) = unsafe {
        (
            slice::from_raw_parts(from.cast::<[T; LEN]>(), count),
            slice::from_raw_parts_mut(to.cast::<MaybeUninit<F::Out>>(), count),
        )
    };
    vectorized(
        #[inline(always)]
        move |_| {
            // A rough sum is tried for a few lines at once, and those that it fails are done again.
            if const { F::ROUGH.is_some() } {
                for (lines, results) in lines.chunks(16 * STEP).zip(results.chunks_mut(16 * STEP)) {
                    let rough = |line: &[T; LEN]| {
                        line[1..]
                            .iter()
                            .fold(op.rough(line[0]), |sum, &x| op.add_rough(sum, op.rough(x)))
                    };
                    let mut failures = 0_u32;
                    for (line, result) in lines.iter().zip(&mut *results) {
                        let refined = op.refine(rough(line));
                        failures += u32::from(refined.is_none());
                        result.write(refined.unwrap_or(rough(line)));
                    }
                    for (line, result) in
                        lines.iter().zip(results).take(if failures > 0 { count } else { 0 })
                    {
                        if op.refine(rough(line)).is_none() {
                            result.write(op.finish(op.of_few(*line), LEN));
                        }
                    }
                }
                return;
            }
            for (line, result) in lines.iter().zip(results) {
                result.write(op.finish(op.of_few(*line), LEN));
            }
        },
    )
}

/// Folds `COUNT` lines of `len` entries, which alternate in memory, into the row `to`.
///
/// # Safety
///
/// The lines must be readable and have at least [`SIDE_BY_SIDE`] entries, and the results writable.
unsafe fn fold_across<T: Entry, F: Reduction<T> + Copy, const COUNT: usize>(
    op: F,
    from: *const T,
    len: usize,
    to: Strided<F::Out>,
) {
    // SAFETY: the entries of the lines make one run.
    let rows = unsafe { slice::from_raw_parts(from.cast::<[T; COUNT]>(), len) };
    let (groups, rest) = rows.as_chunks::<SIDE_BY_SIDE>();
    let states = vectorized(
        #[inline(always)]
        move |_| {
            let mut states = [[op.first(rows[0][0]); COUNT]; SIDE_BY_SIDE];
            let lanes = states.as_flattened_mut();
            lanes.iter_mut().zip(groups[0].as_flattened()).for_each(|(acc, &x)| *acc = op.first(x));
            for group in &groups[1..] {
                lanes
                    .iter_mut()
                    .zip(group.as_flattened())
                    .for_each(|(acc, &x)| *acc = op.step(*acc, x));
            }
            states
        },
    );
    for j in 0..COUNT {
        let acc = states[1..].iter().fold(states[0][j], |acc, row| op.merge(acc, row[j]));
        let acc = rest.iter().fold(acc, |acc, row| op.step(acc, row[j]));
        // SAFETY: `to` has a place for each line.
        unsafe { to.at(0, j).write(op.finish(acc, len)) };
    }
}

/// [`fold_columns`], with its duties, for long columns that are too few to fill a vector side by side.
/// [`STEP`] rows are taken as one, and their states are then merged.
unsafe fn fold_few<E: Tree, F: Plain + Reduction<E::Item>>(
    tree: &E,
    plane: &Plane,
    bands: Bands,
    Stoppable { op, stops }: Stoppable<F>,
    out: Strided<F::Out>,
) -> Result<(), Error> {
    let (turned, len, count) = (plane.t(), plane.shape.rows, plane.shape.cols);
    let states = |part: &Plane| {
        let mut room = [MaybeUninit::<F::Out>::uninit(); STEP * STEP];
        let row = Strided::new(room.as_mut_ptr().cast(), 0, 1);
        // SAFETY: a part has `count` columns, or `STEP` times as many, and `count` is below `STEP`.
        // A state is written for each before any is read.
        unsafe {
            fold_columns(tree, part, Stoppable { op, stops: true }, row)?;
            let state = |j: usize| retype::<F::Out, F::Acc>(*row.at(0, j));
            let mut states = [state(0); STEP];
            for (j, merged) in states[..count].iter_mut().enumerate() {
                let others = (j + count..part.shape.cols).step_by(count);
                *merged = others.fold(state(j), |acc, j| op.merge(acc, state(j)));
            }
            Ok(states)
        }
    };
    let merge = |mut left: [F::Acc; STEP], right: [F::Acc; STEP]| {
        (0..count).for_each(|j| left[j] = op.merge(left[j], right[j]));
        left
    };
    let even = len / STEP * STEP;
    // SAFETY: the bands only read the tree, whose functions are `Sync`.
    let mut merged = unsafe { bands.fold(&turned, even, &states, &merge) }?;
    if even < len {
        merged = merge(merged, states(&turned.columns(even..len).t())?);
    }
    for (j, &acc) in merged[..count].iter().enumerate() {
        // SAFETY: `out` has a place for each column.
        unsafe { out.at(0, j).write(Stoppable { op, stops }.finish(acc, len)) };
    }
    Ok(())
}
