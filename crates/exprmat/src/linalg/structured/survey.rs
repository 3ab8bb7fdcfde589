//! Chooses the method for a stored matrix from its entries, without factoring it.

use expr_core::Band;
use expr_eval::blocks::Factor;
use expr_eval::symmetric::is_self_adjoint;
use expr_storage::{Dim, Field, View};
use num_traits::Zero;

use super::zeros::{find_band, find_blocks};
use crate::linalg::support::widths::Widths;
use crate::linalg::triangular::Triangle;

/// Up to this side, LU is so quick that no scan is made.
pub(in crate::linalg) const UNSCANNED: usize = 16;
/// From this side on, Cholesky saves more than its scan and its guard cost.
const CHOLESKY_FROM: usize = 48;
/// The same for the factorisation of an indefinite matrix.
const LDLT_FROM: usize = 640;

/// Whether matrices of these types are ever scanned.
///
/// Fixed and bounded sides up to 64 are not, which spares their users the time to build every
/// method. A user's own scalar is not either: a dual number may equal zero and have a derivative.
pub(crate) const fn is_scanned<T: Field, D: Dim>() -> bool {
    T::KIND.class().is_float()
        && match D::MAX {
            Some(most) => most > 64,
            None => cfg!(feature = "alloc"),
        }
}

/// The structure that decides the method.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Structure {
    General,
    Diagonal,
    Triangle(Triangle),
    Banded(Widths),
    Blocks(Widths),
    /// Self-adjoint, with a positive diagonal.
    Definite,
    /// Self-adjoint, and known not to be definite.
    Indefinite,
}

impl Structure {
    /// The structure of a matrix that is a triangle or a diagonal by its `band` alone.
    #[inline]
    pub fn declared(band: Band) -> Option<Self> {
        match (band.highest <= 0, band.lowest >= 0) {
            (true, true) => Some(Self::Diagonal),
            (true, false) => Some(Self::Triangle(Triangle::LOWER)),
            (false, true) => Some(Self::Triangle(Triangle::UPPER)),
            (false, false) => None,
        }
    }

    /// Scans the square `a`, which holds zeros outside `band`. That must hold the main diagonal.
    #[inline(never)]
    pub fn find<T: Field>(a: View<'_, T>, band: Band) -> Self {
        let n = a.shape().rows;
        let known = Widths::new(n, band.lowest.unsigned_abs(), band.highest.unsigned_abs());
        // The scans follow the memory, and so may see the transpose.
        let by_rows = a.raw().prefers_rows(a.shape());
        let (lines, turn) =
            (
                if by_rows { a.t() } else { a },
                |widths: Widths| if by_rows { widths.t() } else { widths },
            );
        let is_too_wide =
            |widths| !is_triangle(widths) && !may_split(widths) && !is_narrow(turn(widths));
        if let Some(found) = find_band(lines, turn(known), &is_too_wide) {
            let widths @ Widths { below, above, .. } = turn(found);
            if below + above == 0 {
                return Self::Diagonal;
            } else if is_triangle(widths) && (8 * (below + above) > n || 2 * below * below > n) {
                return Self::Triangle(if above == 0 { Triangle::LOWER } else { Triangle::UPPER });
            }
            // Small blocks are better served as a band.
            if !is_triangle(widths)
                && may_split(widths)
                && (below + above > 16 || !is_narrow(widths))
            {
                let work: f64 = find_blocks(lines, found).map(|rows| cube(rows.len())).sum();
                let rival = if is_narrow(widths) { 3.0 * band_work(widths) } else { cube(n) / 2.0 };
                if work <= rival {
                    return Self::Blocks(widths);
                }
            }
            if is_triangle(widths) || is_narrow(widths) {
                return Self::Banded(widths);
            }
        }
        let at = |i, j| Factor::plain(a).at(i, j);
        if n < CHOLESKY_FROM || (0..4).any(|i| at(i, 0) != at(0, i).conjugate()) {
            return Self::General;
        }
        let is_positive = (0..n).all(|k| at(k, k).real_part() > Zero::zero());
        let kind = if is_positive { Self::Definite } else { Self::indefinite(n) };
        if kind != Self::General && is_self_adjoint(lines) { kind } else { Self::General }
    }

    /// What a self-adjoint matrix of side `n` that is not definite counts as.
    pub fn indefinite(n: usize) -> Self {
        if n >= LDLT_FROM { Self::Indefinite } else { Self::General }
    }
}

fn is_triangle(widths: Widths) -> bool {
    widths.below == 0 || widths.above == 0
}

/// Whether the band leaves room for blocks that at least halve the work.
fn may_split(widths: Widths) -> bool {
    widths.below.max(widths.above) < widths.n - widths.n / 5
}

/// Whether elimination inside the band beats dense LU, whose kernels are several times as fast.
fn is_narrow(widths: Widths) -> bool {
    32.0 * band_work(widths) <= cube(widths.n)
}

/// The most multiplications that elimination inside the band takes.
fn band_work(widths: Widths) -> f64 {
    widths.n as f64 * widths.below as f64 * widths.with_fill().above as f64
}

fn cube(n: usize) -> f64 {
    n as f64 * n as f64 * n as f64
}
