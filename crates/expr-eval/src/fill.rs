//! The one loop that writes an expression to a destination.

use core::marker::PhantomData;
use core::mem::MaybeUninit;
use core::{ops, slice};

use expr_core::Wording;
use expr_storage::{Entry, Rect, Scalar, Shape, Strided};

use crate::context::Context;
use crate::memory::Arena;
use crate::simd::{Isa, Kernel, Level, dispatch_loop};
use crate::source::{Reader, Source};
use crate::tiles::Tiling;

/// How a new value meets the entry that is in the destination.
pub trait Combine<T>: sealed::Sealed + 'static {
    /// Whether the old entry is read.
    const READS: bool = true;
    /// How an error names the operation, before the shapes of the source and the destination.
    const WORDING: &'static Wording;

    /// The entry that results.
    fn combine(old: T, new: T) -> T;

    /// The factor on the new value, if the result is linear in it.
    #[inline(always)]
    fn alpha() -> Option<T> {
        None
    }
}

mod sealed {
    pub trait Sealed {}
}

/// `=`.
pub enum Assign {}

impl sealed::Sealed for Assign {}

impl<T: Entry> Combine<T> for Assign {
    const READS: bool = false;
    const WORDING: &'static Wording = &Wording::equal("assign", "to");

    #[inline(always)]
    fn combine(_old: T, new: T) -> T {
        new
    }

    #[inline(always)]
    fn alpha() -> Option<T> {
        crate::source::float_one()
    }
}

macro_rules! compound {
    ($($(#[$doc:meta])* $name:ident: $trait:ident::$method:ident, $verb:literal $link:literal, $alpha:expr;)*) => {$(
        $(#[$doc])*
        pub enum $name {}

        impl sealed::Sealed for $name {}

        impl<T: Scalar + ops::$trait<Output = T>> Combine<T> for $name {
            const WORDING: &'static Wording = &Wording::equal($verb, $link);

            #[inline(always)]
            fn combine(old: T, new: T) -> T {
                ops::$trait::$method(old, new)
            }

            #[inline(always)]
            fn alpha() -> Option<T> {
                $alpha
            }
        }
    )*};
}

compound! {
    /// `+=`.
    AddTo: Add::add, "add" "to", Some(T::one());
    /// `-=`.
    SubFrom: Sub::sub, "subtract" "from", Some(T::zero() - T::one());
    /// `*=`, entry by entry.
    MulBy: Mul::mul, "multiply" "into", None;
    /// `/=`, entry by entry.
    DivBy: Div::div, "divide" "into", None;
}

/// Combines `new` into the entry at `place`.
///
/// # Safety
///
/// `place` must be valid to write, and initialised if `M` reads it.
#[inline(always)]
pub(crate) unsafe fn put<M: Combine<T>, T: Entry>(place: *mut T, new: T) {
    // SAFETY: the duties are the same.
    unsafe { *place = if const { M::READS } { M::combine(*place, new) } else { new } }
}

/// Writes one tile. Its duties are those of [`write_tile`].
struct WriteTile<M, R: Reader> {
    reader: R,
    out: *mut R::Item,
    col_stride: isize,
    shape: Shape,
    combine: PhantomData<M>,
}

/// The inner loop.
///
/// The `&mut` tells LLVM that the destination overlaps no operand, so it vectorises with no checks
/// at run time. As a trait method it escapes rustc's own inliner, which would lose that fact.
trait WriteColumn: Reader {
    unsafe fn write_column<M: Combine<Self::Item>>(
        &self,
        j: usize,
        out: &mut [MaybeUninit<Self::Item>],
    );
}

impl<R: Reader> WriteColumn for R {
    #[inline(always)]
    unsafe fn write_column<M: Combine<R::Item>>(&self, j: usize, out: &mut [MaybeUninit<R::Item>]) {
        let (first, len) = (out.as_mut_ptr().cast::<R::Item>(), out.len());
        let mut i = 0;
        while i < len {
            // SAFETY: `(i, j)` is in the tile, and `out` is its column in the destination.
            unsafe { put::<M, _>(first.add(i), self.read(i, j)) };
            i += 1;
        }
    }
}

impl<M: Combine<R::Item>, R: Reader> Kernel for WriteTile<M, R> {
    type Output = ();

    #[inline(always)]
    unsafe fn run<I: Isa>(self) {
        for j in 0..self.shape.cols {
            // SAFETY: a column of the destination is adjacent entries that nothing else is using.
            unsafe {
                let column = self.out.offset(j as isize * self.col_stride).cast();
                self.reader
                    .write_column::<M>(j, slice::from_raw_parts_mut(column, self.shape.rows));
            }
        }
    }
}

/// Whether a tile and its destination are each one run of entries.
#[inline(always)]
pub(crate) fn is_linear<R: Reader>(reader: &R, shape: Shape, col_stride: isize) -> bool {
    shape.cols == 1 || (reader.is_linear(shape.rows) & (col_stride == shape.rows as isize))
}

/// Combines the tile that `reader` reads into `out`.
///
/// # Safety
///
/// The reader must be live and for a tile of `shape`, which is not empty. `out` must have columns
/// of adjacent entries, be writable, and be initialised if `M` reads it.
#[inline(always)]
pub(crate) unsafe fn write_tile<M: Combine<R::Item>, R: Reader>(
    reader: R,
    shape: Shape,
    out: Strided<R::Item>,
    level: Level,
) {
    let shape =
        if is_linear(&reader, shape, out.col_stride) { Shape::new(shape.len(), 1) } else { shape };
    let kernel = WriteTile::<M, R> {
        reader,
        out: out.ptr,
        col_stride: out.col_stride,
        shape,
        combine: PhantomData,
    };
    // SAFETY: the duties are the same, and a linear tile may be read as one column.
    unsafe { dispatch_loop(level, kernel) }
}

/// Combines `rect` of `source` into `out`, a tile at a time.
///
/// # Safety
///
/// As for [`Source::write`], and `out` must be initialised if `M` reads it.
pub(crate) unsafe fn fill<M: Combine<S::Item>, S: Source>(
    source: &S,
    rect: Rect,
    out: Strided<S::Item>,
    cx: Context,
) {
    let demand = source.demand(rect.shape());
    // SAFETY: each tile is a part of `rect`, and gets the working memory that the source demands.
    let mut write = |tile: Rect, mut arena: Arena| unsafe {
        let reader = source.reader::<true>(tile.shifted(rect.row, rect.col), &mut arena, cx);
        write_tile::<M, _>(reader, tile.shape(), out.from(tile.row, tile.col), cx.level);
    };
    if demand.is_none() {
        write(Rect::whole(rect.shape()), Arena::EMPTY);
    } else {
        Tiling::new(rect.shape(), demand, cx).for_each_staged(&mut write);
    }
}
