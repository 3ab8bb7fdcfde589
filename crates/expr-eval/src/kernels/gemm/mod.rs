//! Matrix products of run-time size.
//!
//! `method` picks a method and block sizes, and `nest` walks the blocks. Floats hand each block to
//! the micro-kernels through `float` and `table`. Other scalars use the plain loops in `exact`.

mod block;
mod crossed;
mod diagonal;
mod exact;
mod float;
mod masked;
mod method;
mod micro;
mod nest;
mod operand;
mod scaling;
mod shared;
mod table;
#[cfg(all(test, feature = "std"))]
mod tests;

use expr_storage::{Class, Entry, Rect, Scalar, Shape, Strided};
use num_complex::Complex;
pub use operand::{Band, Data, Fill, Operand};

use self::block::Block;
pub(crate) use self::method::Description;
use self::method::{Method, Problem};
use self::table::Kernels;
use crate::cpu::Level;
use crate::runtime::Context;

/// The product `alpha * (left * right)` of a `rows x depth` and a `depth x cols` operand.
#[derive(Clone, Copy)]
pub struct Gemm<'a, T> {
    /// The rows of `left` and of the result.
    pub rows: usize,
    /// The columns of `left` and the rows of `right`.
    pub depth: usize,
    /// The columns of `right` and of the result.
    pub cols: usize,
    /// The left factor.
    pub left: Operand<'a, T>,
    /// The right factor.
    pub right: Operand<'a, T>,
    /// A factor on the result. It is one unless `T` is a real or complex float.
    pub alpha: T,
}

