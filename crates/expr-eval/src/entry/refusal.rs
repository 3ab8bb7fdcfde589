//! Why an evaluation did not start.

use core::fmt;

use expr_core::ShapeError;
use expr_storage::LayoutError;

use crate::plan::formula::Failure;

/// Why an evaluation was refused. Nothing has been written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refusal {
    /// The gate has failed.
    Shape(ShapeError),
    /// The result or a temporary does not fit its type, or in memory.
    Layout(LayoutError),
    /// An inverse has no value.
    Inverse(Failure),
}

impl Refusal {
    /// Panics with this message, at the caller's line.
    #[cold]
    #[track_caller]
    pub fn panic(self) -> ! {
        panic!("{self}")
    }
}

impl From<ShapeError> for Refusal {
    #[inline(always)]
    fn from(error: ShapeError) -> Self {
        Self::Shape(error)
    }
}

impl From<LayoutError> for Refusal {
    #[inline(always)]
    fn from(error: LayoutError) -> Self {
        Self::Layout(error)
    }
}

impl From<Failure> for Refusal {
    #[inline(always)]
    fn from(failure: Failure) -> Self {
        if let Failure::Layout(error) = failure {
            Self::Layout(error)
        } else {
            Self::Inverse(failure)
        }
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Shape(error) => error.fmt(f),
            Self::Layout(error) => error.fmt(f),
            Self::Inverse(error) => error.fmt(f),
        }
    }
}
