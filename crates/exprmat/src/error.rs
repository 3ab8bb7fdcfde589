//! The one error type.

use core::fmt;

use expr_core::ShapeError;
use expr_eval::{Failure, Refusal};
use expr_storage::LayoutError;

use crate::linalg::SolveError;
use crate::parts::RangeError;

/// Why a call was refused. Its `Display` names the cause, and [`kind`](Self::kind) sorts it.
///
/// A call that returns an error has changed no matrix.
///
/// ```
/// # use exprmat::prelude::*;
/// let a = DMatrix::<f64>::zeros(3, 4);
/// let error = (&a * &a).try_eval().unwrap_err();
/// assert_eq!(error.kind(), exprmat::ErrorKind::Shape);
/// assert_eq!(error.to_string(), "cannot multiply 3x4 by 3x4: inner sizes 4 and 3 must match");
/// ```
pub struct Error(Repr);

enum Repr {
    Shape(ShapeError),
    Layout(LayoutError),
    Ragged(crate::matrix::Ragged),
    Range(RangeError),
    Solve(SolveError),
    Plain(ErrorKind, &'static str),
    #[cfg(feature = "alloc")]
    Lengths(usize, usize),
    #[cfg(feature = "alloc")]
    Formatted(ErrorKind, alloc::string::String),
    #[cfg(feature = "std")]
    File(crate::io::Problem),
}

/// The kinds of [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// Shapes that do not fit the operation, each other, or their types.
    Shape,
    /// Data or strides that do not make a matrix of the given shape.
    Layout,
    /// A part or an index that is out of range.
    OutOfRange,
    /// A size that overflows, is over a limit, or cannot be allocated.
    TooLarge,
    /// An infinity or a NaN where a number is needed.
    NonFinite,
    /// A zero vector, or other input that has no direction or no answer.
    Degenerate,
    /// A matrix with a pivot that is zero, or is lost to rounding.
    Singular,
    /// A matrix that must be positive definite, and is not.
    Indefinite,
    /// A matrix whose rank is too low for the operation.
    RankDeficient,
    /// An iteration that has reached its limit.
    NoConvergence,
    /// A file, reader or writer failed. The error's `source` is the `std::io::Error`.
    Io,
    /// A file that is damaged, or is not a matrix.
    Malformed,
    /// A file or a file name with more than one reading. The message names the option to set.
    Ambiguous,
    /// A value in a file that the scalar type cannot hold.
    Lossy,
}

impl Error {
    /// What kind of error this is.
    pub fn kind(&self) -> ErrorKind {
        match &self.0 {
            Repr::Shape(_) | Repr::Layout(LayoutError::Dims { .. }) => ErrorKind::Shape,
            Repr::Layout(
                LayoutError::Overflow { .. }
                | LayoutError::OutOfMemory { .. }
                | LayoutError::NoWorkingMemory { .. }
                | LayoutError::NoAllocator { .. },
            ) => ErrorKind::TooLarge,
            Repr::Layout(_) | Repr::Ragged(_) => ErrorKind::Layout,
            Repr::Range(_) => ErrorKind::OutOfRange,
            Repr::Solve(error) => error.kind(),
            Repr::Plain(kind, _) => *kind,
            #[cfg(feature = "alloc")]
            Repr::Lengths(..) => ErrorKind::Shape,
            #[cfg(feature = "alloc")]
            Repr::Formatted(kind, _) => *kind,
            #[cfg(feature = "std")]
            Repr::File(problem) => problem.kind(),
        }
    }

    /// The index of the pivot at which a factorisation failed, if that is the cause.
    pub fn pivot(&self) -> Option<usize> {
        if let Repr::Solve(error) = self.0 { error.pivot() } else { None }
    }

    /// Two batches whose lengths differ.
    #[cfg(feature = "alloc")]
    pub(crate) const fn batch_lengths(a: usize, b: usize) -> Self {
        Self(Repr::Lengths(a, b))
    }

    /// An error of a square solve, as the evaluator passes it on.
    pub(crate) fn into_failure(self) -> Failure {
        match self.0 {
            Repr::Layout(error) => Failure::Layout(error),
            Repr::Solve(SolveError::Singular { pivot, .. }) => Failure::Singular(pivot),
            Repr::Solve(SolveError::Overflow { .. }) => Failure::Overflow,
            _ => Failure::NonFinite,
        }
    }

