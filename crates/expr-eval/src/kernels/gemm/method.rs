//! Picks the method of a product and its block sizes.
//!
//! The choice rests on shapes, strides, the level and the cache sizes, and never on an address,
//! so the same product always rounds the same way.

use expr_storage::{Entry, Scalar, Shape, Strided};

use super::block::{Block, Reach};
use super::{Data, Gemm, Operand};
use crate::cpu::{Level, SimdLevel, Tuning, cache, percent};
use crate::runtime::{Home, LINE, PACK_BYTES, STACK_PACK_BYTES};

/// How a block is multiplied, and so how its left operand must lie.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Method {
    /// Register tiles, over columns of the left operand.
    Tiles,
    /// Register tiles, over a left operand that is packed into strips.
    Packed,
    /// Dot products of rows and columns.
    Dots,
    /// One entry at a time, for a product too small to repay the call of a kernel.
    Entries,
    /// Plain loops down the columns of the left operand.
    ExactColumns,
    /// Plain loops along the rows of the left operand.
    ExactRows,
    /// Plain loops, where the left operand is one diagonal.
    Diagonal,
}

/// Whether the left and the right operand are copied to working memory, or read in place.
pub(super) type Staged = [bool; 2];

/// The method and the block sizes of one product.
#[derive(Clone, Copy, Debug)]
pub(super) struct Plan {
    pub method: Method,
    /// The rows that are finished before any others start.
    pub slab: usize,
    /// The most rows in a block.
    pub rows: usize,
    /// The most depth in a block.
    pub depth: usize,
    /// The most columns in a block.
    pub cols: usize,
    /// The entries of working memory for a block of the left operand. With none it is read in
    /// place.
    pub left_room: usize,
    /// The same for the right operand.
    pub right_room: usize,
    /// The entries of working memory that a lazy left operand passes through on its way.
    pub stage_room: usize,
}

/// What planning needs to know of an operand's entries.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Layout {
    stored: bool,
    /// Whether runs down a column are the cheap way to read it.
    columns: bool,
    /// Whether runs along a row are.
    rows: bool,
    /// Whether its columns lie so that they compete for the same cache sets.
    aliased: bool,
    /// Whether they lie whole halves of a line apart, so that fewer loads cross one.
    aligned: bool,
}

impl Layout {
    #[inline(always)]
    pub fn of<T: Entry>(operand: &Operand<'_, T>, shape: Shape) -> Self {
        match operand.data {
            Data::Stored(entries) => Self {
                stored: true,
                columns: entries.has_columns(shape),
                rows: entries.t().has_columns(shape.t()),
                aliased: entries.col_stride.wrapping_mul(size_of::<T>() as isize) % 2048 == 0,
                aligned: entries.col_stride.wrapping_mul(size_of::<T>() as isize) % 32 == 0,
            },
            Data::Lazy { transposed, .. } => Self {
                stored: false,
                columns: !transposed,
                rows: transposed,
                aliased: false,
                aligned: false,
            },
        }
    }

    /// Whether it is lazy, and fills columns.
    #[inline(always)]
    pub fn fills_columns(self) -> bool {
        !self.stored && self.columns
    }
}

/// The tile of the register kernels, in entries of the product's own type.
#[derive(Clone, Copy)]
pub(super) struct TileSize {
    pub rows: usize,
    pub cols: usize,
    /// The size of one of its vectors.
    pub vector_bytes: usize,
    /// The most rows that a packed block may have.
    pub most_rows: usize,
    /// Whether entries are real, as dot products need.
    pub real: bool,
}

/// A product with its scalar type erased, so that planning is compiled once.
pub(super) struct Problem {
    rows: usize,
    depth: usize,
    cols: usize,
    /// The bytes of an entry, or 1 if it has none.
    size: usize,
    left: Layout,
    right: Layout,
    out_columns: bool,
    left_diagonal: bool,
    narrow_band: bool,
    banded: bool,
}

