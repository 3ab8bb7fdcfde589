//! The micro-kernels, each written once over [`Vector`].
//!
//! None of them touches memory outside its operands or needs them padded. Where the rows do not
//! fill whole vectors, the last vector of a tile moves up to end at the last row, and computes a
//! few entries twice.

// The loops below are unrolled over registers, where an index reads better than an iterator.
#![allow(clippy::needless_range_loop)]

use core::hint::assert_unchecked;
use core::marker::PhantomData;

use expr_storage::Strided;

use super::block::Block;
use crate::cpu::Turns;
use crate::cpu::cache::{prefetch, prefetch_far};
use crate::runtime::LINE;
use crate::runtime::trace::{Ran, record};
use crate::simd::{Isa, Lane, Routine, Vector, opaque, opaque_pointer};

/// Covers a block with tiles of `HEIGHT` vectors by `WIDTH` columns, down each panel of columns in
/// turn. A tile stays in registers for the whole depth.
///
/// Its duties:
/// - The block is valid. `out`, and `left` unless it is packed, have adjacent rows.
/// - `cols` is a multiple of `WIDTH`.
/// - `rows` is a multiple of the tile's height, or less than one vector short of one.
pub(super) struct Tile<T, const HEIGHT: usize, const WIDTH: usize>(PhantomData<T>);

impl<T: Lane, const HEIGHT: usize, const WIDTH: usize> Routine for Tile<T, HEIGHT, WIDTH> {
    type Job = Block<T>;

    #[inline(always)]
    unsafe fn run<I: Isa>(block: &Block<T>) {
        record(if block.packed { Ran::PackedTiles } else { Ran::RegisterTiles }, Some(I::LEVEL));
        // SAFETY: the duties are the same.
        unsafe { tiles::<T, T::Vector<I>, HEIGHT, WIDTH>(block) }
    }
}

/// The depth from which a tile runs long enough to hide a cache miss on its part of `out`.
const PREFETCH_DEPTH: usize = 48;
/// The most columns of a small product whose `out` is taken to be in cache.
const PREFETCH_COLS: usize = 128;
/// The steps of depth that share their pointers. Moving those takes ports from the multipliers.
const UNROLL: usize = 4;

