//! Folds a whole tree into one value.

use expr_core::reduction::Reduction;
use expr_storage::{Dim, Rect, Window};

use super::Refusal;
use crate::loops::fold::{FoldRun, fold_entries, fold_in_place, fold_source, longest_run};
use crate::loops::strided;
use crate::nodes::{Eval, lower_in_memory_order};
use crate::plan::{context, runs_inline};
use crate::runtime::Arena;
use crate::simd::dispatch_loop;
use crate::source::{Reader, Source, Walk};

/// Folds all of `node`. `None` means that it is empty and `op` has no result.
#[inline(always)]
pub fn reduce<R: Dim, C: Dim, F: Reduction<N::Item>, N: Eval>(
    node: &N,
    op: &F,
) -> Result<Option<F::Out>, Refusal> {
    let shape = node.check()?;
    // SAFETY: the gate has passed, and the source is prepared before it is folded.
    Ok(unsafe {
        if const { runs_inline::<R, C, N>() } {
            fold_entries(op, &node.direct(), Rect::whole(shape))
        } else if shape.is_empty() {
            op.empty()
        } else {
            let (window, cx) = (Window::whole(shape), context::<N>());
            let (source, turned) = if F::REORDER || shape.rows == 1 {
                lower_in_memory_order(node, window)
            } else {
                (node.lower(window, false), false)
            };
            let whole = Rect::whole(if turned { shape.t() } else { shape });
            // One short run needs no tiles and no partial results.
            if const { !N::PROFILE.costly } && source.demand(whole.shape()).is_none() {
                let (reader, len) =
                    (source.reader::<false>(whole, &mut { Arena::EMPTY }, cx), shape.len());
                if (whole.cols == 1 || reader.is_linear(whole.rows))
                    && len <= longest_run::<N::Item, F>()
                {
                    let acc = dispatch_loop(cx.level, FoldRun { op, reader, len, before: None });
                    return Ok(Some(op.finish(acc, len)));
                }
            }
            // A few strided entries are quicker to read in place than to stage.
            if const { strided::allows::<N::Source>() }
                && shape.len() <= 256
                && !source.demand(whole.shape()).is_none()
            {
                return Ok(fold_in_place(op, &source, whole));
            }
            Some(op.finish(
                Walk::prepare(&source, cx, || fold_source(op, &source, whole, cx))?,
                shape.len(),
            ))
        }
    })
}
