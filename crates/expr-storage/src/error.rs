//! Why memory could not be laid out as a matrix.

use core::fmt;

use crate::{Dim, Shape};

/// A shape, strides and data that do not make a matrix.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum LayoutError {
    /// The number of entries, or their size in bytes, does not fit in `isize`.
    Overflow { shape: Shape },
    /// The allocator refused.
    OutOfMemory { shape: Shape },
    /// There is no room for the temporaries of an expression or an algorithm.
    NoWorkingMemory { bytes: usize },
    /// A `Dyn` matrix was asked for in a build with no allocator.
    NoAllocator { shape: Shape },
    /// The data has more or fewer values than the shape.
    Length { shape: Shape, len: usize },
    /// The dimension types do not allow the shape.
    Dims { shape: Shape, rows: Limit, cols: Limit },
    /// The strides reach outside the data.
    Outside { shape: Shape, strides: (isize, isize), len: usize },
    /// Two entries of a mutable view would coincide.
    Overlap { shape: Shape, strides: (isize, isize) },
}

/// The sizes that a dimension type allows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    Exactly(usize),
    AtMost(usize),
    Any,
}

impl Limit {
    const fn of<D: Dim>() -> Self {
        match (D::FIXED, D::MAX) {
            (Some(size), _) => Self::Exactly(size),
            (None, Some(max)) => Self::AtMost(max),
            (None, None) => Self::Any,
        }
    }
}

impl LayoutError {
    /// Turns `shape` into values of the dimension types `R` and `C`, if they allow it.
    #[inline(always)]
    pub fn check_dims<R: Dim, C: Dim>(shape: Shape) -> Result<(R, C), Self> {
        match (R::from_size(shape.rows), C::from_size(shape.cols)) {
            (Some(rows), Some(cols)) => Ok((rows, cols)),
            _ => Err(Self::Dims { shape, rows: Limit::of::<R>(), cols: Limit::of::<C>() }),
        }
    }

    /// The number of entries of `shape`, if it keeps invariant 2.
    #[inline(always)]
    pub fn check_size(shape: Shape) -> Result<usize, Self> {
        shape.checked_len().ok_or(Self::Overflow { shape })
    }

    /// Panics with this error, at the caller's line.
    #[cold]
    #[track_caller]
    pub fn panic(self) -> ! {
        panic!("{self}")
    }

    /// Checks that `len` values fill `shape` exactly.
    #[inline]
    pub fn check_len(shape: Shape, len: usize) -> Result<(), Self> {
        if Self::check_size(shape)? == len { Ok(()) } else { Err(Self::Length { shape, len }) }
    }
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Exactly(size) => write!(f, "{size}"),
            Self::AtMost(max) => write!(f, "(up to {max})"),
            Self::Any => f.write_str("(any)"),
        }
    }
}

impl fmt::Display for LayoutError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Overflow { shape } => {
                write!(f, "a {shape} matrix is too large: its size overflows the address space")
            }
            Self::OutOfMemory { shape } => write!(f, "out of memory for a {shape} matrix"),
            Self::NoWorkingMemory { bytes } => {
                write!(f, "out of memory for {bytes} bytes of temporaries")
            }
            Self::NoAllocator { shape } => {
                write!(f, "a {shape} matrix with a `Dyn` dimension needs the `alloc` feature")
            }
            Self::Length { shape, len } => {
                write!(f, "a {shape} matrix needs {} values, but {len} were given", shape.len())
            }
            Self::Dims { shape, rows, cols } => {
                write!(f, "cannot fit {shape} into a matrix whose type is {rows}x{cols}")
            }
            Self::Outside { shape, strides, len } => {
                write!(
                    f,
                    "a {shape} view with strides {strides:?} reaches outside its {len} values"
                )
            }
            Self::Overlap { shape, strides } => {
                write!(f, "the entries of a mutable {shape} view with strides {strides:?} overlap")
            }
        }
    }
}

impl core::error::Error for LayoutError {}
