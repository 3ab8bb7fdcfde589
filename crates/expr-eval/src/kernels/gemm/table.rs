//! The table of kernels for each level, and how a block is divided among them.
//!
//! Only the kernels are compiled for each level. Everything that calls them goes through a table.

use core::ops::Range;

use expr_storage::Strided;

use super::block::Block;
use super::method::{Method, in_place_bytes};
use super::micro::{Columns, Dots, Pack, Tile};
use crate::cpu::{Level, SimdLevel, Tuning};
use crate::simd::{self, Isa, Lane, Vector};

/// The most vectors in a packed strip.
pub(super) const HEIGHT: usize = 3;
/// The most vectors in a tile of several columns. Only 32 registers hold one above [`HEIGHT`].
const TALLEST: usize = 4;
/// The most vectors in a tile of one column.
pub(super) const COLUMN_HEIGHT: usize = 8;
/// Every width up to this has a kernel.
const WIDTH: usize = 4;

type Run<T> = unsafe fn(&Block<T>);

/// The kernels of one level for one scalar. Holding them proves that the CPU can run them.
pub(super) struct Kernels<T> {
    /// The base-two logarithm of the lanes in a vector.
    shift: u32,
    /// The most vectors in a tile of several columns that is not packed.
    tallest: usize,
    /// Tiles of one column, by height less one.
    columns: [Run<T>; COLUMN_HEIGHT],
    /// Tiles by height less one, and then by width less one.
    narrow: [[Run<T>; WIDTH]; TALLEST],
    /// In the same order, the one kernel that suits a whole small block, where there is one.
    whole: [[Option<Run<T>>; 12]; TALLEST],
    /// For each height, a tile of six or eight columns if the registers hold one.
    wide: [Option<(usize, Run<T>)>; TALLEST],
    /// Tiles of dot products: 1x2, 2x2, 3x2 and 4x2, and then 8x1, 2x1 and 1x1.
    dots: [Run<T>; 7],
    /// The kernels for one column of a large block, which read 4, 6, 8 and 16 columns at once.
    long_columns: [Run<T>; 4],
    pack: unsafe fn(&Pack<T>),
}

