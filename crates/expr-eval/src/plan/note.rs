//! The lines of a plan: its rewrites and its steps.

use core::fmt;

use expr_core::Band;
use expr_core::order::MAX_FACTORS;
use expr_storage::Shape;

use crate::kernels::gemm::Description;

/// A way in which the planner changes a formula.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rule {
    Solve,
    Symmetry,
    Repeat,
    Factor,
    Distribute,
    Identity,
    Kronecker,
    Total,
}

impl Rule {
    /// What a plan says of each, in the order above.
    pub(super) const WORDS: [&str; 8] = [
        "solve (an inverse in a product is not formed)",
        "symmetry (one triangle gives the other)",
        "repeat (what occurs twice is computed once)",
        "factor (products with a common factor become one)",
        "distribute (a sum in a product is not formed)",
        "identity (a product with an identity is left out)",
        "Kronecker (its factors are applied one by one)",
        "sum (a sum of a product is a product with ones)",
    ];
}

/// Which multiplications of a product are done.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Part {
    Whole,
    /// Those for the lower triangle.
    Triangle,
    /// One for each entry, since a factor is diagonal.
    Scaling,
}

impl Part {
    /// The part that a product of factors with these bands takes.
    pub fn of(bands: [Band; 2]) -> Self {
        if bands.contains(&Band::DIAGONAL) { Self::Scaling } else { Self::Whole }
    }
}

/// One line of a plan.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Note {
    /// The order of a chain: how many brackets open before, and close after, each factor.
    Order {
        brackets: [(u8, u8); MAX_FACTORS],
        len: usize,
    },
    Product {
        sizes: [usize; 3],
        /// The piece that `kernel` is for, if the product is computed in several.
        piece: Option<Shape>,
        kernel: Description,
        part: Part,
    },
    /// A product whose left or right factor stores so many entries.
    SparseProduct {
        sizes: [usize; 3],
        entries: usize,
        is_left: bool,
        gathers: bool,
    },
    /// A step whose result is sparse, with its multiplications if it is a product.
    #[cfg_attr(not(feature = "alloc"), allow(dead_code))]
    Sparse {
        what: &'static str,
        shape: Shape,
        products: Option<u64>,
    },
    /// A matrix with this band is factored.
    Factor {
        side: usize,
        band: Band,
    },
    /// Its factors are applied to right sides of this shape.
    Solve {
        shape: Shape,
        band: Band,
    },
    /// Its inverse is formed.
    Invert {
        side: usize,
        band: Band,
    },
    Broadcast {
        len: usize,
        is_kept: bool,
    },
    Diagonal {
        len: usize,
        depth: usize,
    },
    Fold {
        lines: usize,
        len: usize,
        across: bool,
    },
    Temporary {
        shape: Shape,
        bytes: usize,
        inline: bool,
        reason: &'static str,
    },
}

impl Note {
    /// The scalar multiplications of the step. A factorisation is counted as LU.
    pub(super) fn multiplications(&self) -> u128 {
        let product = |sizes: [usize; 3]| {
            sizes.iter().fold(1u128, |all, &size| all.saturating_mul(size as u128))
        };
        let is_diagonal = |band: Band| band.lowest >= 0 && band.highest <= 0;
        let is_triangle = |band: Band| band.lowest >= 0 || band.highest <= 0;
        match *self {
            Self::Product { sizes, part: Part::Whole, .. } => product(sizes),
            Self::Product { sizes: [side, depth, _], part: Part::Triangle, .. } => {
                product([side, side + 1, depth]) / 2
            }
            Self::Product { sizes: [rows, _, cols], .. } => product([rows, cols, 1]),
            Self::SparseProduct { sizes: [rows, _, cols], entries, is_left, .. } => {
                product([entries, if is_left { cols } else { rows }, 1])
            }
            Self::Sparse { products, .. } => products.unwrap_or(0).into(),
            Self::Diagonal { len, depth } => product([len, depth, 1]),
            Self::Factor { side, band } if !is_triangle(band) => product([side; 3]) / 3,
            Self::Solve { shape, band } if is_diagonal(band) => {
                product([shape.rows, shape.cols, 1])
            }
            Self::Solve { shape, band } => {
                product([shape.rows, shape.rows, shape.cols]) >> u8::from(is_triangle(band))
            }
            Self::Invert { side, band } if is_diagonal(band) => side as u128,
            Self::Invert { side, band } => {
                product([side; 3]) / 6 * if is_triangle(band) { 1 } else { 4 }
            }
            _ => 0,
        }
    }

