//! Formulas as they are written on paper, each of which an expert would rearrange.

pub(crate) mod check;

use crate::Size;
use crate::inputs::{Kind, Operand};

/// The `λ` of [`Formula::Ridge`] and [`Formula::GpCovariance`].
pub const SHIFT: f64 = 0.3;

/// A formula. Its operands are listed in order, with their shapes for a size of `m` x `n`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Formula {
    /// `A B`. It shows how much of the other formulas' ratios is due to the kernels alone.
    Product,
    /// `A Aᵀ`, for `A` m x n.
    Gram,
    /// `A Bᵀ + B Aᵀ`, for `A` and `B` m x n.
    SymmetricSum,
    /// `Xᵀ diag(w) X`, for `X` m x n and a positive `w`.
    WeightedGram,
    /// `A B + A B`
    Repeat,
    /// `A B + A C`
    Factor,
    /// `(A + B C) x`
    Distribute,
    /// `A B C D`, for `A` and `C` m x n, and `B` and `D` n x m.
    Chain,
    /// `lower(A) B`
    TriangleProduct,
    /// The diagonal of `A B`.
    ProductDiagonal,
    /// The block of `A B` that starts at row and column n / 4, and has the shape of the result.
    ProductBlock,
    /// Solve `A X = B`, for `B` m x n and a plain matrix `A` that happens to have a structure.
    Solve(Structure),
    /// The inverse of a definite `A`, from a Cholesky factor that is already made.
    CholeskyInverse,
    /// `A⁻¹ B`, for `B` m x n.
    InverseTimes,
    /// `(XᵀX)⁻¹ Xᵀ y`, for `X` m x n.
    LeastSquares,
    /// `(XᵀM⁻¹X)⁻¹ XᵀM⁻¹ y`, for `X` m x n, a definite `M`, and `y`.
    Gls,
    /// `(AᵀA + λ I)⁻¹ Aᵀ b`, for `A` m x n.
    Ridge,
    /// `P Hᵀ (R + H P Hᵀ)⁻¹`, for a definite `P`, `H` m x n, and a definite `R`.
    KalmanGain,
    /// `H⁺ y + (I - H⁺ H) x` with `H⁺ = Hᵀ (H Hᵀ)⁻¹`, for `H` m x n, `y` and `x`.
    Restoration,
    /// `C - Bᵀ (K + λ I)⁻¹ B`, for a definite `K`, `B` m x n, and a definite `C`.
    GpCovariance,
    /// `(I - K H) P (I - K H)ᵀ + K R Kᵀ`, for `K`, `H` m x n, and definite `P` and `R`.
    Joseph,
    /// `D⁻¹ b - D⁻¹ U (I + Uᵀ D⁻¹ U)⁻¹ Uᵀ D⁻¹ b`, for the positive diagonal of `D`, `U` m x n, and `b`.
    Woodbury,
    /// `D - C A⁻¹ B`, for `A`, `B` m x n, `C` and `D`.
    SchurComplement,
    /// `x - (H + Aᵀ diag(w) A)⁻¹ g`, for a definite `H`, `A` m x n, a positive `w`, `g` and `x`.
    Newton,
    /// `(I - 2 v vᵀ) A`, for a unit `v` and `A` m x n.
    Reflection,
    /// `(I ⊗ D + D ⊗ I) v`, for `D` n x n.
    Kronecker,
    /// `P + Pᵀ` with `P = A B`.
    SharedProduct,
    /// The sum of the entries of `A B`.
    ProductSum,
}

/// What the matrix of [`Formula::Solve`] happens to be.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Structure {
    /// Symmetric and positive definite.
    Definite,
    /// Lower triangular.
    Triangular,
    /// Diagonal.
    Diagonal,
    /// Banded, with three diagonals below the main one and five above.
    Banded,
    /// Block diagonal, with four unequal blocks.
    Blocks,
}

pub(crate) const NAMES: [(Formula, &str); 32] = [
    (Formula::Product, "plain-product"),
    (Formula::Gram, "gram"),
    (Formula::SymmetricSum, "gram-sum"),
    (Formula::WeightedGram, "gram-weighted"),
    (Formula::Repeat, "repeat"),
    (Formula::Factor, "factor"),
    (Formula::Distribute, "distribute"),
    (Formula::Chain, "product-chain"),
    (Formula::TriangleProduct, "product-triangle"),
    (Formula::ProductDiagonal, "product-diagonal"),
    (Formula::ProductBlock, "product-block"),
    (Formula::Solve(Structure::Definite), "solve-definite"),
    (Formula::Solve(Structure::Triangular), "solve-triangular"),
    (Formula::Solve(Structure::Diagonal), "solve-diagonal"),
    (Formula::Solve(Structure::Banded), "solve-banded"),
    (Formula::Solve(Structure::Blocks), "solve-blocks"),
    (Formula::CholeskyInverse, "cholesky-inverse"),
    (Formula::InverseTimes, "inverse-times"),
    (Formula::LeastSquares, "least-squares"),
    (Formula::Gls, "gls"),
    (Formula::Ridge, "ridge"),
    (Formula::KalmanGain, "kalman-gain"),
    (Formula::Restoration, "restoration"),
    (Formula::GpCovariance, "gp-covariance"),
    (Formula::Joseph, "joseph"),
    (Formula::Woodbury, "woodbury"),
    (Formula::SchurComplement, "schur-complement"),
    (Formula::Newton, "newton"),
    (Formula::Reflection, "reflection"),
    (Formula::Kronecker, "kronecker"),
    (Formula::SharedProduct, "shared-product"),
    (Formula::ProductSum, "product-sum"),
];