impl<T: Scalar> Gemm<'_, T> {
    /// Writes the product to `out`, or adds it if `accumulate` is set. `out` may have any strides.
    /// Without `accumulate` its old contents are never read. Any of the sizes may be zero.
    ///
    /// # Safety
    ///
    /// The operands must have the stated shapes. `out` must be valid to write over `rows x cols`,
    /// with distinct entries that nothing else is using, and initialised if `accumulate` is set.
    #[inline(always)]
    pub unsafe fn run(&self, out: Strided<T>, accumulate: bool, cx: Context) {
        // SAFETY: the duties are the same.
        unsafe {
            if const { cfg!(feature = "rayon") } && shared::suits(self, cx) {
                shared::run(&{ *self }, out, accumulate, cx)
            } else {
                self.run_alone(out, accumulate, cx)
            }
        }
    }

    /// [`run`](Self::run), with its duties, on this thread.
    #[inline(always)]
    unsafe fn run_alone(&self, out: Strided<T>, accumulate: bool, cx: Context) {
        // SAFETY: the duties are the same.
        unsafe {
            match self.direct(out, accumulate) {
                Some(direct) => direct.run(cx),
                None if scaling::suits(self, out) => {
                    (Self::routines().scale)(&{ *self }, out, accumulate, cx)
                }
                // Passing a copy lets `self` stay in registers on the other path.
                None => (Self::routines().run)(&{ *self }, Band::DENSE, (out, accumulate), cx),
            }
        }
    }

    /// [`run`](Self::run), with its duties, where only the entries in `wanted` are needed. It may write,
    /// or add to, some others too.
    #[inline]
    pub unsafe fn run_within(&self, wanted: Band, out: Strided<T>, accumulate: bool, cx: Context) {
        // SAFETY: the duties are the same.
        unsafe {
            match self.is_all_computed(wanted, out) {
                true => self.run(out, accumulate, cx),
                false => (Self::routines().run)(self, wanted, (out, accumulate), cx),
            }
        }
    }

    fn is_all_computed(&self, wanted: Band, out: Strided<T>) -> bool {
        wanted.is_dense() || self.is_empty() || scaling::suits(self, out)
    }

    /// The product that gives `rect` of this one.
    #[inline(always)]
    pub fn part(self, rect: Rect) -> Self {
        let (left, right) = (self.left.from(rect.row, 0), self.right.from(0, rect.col));
        Self { rows: rect.rows, cols: rect.cols, left, right, ..self }
    }

    /// The product as one call of a kernel, if it needs no plan. No memory is read.
    #[inline(always)]
    pub fn direct(&self, out: Strided<T>, accumulate: bool) -> Option<Direct<T>> {
        let by_entries = match const { T::KIND.class().is_real_float() } {
            true => None,
            false => Some(Block::multiply_by_entries as unsafe fn(&Block<T>)),
        };
        method::direct(self, out, accumulate).map(|(method, block)| Direct {
            method,
            block,
            by_entries,
            masked: None,
        })
    }

    /// Writes entries `(k, k)` of a square product to the adjacent entries at `out`, and computes
    /// no others. Each entry of an operand is read once.
    ///
    /// # Safety
    ///
    /// The operands must have the stated shapes, with `rows == cols`. `out` must be valid to write
    /// for `rows` entries that nothing else is using.
    pub unsafe fn run_diagonal(&self, out: *mut T, cx: Context) {
        // SAFETY: the duties are the same.
        unsafe { diagonal::run(self, out, cx) }
    }

    /// What [`run`](Self::run) does for a destination with these strides. No memory is read.
    pub fn describe(&self, out: Strided<T>, cx: Context) -> Description {
        match self.direct(out, false) {
            Some(direct) => direct.describe(cx.level),
            None if self.is_empty() => Description { method: "zeros", level: None },
            None if scaling::suits(self, out) => scaling::DESCRIPTION,
            None => (Self::routines().describe)(self, Band::DENSE, out, cx),
        }
    }

    /// The same for [`run_within`](Self::run_within).
    pub fn describe_within(&self, wanted: Band, out: Strided<T>, cx: Context) -> Description {
        match self.is_all_computed(wanted, out) {
            true => self.describe(out, cx),
            false => (Self::routines().describe)(self, wanted, out, cx),
        }
    }

    /// The product and `out`, both transposed if that puts the result in columns. A user's scalars
    /// may not commute, so theirs never is.
    #[inline(always)]
    fn in_columns(&self, out: Strided<T>) -> (Self, Strided<T>) {
        let Self { rows, depth, cols, left, right, alpha } = *self;
        let commutes = T::KIND.class().is_float() || T::KIND.class() == Class::Integer;
        if commutes && out.prefers_rows(Shape::new(rows, cols)) {
            (
                Self { rows: cols, depth, cols: rows, left: right.t(), right: left.t(), alpha },
                out.t(),
            )
        } else {
            (*self, out)
        }
    }

    #[inline(always)]
    fn is_empty(&self) -> bool {
        self.rows == 0 || self.depth == 0 || self.cols == 0
    }

    /// The routines for `T`. Those of a float are compiled in this crate, and not in the user's.
    #[inline(always)]
    fn routines() -> &'static Routines<T> {
        let routines: *const Routines<T> = if const { T::KIND.class().is_float() } {
            match T::KIND.class() {
                Class::F32 => (&raw const F32).cast(),
                Class::F64 => (&raw const F64).cast(),
                Class::C32 => (&raw const C32).cast(),
                _ => (&raw const C64).cast(),
            }
        } else {
            const { &Routines::EXACT }
        };
        // SAFETY: the class proves that `T` is the type that the routines are for.
        unsafe { &*routines }
    }
}

/// A product that needs no plan.
pub struct Direct<T> {
    method: Method,
    block: Block<T>,
    /// Runs the block, unless `T` is `f32` or `f64`.
    by_entries: Option<unsafe fn(&Block<T>)>,
    /// Runs it instead, if its operands are in memory only within these bands.
    masked: Option<(masked::Run<T>, (Band, Band))>,
}

