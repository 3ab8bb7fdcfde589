//! Folds a whole tree into one value.

use core::mem::MaybeUninit;

use expr_core::Band;
use expr_core::index_map::Pack;
use expr_core::reduction::Reduction;
use expr_storage::{Dim, Rect, Shape, Strided, Window};

use super::Refusal;
use crate::kernels::segments::Segment;
use crate::loops::fold::{
    FoldRun, fold_band, fold_entries, fold_segment, fold_source, longest_run,
};
use crate::loops::formula::{self, Destination};
use crate::loops::prepare::prepare;
use crate::nodes::inline::Outcome;
use crate::nodes::{Eval, Leaf, lower_in_memory_order};
use crate::plan::formula::{Failure, Graph, Turn};
use crate::plan::{context, runs_inline};
use crate::runtime::Arena;
use crate::simd::dispatch_loop;
use crate::source::{Entries, Reader, Source, Walk};

/// The longest vector of run-time size that is folded in the caller's code.
const SHORT_VECTOR: usize = 8;

/// Folds all of `node`. `None` means that it is empty and `op` has no result.
#[inline(always)]
pub fn reduce<R: Dim, C: Dim, F: Reduction<N::Item>, N: Eval>(
    node: &N,
    op: &F,
) -> Result<Option<F::Out>, Refusal> {
    let shape = node.check()?;
    // SAFETY: the gate has passed, and a tree that runs inline has nothing to prepare.
    let acc = unsafe {
        if const { runs_inline::<R, C, N>() } {
            let outcome = &Outcome::default();
            let entries = node.direct(outcome);
            outcome.check::<N>()?;
            return Ok(fold_entries(op, &entries, Rect::whole(shape)));
        } else if shape.is_empty() {
            return Ok(op.empty());
        } else if const {
            F::TOTAL.is_some() && N::Source::ALGEBRA.is_linear && N::Source::ALGEBRA.has_product
        } && let Some(sum) = total(node, shape)?
        {
            op.first(sum)
        } else if const {
            F::TOTAL.is_some() && N::Source::ALGEBRA.is_linear && N::Source::ALGEBRA.is_planned()
        } {
            unreachable!("the planner has found the sum")
        } else if const { F::IGNORES_ZEROS && N::BANDED && !N::PROFILE.costly }
            && !node.band().is_dense()
        {
            fold_banded(op, node, shape)?
        } else {
            fold_dense::<R, C, F, N>(op, node, shape)?
        }
    };
    Ok(Some(op.finish(acc, shape.len())))
}

/// The sum of a sum of products, as a product with ones on both sides, unless that saves too little. The gate must have passed with
/// `shape`.
#[inline(never)]
unsafe fn total<N: Eval>(node: &N, shape: Shape) -> Result<Option<N::Item>, Failure> {
    let (mut sum, turn) = (MaybeUninit::<N::Item>::uninit(), Turn { t: true, conj: false });
    let to = Destination { out: Strided::columns(sum.as_mut_ptr().cast(), 1), adds: false };
    // SAFETY: the gate has passed and `node` stays borrowed. The root is one entry, which is written
    // unless there is a failure.
    unsafe {
        let source = node.lower(Window::whole(shape), true);
        if const { !N::Source::ALGEBRA.is_planned() } {
            let work = Walk::measure(&source, None, context::<N>()).work;
            if !work.wants_planner(N::Source::ALGEBRA.multiplied(true, true), || false) {
                return Ok(None);
            }
        }
        let express = |graph: &mut Graph<'_>| {
            let whole = source.term(graph, shape, true);
            let row = graph.column_sums(whole);
            Some((graph.column_sums(row.turned(turn)), to))
        };
        formula::run(&N::Source::ALGEBRA, &express, (None, context::<N>()), &mut |_| {})?;
        Ok(Some(sum.assume_init()))
    }
}

/// Lowers all of `node`, or its transpose if `F` allows that and it runs closer to memory order, and
/// says which. The gate must have passed with `shape`.
#[inline(always)]
unsafe fn lower<F: Reduction<N::Item>, N: Eval>(node: &N, shape: Shape) -> (N::Source, bool) {
    // SAFETY: the duties are the same.
    unsafe {
        if F::ANY_ORDER || shape.rows == 1 {
            lower_in_memory_order(node, Window::whole(shape), true)
        } else {
            (node.lower(Window::whole(shape), false), false)
        }
    }
}