impl<T: Lane> Kernels<T> {
    /// The kernels of `level`.
    #[inline(always)]
    pub fn of(level: Level) -> &'static Self {
        match level.get() {
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
            SimdLevel::Avx512 => const { &Self::new::<simd::Avx512>() },
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
            SimdLevel::Avx2 => const { &Self::new::<simd::Avx2>() },
            SimdLevel::Baseline if const { !matches!(SimdLevel::BUILD, SimdLevel::Scalar) } => {
                const { &Self::new::<simd::Baseline>() }
            }
            _ => const { &Self::new::<simd::Scalar>() },
        }
    }

    /// Kernels with the shapes of AVX-512 that run on any CPU.
    #[cfg(test)]
    pub fn portable_512() -> &'static Self {
        const { &Self::new::<simd::Portable512>() }
    }

    const fn new<I: Isa>() -> Self {
        macro_rules! tiles {
            ($($height:literal x $width:literal),*) => {
                [$(I::call::<Tile<T, $height, $width>> as Run<T>),*]
            };
        }
        let wide = if I::REGISTERS >= 32 {
            let [one, two, three, four] = tiles!(1 x 8, 2 x 8, 3 x 8, 4 x 6);
            [Some((8, one)), Some((8, two)), Some((8, three)), Some((6, four))]
        } else if I::FMA {
            let [one, two] = tiles!(1 x 8, 2 x 6);
            [Some((8, one)), Some((6, two)), None, None]
        } else {
            [None; TALLEST]
        };
        // The levels without FMA are rare, so they make do with fewer kernels, to save build time.
        // A tile of one column can stand in for any width, and a pair of dots for any even count.
        let lean = !I::FMA && I::REGISTERS < 32;
        let [one, two, three] = match lean {
            true => [
                tiles!(1 x 1, 1 x 1, 1 x 1, 1 x 4),
                tiles!(2 x 1, 2 x 1, 2 x 1, 2 x 4),
                tiles!(3 x 1, 3 x 1, 3 x 1, 3 x 4),
            ],
            false => [
                tiles!(1 x 1, 1 x 2, 1 x 3, 1 x 4),
                tiles!(2 x 1, 2 x 2, 2 x 3, 2 x 4),
                tiles!(3 x 1, 3 x 2, 3 x 3, 3 x 4),
            ],
        };
        let (tallest, narrow) = match I::REGISTERS >= 32 {
            true => (TALLEST, [one, two, three, tiles!(4 x 1, 4 x 2, 4 x 3, 4 x 4)]),
            false => (HEIGHT, [one, two, three, three]),
        };
        let mut whole = [[None; 12]; TALLEST];
        let mut at = 0;
        while at < 12 * tallest {
            let (height, cols) = (at / 12, at % 12 + 1);
            let (width, taken) = split(cols, WIDTH);
            whole[height][cols - 1] = match wide[height] {
                Some((width, kernel)) if cols % width == 0 => Some(kernel),
                _ if taken == cols => Some(narrow[height][width - 1]),
                _ => None,
            };
            at += 1;
        }
        let (pair, one): (Run<T>, Run<T>) =
            (I::call::<Dots<T, 2, 1, 2>>, I::call::<Dots<T, 1, 1, 4>>);
        let six: Run<T> = I::call::<Columns<T, 6>>;
        Self {
            shift: T::Vector::<I>::LANES.ilog2(),
            tallest,
            columns: match lean {
                true => [six; COLUMN_HEIGHT],
                false => tiles!(1 x 1, 2 x 1, 3 x 1, 4 x 1, 5 x 1, 6 x 1, 7 x 1, 8 x 1),
            },
            long_columns: match (lean, I::REGISTERS >= 32) {
                (true, _) => [six; 4],
                (_, false) => [
                    I::call::<Columns<T, 4>>,
                    six,
                    I::call::<Columns<T, 8>>,
                    I::call::<Columns<T, 8>>,
                ],
                _ => [
                    I::call::<Columns<T, 4>>,
                    six,
                    I::call::<Columns<T, 8>>,
                    I::call::<Columns<T, 16>>,
                ],
            },
            narrow,
            whole,
            wide,
            dots: match lean {
                true => [one, pair, one, pair, pair, pair, one],
                false => [
                    I::call::<Dots<T, 1, 2, 4>>,
                    I::call::<Dots<T, 2, 2, 2>>,
                    I::call::<Dots<T, 3, 2, 1>>,
                    I::call::<Dots<T, 4, 2, 1>>,
                    I::call::<Dots<T, 8, 1, 1>>,
                    pair,
                    one,
                ],
            },
            pack: I::call::<Pack<T>>,
        }
    }

    /// The lanes in a vector.
    #[inline(always)]
    pub fn lanes(&self) -> usize {
        1 << self.shift
    }

    /// The columns of the tile that does most of a large product.
    #[inline(always)]
    pub fn width(&self) -> usize {
        self.wide[HEIGHT - 1].map_or(WIDTH, |(width, _)| width)
    }

    /// Divides `rows` into two runs of strips, of at most `most` vectors. Gives the vectors in each
    /// strip of the first run, and the rows of that run. The second run's strips have one fewer.
    #[inline(always)]
    fn runs(&self, rows: usize, most: usize) -> (usize, usize) {
        let (height, vectors) = split((rows + self.lanes() - 1) >> self.shift, most);
        (height, rows.min(vectors << self.shift))
    }

    /// Computes a block that is not packed by [`multiply`](Self::multiply) or by
    /// [`multiply_by_dots`](Self::multiply_by_dots), and has the duties of that one.
    #[inline(always)]
    pub unsafe fn run(&self, block: &mut Block<T>, method: Method) {
        // SAFETY: the duties are the same.
        unsafe {
            match method {
                Method::Entries => block.multiply_by_entries(),
                Method::Dots => self.multiply_by_dots(block),
                _ => self.multiply(block),
            }
        }
    }

    /// Computes a block with register tiles, and leaves `block` describing some part of it.
    ///
    /// # Safety
    ///
    /// The block must be valid. `out`, and `left` unless it is packed, must have adjacent rows.
    #[inline(always)]
    pub unsafe fn multiply(&self, block: &mut Block<T>) {
        let height = (block.rows - 1) >> self.shift;
        let whole = self.whole.get(height).and_then(|by_width| *by_width.get(block.cols - 1)?);
        let whole = whole.filter(|_| height < HEIGHT || !block.packed);
        // SAFETY: the duties are the same. A kernel in `whole` is as high as the block, and its
        // width divides the block's.
        unsafe {
            match whole {
                Some(kernel) => kernel(block),
                None => self.multiply_in_parts(block),
            }
        }
    }

    #[inline(never)]
    unsafe fn multiply_in_parts(&self, block: &mut Block<T>) {
        let Block { rows, depth, cols, right, out, packed, .. } = *block;
        let column = cols == 1 && !packed;
        // With a depth of one, a tile has too little to do between setting up and storing.
        let shallow = depth == 1 && !packed && rows >> self.shift >= 32;
        if shallow || (column && rows * depth * size_of::<T>() > in_place_bytes()) {
            let kernel = self.long_columns[match Tuning::current().matvec_columns {
                ..=4 => 0,
                5..=6 => 1,
                7..=8 => 2,
                _ => 3,
            }];
            block.cols = 1;
            for j in 0..cols {
                (block.right.ptr, block.out.ptr) = (right.at(0, j), out.at(0, j));
                // SAFETY: the duties are the same, for one column of the block.
                unsafe { kernel(block) };
            }
            return;
        }
        let (mut height, first) = if column {
            self.runs(rows, COLUMN_HEIGHT)
        } else if packed || self.tallest == HEIGHT {
            self.runs(rows, HEIGHT)
        } else {
            self.runs(rows, TALLEST)
        };
        let mut out = out.ptr;
        block.rows = first;
        let mut rest = rows - first;
        loop {
            // SAFETY: each call takes a part of the block. Its columns are a multiple of the
            // tile's, and its rows are whole strips, but for the last vector of the last.
            unsafe {
                if column {
                    self.columns[(height - 1) % COLUMN_HEIGHT](block);
                } else {
                    let mut done = 0;
                    while done < cols {
                        let kernel;
                        (kernel, block.cols) = self.pick(height, cols - done);
                        block.right.ptr = right.at(0, done);
                        block.out.ptr = out.wrapping_offset(done as isize * block.out.col_stride);
                        kernel(block);
                        done += block.cols;
                    }
                }
            }
            if rest == 0 {
                return;
            }
            out = out.wrapping_add(first);
            block.out.ptr = out;
            block.left.ptr = block.left.ptr.wrapping_add(first * if packed { depth } else { 1 });
            (block.rows, rest, height) = (rest, 0, height - 1);
        }
    }

    /// The kernel for the first of `cols` columns, and how many of them it takes. No tile is left
    /// much narrower than the others, because it would wait on its few sums.
    #[inline(always)]
    fn pick(&self, height: usize, cols: usize) -> (Run<T>, usize) {
        if let Some((width, kernel)) = self.wide[height - 1] {
            let over = if width == 6 { cols % 6 } else { cols % 8 };
            let kept =
                if over == 1 || (over == 2 && height < TALLEST) { over + width } else { over };
            if cols > kept {
                return (kernel, cols - kept);
            }
        }
        let (width, taken) = split(cols, WIDTH);
        (self.narrow[height - 1][(width - 1) % WIDTH], taken)
    }

    /// Computes a block as dot products, and leaves `block` describing some part of it.
    ///
    /// # Safety
    ///
    /// The block must be valid and not packed. `left` must have adjacent columns, and `right`
    /// adjacent rows.
    #[inline(never)]
    pub unsafe fn multiply_by_dots(&self, block: &mut Block<T>) {
        let Block { rows, cols, left, right, out, .. } = *block;
        let mut run = |kernel: usize, rows: Range<usize>, cols: Range<usize>| {
            if rows.start < rows.end && cols.start < cols.end {
                (block.rows, block.cols) = (rows.end - rows.start, cols.end - cols.start);
                (block.left.ptr, block.right.ptr) =
                    (left.at(rows.start, 0), right.at(0, cols.start));
                block.out.ptr = out.at(rows.start, cols.start);
                // SAFETY: the parts divide the block, and each is whole tiles of its kernel.
                unsafe { self.dots[kernel](block) };
            }
        };
        let (eights, fours, twos, pairs) = (rows & !7, rows & !3, rows & !1, cols & !1);
        run(3, 0..fours, 0..pairs);
        run((rows + 3) % 4, fours..rows, 0..pairs);
        run(4, 0..eights, pairs..cols);
        run(5, eights..twos, pairs..cols);
        run(6, twos..rows, pairs..cols);
    }

    /// Calls `visit` with the rows of each strip of a packed block of `rows x depth` entries at
    /// `to`, and where they go.
    #[inline(always)]
    pub fn for_each_strip(
        &self,
        (rows, depth): (usize, usize),
        to: *mut T,
        mut visit: impl FnMut(Range<usize>, Strided<T>),
    ) {
        let (vectors, first) = self.runs(rows, HEIGHT);
        let mut top = 0;
        while top < rows {
            let height = (vectors - usize::from(top >= first)) << self.shift;
            visit(
                top..rows.min(top + height),
                Strided::columns(to.wrapping_add(top * depth), height),
            );
            top += height;
        }
    }

    /// Copies `from` to columns `cols` of a packed block of `rows x depth` entries at `to`: strips
    /// as high as the tiles that will read them, each with its columns back to back.
    ///
    /// # Safety
    ///
    /// `from` must have adjacent rows, more than one vector of them, and be valid to read. `to`
    /// must be valid to write for `depth` columns of `rows` rounded up to whole vectors.
    pub unsafe fn pack(
        &self,
        from: Strided<T>,
        (rows, depth): (usize, usize),
        cols: Range<usize>,
        to: *mut T,
    ) {
        let (vectors, first) = self.runs(rows, HEIGHT);
        for (top, rows, vectors) in [(0, first, vectors), (first, rows - first, vectors - 1)] {
            let height = vectors << self.shift;
            let to = to.wrapping_add(top * depth + cols.start * height);
            let job = Pack { from: from.from(top, 0), to, rows, cols: cols.len(), height, depth };
            if rows > 0 {
                // SAFETY: more than one vector splits into strips of two or three.
                unsafe { (self.pack)(&job) };
            }
        }
    }
}

/// Divides `total`, which is not zero, into the fewest parts of at most `most`, as evenly as can
/// be. Gives the size of the largest parts, and their sum. The others are smaller by one.
#[inline(always)]
const fn split(total: usize, most: usize) -> (usize, usize) {
    if total <= most {
        return (total, total);
    }
    let (parts, mut size) = (total.div_ceil(most), most);
    while (size - 1) * parts >= total {
        size -= 1;
    }
    (size, (total - (size - 1) * parts) * size)
}