/// Bands of up to this many diagonals are cheaper in plain loops than in tiles.
const NARROW_BAND: isize = 2;
/// The columns of a left operand that are staged at a time, on their way to being packed.
pub(super) const STAGE_COLUMNS: usize = 16;
/// The side of the squares in which a lazy diagonal is read.
pub(super) const DIAGONAL_SIDE: usize = 8;
/// The most multiplications that are quicker to do one by one than to plan.
const TINY: usize = 128;
/// The same for scalars that have no register tiles, whose plain loops are slower to start.
const TINY_EXACT: usize = 750;
/// The longest side of a product that may go without a plan. It is a power of two.
pub(crate) const DIRECT_SIDE: usize = 4096;

/// The most bytes of a left operand that tiles read in place, however often they pass over it.
#[inline(always)]
pub(super) fn in_place_bytes() -> usize {
    Tuning::current().in_place_kib << 10
}

/// The distance between the columns of a staged block of `rows` entries of `size` bytes. Long
/// columns start on cache lines, an odd number apart, so that they spread over every cache set.
#[inline]
pub(super) fn padded(rows: usize, size: usize) -> usize {
    if size.is_power_of_two() && size <= 16 && rows * size > 2 * LINE {
        (((rows * size).div_ceil(LINE) | 1) * LINE) >> size.trailing_zeros()
    } else {
        rows
    }
}

/// The least multiple of `unit` that divides `total` into as few blocks as `most` does.
fn even(total: usize, most: usize, unit: usize) -> usize {
    if total <= most {
        return total;
    }
    let unit = if most < unit { 1 } else { unit };
    let most = (most / unit * unit).max(1);
    total.div_ceil(total.div_ceil(most)).next_multiple_of(unit)
}

/// Whether a product's rows, of `size` bytes an entry, fill at most half of a vector of `bytes`, and
/// it is large enough to repay turning them for dot products.
#[inline(always)]
fn is_flat([rows, depth, cols]: [usize; 3], size: usize, bytes: usize) -> bool {
    cols >= 32 && rows <= bytes / 2 / size && depth >= Tuning::current().flat_depth
}

/// The level for a product of `T` whose result is in columns. `strides` are those between the
/// runs of the left operand, or 0 if it is lazy, and between the columns of the result.
///
/// Where 512-bit vectors would be half empty or wait on memory, 256-bit ones are quicker.
#[inline(always)]
pub(super) fn level_for<T>(
    [rows, depth, cols]: [usize; 3],
    [left, out]: [isize; 2],
    level: Level,
) -> Level {
    let bytes = |stride: isize| stride.wrapping_mul(size_of::<T>() as isize);
    if rows == 1 {
        level
    } else if rows <= 32 / size_of::<T>() {
        if depth < Tuning::current().flat_depth { level.narrowed() } else { level }
    } else if cols <= 3 {
        level.for_stride(bytes(left))
    } else if depth == 1 {
        level.for_stride(bytes(out))
    } else {
        level
    }
}

/// [`level_for`] a block that is not packed.
#[inline(always)]
pub(super) fn level_for_block<T>(block: &Block<T>, method: Method, level: Level) -> Level {
    let left = if method == Method::Dots { block.left.row_stride } else { block.left.col_stride };
    level_for::<T>([block.rows, block.depth, block.cols], [left, block.out.col_stride], level)
}

