//! Cuts a rectangle into tiles whose staged operands fit in cache.

use expr_storage::{Rect, Shape};

use crate::cpu::Tuning;
use crate::runtime::{
    Arena, Context, Home, LINE, PANEL_BYTES, STACK_PACK_BYTES, TILE_BYTES, with_memory, with_stack,
};

/// The working memory that a tree needs to read a tile.
#[derive(Clone, Copy, Debug)]
pub struct Demand {
    /// The number of staged operands.
    pub tiles: usize,
    /// The bytes that they take for each entry of the tile.
    pub bytes: usize,
    /// The bytes that they may lose to alignment.
    pub padding: usize,
    /// Whether one of them is stored row by row, so that tiles should be square.
    pub across: bool,
    /// The lines of the level-1 cache that a column of those would take, if they were read in place.
    pub lines: usize,
    /// The greatest depth of a product or a fold among them, or zero.
    pub depth: usize,
}

impl Demand {
    /// Nothing is staged.
    pub const NONE: Self =
        Self { tiles: 0, bytes: 0, padding: 0, across: false, lines: 0, depth: 0 };

    /// A count of `lines` that rules out every loop that reads in place.
    pub const NEVER_IN_PLACE: usize = usize::MAX;

    /// One staged operand.
    #[inline(always)]
    pub const fn tile<T>() -> Self {
        Self {
            tiles: 1,
            bytes: size_of::<T>(),
            padding: Arena::bytes_for::<T>(0) + LINE,
            ..Self::NONE
        }
    }

    /// Both at once.
    #[inline(always)]
    pub fn and(self, other: Self) -> Self {
        Self {
            tiles: self.tiles + other.tiles,
            bytes: self.bytes + other.bytes,
            padding: self.padding + other.padding,
            across: self.across | other.across,
            lines: self.lines.saturating_add(other.lines),
            depth: self.depth.max(other.depth),
        }
    }

    /// One staged operand, in the shape of tile that suits `self`.
    #[inline(always)]
    pub fn staged_as<T>(self) -> Self {
        Self { across: self.across, depth: self.depth, ..Self::tile::<T>() }
    }

    /// Whether nothing is staged.
    #[inline(always)]
    pub fn is_none(self) -> bool {
        self.tiles == 0
    }

    /// The bytes that all staged operands of one tile may take.
    fn budget(self, cx: Context) -> usize {
        let stack = cx.tile_bytes as usize;
        let nesting = TILE_BYTES / stack.min(TILE_BYTES);
        match (self.depth, cx.home) {
            // Half of the level-1 cache is left for the operands that are read in place.
            (0, _) => stack / 2,
            (_, Home::Stack) => STACK_PACK_BYTES / nesting,
            // Each panel packs its operands anew. That needs large panels to pay off, unless the
            // product is so shallow that keeping the panel in the level-2 cache matters more.
            (depth, Home::Heap) => {
                (depth.saturating_mul(4 << 10).clamp(128 << 10, PANEL_BYTES * 2 / 3)
                    / (nesting * nesting))
                    .max(stack)
            }
        }
    }
}

/// Below this depth a product is as quick as the pass that follows it, which prefers whole columns.
const SHALLOW: usize = 64;

/// A grid of equal tiles over a shape. The last in each direction may be smaller.
#[derive(Clone, Copy, Debug)]
pub struct Tiling {
    shape: Shape,
    /// The shape of a full tile.
    pub tile: Shape,
    demand: Demand,
    home: Home,
}

/// The side of equal pieces, none above `most`, that cover `len`. It is a multiple of a vector
/// where it can be.
fn even_side(len: usize, most: usize) -> usize {
    if len <= most {
        return len;
    }
    let unit = if most >= 16 {
        16
    } else if most >= 8 {
        8
    } else {
        1
    };
    len.div_ceil(len.div_ceil(most / unit * unit)).next_multiple_of(unit)
}