#[inline(always)]
unsafe fn tiles<T: Lane, V: Vector<Lane = T>, const HEIGHT: usize, const WIDTH: usize>(
    block: &Block<T>,
) {
    let height = HEIGHT * V::LANES;
    let (step, next) = match block.packed {
        true => (height as isize, height * block.depth),
        false => (block.left.col_stride, height),
    };
    let (mut panel, mut column) = (block.right.ptr, block.out.ptr);
    let Strided { row_stride: down, col_stride: across, .. } = block.right;
    let out_stride = block.out.col_stride;
    // At small depth, prefetch the final destination, not the scratch panel.
    let is_deep = block.depth >= PREFETCH_DEPTH;
    let ahead = if is_deep { 0 } else { block.ahead };
    let prefetches = ahead != 0 || (is_deep && (block.packed || block.cols > PREFETCH_COLS));
    // SAFETY: no size is zero. A tile covers `rows` rows from `strip` and `out`. Each vector starts
    // at a multiple of `LANES` below `last`, or at `last`, so it ends inside them. A lone vector is
    // masked.
    unsafe {
        assert_unchecked(block.depth > 0 && block.rows > 0 && block.cols >= WIDTH);
        for _ in 0..block.cols / WIDTH {
            let (mut strip, mut out, mut rows_left) = (block.left.ptr, column, block.rows);
            while rows_left > 0 {
                let rows = if rows_left < height { rows_left } else { height };
                let last = if HEIGHT == 1 { 0 } else { rows - V::LANES };
                let mut offsets = [last; HEIGHT];
                for i in 0..HEIGHT - 1 {
                    offsets[i] = i * V::LANES;
                }
                if const { HEIGHT > 1 && WIDTH > 3 } && prefetches {
                    let mut first = out.wrapping_byte_add(ahead);
                    for _ in 0..WIDTH {
                        for i in (0..=height).step_by(LINE / size_of::<T>()) {
                            let line = first.wrapping_add(i.min(height - 1));
                            if ahead == 0 { prefetch(line) } else { prefetch_far(line) }
                        }
                        first = opaque_pointer(first.wrapping_offset(out_stride));
                    }
                }

                let mut sums = [[V::splat(T::zero()); HEIGHT]; WIDTH];
                let (mut left, mut right) = (strip, Row::<T, WIDTH>::new(panel, across));
                let mut depth = block.depth;
                if const { HEIGHT * WIDTH >= 12 && size_of::<V>() >= 32 } && down == 1 {
                    // Each tile of a large product fetches one column of the next panel.
                    let column = if block.packed { WIDTH + rows_left / height % WIDTH } else { 0 };
                    let ahead = across.wrapping_mul(column as isize);
                    while depth >= UNROLL {
                        if const { HEIGHT == 3 } {
                            prefetch(right.at(0).wrapping_offset(ahead));
                        }
                        for k in 0..UNROLL {
                            add_outer(&mut sums, (left, &offsets, rows), (&right, k));
                            left = left.wrapping_offset(step);
                        }
                        right.advance(UNROLL as isize);
                        depth -= UNROLL;
                    }
                }
                for _ in 0..depth {
                    add_outer(&mut sums, (left, &offsets, rows), (&right, 0));
                    left = left.wrapping_offset(step);
                    right.advance(down);
                }

                if block.alpha != T::one() {
                    let alpha = V::splat(block.alpha);
                    for j in 0..WIDTH {
                        for i in 0..HEIGHT {
                            sums[j][i] = sums[j][i].mul(alpha);
                        }
                    }
                }
                // Vectors may overlap, so every load comes before the first store.
                if block.accumulate {
                    let mut at = out;
                    for j in 0..WIDTH {
                        for i in 0..HEIGHT {
                            let old = load::<V, HEIGHT>(at.add(offsets[i]), rows);
                            sums[j][i] = sums[j][i].add(old);
                        }
                        at = opaque_pointer(at.wrapping_offset(out_stride));
                    }
                }
                let mut at = out;
                for j in 0..WIDTH {
                    if const { HEIGHT == 1 } && rows < V::LANES {
                        sums[j][0].store_first(at, rows);
                    } else {
                        for i in 0..HEIGHT {
                            sums[j][i].store(at.add(offsets[i]));
                        }
                    }
                    at = opaque_pointer(at.wrapping_offset(out_stride));
                }
                (strip, out) = (strip.wrapping_add(next), out.add(rows));
                rows_left -= rows;
            }
            panel = panel.wrapping_offset(across.wrapping_mul(WIDTH as isize));
            column = column.wrapping_offset(out_stride.wrapping_mul(WIDTH as isize));
        }
    }
}

/// Adds a column of the left operand, times a row of the right, to the sums of a tile. The column's
/// vectors lie at `offsets` from `left`, and the row is `k` entries past `right`.
#[inline(always)]
unsafe fn add_outer<V: Vector, const HEIGHT: usize, const WIDTH: usize>(
    sums: &mut [[V; HEIGHT]; WIDTH],
    (left, offsets, rows): (*const V::Lane, &[usize; HEIGHT], usize),
    (right, k): (&Row<V::Lane, WIDTH>, usize),
) {
    let mut entries = sums[0];
    // SAFETY: the caller vouches for the entries.
    unsafe {
        for i in 0..HEIGHT {
            entries[i] = load::<V, HEIGHT>(left.add(offsets[i]), rows);
        }
        for j in 0..WIDTH {
            let factor = V::splat(*right.at(j).add(k));
            for i in 0..HEIGHT {
                sums[j][i] = entries[i].mul_add(factor, sums[j][i]);
                if const { HEIGHT * WIDTH >= 12 } {
                    sums[j][i].settle();
                }
            }
        }
    }
}