/// The method for a tiny product, or for one of real floats that lies just as the kernels need, and
/// is small or thin enough to be one block. Planning would take as long as many such products do.
///
/// This is inlined into the caller, where most of its questions are settled at compile time.
#[inline(always)]
pub(super) fn direct<T: Scalar>(
    gemm: &Gemm<'_, T>,
    out: Strided<T>,
    accumulate: bool,
) -> Option<(Method, Block<T>)> {
    let Gemm { rows, depth, cols, alpha, .. } = *gemm;
    let (Data::Stored(left), Data::Stored(right)) = (gemm.left.data, gemm.right.data) else {
        return None;
    };
    // A size of zero wraps, and so counts as large.
    let short = (rows.wrapping_sub(1) | depth.wrapping_sub(1) | cols.wrapping_sub(1)) < DIRECT_SIDE;
    let dense = gemm.left.band.is_dense() && gemm.right.band.is_dense();
    if !short || !dense {
        return None;
    }
    let as_given =
        Block { rows, depth, cols, left, right, out, alpha, accumulate, packed: false, ahead: 0 };
    let by_entries = || {
        let most = if const { T::KIND.class().is_float() } { TINY } else { TINY_EXACT };
        (rows * cols <= TINY && rows * cols * depth <= most).then_some((Method::Entries, as_given))
    };
    if const { !T::KIND.class().is_real_float() } {
        return by_entries();
    }
    let (rows, cols, left, right, out) = match out.row_stride != 1 && rows > 1 && cols > 1 {
        true => (cols, rows, right.t(), left.t(), out.t()),
        false => (rows, cols, left, right, out),
    };
    let small = |entries: usize| entries * size_of::<T>() <= in_place_bytes();
    let tiles = left.row_stride == 1 && out.row_stride == 1 && (rows > 1 || depth < 8 && cols < 8);
    let fits = || {
        small(rows * depth)
            && if right.row_stride == 1 {
                !is_flat([rows, depth, cols], size_of::<T>(), LINE)
            } else {
                small(depth * cols)
            }
    };
    let method = if (rows | depth | cols) < 4 && rows * cols <= 4 {
        Method::Entries
    } else if tiles && (cols == 1 || fits()) {
        Method::Tiles
    } else if left.col_stride == 1 && right.row_stride == 1 && (cols == 1 || rows * cols <= 16) {
        Method::Dots
    } else {
        return by_entries();
    };
    Some((method, Block { rows, cols, left, right, out, ..as_given }))
}

impl Problem {
    /// Describes a product with no size of zero.
    #[inline(always)]
    pub fn new<T: Entry>(gemm: &Gemm<'_, T>, out: Strided<T>) -> Self {
        let Gemm { rows, depth, cols, left, right, .. } = gemm;
        Self {
            rows: *rows,
            depth: *depth,
            cols: *cols,
            size: size_of::<T>().max(1),
            left: Layout::of(left, Shape::new(*rows, *depth)),
            right: Layout::of(right, Shape::new(*depth, *cols)),
            out_columns: out.has_columns(Shape::new(*rows, *cols)),
            left_diagonal: left.band.is_within(1),
            narrow_band: left.band.is_within(NARROW_BAND) || right.band.is_within(NARROW_BAND),
            banded: !(left.band.is_dense() && right.band.is_dense()),
        }
    }

    /// Plans the product, with register tiles of the given size or else in plain loops.
    pub fn plan(&self, tile: Option<TileSize>, home: Home) -> Plan {
        let (mut plan, staged) = match tile {
            Some(tile) if !self.narrow_band => self.with_tiles(tile),
            _ => self.with_loops(),
        };
        let bytes = if home == Home::Heap { PACK_BYTES } else { STACK_PACK_BYTES };
        self.fit(&mut plan, staged, bytes - 3 * LINE, tile.map_or(1, |tile| tile.rows));
        plan
    }

    /// A plan with the given blocks, and no working memory yet: [`fit`](Self::fit) sizes that.
    fn blocks(&self, method: Method, sizes: [usize; 3], staged: Staged) -> (Plan, Staged) {
        let plan = Plan {
            method,
            slab: self.rows,
            rows: sizes[0].clamp(1, self.rows),
            depth: sizes[1].clamp(1, self.depth),
            cols: sizes[2].clamp(1, self.cols),
            left_room: 0,
            right_room: 0,
            stage_room: 0,
        };
        (plan, staged)
    }

    fn with_loops(&self) -> (Plan, Staged) {
        let Self { rows, cols, size, left, right, .. } = *self;
        let (l1, l2) = (cache::sizes().l1 / size, cache::sizes().l2 / size);
        let run = l1 / 16;
        if self.left_diagonal && size <= LINE {
            let staged = !(right.stored && right.columns);
            let run = if staged { run } else { 8 * run }.max(1);
            let cols = if staged { l2 / 2 / run.min(self.depth) } else { cols };
            return self.blocks(Method::Diagonal, [run, run, cols], [true, staged]);
        }
        if self.out_columns && rows >= 4 && (cols > 2 || !left.rows) {
            let staged = [!(left.stored && left.columns), !right.stored];
            let depth = if self.narrow_band { 32 } else { l2 / 4 / run.max(1) };
            self.blocks(Method::ExactColumns, [run, depth, cols], staged)
        } else {
            let staged = [
                !left.stored || !left.rows && cols > 2,
                !right.stored || !right.columns && rows > 2,
            ];
            self.blocks(Method::ExactRows, [l2 / 4 / run.max(1), run, cols], staged)
        }
    }

