//! Solving with a triangle of a matrix.

pub(super) mod diagonal;
pub(super) mod inverse;
mod packed;
pub(super) mod substitution;

use expr_eval::blocks::Factor;
use expr_storage::{Field, View};

use super::support::error::{SOLVE, SolveError};
use super::support::finite::is_finite_from;

/// Which part of a square matrix [`solve_triangular`](crate::linalg::Solve::solve_triangular) reads, and
/// how. The rest may hold anything.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Triangle {
    pub(super) lower: bool,
    pub(super) unit: bool,
    pub(super) adjoint: bool,
}

impl Triangle {
    /// The diagonal and all below it.
    pub const LOWER: Self = Self { lower: true, unit: false, adjoint: false };
    /// The diagonal and all above it.
    pub const UPPER: Self = Self { lower: false, ..Self::LOWER };

    /// The same triangle, with ones in place of its diagonal.
    #[must_use]
    pub const fn unit(self) -> Self {
        Self { unit: true, ..self }
    }

    /// The conjugate transpose of the stored triangle.
    #[must_use]
    pub const fn adjoint(self) -> Self {
        Self { adjoint: !self.adjoint, ..self }
    }

    /// Checks that this triangle of the square `a` is finite, with no zero on its diagonal.
    pub(super) fn check<T: Field>(self, a: View<'_, T>) -> Result<(), SolveError> {
        let finite = is_finite_from(if self.lower { a } else { a.t() }, self.unit.into());
        let stored = if self.unit { 0 } else { a.shape().rows };
        check_diagonal(finite, (0..stored).map(|k| Factor::plain(a).at(k, k)))
    }
}

/// Refuses a triangle that is not `finite`, or has a zero on its `diagonal`.
pub(super) fn check_diagonal<T: Field>(
    finite: bool,
    mut diagonal: impl Iterator<Item = T>,
) -> Result<(), SolveError> {
    let verb = SOLVE;
    if !finite {
        return Err(SolveError::NonFinite { verb });
    }
    diagonal
        .position(|x| x.is_zero())
        .map_or(Ok(()), |pivot| Err(SolveError::Singular { verb, pivot }))
}