    /// An error with a message that is made now.
    #[cfg(feature = "alloc")]
    #[cold]
    pub(crate) fn formatted(kind: ErrorKind, message: fmt::Arguments<'_>) -> Self {
        /// Fails where a `String` would abort.
        struct Text(alloc::string::String);

        impl fmt::Write for Text {
            fn write_str(&mut self, piece: &str) -> fmt::Result {
                self.0.try_reserve(piece.len()).map_err(|_| fmt::Error)?;
                self.0.push_str(piece);
                Ok(())
            }
        }

        let mut text = Text(Default::default());
        match fmt::write(&mut text, message) {
            Ok(()) => Self(Repr::Formatted(kind, text.0)),
            Err(_) => Self::plain(kind, "out of memory"),
        }
    }

    /// An error with a fixed message.
    pub(crate) const fn plain(kind: ErrorKind, message: &'static str) -> Self {
        Self(Repr::Plain(kind, message))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Repr::Shape(error) => error.fmt(f),
            Repr::Layout(error) => error.fmt(f),
            Repr::Ragged(error) => error.fmt(f),
            Repr::Range(error) => error.fmt(f),
            Repr::Solve(error) => error.fmt(f),
            Repr::Plain(_, message) => f.write_str(message),
            #[cfg(feature = "alloc")]
            Repr::Lengths(a, b) => {
                write!(f, "cannot pair {a} items with {b}: the lengths of batches must match")
            }
            #[cfg(feature = "alloc")]
            Repr::Formatted(_, message) => f.write_str(message),
            #[cfg(feature = "std")]
            Repr::File(problem) => problem.fmt(f),
        }
    }
}

/// Shows the message too, since this is what `unwrap` and `main` print.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}: {self}", self.kind())
    }
}

impl core::error::Error for Error {
    fn source(&self) -> Option<&(dyn core::error::Error + 'static)> {
        match &self.0 {
            #[cfg(feature = "std")]
            Repr::File(problem) => Some(problem.io_error()?),
            _ => None,
        }
    }
}

macro_rules! from_inner {
    ($($variant:ident($inner:ty)),*) => {$(
        #[doc(hidden)]
        impl From<$inner> for Error {
            #[inline]
            fn from(error: $inner) -> Self {
                Self(Repr::$variant(error))
            }
        }
    )*};
}

from_inner!(Shape(ShapeError), Layout(LayoutError), Range(RangeError), Solve(SolveError));
from_inner!(Ragged(crate::matrix::Ragged));
#[cfg(feature = "std")]
from_inner!(File(crate::io::Problem));

#[doc(hidden)]
impl From<Refusal> for Error {
    #[inline(always)]
    fn from(refusal: Refusal) -> Self {
        match refusal {
            Refusal::Shape(error) => error.into(),
            Refusal::Layout(error) => error.into(),
            Refusal::Inverse(failure) => failure.into(),
        }
    }
}

#[doc(hidden)]
impl From<Failure> for Error {
    #[inline]
    fn from(failure: Failure) -> Self {
        let verb = crate::linalg::support::error::SOLVE;
        match failure {
            Failure::Layout(error) => error.into(),
            Failure::Singular(pivot) => SolveError::Singular { verb, pivot }.into(),
            Failure::NonFinite => SolveError::NonFinite { verb }.into(),
            Failure::Overflow => SolveError::Overflow { verb }.into(),
        }
    }
}

/// Turns the result of a `try_` call into that of its twin, which panics at the caller's line.
pub(crate) trait OrPanic<T> {
    #[track_caller]
    fn or_panic(self) -> T;
}

impl<T, E: fmt::Display> OrPanic<T> for Result<T, E> {
    #[inline(always)]
    fn or_panic(self) -> T {
        #[cold]
        #[inline(never)]
        #[track_caller]
        fn refuse(error: impl fmt::Display) -> ! {
            panic!("{error}")
        }

        match self {
            Ok(value) => value,
            Err(error) => refuse(error),
        }
    }
}