    /// Whether the left operand lies in rows, and too few columns use it to repay a transpose, or
    /// has too few rows for a vector.
    #[inline(always)]
    fn suits_dots(&self, tile: TileSize) -> bool {
        let Self { rows, depth, cols, size, .. } = *self;
        let flat = self.right.columns && is_flat([rows, depth, cols], size, tile.vector_bytes);
        let few = cols <= 2 || cols <= 4 * tile.cols && depth >= 4 * tile.rows;
        !self.banded && (flat || few && (self.left.rows && depth > 1 || rows == 1))
    }

    /// If the product is one small block for register tiles, which needs no plan, says which of
    /// its operands must be staged.
    #[inline(always)]
    pub fn one_block(&self, tile: TileSize) -> Option<Staged> {
        let Self { rows, depth, cols, size, left, right, .. } = *self;
        let small = (rows.wrapping_sub(1) | depth.wrapping_sub(1) | cols.wrapping_sub(1)) < 256
            && (rows + cols) * depth * size <= STACK_PACK_BYTES - 2 * LINE;
        (small && !self.banded && !(tile.real && self.suits_dots(tile)))
            .then_some([!(left.stored && left.columns), !right.stored])
    }

    fn with_tiles(&self, tile: TileSize) -> (Plan, Staged) {
        let Self { rows, depth, cols, size, left, right, .. } = *self;
        let (caches, tuning) = (cache::sizes(), Tuning::current());
        let (l1, l2) = (caches.l1 >> size.ilog2(), caches.l2 >> size.ilog2());
        let entries = rows.saturating_mul(depth);

        if tile.real && self.suits_dots(tile) {
            let staged = [!(left.stored && left.rows), !(right.stored && right.columns)];
            let depth = even(depth, if cols == 1 && !staged[0] { l2 / 8 } else { l1 / 8 }, 64);
            let rows = if staged[0] || cols > 2 { (l1 / 2 / depth).max(4) & !3 } else { rows };
            return self.blocks(Method::Dots, [rows, depth, cols], staged);
        }

        // A right operand that lies in rows is copied if enough strips will pass over it.
        let scattered = !right.columns && depth.saturating_mul(cols) > l1;
        let stage_right = !right.stored || scattered && rows > 4 * tile.rows;
        let in_place = left.stored && left.columns;
        // A large second cache feeds the tiles in place for longer than packing takes to pay off.
        let most = if in_place && left.aligned && !left.aliased { caches.l2 / 10 } else { 0 };
        let small =
            entries.saturating_mul(size) <= most.clamp(in_place_bytes(), 3 * in_place_bytes());
        let thin = cols <= 4 * tile.cols;
        if cols == 1 && in_place && tile.real && self.out_columns && !self.banded {
            // The result stays in the first cache.
            let sizes = [even(rows, l1 / 2, 16), if right.stored { depth } else { l1 / 2 }, 1];
            return self.blocks(Method::Tiles, sizes, [false, !right.stored]);
        }
        if thin && !small && rows > 2 * tile.rows && left.columns {
            // The left operand is read only once or twice, so it streams by in a few long columns.
            let streams = if entries > l2 { 16 } else { 32 };
            let depth = even(depth, if left.aliased { 8 } else { streams }, 8);
            let room = if in_place { l2 / 8 } else { l1 / 2 };
            let rows = even(rows, room / depth, tile.rows);
            let (mut plan, staged) =
                self.blocks(Method::Tiles, [rows, depth, cols], [!in_place, stage_right]);
            if !stage_right {
                plan.slab = rows * (l2 / 4 / (rows * cols)).max(1);
            }
            return (plan, staged);
        }

        // A panel of the right operand stays in the first cache while strips of the left come by
        // from the second.
        let most_depth = if scattered && !stage_right {
            32
        } else if left.stored && right.stored && !self.banded {
            // A complex block has a merge to repay, so its panel may fill the cache.
            let panel = percent(l1, tuning.panel_percent) * if tile.real { 1 } else { 2 };
            (panel / tile.cols).clamp(192, 512)
        } else {
            // Less depth leaves room for the long columns that a lazy operand fills fastest.
            (l1 / 4 / tile.cols).clamp(128, 256)
        };
        let depth = even(depth, most_depth, 8);
        let rows = even(
            rows,
            (percent(l2, tuning.block_percent) / depth).min(l2 / 64).min(tile.most_rows),
            tile.rows,
        );
        let cols = even(cols, (caches.l3 / 4 / size / depth).max(256), tile.cols);
        let reused = !(small || thin || depth <= 8);
        let packs = reused && self.out_columns && self.rows > tile.rows;
        let method = if packs { Method::Packed } else { Method::Tiles };
        self.blocks(method, [rows, depth, cols], [reused || !in_place, stage_right])
    }