impl Tiling {
    /// The tiles that suit `demand`, over a shape that is not empty.
    #[inline]
    pub fn new(shape: Shape, demand: Demand, cx: Context) -> Self {
        let mut budget = demand.budget(cx);
        if shape.len().saturating_mul(demand.bytes) <= budget {
            return Self { shape, tile: shape, demand, home: cx.home };
        }
        // Runs that come from memory must be long, which matters more than the level-1 cache.
        if demand.across
            && demand.depth == 0
            && Tuning::current().outgrows_cache(shape.len().saturating_mul(demand.bytes), true)
        {
            budget *= 2;
        }
        // Only a product may take its tiles from the heap.
        let home = if demand.depth == 0 { Home::Stack } else { cx.home };
        Self::cut(shape, demand, (budget / demand.bytes).max(1), home)
    }

    fn cut(shape: Shape, demand: Demand, entries: usize, home: Home) -> Self {
        let tallest = if (1..SHALLOW).contains(&demand.depth) && shape.rows <= entries / 16 {
            shape.rows
        } else if demand.depth > 0 {
            entries.isqrt().max(entries / shape.cols)
        } else if demand.across {
            // Whole columns make one linear loop, as long as a row of a tile still spans a cache
            // line of a transposed operand. Failing that, it should span several.
            let line = (LINE * demand.tiles / demand.bytes).max(1);
            let width = if shape.rows <= entries / line { line } else { 32 };
            (entries / shape.cols.min(width)).max(1)
        } else {
            entries
        };
        let rows = even_side(shape.rows, tallest);
        Self { shape, tile: Shape::new(rows, even_side(shape.cols, entries / rows)), demand, home }
    }

    /// Tiles that go through the entries column after column.
    pub fn in_order(shape: Shape, demand: Demand, cx: Context) -> Self {
        let entries = Self::new(shape, demand, cx).tile.len();
        Self::cut(shape, Demand { depth: 0, across: false, ..demand }, entries, cx.home)
    }

    /// The same grid with tiles no larger than `most`.
    pub fn limited_to(self, most: Shape) -> Self {
        let tile = Shape::new(self.tile.rows.min(most.rows), self.tile.cols.min(most.cols));
        Self { tile, ..self }
    }

    /// Tiles with working memory for the result alone, which has the demand `result`. They leave
    /// room for what the tree stages, which finds its own memory.
    pub fn buffered(shape: Shape, demand: Demand, result: Demand, cx: Context) -> Self {
        Self {
            demand: Demand { depth: demand.depth, ..result },
            ..Self::new(shape, demand.and(result), cx)
        }
    }

    /// Whether a product or a fold is among the staged operands.
    pub fn is_costly(&self) -> bool {
        self.demand.depth > 0
    }

    /// The working memory that one tile takes.
    #[inline]
    pub fn bytes(&self) -> usize {
        self.tile.len() * self.demand.bytes + self.demand.padding
    }

    /// Calls `f` with each tile, down and then across.
    pub fn for_each(&self, f: &mut dyn FnMut(Rect)) {
        let mut next = Some(Rect::whole(self.tile));
        while let Some(tile) = next {
            f(tile);
            next = tile.next_tile(self.tile, self.shape);
        }
    }

    /// Lends `f` the working memory for a tile, with the tiling that it is for: this one, or one
    /// whose tiles fit on the stack if the heap is full.
    pub fn with_memory(&self, f: &mut dyn FnMut(&Self, Arena)) {
        if with_memory(self.bytes(), self.home, |arena| f(self, arena)).is_none() {
            // Whole columns, or parts of one, keep the order of the entries.
            let entries = (TILE_BYTES / self.demand.bytes.max(1)).max(1);
            let rows = self.tile.rows.min(entries);
            let cols = if rows < self.tile.rows { 1 } else { entries / rows };
            let small = Self { home: Home::Stack, ..self.limited_to(Shape::new(rows, cols)) };
            with_stack(small.bytes(), |arena| f(&small, arena));
        }
    }

    /// Calls `f` with each tile and the working memory for it.
    pub fn for_each_staged(&self, f: &mut dyn FnMut(Rect, Arena)) {
        self.with_memory(&mut |tiling, arena| tiling.for_each(&mut |tile| f(tile, arena)));
    }
}
