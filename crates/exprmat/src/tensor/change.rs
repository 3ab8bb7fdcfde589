//! Slices, steps, permutations and the like, as one affine map that is pushed down to the leaves.

use core::ops::{Bound, RangeBounds};

use super::layout::{Dims, MAX_RANK, Raw, Strides, distance, refuse};
use crate::Error;

/// A part or a rearrangement. It shows only entries of its operand, and none twice unless it was
/// made by [`broadcast_to`](Self::broadcast_to).
pub struct Change {
    /// The new shape.
    pub dims: Dims,
    /// The old index of the new first entry.
    start: [usize; MAX_RANK],
    /// For each new axis, the old axis that it runs along, and by what step.
    axes: [(usize, isize); MAX_RANK],
}

type Made = Result<Change, Error>;

impl Change {
    /// Turns `strides` into the new ones, and returns how far the first entry moves.
    pub fn apply(&self, strides: &mut Strides) -> isize {
        let old = *strides;
        *strides = core::array::from_fn(|axis| match (self.dims.get(axis), self.axes[axis]) {
            (None | Some(1), _) => 0,
            (_, (from, step)) => old[from].wrapping_mul(step),
        });
        distance(&self.start, &old)
    }

    /// Makes `raw` show the new entries.
    #[inline]
    pub fn apply_to<T>(&self, raw: &mut Raw<T>) {
        raw.ptr = raw.ptr.wrapping_offset(self.apply(&mut raw.strides));
    }

    fn same(dims: Dims) -> Self {
        Self { dims, start: [0; _], axes: core::array::from_fn(|axis| (axis, 1)) }
    }

    /// New axes that are these old ones. `None` is a new axis of length 1.
    fn of_axes(dims: Dims, from: impl Iterator<Item = Option<usize>>) -> Self {
        let (mut change, mut lens, mut rank) = (Self::same(dims), [1; MAX_RANK], 0);
        for old in from {
            (change.axes[rank], lens[rank]) = old.map_or(((0, 0), 1), |old| ((old, 1), dims[old]));
            rank += 1;
        }
        Self { dims: Dims::new(&lens[..rank]), ..change }
    }

    fn narrow(mut self, whole: Dims, axis: usize, (start, end): Bounds) -> Made {
        let len = whole.check_axis(axis)? as u128;
        let start = match start {
            Bound::Included(start) => start as u128,
            Bound::Excluded(start) => start as u128 + 1,
            Bound::Unbounded => 0,
        };
        let end = match end {
            Bound::Included(end) => end as u128 + 1,
            Bound::Excluded(end) => end as u128,
            Bound::Unbounded => len,
        };
        if start > end || end > len {
            refuse!(
                OutOfRange,
                "{start}..{end} is out of range on axis {axis} of a {whole} tensor"
            );
        }
        self.start[axis] = start as usize;
        self.dims = self.dims.with(axis, (end - start) as usize);
        Ok(self)
    }

    pub fn slice<const N: usize>(dims: Dims, ranges: impl Ranges<N>) -> Made {
        let mut ranges = ranges.bounds().into_iter().enumerate();
        ranges.try_fold(Self::same(dims), |change, (axis, range)| change.narrow(dims, axis, range))
    }

    pub fn slice_axis(dims: Dims, axis: usize, range: impl RangeBounds<usize>) -> Made {
        Self::same(dims).narrow(dims, axis, bounds(range))
    }

    #[inline]
    pub fn step_by(dims: Dims, axis: usize, step: usize) -> Made {
        let len = dims.check_axis(axis)?;
        if step == 0 {
            refuse!(OutOfRange, "cannot step by 0 along axis {axis} of a {dims} tensor");
        }
        let mut change = Self::same(dims.with(axis, len.div_ceil(step)));
        change.axes[axis].1 = step as isize;
        Ok(change)
    }

    #[inline]
    pub fn reverse(dims: Dims, axis: usize) -> Made {
        let (len, mut change) = (dims.check_axis(axis)?, Self::same(dims));
        (change.start[axis], change.axes[axis].1) = (len.saturating_sub(1), -1);
        Ok(change)
    }

    pub fn permute<const N: usize>(dims: Dims, axes: [usize; N]) -> Made {
        dims.check_axes(&axes)?;
        Ok(Self::of_axes(dims, axes.into_iter().map(Some)))
    }

    #[inline]
    pub fn swap_axes(dims: Dims, a: usize, b: usize) -> Made {
        dims.check_axis(a).and(dims.check_axis(b))?;
        let swapped = |axis| {
            if axis == a {
                b
            } else if axis == b {
                a
            } else {
                axis
            }
        };
        Ok(Self::of_axes(dims, (0..dims.len()).map(swapped).map(Some)))
    }

    #[inline]
    pub fn index_axis(dims: Dims, axis: usize, index: usize) -> Made {
        if index >= dims.check_axis(axis)? {
            refuse!(OutOfRange, "index {index} is out of range on axis {axis} of a {dims} tensor");
        }
        let mut change = Self::of_axes(dims, (0..dims.len()).filter(|&k| k != axis).map(Some));
        change.start[axis] = index;
        Ok(change)
    }

    #[inline]
    pub fn squeeze(dims: Dims, axis: usize) -> Made {
        if dims.check_axis(axis)? != 1 {
            refuse!(Shape, "cannot squeeze axis {axis} of a {dims} tensor: its length must be 1");
        }
        Self::index_axis(dims, axis, 0)
    }

