//! Names one thing to time. A case prints as `gemm/f64/256`, which is both what filters match
//! and what the driver sends to the workers.

use std::fmt;
use std::str::FromStr;

use crate::inputs::{Kind, Operand};
use crate::{Formula, Spectral, Structure, formula, spectral};

/// A formula. Operands are listed in the order of [`Job::inputs`](crate::Job::inputs).
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Work {
    /// `a + b * 2`
    Axpy,
    /// `a + b + c + d + e`
    Sum5,
    /// `a + b.t()`
    AddT,
    /// `(a - b).norm_squared()`
    Distance,
    /// `exp(-a²)`, entry by entry.
    Gauss,
    /// `mid + (up + down + left + right - mid * 4) * HEAT_RATE`, written to the interior only.
    Stencil,
    /// One sum for each column.
    ColSums,
    /// One sum for each row.
    RowSums,
    /// `a * b`
    Gemm,
    /// `a * x`
    Gemv,
    /// `a.t() * x`
    GemvT,
    /// `(a + b) * (c - d)`
    SumProduct,
    /// `max(w * x + bias, 0)`
    Layer,
    /// `a * b * x`
    Abx,
    /// Factor `a` by LU with partial pivoting, and solve for `b`.
    Lu,
    /// Factor `a` by Cholesky, and solve for `b`.
    Cholesky,
    /// Factor `a` by Householder QR, and solve for `b`.
    Qr,
    /// Fixed `a * b`.
    Mul,
    /// Fixed `a * b + c * 2`.
    MulAdd,
    /// Fixed `f * p * f.t() + q`, with operands in the order `p`, `f`, `q`.
    Sandwich,
    /// The fixed inverse of `a`.
    Inverse,
    /// A formula that an expert would rearrange.
    Formula(Formula),
    /// Eigenvalues, the SVD or the exponential.
    Spectral(Spectral),
}

const NAMES: [(Work, &str); 21] = [
    (Work::Axpy, "axpy"),
    (Work::Sum5, "sum5"),
    (Work::AddT, "add-t"),
    (Work::Distance, "distance"),
    (Work::Gauss, "gauss"),
    (Work::Stencil, "stencil"),
    (Work::ColSums, "col-sums"),
    (Work::RowSums, "row-sums"),
    (Work::Gemm, "gemm"),
    (Work::Gemv, "gemv"),
    (Work::GemvT, "gemv-t"),
    (Work::SumProduct, "sum-product"),
    (Work::Layer, "layer"),
    (Work::Abx, "abx"),
    (Work::Lu, "lu"),
    (Work::Cholesky, "cholesky"),
    (Work::Qr, "qr"),
    (Work::Mul, "fixed-mul"),
    (Work::MulAdd, "fixed-mul-add"),
    (Work::Sandwich, "fixed-fpf"),
    (Work::Inverse, "fixed-inverse"),
];

fn names() -> impl Iterator<Item = (Work, &'static str)> {
    let formulas = formula::NAMES.map(|(formula, name)| (Work::Formula(formula), name));
    let spectral = spectral::NAMES.map(|(work, name)| (Work::Spectral(work), name));
    NAMES.into_iter().chain(formulas).chain(spectral)
}

impl Work {
    /// The name that filters match.
    pub fn name(self) -> &'static str {
        names().find(|(work, _)| *work == self).expect("every workload is named").1
    }

    /// Whether this is a factorisation with a solve.
    pub fn is_solver(self) -> bool {
        matches!(self, Self::Lu | Self::Cholesky | Self::Qr)
    }

    /// Whether this exists at fixed sizes only.
    pub fn is_fixed(self) -> bool {
        matches!(self, Self::Mul | Self::MulAdd | Self::Sandwich | Self::Inverse)
    }
}

/// The scalar type.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Precision {
    /// `f32`
    F32,
    /// `f64`
    F64,
}

/// How the operands are held.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Form {
    /// One set of matrices, sized at run time.
    Dynamic,
    /// Many different fixed matrices, each with its own result.
    Array,
    /// Many steps on fixed matrices, each taking the last result as its first operand.
    Chain,
}

/// `m` rows and `n` columns; `k` is the inner size of a product. Written `n`, `mxn` or `mxkxn`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Size {
    /// Rows.
    pub m: usize,
    /// The inner size.
    pub k: usize,
    /// Columns.
    pub n: usize,
}