/// The addresses of up to eight entries that are evenly spaced, each as a base plus an offset.
///
/// Left to itself, LLVM finds each address by adding to the one before. Those instructions slow a
/// kernel by a sixth when another thread shares the core.
struct Row<T, const LEN: usize> {
    bases: [*mut T; 2],
    /// In bytes.
    offsets: [usize; 4],
}

impl<T, const LEN: usize> Row<T, LEN> {
    #[inline(always)]
    fn new(first: *mut T, stride: isize) -> Self {
        let step = (stride as usize).wrapping_mul(size_of::<T>());
        let offsets = [0, step, step.wrapping_mul(2), opaque(step.wrapping_mul(3))];
        Self { bases: [first, first.wrapping_byte_add(step.wrapping_mul(4))], offsets }
    }

    #[inline(always)]
    fn at(&self, index: usize) -> *mut T {
        self.bases[index / 4].wrapping_byte_add(self.offsets[index % 4])
    }

    /// Moves every address on by `entries`.
    #[inline(always)]
    fn advance(&mut self, entries: isize) {
        for k in 0..LEN.div_ceil(4) {
            self.bases[k] = opaque_pointer(self.bases[k].wrapping_offset(entries));
        }
    }
}

/// Loads one vector of a tile of `rows` rows. Only a lone vector can be short.
#[inline(always)]
unsafe fn load<V: Vector, const HEIGHT: usize>(from: *const V::Lane, rows: usize) -> V {
    // SAFETY: the caller vouches for the CPU and the entries.
    unsafe { if const { HEIGHT == 1 } { V::load_first(from, rows) } else { V::load(from) } }
}

/// Multiplies by one column: adds `GROUP` columns of `left` at a time to the whole of `out`, so that
/// `left` is read in long runs.
///
/// Its duties: the block is valid and not packed, with one column. `left` and `out` have adjacent
/// rows.
pub(super) struct Columns<T, const GROUP: usize>(PhantomData<T>);

impl<T: Lane, const GROUP: usize> Routine for Columns<T, GROUP> {
    type Job = Block<T>;

    #[inline(always)]
    unsafe fn run<I: Isa>(block: &Block<T>) {
        record(Ran::RegisterTiles, Some(I::LEVEL));
        let (lanes, out) = (T::Vector::<I>::LANES, block.out.ptr);
        let (whole, short) = (block.rows & !(lanes - 1), block.rows % lanes);
        // SAFETY: each group lies inside the depth, and the short vector holds the last rows.
        unsafe {
            // The rows after the last whole vector stay in a register.
            let mut tail = T::Vector::<I>::splat(T::zero());
            let turns = Turns::new(block.depth, block.rows * size_of::<T>(), GROUP);
            for turn in 0..turns.count {
                add_columns::<_, GROUP>(block, (turn * turns.step, turns.apart), &mut tail);
            }
            let mut k = turns.count * GROUP;
            while const { GROUP > 6 } && k + 4 <= block.depth {
                add_columns::<_, 4>(block, (k, 1), &mut tail);
                k += 4;
            }
            while k < block.depth {
                add_columns::<_, 1>(block, (k, 1), &mut tail);
                k += 1;
            }
            if short > 0 {
                tail = tail.mul(Vector::splat(block.alpha));
                if block.accumulate {
                    tail = tail.add(Vector::load_first(out.add(whole), short));
                }
                tail.store_first(out.add(whole), short);
            }
        }
    }
}

