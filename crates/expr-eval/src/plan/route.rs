//! Picks the loop for an assignment, and the width of its vectors.
//!
//! The fastest loop depends on the strides of the destination and of every operand. No single node
//! sees them all, so the choice is made here.

use expr_storage::Shape;

use super::{Demand, Facts, Form, Root, Target, Tiling};
use crate::cpu::{Caches, Level, Tuning, cache, percent};
use crate::kernels::square::SIDE;
use crate::runtime::{Context, LINE};

/// A way to go through the entries.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Loop {
    /// One run over adjacent entries, at least a cache line of them.
    Linear,
    /// One run for each column.
    Lines,
    /// Either of those, with streaming stores.
    Streaming { is_linear: bool },
    /// One entry at a time, with any strides. The fields say what those turn out to be.
    Plain { has_columns: bool, is_linear: bool },
    /// Groups of entries down each column, read in place and written with any strides.
    Strided,
    /// Squares that are transposed in registers, taken in patches of this side.
    Squares { patch: usize },
    /// The copy kernel, for a leaf that is not in columns.
    Copy { transposes: bool },
    /// Operands that are not in columns are written to working memory, a tile at a time.
    Staged { tiling: Tiling, streams: bool },
    /// The result goes to working memory a tile at a time, and is combined from there.
    Buffered { tiling: Tiling },
    /// A stack, a triangle or an index list combines each of its pieces into the destination.
    Pieces { is_costly: bool },
    /// Any other root that is not entrywise writes itself.
    OwnWay { is_costly: bool },
    /// Product kernels write or add straight into the destination.
    Products,
}

/// How a rectangle is written.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Route {
    pub how: Loop,
    /// The level of the entrywise loop.
    pub level: Level,
}

/// Up to this many entries, reading cheap ones one at a time beats any setting up.
pub(crate) const FEW: usize = 16;
/// The same where no vector could be loaded whole: across memory, or across a seam.
pub(crate) const TINY: usize = 64;
/// Up to this many entries, operands are read in place on any CPU, unless they lie across memory.
const SMALL: usize = 256;
/// Columns of fewer entries than this fill no vector.
const SHORT: usize = 4;

/// The fewest entries of `size` bytes that the contiguous loops take in vectors.
#[inline(always)]
pub(crate) const fn shortest_run(size: usize) -> usize {
    if matches!(size, 4 | 8) { LINE / size } else { 1 }
}

/// Whether a tile whose operands are each one run of entries can be written as one run.
#[inline(always)]
pub(crate) fn is_linear(shape: Shape, size: usize, col_stride: isize) -> bool {
    (shape.cols == 1 || col_stride == shape.rows as isize) && shape.len() >= shortest_run(size)
}

impl Route {
    /// The route for a rectangle.
    #[inline(always)]
    pub fn choose(facts: &Facts, target: &Target, cx: Context) -> Self {
        match Self::at_once(facts, target, cx.level) {
            Some(route) => route,
            // Passing a copy lets the facts stay in registers on the other path.
            None => Self::in_general(&{ *facts }, target, &cx),
        }
    }

    /// Whether [`choose`](Self::choose) gives the scalar loop, whatever the layouts.
    #[inline(always)]
    pub fn is_tiny(form: &Form, shape: Shape) -> bool {
        form.is_cheap && shape.len() <= FEW
    }

    /// Whether [`choose`](Self::choose) leaves the root to write its pieces, unless it is tiny.
    #[inline(always)]
    pub fn goes_by_pieces(form: &Form, target: &Target) -> bool {
        form.is_piecewise && !target.is_shared
    }

