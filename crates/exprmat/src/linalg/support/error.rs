//! Why a solver has no answer.

use core::fmt;

use crate::ErrorKind;

/// A matrix that a solver refuses. Each `verb` completes "cannot *verb* the matrix".
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(dead_code)]
pub(crate) enum SolveError {
    /// The pivot at this index is zero, or is lost to rounding.
    Singular { verb: &'static str, pivot: usize },
    /// The pivot at this index is not positive, or is lost to rounding.
    Indefinite { verb: &'static str, pivot: usize },
    /// An entry is infinite or NaN.
    NonFinite { verb: &'static str },
    /// The entries are finite, but the result is not.
    Overflow { verb: &'static str },
    /// An iteration has reached its limit.
    NoConvergence { verb: &'static str },
    /// The rank is below what the operation needs.
    RankDeficient { verb: &'static str, rank: usize, needed: usize },
}

impl SolveError {
    pub(crate) fn kind(self) -> ErrorKind {
        match self {
            Self::Singular { .. } => ErrorKind::Singular,
            Self::Indefinite { .. } => ErrorKind::Indefinite,
            Self::NonFinite { .. } | Self::Overflow { .. } => ErrorKind::NonFinite,
            Self::NoConvergence { .. } => ErrorKind::NoConvergence,
            Self::RankDeficient { .. } => ErrorKind::RankDeficient,
        }
    }

    pub(crate) fn pivot(self) -> Option<usize> {
        match self {
            Self::Singular { pivot, .. } | Self::Indefinite { pivot, .. } => Some(pivot),
            _ => None,
        }
    }
}

impl fmt::Display for SolveError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (Self::Singular { verb, .. }
        | Self::Indefinite { verb, .. }
        | Self::NonFinite { verb }
        | Self::Overflow { verb }
        | Self::NoConvergence { verb }
        | Self::RankDeficient { verb, .. }) = self;
        write!(f, "cannot {verb} the matrix: ")?;
        match self {
            Self::Singular { pivot, .. } => {
                write!(f, "it is singular (pivot {pivot} is zero or lost to rounding)")
            }
            Self::Indefinite { pivot, .. } => write!(
                f,
                "it is not positive definite (pivot {pivot} is negative, zero or lost to rounding)"
            ),
            Self::NonFinite { .. } => f.write_str("an entry is infinite or NaN"),
            Self::Overflow { .. } => f.write_str("the result overflows"),
            Self::NoConvergence { .. } => f.write_str("the iteration did not converge"),
            Self::RankDeficient { rank, needed, .. } => {
                write!(f, "its rank is {rank}, and must be {needed}")
            }
        }
    }
}

/// The verbs of error messages.
pub const SOLVE: &str = "solve with";

pub const FACTOR: &str = "factor";

pub const DECOMPOSE: &str = "decompose";
