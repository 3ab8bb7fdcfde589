//! Work that needs a whole line at once: sorting and quantiles.

use alloc::vec::Vec;

use expr_eval::cpu::cache::prefetch;
use expr_eval::memory::LINE;
use expr_eval::threads::is_parallel;
use expr_storage::{Entry, Real, Strided};

use super::Along;
use super::computed::{Job, in_memory};
use super::fold::{folded, kept};
use super::layout::{Dims, Raw};
use super::memory::Context;
use super::tree::{Leaf, Tree};
use super::walk::{Plane, Runs, Walk};
use crate::Error;
use crate::statistics::order::{Quantile, Sorter, rank};
use crate::statistics::room;

/// A function of a copy of one line.
pub trait LineOp<T>: Copy + Sync {
    type Out: Entry;
    /// Working memory that lasts from line to line.
    type Room;
    const NAME: &'static str;
    /// Whether a line gives one result, and not one for each entry.
    const FOLDS: bool = false;

    fn check(&self) -> Result<(), Error> {
        Ok(())
    }

    /// Working memory for lines of `len` entries.
    fn room(len: usize) -> Result<Self::Room, Error>;

    /// Calls `put` with the place and the value of every result.
    fn apply(&self, line: &mut [T], room: &mut Self::Room, put: impl FnMut(usize, Self::Out));
}

#[derive(Clone, Copy)]
pub struct Sort;

impl<T: Entry + PartialOrd> LineOp<T> for Sort {
    type Out = T;
    type Room = Sorter<T>;
    const NAME: &'static str = "sort of each line";

    fn room(_: usize) -> Result<Sorter<T>, Error> {
        Ok(Sorter::new(true))
    }

    fn apply(&self, line: &mut [T], sorter: &mut Sorter<T>, mut put: impl FnMut(usize, T)) {
        sorter.sort(line);
        line.iter().enumerate().for_each(|(k, &value)| put(k, value));
    }
}

#[derive(Clone, Copy)]
pub struct ArgSort;

impl<T: Entry + PartialOrd> LineOp<T> for ArgSort {
    type Out = usize;
    type Room = Vec<(T, usize)>;
    const NAME: &'static str = "sort of each line";

    fn room(len: usize) -> Result<Self::Room, Error> {
        room(len)
    }

    fn apply(&self, line: &mut [T], ranked: &mut Self::Room, mut put: impl FnMut(usize, usize)) {
        let Some(&first) = line.first() else { return };
        ranked.resize(line.len(), (first, 0));
        rank(line, ranked);
        ranked.iter().enumerate().for_each(|(k, pair)| put(k, pair.1));
    }
}

impl<T: Real> LineOp<T> for Quantile {
    type Out = T;
    type Room = ();
    const NAME: &'static str = "quantile of each line";
    const FOLDS: bool = true;

    fn check(&self) -> Result<(), Error> {
        self.checked().map(drop)
    }

    fn room(_: usize) -> Result<(), Error> {
        Ok(())
    }

    fn apply(&self, line: &mut [T], (): &mut (), mut put: impl FnMut(usize, T)) {
        put(0, self.of(line));
    }
}

/// The job that applies a [`LineOp`]. One that does not fold has one axis.
#[derive(Clone, Copy)]
pub struct EachLine<A, F>(pub(super) A, pub(super) F);

impl<T: Entry, const N: usize, E: Tree<Item = T>, const K: usize, F: LineOp<T>> Job
    for EachLine<Along<T, N, E, K>, F>
{
    type Item = F::Out;
    const NAME: &'static str = F::NAME;

    fn dims(&self) -> Dims {
        if F::FOLDS { self.0.folded() } else { self.0.inner.dims() }
    }

    fn check(&self) -> Result<(), Error> {
        self.0.check().and_then(|_| self.1.check())
    }

    unsafe fn write(&mut self, out: Raw<F::Out>, cx: &mut Context) -> Result<(), Error> {
        let (mask, dims) = (self.0.mask(), self.0.inner.dims());
        // SAFETY: the duties are the same, and the result is not empty when the lines are run.
        unsafe {
            let from = in_memory(&mut self.0.inner, cx)?;
            if !cx.runs() || self.dims().count() == 0 {
                return Ok(());
            }
            each_line(from, &dims, (mask, self.1), out)
        }
    }
}

/// # Safety
///
/// `from` must be readable over `dims`. `out` must be valid to write over the shape of the result,
/// which is not empty, with distinct entries that nothing else is using.
unsafe fn each_line<T: Entry, F: LineOp<T>>(
    from: Raw<T>,
    dims: &Dims,
    (mask, op): (u8, F),
    out: Raw<F::Out>,
) -> Result<(), Error> {
    let count = folded(dims, mask).1;
    let mut along = Runs::new(dims, mask, None, &|f| f(&from.strides));
    let piece = along.take(0);
    let (pieces, step) = (Walk::by_entry(along), from.strides[piece.axis]);
    // SAFETY: the caller vouches for `from`.
    let mut rest = kept(&unsafe { Leaf::new(from) }, dims, mask, &out.strides);
    let across = rest.take(0);
    // SAFETY: a piece is a run of entries of a line.
    let gather = |line: &mut Vec<T>, first: *mut T| unsafe {
        match step {
            1 if piece.len > 8 => {
                line.extend_from_slice(core::slice::from_raw_parts(first, piece.len))
            }
            _ => line.extend((0..piece.len as isize).map(|i| *first.offset(i * step))),
        }
    };
    let run = |plane: &Plane, (line, room): &mut (Vec<T>, F::Room)| {
        let (lines, to) = (plane.of(&from), plane.of(&out));
        for j in 0..plane.shape.cols {
            // The work on a line leaves time to fetch the next, which the CPU would not.
            fetch(lines.from(0, j + 1), piece.len);
            fetch(to.from(0, j + 1), if F::FOLDS { 0 } else { piece.len });
            line.clear();
            if count == piece.len {
                gather(line, lines.at(0, j));
            } else if count > 0 {
                let first = Raw { ptr: lines.at(0, j), strides: from.strides };
                (0..pieces.planes())
                    .for_each(|k| gather(line, pieces.at(k, |at| at.start(&first))));
            }
            // SAFETY: each place is inside the result for line `j`.
            op.apply(line, room, |i, value| unsafe { to.at(i, j).write(value) });
        }
    };
    let (walk, memory) =
        (Walk::new(piece, across, rest), || Ok::<_, Error>((room(count)?, F::room(count)?)));
    if !is_parallel() {
        let mut memory = memory()?;
        return walk.in_turn(|plane| {
            run(plane, &mut memory);
            Ok(())
        });
    }
    // SAFETY: each part has its own lines, and its own entries of `out`.
    unsafe { walk.for_each_part(64, &|part| memory().map(|mut memory| run(part, &mut memory))) }
}

/// Prefetches the start of a column of `len` entries, if they are adjacent. Any address is allowed.
#[inline]
fn fetch<T>(column: Strided<T>, len: usize) {
    let bytes =
        if column.row_stride == 1 { len.saturating_mul(size_of::<T>()).min(4096) } else { 0 };
    (0..bytes / LINE).for_each(|k| prefetch(column.ptr.wrapping_byte_add(k * LINE)));
}