    /// The routes that need neither the caches nor working memory. Most of their tests are settled
    /// at compile time.
    #[inline(always)]
    fn at_once(facts: &Facts, target: &Target, level: Level) -> Option<Self> {
        let Facts { form, shape, demand, .. } = *facts;
        if Self::is_tiny(form, shape) {
            return Some(Self::scalar(facts, target, level));
        } else if Self::goes_by_pieces(form, target) {
            return Some(Self { how: Loop::Pieces { is_costly: demand.depth > 0 }, level });
        }
        let is_tiny = form.is_cheap && shape.len() <= TINY;
        match Self::in_cache(facts, target, level) {
            Some(Self { how: Loop::Lines, .. }) if is_tiny && shape.rows < SHORT => {
                Some(Self::scalar(facts, target, level))
            }
            None if form.is_cheap && shape.len() <= SMALL && !demand.across => {
                let scalar = || is_tiny.then(|| Self::scalar(facts, target, level));
                Self::in_groups(facts, target, level).or_else(scalar)
            }
            None if is_tiny && shape.len() < TINY => Some(Self::scalar(facts, target, level)),
            route => route,
        }
    }

    /// The scalar loop.
    #[inline(always)]
    fn scalar(facts: &Facts, target: &Target, level: Level) -> Self {
        let has_columns = facts.demand.is_none() && target.out.has_columns(facts.shape);
        let is_linear = facts.is_linear && target.out.is_linear(facts.shape);
        Self { how: Loop::Plain { has_columns, is_linear }, level }
    }

    /// The strided loop, if there is one and it would find groups of entries.
    #[inline(always)]
    fn in_groups(facts: &Facts, target: &Target, level: Level) -> Option<Self> {
        let has_groups =
            facts.shape.rows >= SHORT || (facts.is_one_run && target.out.is_one_run(facts.shape));
        (facts.form.has_strided_loop() && level.is_wide() && has_groups)
            .then(|| Self { how: Loop::Strided, level: level.narrowed() })
    }

    /// The common case: all lies in columns, and the result is too small to stream. It is cheap
    /// enough to inline into the user's code, which tries it for a linear loop before all else.
    #[inline(always)]
    pub fn in_cache(facts: &Facts, target: &Target, level: Level) -> Option<Self> {
        let suits = facts.demand.is_none()
            && !facts.form.is_piecewise
            && target.out.has_columns(facts.shape)
            && target.streamable_bytes <= Caches::ALWAYS_HELD;
        suits.then(|| Self::contiguous(facts, target, level))
    }

    #[inline(always)]
    fn contiguous(facts: &Facts, target: &Target, level: Level) -> Self {
        let linear =
            facts.is_linear && is_linear(facts.shape, facts.form.size, target.out.col_stride);
        // A closure may have enough arithmetic to gain from the widest vectors on any CPU.
        let level = if facts.form.is_plain { level.for_contiguous() } else { level };
        Self { how: if linear { Loop::Linear } else { Loop::Lines }, level }
    }