/// Adds `GROUP` columns that lie `apart`, from `k` on, to `out`, and their last short vector to `tail`.
/// The call for column 0 must come first.
#[inline(always)]
unsafe fn add_columns<V: Vector, const GROUP: usize>(
    block: &Block<V::Lane>,
    (k, apart): (usize, usize),
    tail: &mut V,
) {
    let (whole, short) = (block.rows & !(V::LANES - 1), block.rows % V::LANES);
    let (left, stride, out) =
        (block.left.at(0, k), block.left.col_stride.wrapping_mul(apart as isize), block.out.ptr);
    // SAFETY: the caller vouches for the columns, and each vector lies inside the rows.
    unsafe {
        let alpha = V::splat(block.alpha);
        let mut factors = [alpha; GROUP];
        for j in 0..GROUP {
            factors[j] = V::splat(*block.right.at(k + j * apart, 0));
        }
        let mut i = 0;
        while i < whole {
            let mut sum = V::load(left.add(i)).mul(factors[0]);
            for j in 1..GROUP {
                sum = V::load(left.offset(j as isize * stride).add(i)).mul_add(factors[j], sum);
            }
            let adds = block.accumulate || k > 0;
            let sum = if adds { sum.mul_add(alpha, V::load(out.add(i))) } else { sum.mul(alpha) };
            sum.store(out.add(i));
            i += V::LANES;
        }
        if short > 0 {
            let mut sum = V::load_first(left.add(i), short).mul(factors[0]);
            for j in 1..GROUP {
                let entries = V::load_first(left.offset(j as isize * stride).add(i), short);
                sum = entries.mul_add(factors[j], sum);
            }
            *tail = tail.add(sum);
        }
    }
}

/// Covers a block with tiles of `ROWS x COLS` dot products, each summed in `CHAINS` vectors.
///
/// Its duties:
/// - The block is valid and not packed. `left` has adjacent columns, and `right` adjacent rows.
/// - `rows` is a multiple of `ROWS`, and `cols` of `COLS`.
pub(super) struct Dots<T, const ROWS: usize, const COLS: usize, const CHAINS: usize>(
    PhantomData<T>,
);

impl<T: Lane, const ROWS: usize, const COLS: usize, const CHAINS: usize> Routine
    for Dots<T, ROWS, COLS, CHAINS>
{
    type Job = Block<T>;

    #[inline(always)]
    unsafe fn run<I: Isa>(block: &Block<T>) {
        record(Ran::Dots, Some(I::LEVEL));
        // SAFETY: the duties are the same.
        unsafe { dots::<T, T::Vector<I>, ROWS, COLS, CHAINS>(block) }
    }
}

#[inline(always)]
unsafe fn dots<T, V, const ROWS: usize, const COLS: usize, const CHAINS: usize>(block: &Block<T>)
where
    T: Lane,
    V: Vector<Lane = T>,
{
    let (across, depth) = (block.right.col_stride, block.depth);
    let turns = Turns::new(block.rows, depth * size_of::<T>(), ROWS);
    let apart = |stride: isize| stride.wrapping_mul(turns.apart as isize);
    let down = apart(block.left.row_stride);
    // SAFETY: each load covers entries from `k` up to `depth` at most, in a row or column of the
    // tile.
    unsafe {
        for turn in 0..turns.count {
            for panel in 0..block.cols / COLS {
                let (left, right) =
                    (block.left.at(turn * turns.step, 0), block.right.at(0, panel * COLS));
                let mut chains = [[[V::splat(T::zero()); ROWS]; COLS]; CHAINS];
                let (mut rows, step) = (Row::<T, ROWS>::new(left, down), CHAINS * V::LANES);
                let mut k = 0;
                for _ in 0..depth / step {
                    for (chain, sums) in chains.iter_mut().enumerate() {
                        let at = chain * V::LANES;
                        for j in 0..COLS {
                            let factor = V::load(right.offset(j as isize * across).add(k + at));
                            for i in 0..ROWS {
                                sums[j][i] =
                                    V::load(rows.at(i).add(at)).mul_add(factor, sums[j][i]);
                            }
                        }
                    }
                    rows.advance(step as isize);
                    k += step;
                }
                let mut sums = chains[0];
                for chain in 1..CHAINS {
                    for j in 0..COLS {
                        for i in 0..ROWS {
                            sums[j][i] = sums[j][i].add(chains[chain][j][i]);
                        }
                    }
                }
                while k < depth {
                    let n = V::LANES.min(depth - k);
                    for j in 0..COLS {
                        let factor = V::load_first(right.offset(j as isize * across).add(k), n);
                        for i in 0..ROWS {
                            let entry = V::load_first(rows.at(i), n);
                            sums[j][i] = entry.mul_add(factor, sums[j][i]);
                        }
                    }
                    rows.advance(n as isize);
                    k += n;
                }
                let out = block.out.from(turn * turns.step, panel * COLS);
                let out = Strided { row_stride: apart(out.row_stride), ..out };
                for j in 0..COLS {
                    let mut values = [T::zero(); ROWS];
                    for i in 0..ROWS {
                        values[i] = sums[j][i].sum();
                    }
                    if const { ROWS >= 4 } && out.row_stride == 1 {
                        put_column(values, Strided::columns(out.at(0, j), 0), block);
                    } else {
                        put_column(values, out.from(0, j), block);
                    }
                }
            }
        }
    }
}