    /// Sets the rooms, and shrinks the blocks until they fit in `bytes` or hold one entry each.
    fn fit(&self, plan: &mut Plan, staged: Staged, bytes: usize, unit: usize) {
        let ([stage_left, stage_right], size) = (staged, self.size);
        loop {
            let Plan { method, rows, depth, cols, .. } = *plan;
            if stage_left {
                (plan.left_room, plan.stage_room) = match method {
                    Method::Dots | Method::ExactRows => (padded(depth, size) * rows, 0),
                    Method::Diagonal => (rows, DIAGONAL_SIDE * DIAGONAL_SIDE),
                    Method::Tiles | Method::Entries | Method::ExactColumns => {
                        (padded(rows, size) * depth, 0)
                    }
                    Method::Packed => {
                        let stage = depth.min(STAGE_COLUMNS);
                        let rows = padded(rows + unit, size);
                        (rows * depth, rows * stage)
                    }
                };
            }
            if stage_right {
                plan.right_room = padded(depth, size).saturating_mul(cols);
            }
            let left = plan.left_room + plan.stage_room;
            let total = left.saturating_add(plan.right_room).saturating_mul(size);
            if total <= bytes {
                return;
            }
            let spare = (bytes / size).saturating_sub(left) / padded(depth, size);
            if stage_right && spare >= 4 * depth {
                plan.cols = even(self.cols, spare, 8);
            } else if stage_right && cols > depth && plan.right_room > left {
                plan.cols = even(self.cols, cols / 2, 8);
            } else if stage_left && rows > depth && left >= plan.right_room {
                plan.rows = even(self.rows, rows / 2, unit);
            } else if depth > 1 {
                plan.depth = even(self.depth, depth / 2, 8);
            } else if stage_right && cols > 1 {
                plan.cols = cols / 2;
            } else if stage_left && rows > 1 {
                plan.rows = rows / 2;
            } else {
                return;
            }
        }
    }
}

/// What `explain` says of a product: its method, and the level of its vector kernels if it has any.
#[derive(Clone, Copy, Debug)]
pub struct Description {
    pub method: &'static str,
    pub level: Option<SimdLevel>,
}

impl Method {
    /// The method for `explain`, given the level that its vector kernels would have.
    pub fn describe(self, problem: &Problem, level: Level) -> Description {
        let has_vectors = matches!(self, Self::Tiles | Self::Packed | Self::Dots);
        Description { method: self.name(problem), level: has_vectors.then_some(level.get()) }
    }

    fn name(self, problem: &Problem) -> &'static str {
        match self {
            Self::Entries => "entry by entry",
            Self::Diagonal => "scaled rows",
            Self::ExactColumns | Self::ExactRows if problem.banded => "plain loops in the band",
            Self::ExactColumns | Self::ExactRows => "plain loops in blocks",
            Self::Tiles | Self::Packed if problem.banded => "register tiles in the band",
            Self::Dots if problem.rows == 1 => "inner product",
            Self::Dots if problem.cols == 1 => "matrix-vector by rows",
            Self::Dots => "dot products",
            Self::Tiles if problem.cols == 1 => "matrix-vector by columns",
            Self::Tiles if problem.depth == 1 => "outer product",
            Self::Tiles => "register tiles",
            Self::Packed => "packed register tiles",
        }
    }
}