impl FromStr for Size {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let parts: Option<Vec<usize>> =
            text.split('x').map(|part| part.parse().ok().filter(|&len| len > 0)).collect();
        match parts.as_deref() {
            Some(&[n]) => Ok(Self { m: n, k: n, n }),
            Some(&[m, n]) => Ok(Self { m, k: n, n }),
            Some(&[m, k, n]) => Ok(Self { m, k, n }),
            _ => Err(format!("`{text}` is not a size such as 64, 100x30 or 100x8x30")),
        }
    }
}

/// One workload, at one precision and size.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Case {
    /// The formula.
    pub work: Work,
    /// The scalar type.
    pub precision: Precision,
    /// The dimensions.
    pub size: Size,
    /// How the operands are held.
    pub form: Form,
}

impl Case {
    /// How many times one run of a lane evaluates the formula.
    pub fn count(&self) -> usize {
        match (self.form, self.work) {
            (Form::Dynamic, _) => 1,
            // After an even number of inversions, doing nothing would pass the check.
            (Form::Chain, Work::Inverse) => crate::fixed::COUNT - 1,
            _ => crate::fixed::COUNT,
        }
    }

    /// The shape of each operand.
    pub fn input_shapes(&self) -> Vec<(usize, usize)> {
        self.operands().into_iter().map(|(_, rows, cols)| (rows, cols)).collect()
    }

    pub(crate) fn operands(&self) -> Vec<Operand> {
        use Work::*;
        let Size { m, k, n } = self.size;
        let any = |rows, cols| (Kind::Any, rows, cols);
        match self.work {
            Gauss | Stencil | ColSums | RowSums => vec![any(m, n)],
            Axpy | Distance => vec![any(m, n); 2],
            Sum5 => vec![any(m, n); 5],
            AddT => vec![any(m, n), any(n, m)],
            Gemm => vec![any(m, k), any(k, n)],
            Gemv => vec![any(m, n), any(n, 1)],
            GemvT => vec![any(m, n), any(m, 1)],
            SumProduct => vec![any(m, k), any(m, k), any(k, n), any(k, n)],
            Layer => vec![any(m, k), any(k, n), any(m, 1)],
            Abx => vec![any(m, k), any(k, n), any(n, 1)],
            Lu | Qr => vec![any(n, n), any(n, 1)],
            Cholesky => vec![(Kind::Structured(Structure::Definite), n, n), any(n, 1)],
            // Rotations keep a long chain of products clear of overflow and of subnormal numbers.
            Mul | MulAdd | Sandwich => vec![any(n, n), (Kind::Rotation, n, n), any(n, n)],
            Inverse => vec![(Kind::Dominant, n, n), (Kind::Rotation, n, n), any(n, n)],
            Formula(formula) => formula.operands(self.size),
            Spectral(work) => work.operands(self.size),
        }
    }

    /// The shape of the result.
    pub fn output_shape(&self) -> (usize, usize) {
        use Work::*;
        let Size { m, n, .. } = self.size;
        match self.work {
            Distance => (1, 1),
            ColSums => (1, n),
            RowSums | Gemv | Abx => (m, 1),
            GemvT | Lu | Cholesky | Qr => (n, 1),
            Formula(formula) => formula.output_shape(self.size),
            Spectral(work) => work.output_shape(self.size),
            _ => (m, n),
        }
    }
}

impl fmt::Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let precision = if self.precision == Precision::F32 { "f32" } else { "f64" };
        write!(f, "{}/{precision}/", self.work.name())?;
        let has_depth =
            matches!(self.work, Work::Gemm | Work::SumProduct | Work::Layer | Work::Abx);
        match self.size {
            Size { m, k, n } if m == n && k == n => write!(f, "{n}"),
            Size { m, k, n } if has_depth => write!(f, "{m}x{k}x{n}"),
            Size { m, n, .. } => write!(f, "{m}x{n}"),
        }?;
        f.write_str(match self.form {
            Form::Dynamic => "",
            Form::Array => "/array",
            Form::Chain => "/chain",
        })
    }
}

impl FromStr for Case {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let invalid = || format!("`{text}` is not a case such as gemm/f64/256");
        let (work, precision, size, form) = match text.split('/').collect::<Vec<_>>()[..] {
            [work, precision, size] => (work, precision, size, Form::Dynamic),
            [work, precision, size, "array"] => (work, precision, size, Form::Array),
            [work, precision, size, "chain"] => (work, precision, size, Form::Chain),
            _ => return Err(invalid()),
        };
        let work = names().find(|(_, name)| *name == work).ok_or_else(invalid)?.0;
        let precision = match precision {
            "f32" => Precision::F32,
            "f64" => Precision::F64,
            _ => return Err(invalid()),
        };
        Ok(Self { work, precision, size: size.parse()?, form })
    }
}