impl Formula {
    /// Whether the formula is well posed at this size, and the expert's way is still the best.
    pub fn fits(self, Size { m, n, .. }: Size) -> bool {
        use Formula::*;
        match self {
            Gram | SymmetricSum | WeightedGram | Solve(_) | InverseTimes | KalmanGain => true,
            GpCovariance | SchurComplement | Newton | Reflection => true,
            Chain | LeastSquares | Gls | Ridge | Woodbury => m >= 2 * n,
            Restoration | Joseph => n >= 2 * m,
            // As written, it has n⁴ entries.
            Kronecker => m == n && n <= 128,
            Product | Repeat | Factor | Distribute | TriangleProduct | ProductDiagonal => m == n,
            ProductBlock | CholeskyInverse | SharedProduct | ProductSum => m == n,
        }
    }

    pub(crate) fn operands(self, Size { m, n, .. }: Size) -> Vec<Operand> {
        use Formula::*;
        let any = |rows, cols| (Kind::Any, rows, cols);
        let definite = |n| (Kind::Structured(Structure::Definite), n, n);
        let positive = |n| (Kind::Positive, n, 1);
        match self {
            Product | Repeat | TriangleProduct | ProductDiagonal | ProductBlock => {
                vec![any(n, n); 2]
            }
            SharedProduct | ProductSum => vec![any(n, n); 2],
            Gram => vec![any(m, n)],
            SymmetricSum => vec![any(m, n); 2],
            WeightedGram => vec![any(m, n), positive(m)],
            Factor => vec![any(n, n); 3],
            Distribute => vec![any(n, n), any(n, n), any(n, n), any(n, 1)],
            Chain => vec![any(m, n), any(n, m), any(m, n), any(n, m)],
            Solve(structure) => vec![(Kind::Structured(structure), m, m), any(m, n)],
            CholeskyInverse => vec![definite(n)],
            InverseTimes => vec![any(m, m), any(m, n)],
            LeastSquares | Ridge => vec![any(m, n), any(m, 1)],
            Gls => vec![any(m, n), definite(m), any(m, 1)],
            KalmanGain => vec![definite(n), any(m, n), definite(m)],
            Restoration => vec![any(m, n), any(m, 1), any(n, 1)],
            GpCovariance => vec![definite(m), any(m, n), definite(n)],
            Joseph => vec![any(n, m), any(m, n), definite(n), definite(m)],
            Woodbury => vec![positive(m), any(m, n), any(m, 1)],
            SchurComplement => vec![(Kind::Dominant, m, m), any(m, n), any(n, m), any(n, n)],
            Newton => vec![definite(n), any(m, n), positive(m), any(n, 1), any(n, 1)],
            Reflection => vec![(Kind::Unit, m, 1), any(m, n)],
            Kronecker => vec![any(n, n), any(n * n, 1)],
        }
    }

    pub(crate) fn output_shape(self, Size { m, n, .. }: Size) -> (usize, usize) {
        use Formula::*;
        match self {
            Product | Repeat | Factor | TriangleProduct | CholeskyInverse | SharedProduct => (n, n),
            WeightedGram | GpCovariance | Joseph | SchurComplement => (n, n),
            Gram | SymmetricSum | Chain => (m, m),
            Solve(_) | InverseTimes | Reflection => (m, n),
            KalmanGain => (n, m),
            Distribute | ProductDiagonal | LeastSquares | Gls | Ridge | Restoration | Newton => {
                (n, 1)
            }
            Woodbury => (m, 1),
            ProductBlock => (n.div_ceil(8), n.div_ceil(8)),
            Kronecker => (n * n, 1),
            ProductSum => (1, 1),
        }
    }

    /// Whether the result solves a system in the first operand, and is checked by its residual.
    pub(crate) fn is_solution(self) -> bool {
        matches!(self, Self::Solve(_) | Self::CholeskyInverse | Self::InverseTimes)
    }
}
