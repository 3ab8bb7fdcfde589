//! Eigenvalues, the SVD and the matrix exponential.

pub(crate) mod check;

use crate::Size;
use crate::inputs::{Kind, Operand};

/// A decomposition, or the exponential.
///
/// A lane gives a decomposition to the check as one list: the values, and then each matrix of
/// vectors, column by column. A complex entry is its real part and then its imaginary part.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Spectral {
    /// The rising eigenvalues of a real symmetric matrix.
    Symmetric {
        /// Whether the eigenvectors are wanted too.
        vectors: bool,
    },
    /// The same for a complex matrix, whose real and imaginary parts are the two operands.
    Hermitian {
        /// Whether the eigenvectors are wanted too.
        vectors: bool,
    },
    /// The falling singular values of a real matrix.
    Svd {
        /// Whether the thin `U` and `V` are wanted too.
        vectors: bool,
    },
    /// The complex eigenvalues of a real matrix, in any order.
    General {
        /// Whether the complex right eigenvectors are wanted too, at any scale.
        vectors: bool,
    },
    /// The exponential of a real matrix whose spectral radius is about 7.
    Expm,
}

pub(crate) const NAMES: [(Spectral, &str); 9] = [
    (Spectral::Symmetric { vectors: false }, "symmetric-eigenvalues"),
    (Spectral::Symmetric { vectors: true }, "symmetric-eigen"),
    (Spectral::Hermitian { vectors: false }, "hermitian-eigenvalues"),
    (Spectral::Hermitian { vectors: true }, "hermitian-eigen"),
    (Spectral::Svd { vectors: false }, "singular-values"),
    (Spectral::Svd { vectors: true }, "svd"),
    (Spectral::General { vectors: false }, "eigenvalues"),
    (Spectral::General { vectors: true }, "eigen"),
    (Spectral::Expm, "expm"),
];

impl Spectral {
    /// Whether this exists at this size.
    pub fn fits(self, Size { m, n, .. }: Size) -> bool {
        m == n || matches!(self, Self::Svd { .. })
    }

    pub(crate) fn operands(self, Size { m, n, .. }: Size) -> Vec<Operand> {
        match self {
            Self::Symmetric { .. } => vec![(Kind::Symmetric, n, n)],
            Self::Hermitian { .. } => vec![(Kind::Symmetric, n, n), (Kind::Skew, n, n)],
            Self::Svd { .. } | Self::General { .. } => vec![(Kind::Any, m, n)],
            Self::Expm => vec![(Kind::Exponent, n, n)],
        }
    }

    pub(crate) fn output_shape(self, Size { m, n, .. }: Size) -> (usize, usize) {
        let list = |values, vectors, entries| (values + usize::from(vectors) * entries, 1);
        match self {
            Self::Symmetric { vectors } => list(n, vectors, n * n),
            Self::Hermitian { vectors } => list(n, vectors, 2 * n * n),
            Self::Svd { vectors } => list(m.min(n), vectors, (m + n) * m.min(n)),
            Self::General { vectors } => list(2 * n, vectors, 2 * n * n),
            Self::Expm => (n, n),
        }
    }
}

/// Lists general eigenvalues, and any vectors, that are stored as LAPACK stores them: two real
/// columns hold the real and imaginary parts of the first vector of a conjugate pair.
pub fn unpack_eigen(re: &[f64], im: &[f64], vectors: &[f64]) -> Vec<f64> {
    let mut list: Vec<f64> = re.iter().zip(im).flat_map(|(&re, &im)| [re, im]).collect();
    let mut columns = vectors.chunks(re.len()).zip(im);
    while let Some((real, &im)) = columns.next() {
        match if im == 0.0 { None } else { columns.next() } {
            None => list.extend(real.iter().flat_map(|&x| [x, 0.0])),
            Some((imaginary, _)) => {
                for sign in [1.0, -1.0] {
                    list.extend(real.iter().zip(imaginary).flat_map(|(&x, &y)| [x, y * sign]));
                }
            }
        }
    }
    list
}
