//! Why an evaluation did not start.

use core::fmt;

use expr_core::ShapeError;
use expr_storage::LayoutError;

/// Why an evaluation was refused. Nothing has been written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refusal {
    /// The gate has failed.
    Shape(ShapeError),
    /// The result or a temporary does not fit its type, or in memory.
    Layout(LayoutError),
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

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Shape(error) => error.fmt(f),
            Self::Layout(error) => error.fmt(f),
        }
    }
}
