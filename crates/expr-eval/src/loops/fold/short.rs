//! Folds short lines one entry at a time, straight into a destination.

use expr_core::op::Closure;
use expr_core::reduction::{Reduction, Rough};
use expr_storage::{Entry, Shape};

use super::in_place::{self, SHORT, fold_segment};
use super::lanes::Lanes;
use crate::kernels::combine::{Combine, put};
use crate::kernels::segments::Segment;
use crate::plan::Demand;
use crate::source::{Reader, Source};

/// Whether the columns of `lines` are so few and so short that [`fold_short`] beats the setting up
/// of any other loop, in any layout.
#[inline(always)]
pub(crate) fn are_few<S: Source>(lines: Shape) -> bool {
    let most = if S::PIECEWISE { 4 * SHORT } else { 8 * SHORT };
    (const { in_place::allows::<S>() && S::CHEAP })
        && (1..=SHORT).contains(&lines.rows)
        && (1..=most).contains(&lines.len())
}

/// Whether [`fold_short`] suits the columns of `lines`, of a prepared source with this demand. With
/// `across`, the source holds their transpose.
#[inline(always)]
pub(crate) fn are_short<F: Reduction<S::Item>, S: Source>(
    lines: Shape,
    across: bool,
    demand: Demand,
) -> bool {
    let least_for_vectors = match (demand.is_none(), across) {
        (false, _) => SHORT,
        (true, false) => Lanes::<F::Acc>::NARROW,
        (true, true) => 0,
    };
    are_few::<S>(lines)
        || (const { in_place::allows::<S>() }
            && (1..least_for_vectors).contains(&lines.rows)
            && in_place::can_read::<S>(demand, lines.len()))
}

/// Whether a fold of `S` can try a rough sum first. A line on which that fails is folded again,
/// which a product or a closure must not be.
pub(crate) const fn tries_rough<F: Reduction<S::Item>, S: Source>() -> bool {
    F::ROUGH.is_some() && S::LEAVES < usize::MAX && S::Reader::REPEATABLE
}

/// Folds the columns of `lines` from column `first`, and combines each result into its place, from
/// `out`. With `across`, the source holds the transpose. The arguments are pairs, which are passed in
/// registers.
///
/// # Safety
///
/// The source must be live and prepared, and have those lines, which are not empty. Each place must
/// be writable, and initialised if `M` reads it.
#[inline(never)]
pub(crate) unsafe fn fold_short<
    M: Combine<F::Out>,
    F: Reduction<S::Item, Out: Entry>,
    S: Source,
>(
    (op, source): (&F, &S),
    (first, across): (usize, bool),
    lines: Shape,
    (mut out, stride): (*mut F::Out, isize),
) {
    let (len, step) = (lines.rows, (usize::from(!across), usize::from(across)));
    for k in first..first + lines.cols {
        let line = Segment { row: k * step.1, col: k * step.0, step, len };
        // SAFETY: the line is in range, and `out` is at its place.
        unsafe {
            let rough = if const { tries_rough::<F, S>() } {
                let rough = Closure(Rough(op));
                op.refine(
                    rough.finish(fold_segment::<_, S, false>(&rough, source, line, None), len),
                )
            } else {
                None
            };
            let exact = || op.finish(fold_segment::<F, S, false>(op, source, line, None), len);
            put::<M, _>(out, rough.unwrap_or_else(exact));
        }
        out = out.wrapping_offset(stride);
    }
}
