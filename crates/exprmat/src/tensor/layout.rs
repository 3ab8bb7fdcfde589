//! Shapes and strides with the rank left out of their types, so that the driver is compiled once.

use core::fmt;
use core::ops::Deref;

use crate::{Error, ErrorKind};

/// The most axes that a tensor can have.
pub const MAX_RANK: usize = 8;

/// The distance in entries between neighbours along each axis. It is zero for an axis of length 1
/// and beyond the rank, so an operand broadcasts as it stands.
pub type Strides = [isize; MAX_RANK];

/// Returns an error of this kind, with a formatted message.
macro_rules! refuse {
    ($kind:ident, $($message:tt)*) => {
        return Err($crate::Error::formatted($crate::ErrorKind::$kind, format_args!($($message)*)))
    };
}
pub(crate) use refuse;

/// A shape. It prints as NumPy's do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Dims {
    rank: usize,
    /// Beyond the rank, each is 1.
    lens: [usize; MAX_RANK],
}

impl<const N: usize> From<[usize; N]> for Dims {
    #[inline]
    fn from(shape: [usize; N]) -> Self {
        const { assert!(N >= 1 && N <= MAX_RANK, "a tensor has from 1 to 8 axes") };
        Self::new(&shape)
    }
}

impl Deref for Dims {
    type Target = [usize];

    #[inline]
    fn deref(&self) -> &[usize] {
        &self.lens[..self.rank]
    }
}

/// Prints lengths as Python does a tuple.
pub struct Tuple<'a>(pub &'a [usize]);

impl fmt::Display for Tuple<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("(")?;
        for (axis, len) in self.0.iter().enumerate() {
            write!(f, "{}{len}", if axis == 0 { "" } else { ", " })?;
        }
        f.write_str(if self.0.len() == 1 { ",)" } else { ")" })
    }
}

impl fmt::Display for Dims {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Tuple(self).fmt(f)
    }
}

impl Dims {
    /// Panics for more than [`MAX_RANK`] axes.
    #[inline]
    pub fn new(shape: &[usize]) -> Self {
        assert!(shape.len() <= MAX_RANK);
        let lens = core::array::from_fn(|axis| shape.get(axis).copied().unwrap_or(1));
        Self { rank: shape.len(), lens }
    }

    /// The first `N` lengths.
    #[inline]
    pub fn array<const N: usize>(&self) -> [usize; N] {
        core::array::from_fn(|axis| self.lens[axis])
    }

    /// The index of entry `place`, counting with the last axis fastest. There must be such an entry.
    #[inline]
    pub fn index<const N: usize>(&self, mut place: usize) -> [usize; N] {
        let mut index = [0; N];
        for axis in (0..N).rev() {
            (index[axis], place) = (place % self.lens[axis], place / self.lens[axis]);
        }
        index
    }

    /// The same with `axis` of length `len`. An axis that is out of range changes nothing.
    #[inline]
    pub fn with(mut self, axis: usize, len: usize) -> Self {
        if axis < self.rank {
            self.lens[axis] = len;
        }
        self
    }

    /// The number of entries. It means little until [`checked_count`](Self::checked_count) passes.
    #[inline]
    pub fn count(&self) -> usize {
        self.lens.iter().fold(1, |count, &len| count.wrapping_mul(len))
    }

    /// The number of entries, if the product of the lengths that are not zero fits in `isize`.
    #[inline]
    pub fn checked_count(&self) -> Result<usize, Error> {
        match self.iter().try_fold(1_usize, |count, &len| count.checked_mul(len.max(1))) {
            Some(count) if isize::try_from(count).is_ok() => Ok(self.count()),
            _ => Err(self.overflow()),
        }
    }

    /// The error for a size that overflows.
    pub fn overflow(&self) -> Error {
        let cause = "its size overflows the address space";
        Error::formatted(ErrorKind::TooLarge, format_args!("a {self} tensor is too large: {cause}"))
    }

    /// Checks that `len` values fill the shape exactly.
    pub fn check_len(&self, len: usize) -> Result<(), Error> {
        match self.checked_count()? {
            count if count == len => Ok(()),
            count => refuse!(Layout, "a {self} tensor needs {count} values, but {len} were given"),
        }
    }

    /// The length of `axis`, if there is one.
    #[inline]
    pub fn check_axis(&self, axis: usize) -> Result<usize, Error> {
        match self.get(axis) {
            Some(&len) => Ok(len),
            None => refuse!(OutOfRange, "axis {axis} is out of range for a {self} tensor"),
        }
    }

    /// One bit for each of `axes`, if they are in range and distinct.
    #[inline]
    pub fn check_axes(&self, axes: &[usize]) -> Result<u8, Error> {
        axes.iter().try_fold(0_u8, |mask, &axis| {
            self.check_axis(axis)?;
            if mask >> axis & 1 == 1 {
                refuse!(OutOfRange, "axis {axis} is given twice in {axes:?}, for a {self} tensor");
            }
            Ok(mask | 1 << axis)
        })
    }