    #[inline]
    pub fn insert_axis(dims: Dims, axis: usize) -> Made {
        if axis > dims.len() {
            refuse!(OutOfRange, "cannot insert axis {axis} into a {dims} tensor");
        }
        let (before, after) = ((0..axis).map(Some), (axis..dims.len()).map(Some));
        Ok(Self::of_axes(dims, before.chain([None]).chain(after)))
    }

    pub fn broadcast_to<const M: usize>(dims: Dims, shape: [usize; M]) -> Made {
        let to = Dims::from(shape);
        let fits = |(&old, &new): (&usize, &usize)| old == new || old == 1;
        if M < dims.len() || !dims.iter().rev().zip(to.iter().rev()).all(fits) {
            refuse!(Shape, "cannot broadcast {dims} to {to}: only an axis of length 1 can grow");
        }
        to.checked_count()?;
        let from = (0..M).map(|axis| axis.checked_sub(M - dims.len()));
        Ok(Self { dims: to, ..Self::of_axes(dims, from) })
    }
}

type Bounds = (Bound<usize>, Bound<usize>);

fn bounds(range: impl RangeBounds<usize>) -> Bounds {
    (range.start_bound().cloned(), range.end_bound().cloned())
}

/// One range for each of `N` axes: a tuple such as `(1..9, .., ..4)`, or an array of ranges.
///
/// This trait is sealed.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not one range for each of {N} axes",
    note = "write a tuple such as `(1..9, .., ..4)`; to drop an axis, use `index_axis`"
)]
pub trait Ranges<const N: usize>: Sealed {
    #[doc(hidden)]
    fn bounds(self) -> [Bounds; N];
}

pub trait Sealed {}

impl<R, const N: usize> Sealed for [R; N] {}

impl<R: RangeBounds<usize>, const N: usize> Ranges<N> for [R; N] {
    fn bounds(self) -> [Bounds; N] {
        self.map(bounds)
    }
}

macro_rules! tuples {
    ($($rank:literal: $($range:ident $k:tt)*;)*) => {$(
        impl<$($range),*> Sealed for ($($range,)*) {}

        impl<$($range: RangeBounds<usize>),*> Ranges<$rank> for ($($range,)*) {
            fn bounds(self) -> [Bounds; $rank] {
                [$(bounds(self.$k)),*]
            }
        }
    )*};
}

tuples! {
    1: A 0;
    2: A 0 B 1;
    3: A 0 B 1 C 2;
    4: A 0 B 1 C 2 D 3;
    5: A 0 B 1 C 2 D 3 E 4;
    6: A 0 B 1 C 2 D 3 E 4 F 5;
    7: A 0 B 1 C 2 D 3 E 4 F 5 G 6;
    8: A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7;
}

/// A number of axes as a type, for bounds such as `Rank<N>: OneLess<M>`.
pub enum Rank<const N: usize> {}

/// Holds for `Rank<N>` if `M` is `N - 1`, and at least 1. This trait is sealed.
pub trait OneLess<const M: usize>: Sealed {}

/// Holds for `Rank<N>` if `M` is `N + 1`, and at most 8. This trait is sealed.
pub trait OneMore<const M: usize>: Sealed {}

/// Holds for `Rank<N>` if `M` is `N - 2`: the axes in front of a matrix. This trait is sealed.
pub trait TwoLess<const M: usize>: Sealed {}

impl<const N: usize> Sealed for Rank<N> {}

macro_rules! ranks {
    ($($n:literal)*) => {$(
        impl OneLess<{ $n - 1 }> for Rank<$n> {}
        impl OneMore<$n> for Rank<{ $n - 1 }> {}
        impl TwoLess<{ $n - 2 }> for Rank<$n> {}
    )*};
}

ranks!(2 3 4 5 6 7 8);

/// The views that can be read and written. It calls a macro with, for each: the docs, the four
/// names, the generics, the arguments, the new rank and the bounds.
macro_rules! for_each_view {
    ($then:ident) => {
        $then! {
            /// The entries in one range for each axis, such as `(1..9, .., ..4)`.
            slice try_slice slice_mut try_slice_mut [] (ranges: impl Ranges<N>) -> N, [];
            /// The entries in `range` along `axis`, and all along the others.
            slice_axis try_slice_axis slice_axis_mut try_slice_axis_mut [] (axis: usize, range: impl core::ops::RangeBounds<usize>) -> N, [];
            /// Every `step`-th entry along `axis`, from the first.
            step_by try_step_by step_by_mut try_step_by_mut [] (axis: usize, step: usize) -> N, [];
            /// The entries along `axis` from last to first.
            reverse try_reverse reverse_mut try_reverse_mut [] (axis: usize) -> N, [];
            /// The axes in another order: new axis `k` is old axis `axes[k]`.
            permute try_permute permute_mut try_permute_mut [] (axes: [usize; N]) -> N, [];
            /// The same entries with two axes exchanged.
            swap_axes try_swap_axes swap_axes_mut try_swap_axes_mut [] (a: usize, b: usize) -> N, [];
            /// The entries at `index` along `axis`, without that axis.
            index_axis try_index_axis index_axis_mut try_index_axis_mut [const M: usize] (axis: usize, index: usize) -> M, [Rank<N>: OneLess<M>];
            /// The same entries without `axis`, whose length must be 1.
            squeeze try_squeeze squeeze_mut try_squeeze_mut [const M: usize] (axis: usize) -> M, [Rank<N>: OneLess<M>];
            /// The same entries with a new `axis` of length 1.
            insert_axis try_insert_axis insert_axis_mut try_insert_axis_mut [const M: usize] (axis: usize) -> M, [Rank<N>: OneMore<M>];
        }
    };
}
pub(super) use for_each_view;
