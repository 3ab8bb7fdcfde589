//! What a solver reports: on the way, at its end, and when it fails.

use alloc::boxed::Box;
use core::fmt;

use crate::{DVector, Error, ErrorKind, Field};

/// How far a solver has come.
#[derive(Clone, Copy, Debug)]
pub struct Progress {
    pub(super) iterations: usize,
    pub(super) residual: f64,
}

impl Progress {
    /// The iterations so far.
    pub fn iterations(&self) -> usize {
        self.iterations
    }

    /// The method's own estimate of `|b - a x| / |b|`.
    pub fn residual(&self) -> f64 {
        self.residual
    }
}

/// An iterate of a solver, and its residual.
#[derive(Clone, Debug)]
pub struct Solution<T: Field> {
    pub(super) x: DVector<T>,
    pub(super) progress: Progress,
}

impl<T: Field> Solution<T> {
    /// The unknowns.
    pub fn x(&self) -> &DVector<T> {
        &self.x
    }

    /// The unknowns, by value.
    pub fn into_x(self) -> DVector<T> {
        self.x
    }

    /// The iterations that were taken.
    pub fn iterations(&self) -> usize {
        self.progress.iterations
    }

    /// `|b - a x| / |b|`, computed from `x`. It is zero if `b` is.
    pub fn residual(&self) -> f64 {
        self.progress.residual
    }
}

/// Why a solver failed, and how far it came. `?` turns it into an [`Error`].
pub struct KrylovError<T: Field> {
    pub(super) error: Error,
    pub(super) last: Option<Box<Solution<T>>>,
}

impl<T: Field> KrylovError<T> {
    /// What kind of error this is.
    pub fn kind(&self) -> ErrorKind {
        self.error.kind()
    }

    /// The last iterate, if the iteration started and that is finite.
    pub fn last(&self) -> Option<&Solution<T>> {
        self.last.as_deref()
    }

    /// [`last`](Self::last), by value.
    pub fn into_last(self) -> Option<Solution<T>> {
        self.last.map(|last| *last)
    }
}

impl<T: Field> From<Error> for KrylovError<T> {
    fn from(error: Error) -> Self {
        Self { error, last: None }
    }
}

impl<T: Field> From<KrylovError<T>> for Error {
    fn from(error: KrylovError<T>) -> Self {
        error.error
    }
}

impl<T: Field> fmt::Display for KrylovError<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.error, f)
    }
}

impl<T: Field> fmt::Debug for KrylovError<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(&self.error, f)
    }
}

impl<T: Field> core::error::Error for KrylovError<T> {}