    /// The shape that both broadcast to, if they do.
    #[inline]
    pub fn broadcast(&self, other: &Self) -> Self {
        let longer = |axis: usize| if self.lens[axis] == 1 { other } else { self }.lens[axis];
        Self { rank: self.rank, lens: core::array::from_fn(longer) }
    }

    /// The first axis on which the two do not broadcast.
    #[inline]
    pub fn clash(&self, other: &Self) -> Option<usize> {
        self.iter().zip(other.iter()).position(|(&a, &b)| a != b && a != 1 && b != 1)
    }

    /// The strides with no gaps, and with the last axis adjacent.
    #[inline]
    pub fn dense(&self) -> Strides {
        self.dense_in((0..self.rank).rev())
    }

    /// The strides with no gaps, for every axis in order from the adjacent one.
    #[inline]
    pub fn dense_in(&self, order: impl Iterator<Item = usize>) -> Strides {
        let (mut strides, mut stride) = ([0; MAX_RANK], 1_isize);
        for axis in order {
            strides[axis] = if self.lens[axis] == 1 { 0 } else { stride };
            stride = stride.wrapping_mul(self.lens[axis] as isize);
        }
        strides
    }
}

/// The distance from the first entry to the one at `index`.
#[inline(always)]
pub fn distance(index: &[usize], strides: &Strides) -> isize {
    let step = |sum: isize, (&i, &stride): (&usize, &isize)| {
        sum.wrapping_add((i as isize).wrapping_mul(stride))
    };
    index.iter().zip(strides).fold(0, step)
}

/// Moves `index` to the next entry of `shape`, with the last axis fastest.
#[inline]
pub fn advance(index: &mut [usize], shape: &[usize]) {
    for (i, &len) in index.iter_mut().zip(shape).rev() {
        *i += 1;
        if *i < len {
            return;
        }
        *i = 0;
    }
}

/// An address with strides. Like a raw pointer, it has no shape and promises nothing.
pub struct Raw<T> {
    pub ptr: *mut T,
    pub strides: Strides,
}

// SAFETY: it gives no access by itself. Each view that holds one has a marker for its borrow.
unsafe impl<T> Send for Raw<T> {}
// SAFETY: as for `Send`.
unsafe impl<T> Sync for Raw<T> {}

impl<T> Copy for Raw<T> {}

impl<T> Clone for Raw<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Raw<T> {
    /// Entries from `ptr` with no gaps, and with the last axis adjacent.
    #[inline]
    pub fn dense(ptr: *const T, dims: &Dims) -> Self {
        Self { ptr: ptr.cast_mut(), strides: dims.dense() }
    }

    /// Entries from `ptr` with the given strides, except on axes of length 1.
    pub fn strided(ptr: *const T, dims: &Dims, given: &[isize]) -> Self {
        let stride = |axis| if dims.lens[axis] == 1 { 0 } else { given[axis] };
        Self { ptr: ptr.cast_mut(), strides: core::array::from_fn(stride) }
    }

    /// The address of the entry at `index`.
    #[inline(always)]
    pub fn at(&self, index: &[usize]) -> *mut T {
        self.ptr.wrapping_offset(distance(index, &self.strides))
    }

    /// The entries from place `start` along `axis`.
    #[inline]
    pub fn from(mut self, axis: usize, start: usize) -> Self {
        self.ptr = self.ptr.wrapping_offset(self.strides[axis].wrapping_mul(start as isize));
        self
    }
}

/// Checks that every entry lies in `len` values, if the first is value `offset`.
#[inline]
pub fn check_reach(dims: &Dims, offset: usize, strides: &[isize], len: usize) -> Result<(), Error> {
    if dims.checked_count()? == 0 {
        return Ok(());
    }
    // The lengths less one add up to under 2^63, so no sum here overflows.
    let spans = dims.iter().zip(strides).map(|(&len, &stride)| (len - 1) as i128 * stride as i128);
    let lowest = offset as i128 + spans.clone().map(|span| span.min(0)).sum::<i128>();
    let highest = offset as i128 + spans.map(|span| span.max(0)).sum::<i128>();
    if lowest < 0 || highest >= len as i128 {
        refuse!(Layout, "a {dims} view with strides {strides:?} reaches outside its {len} values");
    }
    Ok(())
}

/// Checks that each axis steps over all that the axes with shorter strides reach, which keeps the
/// entries apart. [`check_reach`] must have passed.
#[inline]
pub fn check_apart(dims: &Dims, strides: &[isize]) -> Result<(), Error> {
    let mut axes = [(0, 1); MAX_RANK];
    for (axis, (&stride, &len)) in axes.iter_mut().zip(strides.iter().zip(dims.iter())) {
        *axis = (stride.unsigned_abs(), len);
    }
    axes.sort_unstable();
    let mut reach = 0;
    for (stride, len) in axes.into_iter().filter(|&(_, len)| len > 1 && dims.count() > 0) {
        if stride <= reach {
            refuse!(
                Layout,
                "the axes of a mutable {dims} view with strides {strides:?} overlap or interleave"
            );
        }
        reach += stride * (len - 1);
    }
    Ok(())
}
