//! What went wrong with a file, and where.
//!
//! The parsers know the line and the column but not the path, and the entry points know only the
//! path. A `Problem` collects both on its way out, and then becomes an `Error`.

use std::path::{Path, PathBuf};
use std::prelude::rust_2024::*;
use std::{fmt, format, io};

use crate::ErrorKind;

pub(super) type Result<T> = core::result::Result<T, Problem>;

/// A place in a text file. Both numbers count from one, and a column is a cell, not a character.
#[derive(Clone, Copy, Debug)]
pub(super) struct Place {
    pub line: u64,
    pub column: usize,
}

/// Boxed, so that the results of the per-cell functions stay small.
#[derive(Debug)]
pub(crate) struct Problem(Box<Details>);

#[derive(Debug)]
struct Details {
    kind: ErrorKind,
    path: Option<PathBuf>,
    place: Option<Place>,
    message: String,
    source: Option<io::Error>,
}

impl Problem {
    #[cold]
    pub(super) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        let message = message.into();
        Self(Box::new(Details { kind, path: None, place: None, message, source: None }))
    }

    pub(super) fn malformed(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Malformed, message)
    }

    pub(super) fn ambiguous(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Ambiguous, message)
    }

    pub(super) fn too_large(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::TooLarge, message)
    }

    #[inline]
    pub(super) fn at(self, line: u64, column: usize) -> Self {
        self.at_place(Place { line, column })
    }

    #[inline]
    pub(super) fn at_place(mut self, place: Place) -> Self {
        self.0.place = Some(place);
        self
    }

    /// Adds a clause that tells the user what to try.
    #[inline]
    pub(super) fn hint(mut self, hint: &str) -> Self {
        self.0.message.push_str("; ");
        self.0.message.push_str(hint);
        self
    }

    #[inline]
    pub(super) fn in_file(mut self, path: &Path) -> Self {
        self.0.path = Some(path.to_owned());
        self
    }

    #[inline]
    pub(crate) fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    #[inline]
    pub(crate) fn io_error(&self) -> Option<&io::Error> {
        self.0.source.as_ref()
    }
}

impl From<io::Error> for Problem {
    #[inline]
    fn from(error: io::Error) -> Self {
        let kind = match error.kind() {
            io::ErrorKind::OutOfMemory => ErrorKind::TooLarge,
            _ => ErrorKind::Io,
        };
        let mut problem = Self::new(kind, error.to_string());
        problem.0.source = Some(error);
        problem
    }
}

impl fmt::Display for Problem {
    #[inline]
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(path) = &self.0.path {
            write!(f, "{}: ", path.display())?;
        }
        if let Some(Place { line, column }) = self.0.place {
            write!(f, "line {line}, column {column}: ")?;
        }
        f.write_str(&self.0.message)
    }
}

/// Quotes text from a file for a message: cut short, and with control characters escaped.
#[inline]
pub(super) fn quote(text: &str) -> String {
    match text.char_indices().nth(40) {
        Some((cut, _)) => format!("{:?}...", &text[..cut]),
        None => format!("{text:?}"),
    }
}
