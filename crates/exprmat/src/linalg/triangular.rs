//! Substitution: solving with a triangle, in place.

use expr_storage::{Dim, Field};

use crate::{MatrixMut, MatrixRef};

/// Which part of a square matrix is read, and how. The rest may hold anything.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Triangle {
    lower: bool,
    unit: bool,
    adjoint: bool,
}

impl Triangle {
    pub(crate) const LOWER: Self = Self { lower: true, unit: false, adjoint: false };
    pub(crate) const UPPER: Self = Self { lower: false, ..Self::LOWER };

    /// The same triangle, with ones in place of its diagonal.
    pub(crate) const fn unit(self) -> Self {
        Self { unit: true, ..self }
    }

    /// The conjugate transpose of the stored triangle.
    pub(crate) const fn adjoint(self) -> Self {
        Self { adjoint: !self.adjoint, ..self }
    }
}

/// Replaces `b` with the solution of `triangle(a) * x = b`. `a` must be square, and as high as
/// `b`. A zero on the diagonal gives infinities or NaN.
pub(crate) fn solve_in_place<T: Field, R: Dim, C: Dim, R2: Dim, C2: Dim>(
    a: MatrixRef<'_, T, R, C>,
    triangle: Triangle,
    mut b: MatrixMut<'_, T, R2, C2>,
) {
    let n = b.nrows();
    assert_eq!(a.shape(), (n, n));
    let at = |i, j| if triangle.adjoint { a[(j, i)].conjugate() } else { a[(i, j)] };
    let forward = triangle.lower != triangle.adjoint;
    for j in 0..b.ncols() {
        for step in 0..n {
            let k = if forward { step } else { n - 1 - step };
            let x = if triangle.unit { b[(k, j)] } else { b[(k, j)].quotient(at(k, k)) };
            b[(k, j)] = x;
            for i in if forward { k + 1..n } else { 0..k } {
                b[(i, j)] = b[(i, j)] - at(i, k) * x;
            }
        }
    }
}
