//! The sizes at which each workload is raced, and the ratios that it should reach.

use harness::{Formula, Precision, Spectral, Structure, Work};

const F32: &[Precision] = &[Precision::F32];
pub const F64: &[Precision] = &[Precision::F64];
const BOTH: &[Precision] = &[Precision::F32, Precision::F64];

/// Workloads, types, sizes, First and Target.
pub type Group<'a> = (&'a [Work], &'static [Precision], &'static str, f64, f64);

pub const DYNAMIC: &[Group] = {
    use Work::*;
    &[
        (&[Axpy, Sum5], F64, "7 8", 0.75, 1.0),
        (&[Axpy, Sum5], F64, "32 33 100 255 256", 0.95, 1.1),
        (&[Axpy, Sum5], F64, "2047 2048", 1.0, 1.25),
        (&[AddT], F64, "32 33 100 255 300x70 1000", 0.95, 1.2),
        (&[AddT], F64, "256 1024 2048", 2.0, 6.0),
        (&[Distance], F64, "32 33 256 1000 2048", 0.95, 1.2),
        (&[Gauss], BOTH, "255 256", 1.2, 2.0),
        (&[Stencil, ColSums, RowSums], F64, "32 255 256 1000", 0.9, 1.1),
        (&[Gemm], F64, "8 9 16 23 32 33 48", 0.95, 1.3),
        (&[Gemm], BOTH, "64 65 100 128 255 256 512 300x700x100 1000 1024", 0.92, 1.05),
        (&[Gemv, GemvT], F64, "64 65 256 1000 1024", 0.92, 1.05),
        (&[SumProduct], F64, "32 33 255 256", 0.95, 1.2),
        (&[Layer], F32, "256x32x2048 250x33x2000", 0.95, 1.2),
        (&[Abx], F64, "500 512", 0.92, 1.05),
        (&[Lu, Cholesky, Qr], F64, "2 3 4 6 8 9 12 16", 0.7, 1.0),
        (&[Lu, Cholesky, Qr], F64, "32 33 100 256 1024", 1.0, 1.5),
    ]
};

pub const FIXED_SOLVERS: Group = (&[Work::Lu, Work::Cholesky, Work::Qr], F64, "6", 0.6, 1.0);

/// These goals are for stock builds. Between native builds they are 0.9 and 1.1.
pub const FIXED: &[Group] = &[
    (&[Work::Mul, Work::MulAdd], BOTH, "3 4", 0.95, 1.3),
    (&[Work::Sandwich], F64, "6", 0.95, 1.5),
    (&[Work::Inverse], F32, "4", 0.95, 1.1),
];

/// Threads must never make small work slower. First leaves 5% for noise.
pub const PAR_ASSIGN: &[Group] = &[
    (&[Work::Gemm], F64, "8 32 64 128 256", 0.95, 1.0),
    (&[Work::Gemm], F64, "1024", 1.7, 1.7),
    (&[Work::Axpy], F64, "8 64 256 1024", 0.95, 1.0),
];

pub const PARALLEL: &[Group] = {
    use Work::{Cholesky, Gemm, Lu, Qr};
    &[
        (&[Gemm, Lu, Cholesky, Qr], F64, "32 128", 0.95, 1.0),
        (&[Gemm, Lu, Cholesky, Qr], F64, "1024 2048", 1.5, 1.8),
    ]
};

/// Within 1.2 times the rival's time.
const NEAR: f64 = 1.0 / 1.2;

/// Raced before any formula. Its ratio scales their First.
pub const PLAIN_PRODUCT: Group = (&[Work::Formula(Formula::Product)], F64, "800", 0.92, 1.05);

/// Formulas with no `inv()`, and their sizes.
pub const FORMULAS: &[(Formula, &str)] = &[
    (Formula::Gram, "800"),
    (Formula::SymmetricSum, "800"),
    (Formula::WeightedGram, "5000x200"),
    (Formula::Repeat, "800"),
    (Formula::Factor, "800"),
    (Formula::Distribute, "800"),
    (Formula::Chain, "800x100"),
    (Formula::TriangleProduct, "800"),
    (Formula::ProductDiagonal, "800"),
    (Formula::ProductBlock, "800"),
    (Formula::Joseph, "100x400"),
    (Formula::Solve(Structure::Definite), "800x1 800x50"),
    (Formula::Solve(Structure::Triangular), "800x1 800x50"),
    (Formula::Solve(Structure::Diagonal), "800x1 800x50"),
    (Formula::Solve(Structure::Banded), "800x1 800x50"),
    (Formula::Solve(Structure::Blocks), "800x1 800x50"),
    (Formula::CholeskyInverse, "800"),
];

pub const INVERSES: &[(Formula, &str)] = &[
    (Formula::InverseTimes, "800x50"),
    (Formula::LeastSquares, "2500x500"),
    (Formula::Gls, "1000x200"),
    (Formula::Ridge, "3000x200"),
    (Formula::KalmanGain, "400"),
    (Formula::Restoration, "300x1500"),
    (Formula::GpCovariance, "800x200"),
    (Formula::Woodbury, "2000x100"),
    (Formula::SchurComplement, "600x200"),
    (Formula::Newton, "1500x300"),
];

/// Formulas whose rival is our own best spelling.
pub const SPELLINGS: &[(Formula, &str)] = &[
    (Formula::Reflection, "800"),
    (Formula::Kronecker, "50"),
    (Formula::SharedProduct, "800"),
    (Formula::ProductSum, "800"),
];

/// Whether the goals are those of an expert's calls, whose First allows for a slower product.
pub fn is_against_expert(formula: Formula) -> bool {
    formula != Formula::CholeskyInverse
        && FORMULAS.iter().chain(INVERSES).any(|&(listed, _)| listed == formula)
}

/// First and Target.
pub fn of_formula(formula: Formula) -> (f64, f64) {
    if is_against_expert(formula) { (0.95, 1.25) } else { (NEAR, 1.0) }
}

pub const SPECTRAL: &[Group] = {
    use Spectral::{Expm, General, Hermitian, Svd, Symmetric};
    const SYMMETRIC: &[Work] = &[
        Work::Spectral(Symmetric { vectors: false }),
        Work::Spectral(Symmetric { vectors: true }),
    ];
    const HERMITIAN: &[Work] = &[
        Work::Spectral(Hermitian { vectors: false }),
        Work::Spectral(Hermitian { vectors: true }),
    ];
    const SVD: &[Work] =
        &[Work::Spectral(Svd { vectors: false }), Work::Spectral(Svd { vectors: true })];
    const GENERAL: &[Work] =
        &[Work::Spectral(General { vectors: false }), Work::Spectral(General { vectors: true })];
    &[
        (SYMMETRIC, F64, "8 16 33 64 128 256 500 1024", 0.7, 1.2),
        (HERMITIAN, F64, "256", 0.7, 1.2),
        (SVD, F64, "8 16 33 64 128 256 500 1024 1000x100", 0.7, 1.2),
        (GENERAL, F64, "8 16 33 64 128 256 512", 0.6, 1.0),
        (&[Work::Spectral(Expm)], F64, "8 16 33 64 128 256 512", 0.6, 1.0),
    ]
};