impl<T: Entry> Direct<T> {
    /// Computes it.
    ///
    /// # Safety
    ///
    /// As for [`Gemm::run`], with the arguments that it was made from.
    #[inline(always)]
    pub unsafe fn run(self, cx: Context) {
        let mut block = Block { ahead: cx.ahead, ..self.block };
        let block = &raw mut block;
        // SAFETY: `direct` gives a valid block that suits the method. All but `f32` and `f64` go
        // by entries.
        unsafe {
            if let Some((run, bands)) = self.masked {
                run(&mut *block, &bands, self.method, cx.level)
            } else if let Some(by_entries) = self.by_entries {
                by_entries(&*block)
            } else if const { size_of::<T>() == size_of::<f32>() } {
                run_block_f32(&mut *block.cast(), self.method, cx.level)
            } else {
                run_block_f64(&mut *block.cast(), self.method, cx.level)
            }
        }
    }

    /// The bands of its operands.
    pub fn bands(&self) -> [Band; 2] {
        self.masked.map_or([Band::DENSE; 2], |(_, bands)| bands.into())
    }

    /// The length of its sums.
    pub fn depth(&self) -> usize {
        self.block.depth
    }

    /// What [`run`](Self::run) does.
    pub fn describe(&self, level: Level) -> Description {
        if self.method == Method::Diagonal {
            return scaling::DESCRIPTION;
        }
        let Block { rows, depth, cols, left, right, out, alpha, .. } = self.block;
        let (mut left, mut right) = (Operand::stored(left), Operand::stored(right));
        if let Some((_, bands)) = self.masked {
            (left.band, right.band) = bands;
        }
        let problem = Problem::new(&Gemm { rows, depth, cols, left, right, alpha }, out);
        self.method.describe(&problem, method::level_for_block(&self.block, self.method, level))
    }
}

#[inline(never)]
unsafe fn run_block_f32(block: &mut Block<f32>, method: Method, level: Level) {
    // SAFETY: the caller vouches for the block.
    unsafe { Kernels::of(method::level_for_block(block, method, level)).run(block, method) }
}

#[inline(never)]
unsafe fn run_block_f64(block: &mut Block<f64>, method: Method, level: Level) {
    // SAFETY: the caller vouches for the block.
    unsafe { Kernels::of(method::level_for_block(block, method, level)).run(block, method) }
}

/// The entry points for one scalar type. `describe` needs sizes that are not zero.
#[allow(clippy::type_complexity)]
struct Routines<T> {
    run: unsafe fn(&Gemm<'_, T>, Band, (Strided<T>, bool), Context),
    scale: unsafe fn(&Gemm<'_, T>, Strided<T>, bool, Context),
    masked: masked::Run<T>,
    describe: fn(&Gemm<'_, T>, Band, Strided<T>, Context) -> Description,
}

static F32: Routines<f32> = Routines::FLOAT;
static F64: Routines<f64> = Routines::FLOAT;
static C32: Routines<Complex<f32>> = Routines::FLOAT;
static C64: Routines<Complex<f64>> = Routines::FLOAT;

impl<T: float::Float> Routines<T> {
    const FLOAT: Self = Self {
        // SAFETY: the duties are those of `Gemm::run`, which alone calls this.
        run: |gemm, wanted, (out, accumulate), cx| unsafe {
            float::Choice::new(gemm, out, cx.level, Kernels::of)
                .within(wanted, out)
                .run(accumulate, cx);
        },
        scale: scaling::run,
        masked: masked::run,
        describe: |gemm, wanted, out, cx| {
            float::Choice::new(gemm, out, cx.level, Kernels::of)
                .within(wanted, out)
                .describe(cx.home)
        },
    };
}

impl<T: Scalar> Routines<T> {
    const EXACT: Self = Self {
        run: |gemm, _, (out, accumulate), cx| {
            let (gemm, out) = &gemm.in_columns(out);
            let (out, plan) = (*out, |home| Problem::new(gemm, *out).plan(None, home));
            // SAFETY: the duties are those of `Gemm::run`, which alone calls this.
            unsafe { nest::run((gemm, Band::DENSE), plan, None, (out, accumulate), cx) }
        },
        scale: scaling::run,
        masked: masked::run,
        describe: |gemm, _, out, cx| {
            let (gemm, out) = gemm.in_columns(out);
            let problem = Problem::new(&gemm, out);
            problem.plan(None, cx.home).method.describe(&problem, cx.level)
        },
    };
}