/// Folds every entry. The gate must have passed with `shape`, which is not empty.
#[inline(always)]
unsafe fn fold_dense<R: Dim, C: Dim, F: Reduction<N::Item>, N: Eval>(
    op: &F,
    node: &N,
    shape: Shape,
) -> Result<F::Acc, Failure> {
    // SAFETY: the gate has passed.
    let ((source, turned), cx) = (unsafe { lower::<F, N>(node, shape) }, context::<N>());
    let (shape, len) = (if turned { shape.t() } else { shape }, shape.len());
    // A short row or column does not repay a call.
    if const {
        matches!((R::MAX, C::MAX), (Some(1), _) | (_, Some(1)))
            && N::Source::CHEAP
            && N::Source::LEAVES <= 2
    } && shape.cols == 1
        && len <= SHORT_VECTOR
    {
        // SAFETY: cheap leaves have nothing to prepare, and the segment is all of them.
        return Ok(unsafe {
            fold_segment::<F, _, false>(op, &source, Segment::down(0, 0, len), None)
        });
    }
    // One short run needs no tiles and no partial results.
    if const { !N::PROFILE.costly } && source.demand(shape).is_none() {
        // SAFETY: a source with no demand has nothing to prepare or to stage.
        let reader =
            unsafe { source.reader::<false>(Rect::whole(shape), &mut { Arena::EMPTY }, cx) };
        if (shape.cols == 1 || reader.is_linear(shape.rows)) && len <= longest_run::<N::Item, F>() {
            // SAFETY: the reader's first column runs through all of the entries.
            return Ok(unsafe {
                dispatch_loop(cx.level, FoldRun { op, reader, len, before: None })
            });
        }
    }
    // SAFETY: `node` stays borrowed, so the source is live, and it is prepared before it is folded.
    unsafe { prepare(&source, shape, cx, || fold_source(op, &source, shape, cx)) }
}

/// As [`fold_dense`], but it leaves out the structural zeros.
#[inline]
unsafe fn fold_banded<F: Reduction<N::Item>, N: Eval>(
    op: &F,
    node: &N,
    shape: Shape,
) -> Result<F::Acc, Failure> {
    // SAFETY: the gate has passed.
    let ((source, turned), cx) = (unsafe { lower::<F, N>(node, shape) }, context::<N>());
    let (shape, band) = if turned { (shape.t(), node.band().t()) } else { (shape, node.band()) };
    // A fold starts from an entry, so one of the zeros stands in if there is nothing else.
    let (rect, band) = match band.bounds(shape) {
        Some(rect) => (rect, band.from(rect.row, rect.col)),
        None => (Rect::new(0, 0, 1, 1), Band::DENSE),
    };
    // SAFETY: the source is prepared before this runs, and the band reaches each row and column of
    // `rect`. What is stored is read only within the band.
    let fold = || unsafe {
        let (entries, part) = match source.stored_in(rect, band) {
            Some(entries) if band.lowest == band.highest => {
                let stride = entries.row_stride.wrapping_add(entries.col_stride);
                (Strided::new(entries.ptr, stride, 0), column(rect.rows))
            }
            Some(entries) => (entries, (Rect::whole(rect.shape()), band)),
            None => match packed(&source, shape, band) {
                Some((entries, len)) => (entries, column(len)),
                None => return fold_band(op, &source, (rect, band), cx),
            },
        };
        fold_band(op, &Leaf::<_>(entries), part, cx)
    };
    // SAFETY: `node` stays borrowed, so the source is live.
    unsafe { prepare(&source, shape, cx, fold) }
}

/// All of a column of `len` entries.
#[inline(always)]
fn column(len: usize) -> (Rect, Band) {
    (Rect::new(0, 0, len, 1), Band::DENSE)
}

/// The entries of a source of `shape` and their number, if it is a packed triangle with this band.
#[inline(always)]
fn packed<S: Source>(source: &S, shape: Shape, band: Band) -> Option<(Strided<S::Item>, usize)> {
    let pack = Pack { side: shape.rows, lower: band.highest == 0 };
    let is_triangle = shape.rows == shape.cols && band == pack.band();
    let columns = source.packed_reader(pack).filter(|_| is_triangle)?.as_columns()?;
    Some((columns.strided(), pack.entries()?))
}
