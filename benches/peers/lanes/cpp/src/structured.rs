//! An expert's `solve`, which is told nothing of its matrix: it scans, then picks a LAPACK solver.

use crate::blas::Matrix;
use crate::calls::{self, LOWER, UPPER};
use crate::view::{View, ViewMut};

/// How many entries are tested for zero at once.
const RUN: usize = 64;

/// The workspace for solving n x n systems.
pub struct Scanner {
    /// The first and last rows of each column that are not zero, or are on the diagonal.
    extents: Vec<(usize, usize)>,
    /// The rows at which diagonal blocks start, last block first.
    starts: Vec<usize>,
    factors: Matrix<f64>,
    pivots: Vec<i32>,
}

fn is_zero(run: &[f64]) -> bool {
    run.iter().fold(0, |bits, x| bits | x.to_bits()) << 1 == 0
}

/// Looks inward from both ends, so a full column costs almost nothing.
fn extent(col: &[f64], diagonal: usize) -> (usize, usize) {
    let (above, below) = (&col[..diagonal], &col[diagonal + 1..]);
    let (mut top, mut bottom) = (0, 0);
    for step in [RUN, 8, 1] {
        top += step * above[top..].chunks_exact(step).take_while(|run| is_zero(run)).count();
        let rest = below[..below.len() - bottom].rchunks_exact(step);
        bottom += step * rest.take_while(|run| is_zero(run)).count();
    }
    (top, col.len() - 1 - bottom)
}

impl Scanner {
    pub fn new(n: usize) -> Self {
        let (extents, starts) = (vec![(0, 0); n], Vec::with_capacity(n));
        Self { extents, starts, factors: Matrix::filled(n, n, 0.0), pivots: vec![0; n] }
    }

    /// `x = a⁻¹ b`
    pub fn solve(&mut self, mut x: ViewMut, a: View, b: View) {
        let (n, mut above, mut below) = (a.rows(), 0, 0);
        for (j, found) in self.extents.iter_mut().enumerate() {
            *found = extent(a.col(j), j);
            (above, below) = (above.max(j - found.0), below.max(found.1 - j));
        }
        if above + below == 0 {
            let reciprocals = &mut self.factors[..n];
            reciprocals.iter_mut().enumerate().for_each(|(j, out)| *out = a.col(j)[j].recip());
            return x.copy_weighted(reciprocals, b);
        }
        x.copy(b);
        if (above + below) * 8 < n {
            let mut band = self.factors.reshaped(2 * below + above + 1, n);
            for j in 0..n {
                let rows = j.saturating_sub(above)..n.min(j + below + 1);
                let to = &mut band.col(j)[below + above + rows.start - j..][..rows.len()];
                to.copy_from_slice(&a.col(j)[rows]);
            }
            calls::band_solve(band, below, &mut self.pivots, x);
        } else if above == 0 || below == 0 {
            calls::substitute(if above == 0 { LOWER } else { UPPER }, a, x);
        } else {
            self.find_blocks();
            let mut end = n;
            for at in 0..self.starts.len() {
                let (start, len) = (self.starts[at], end - self.starts[at]);
                let x = x.borrow().block(start, 0, len, b.cols());
                self.solve_full(a.block(start, start, len, len), x);
                end = start;
            }
        }
    }

    fn find_blocks(&mut self) {
        // A block can start where no earlier column reaches down, and no later one reaches up.
        let mut lowest = 0;
        for (_, bottom) in &mut self.extents {
            lowest = lowest.max(*bottom);
            *bottom = lowest;
        }
        self.starts.clear();
        let mut highest = usize::MAX;
        for (j, &(top, _)) in self.extents.iter().enumerate().rev() {
            highest = highest.min(top);
            if highest == j && (j == 0 || self.extents[j - 1].1 < j) {
                self.starts.push(j);
            }
        }
    }

    fn solve_full(&mut self, a: View, x: ViewMut) {
        let mut factors = self.factors.reshaped(a.rows(), a.rows());
        if a.is_symmetric() {
            factors.copy_lower(a);
            if calls::try_cholesky(factors.borrow()) {
                return calls::cholesky_solve(factors.view(), x);
            }
        }
        factors.copy(a);
        calls::lu_solve(factors, &mut self.pivots, x);
    }
}
