//! Work that needs a whole line at once: sorting, quantiles and running totals.

use alloc::vec::Vec;
use core::cmp::Ordering;

use expr_storage::{Entry, Real, Scalar};

use super::Along;
use super::computed::{Job, in_memory};
use super::fold::{folded, kept};
use super::layout::{Dims, Raw, refuse};
use super::memory::Context;
use super::tree::{Leaf, Tree};
use super::walk::{Plane, Runs, Walk};
use crate::Error;

/// A function of a copy of one line.
pub trait LineOp<T>: Copy + Sync {
    type Out: Entry;
    const NAME: &'static str;
    /// Whether a line gives one result, and not one for each entry.
    const FOLDS: bool = false;

    fn check(&self) -> Result<(), Error> {
        Ok(())
    }

    /// Calls `put` with the place and the value of every result.
    fn apply(&self, line: &mut [T], put: impl FnMut(usize, Self::Out)) -> Result<(), Error>;
}

/// An empty vector with room for `len` entries.
pub(super) fn room<T>(len: usize) -> Result<Vec<T>, Error> {
    let mut vec = Vec::new();
    if vec.try_reserve_exact(len).is_err() {
        refuse!(TooLarge, "out of memory for a line of {len} entries");
    }
    Ok(vec)
}

#[inline(always)]
pub(super) fn is_nan<T: PartialOrd>(value: &T) -> bool {
    value.partial_cmp(value).is_none()
}

/// The order of two values that are not NaN, in a form that the sorts turn into one comparison.
#[inline(always)]
fn rising<T: PartialOrd>(a: &T, b: &T) -> Ordering {
    if a < b {
        Ordering::Less
    } else if a > b {
        Ordering::Greater
    } else {
        Ordering::Equal
    }
}

#[derive(Clone, Copy)]
pub struct Sort;

impl<T: Entry + PartialOrd> LineOp<T> for Sort {
    type Out = T;
    const NAME: &'static str = "sort of each line";

    fn apply(&self, line: &mut [T], mut put: impl FnMut(usize, T)) -> Result<(), Error> {
        let mut numbers = line.len();
        for k in (0..line.len()).rev() {
            if is_nan(&line[k]) {
                numbers -= 1;
                line.swap(k, numbers);
            }
        }
        line[..numbers].sort_unstable_by(rising);
        line.iter().enumerate().for_each(|(k, &value)| put(k, value));
        Ok(())
    }
}

#[derive(Clone, Copy)]
pub struct ArgSort;

impl<T: Entry + PartialOrd> LineOp<T> for ArgSort {
    type Out = usize;
    const NAME: &'static str = "sort of each line";

    fn apply(&self, line: &mut [T], mut put: impl FnMut(usize, usize)) -> Result<(), Error> {
        let mut pairs = room(line.len())?;
        pairs.extend(line.iter().copied().zip(0..).filter(|(value, _)| !is_nan(value)));
        pairs.sort_by(|a, b| rising(&a.0, &b.0));
        let nans = (0..line.len()).filter(|&k| is_nan(&line[k]));
        // A user's order need not give the same answer twice, so the count is made sure of.
        let mut places = pairs.iter().map(|pair| pair.1).chain(nans);
        (0..line.len()).for_each(|k| put(k, places.next().unwrap_or(k)));
        Ok(())
    }
}

#[derive(Clone, Copy)]
pub struct Running<const PRODUCT: bool>;

impl<T: Scalar, const PRODUCT: bool> LineOp<T> for Running<PRODUCT> {
    type Out = T;
    const NAME: &'static str = "running total of each line";

    fn apply(&self, line: &mut [T], mut put: impl FnMut(usize, T)) -> Result<(), Error> {
        let Some(&(mut total)) = line.first() else { return Ok(()) };
        put(0, total);
        for (k, &value) in line.iter().enumerate().skip(1) {
            total = if PRODUCT { total * value } else { total + value };
            put(k, total);
        }
        Ok(())
    }
}

#[derive(Clone, Copy)]
pub struct Quantile(pub(super) f64);

impl Quantile {
    fn of<T: Real>(self, line: &mut [T]) -> T {
        if line.is_empty() || line.iter().fold(false, |found, value| found | value.is_nan()) {
            return T::nan();
        }
        let place = self.0 * (line.len() - 1) as f64;
        let whole = (place as usize).min(line.len() - 1);
        let fraction = T::from(place - whole as f64).unwrap_or_else(T::nan);
        let (_, &mut low, above) = line.select_nth_unstable_by(whole, rising);
        let least = |least: T, value: T| if value < least { value } else { least };
        let high = if fraction.is_zero() { None } else { above.iter().copied().reduce(least) };
        let Some(high) = high.filter(|&high| high != low) else { return low };
        let (gap, rest) = (high - low, T::one() - fraction);
        if !gap.is_finite() {
            low * rest + high * fraction
        } else if fraction < rest {
            low + gap * fraction
        } else {
            high - gap * rest
        }
    }
}

impl<T: Real> LineOp<T> for Quantile {
    type Out = T;
    const NAME: &'static str = "quantile of each line";
    const FOLDS: bool = true;

    fn check(&self) -> Result<(), Error> {
        if !(0.0..=1.0).contains(&self.0) {
            refuse!(OutOfRange, "cannot take the quantile {}: it must be from 0 to 1", self.0);
        }
        Ok(())
    }

    fn apply(&self, line: &mut [T], mut put: impl FnMut(usize, T)) -> Result<(), Error> {
        put(0, self.of(line));
        Ok(())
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
        let (mask, dims) = (self.0.check()?, self.0.inner.dims());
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
    let run = |plane: &Plane| {
        let (mut line, from_plane, to) = (room(count)?, plane.of(&from), plane.of(&out));
        for j in 0..plane.shape.cols {
            line.clear();
            for k in 0..if count == 0 { 0 } else { pieces.planes() } {
                let first = Raw { ptr: from_plane.at(0, j), ..from }.at(&pieces.plane(k).index);
                // SAFETY: the piece is a run of entries of line `j`.
                line.extend((0..piece.len as isize).map(|i| unsafe { *first.offset(i * step) }));
            }
            // SAFETY: each place is inside the result for line `j`.
            op.apply(&mut line, |i, value| unsafe { to.at(i, j).write(value) })?;
        }
        Ok(())
    };
    // SAFETY: each plane has its own lines, and its own entries of `out`.
    unsafe { Walk::new(piece, rest.take(0), rest).for_each(64, &run) }
}