/// Scales `values` and writes or adds them down the first column of `out`, which must be valid for
/// that, as `block` asks.
#[inline(always)]
unsafe fn put_column<T: Lane, const ROWS: usize>(
    mut values: [T; ROWS],
    out: Strided<T>,
    block: &Block<T>,
) {
    let (alpha, accumulate) = (block.alpha, block.accumulate);
    for value in &mut values {
        *value = *value * alpha;
    }
    // SAFETY: the caller vouches for the entries.
    unsafe {
        for i in 0..if accumulate { ROWS } else { 0 } {
            values[i] = *out.at(i, 0) + values[i];
        }
        for i in 0..ROWS {
            *out.at(i, 0) = values[i];
        }
    }
}

/// Copies `rows x cols` entries into strips of `height` rows, of which the last may be short.
/// Entry `(i, k)` of strip `s` goes to `to[(s * depth + k) * height + i]`.
///
/// Its duties:
/// - `from` has adjacent rows and is valid to read, and those entries of `to` are valid to write.
/// - Each strip has at least one whole vector, and at most three.
pub(super) struct Pack<T> {
    pub from: Strided<T>,
    pub to: *mut T,
    pub rows: usize,
    pub cols: usize,
    pub height: usize,
    pub depth: usize,
}

impl<T: Lane> Routine for Pack<T> {
    type Job = Self;

    #[inline(always)]
    unsafe fn run<I: Isa>(job: &Self) {
        /// The columns that are read side by side, and how far ahead the next are fetched.
        const GROUP: usize = 4;
        let (lanes, stride) = (T::Vector::<I>::LANES, job.from.col_stride);
        let mut k = 0;
        while k < job.cols {
            let mut top = 0;
            while top < job.rows {
                let last = job.height.min(job.rows - top) - lanes;
                let mut from = job.from.at(0, k).wrapping_add(top);
                let mut to = job.to.wrapping_add(top * job.depth + k * job.height);
                for _ in 0..GROUP.min(job.cols - k) {
                    let ahead = from.wrapping_offset(stride.wrapping_mul(2 * GROUP as isize));
                    prefetch(ahead);
                    prefetch(ahead.wrapping_add(last));
                    // SAFETY: the three vectors lie inside this column of the strip.
                    unsafe {
                        let middle = lanes.min(last);
                        T::Vector::<I>::load(from).store(to);
                        T::Vector::<I>::load(from.add(middle)).store(to.add(middle));
                        T::Vector::<I>::load(from.add(last)).store(to.add(last));
                    }
                    (from, to) = (from.wrapping_offset(stride), to.wrapping_add(job.height));
                }
                top += job.height;
            }
            k += GROUP;
        }
    }
}