    /// It copies no argument whole, since a wide load would wait for the caller's narrow stores.
    fn in_general(facts: &Facts, target: &Target, cx: &Context) -> Self {
        let (&Facts { form, shape, ref demand, .. }, tuning) = (facts, Tuning::current());
        let contiguous = Self::contiguous(facts, target, cx.level);
        let at = |how, level| Self { how, level };
        // These loops wait on loads, so they are compiled for one level only.
        let narrow = |how| at(how, cx.level.narrowed());

        if facts.is_product_sum && target.takes_products && !target.is_shared {
            return at(Loop::Products, cx.level);
        }
        let has_columns = target.out.has_columns(shape);
        let streams = has_columns
            && tuning.outgrows_cache(target.streamable_bytes, demand.across)
            && cx.level.is_wide()
            && demand.depth == 0
            && (shape.rows >= 256 || target.out.is_linear(shape));
        if has_columns && demand.is_none() {
            let is_linear = matches!(contiguous.how, Loop::Linear);
            return if streams { narrow(Loop::Streaming { is_linear }) } else { contiguous };
        }
        if streams {
            return narrow(Loop::Staged { tiling: Tiling::new(shape, *demand, *cx), streams });
        }
        // Many short columns of a stack or a triangle are quicker to stage, piece by piece.
        let is_short = shape.rows < SHORT && (form.has_strided_loop() || shape.len() <= SMALL);
        if form.is_cheap && (is_short || !has_columns) && fits_first_cache(demand, tuning) {
            let scalar = || Self::scalar(facts, target, cx.level);
            return Self::in_groups(facts, target, cx.level).unwrap_or_else(scalar);
        }
        if has_columns && !target.reads && !target.is_shared {
            match form.root {
                Root::Stored => return narrow(Loop::Copy { transposes: demand.across }),
                Root::OwnWay => return at(Loop::OwnWay { is_costly: demand.depth > 0 }, cx.level),
                Root::Entrywise => {}
            }
        }
        let strided = cx.level.is_wide() && suits_strided(facts, tuning);
        if target.out.row_stride == 1 && cx.level.is_wide() && suits_squares(facts, strided, tuning)
        {
            // Fewer columns at once are fewer streams to prefetch. But if the cache lines of a
            // transposed operand would be gone before the next columns come, use them up at once.
            let patch = if lines_stay(demand, tuning) { SIDE } else { LINE / form.size };
            narrow(Loop::Squares { patch })
        } else if strided {
            narrow(Loop::Strided)
        } else if has_columns && !target.is_shared {
            at(Loop::Staged { tiling: Tiling::new(shape, *demand, *cx), streams }, contiguous.level)
        } else {
            at(
                Loop::Buffered { tiling: Tiling::buffered(shape, *demand, form.result, *cx) },
                cx.level,
            )
        }
    }
}

/// Whether reading in place beats staging the operands, or the result.
fn suits_strided(facts: &Facts, tuning: &Tuning) -> bool {
    let Facts { form, shape, ref demand, .. } = *facts;
    // Entries of one or two bytes are staged in whole vectors, which soon repays the setting up.
    let is_narrow = form.size < 4 && shape.rows >= 32 && shape.len() > 1024 && !demand.across;
    form.has_strided_loop() && !is_narrow && fits_first_cache(demand, tuning)
}

/// Whether the cache lines that one column reads of transposed operands are still there for the next.
fn fits_first_cache(demand: &Demand, tuning: &Tuning) -> bool {
    demand.lines <= percent(cache::sizes().l1 / LINE, tuning.strided_percent)
}

/// Whether squares beat the strided loop, if that suits, and else staging.
fn suits_squares(facts: &Facts, suits_strided: bool, tuning: &Tuning) -> bool {
    let Facts { form, shape, ref demand, .. } = *facts;
    let (bytes, shortest) = (shape.len().wrapping_mul(form.size), shape.rows.min(shape.cols));
    if !form.has_squares()
        || !demand.across
        || shortest < SIDE
        || demand.lines == Demand::NEVER_IN_PLACE
    {
        return false;
    }
    if suits_strided {
        // That loop runs down one column, which the prefetcher follows better.
        let is_even = (shape.rows | shape.cols).is_multiple_of(SIDE);
        let most = match is_even && shape.rows.is_multiple_of(2 * SIDE) {
            true => percent(cache::sizes().l2, tuning.even_squares_percent),
            false => percent(cache::sizes().l1, tuning.ragged_squares_percent),
        };
        (is_even || (form.is_plain && shortest > 4 * SIDE)) && bytes <= most
    } else {
        // Operands that come from main memory are quicker to stage, in long runs. So are narrow
        // entries that need patches, as staging transposes twice as many at once.
        !tuning.outgrows_cache(bytes, true) && (form.size == 8 || lines_stay(demand, tuning))
    }
}

/// Whether the cache lines of transposed operands stay in cache from one column of squares to the
/// next.
fn lines_stay(demand: &Demand, tuning: &Tuning) -> bool {
    demand.lines <= percent(cache::sizes().l2 / LINE, tuning.patch_percent)
}