    #[cfg(feature = "alloc")]
    pub(crate) fn sparse_temporary<T>(shape: Shape, entries: usize) -> Self {
        let bytes = entries.saturating_mul(size_of::<T>() + size_of::<u32>());
        let reason = "is sparse (its size is an estimate)";
        Self::Temporary { shape, bytes, inline: false, reason }
    }

    pub(crate) fn temporary<T>(shape: Shape, inline: bool, reason: &'static str) -> Self {
        let bytes = shape.rows.saturating_mul(shape.cols).saturating_mul(size_of::<T>());
        Self::Temporary { shape, bytes, inline, reason }
    }
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Order { brackets, len } => {
                f.write_str("order: ")?;
                for ((open, close), name) in brackets[..len].iter().zip('A'..) {
                    f.write_str(if name == 'A' { "" } else { " * " })?;
                    write!(f, "{:(<1$}{name}", "", usize::from(*open))?;
                    write!(f, "{:)<1$}", "", usize::from(*close))?;
                }
                Ok(())
            }
            Self::Product { sizes: [rows, depth, cols], piece, kernel, part } => {
                write!(f, "product: {rows}x{depth} by {depth}x{cols}, ")?;
                f.write_str(if part == Part::Triangle { "one triangle, " } else { "" })?;
                piece.map_or(Ok(()), |piece| write!(f, "in panels of {piece}, "))?;
                f.write_str(kernel.method)?;
                kernel.level.map_or(Ok(()), |level| write!(f, ", {level}"))
            }
            Self::SparseProduct { sizes: [rows, depth, cols], entries, is_left, gathers } => {
                let side = if is_left { "left" } else { "right" };
                let how = if gathers { "gathered" } else { "scattered" };
                write!(f, "product: {rows}x{depth} by {depth}x{cols}, ")?;
                write!(f, "sparse on the {side} with {entries} entries, {how}")
            }
            Self::Sparse { what, shape, .. } => write!(f, "sparse {what}: {shape}"),
            Self::Factor { side, band } => match (band.lowest >= 0, band.highest <= 0) {
                (true, true) => write!(f, "factor: {side}x{side}, diagonal as it is"),
                (false, false) => {
                    write!(f, "factor: {side}x{side}, by LU unless it has a structure")
                }
                _ => write!(f, "factor: {side}x{side}, triangular as it is"),
            },
            Self::Solve { shape, .. } => write!(f, "solve: for right sides of {shape}"),
            Self::Invert { side, .. } => write!(f, "inverse: {side}x{side} is formed"),
            Self::Broadcast { len, is_kept } => {
                let how = if is_kept { "once, on the stack" } else { "a tile at a time" };
                write!(f, "broadcast: {len} entries are computed {how}")
            }
            Self::Diagonal { len, depth } => {
                write!(f, "diagonal of a product: {len} dot products of length {depth}")
            }
            Self::Fold { lines, len, across } => {
                let how = if across { "side by side" } else { "one after another" };
                write!(f, "fold: {lines} lines of {len} entries, {how}")
            }
            Self::Temporary { shape, bytes, inline, reason } => {
                let place = if inline { "on the stack" } else { "in working memory" };
                write!(f, "temporary: {shape}, {bytes} bytes {place}, for a result that {reason}")
            }
        }
    }
}
