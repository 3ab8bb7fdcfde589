//! Each formula as an expert would rearrange it for BLAS and LAPACK.
//!
//! All temporaries are allocated once. The expert knows what is symmetric, definite or positive,
//! leaves the operands as they are, and writes both triangles of a symmetric result.

use harness::{Formula, Job, Lane, SHIFT, Size};

use crate::blas::Matrix;
use crate::calls::{self, LOWER, cholesky, cholesky_solve, multiply, multiply_lower, product};
use crate::openblas::{named, zip};
use crate::structured::Scanner;
use crate::view::{View, ViewMut, tile};

/// Computes the lower triangle of `c = c * beta + a * a.t() * alpha`.
type Gram = fn(ViewMut, f64, f64, View);

/// Which of these is faster depends on the shape, so each has a lane.
const GRAMS: [(&str, Gram); 2] = [
    ("OpenBLAS", calls::syrk),
    ("OpenBLAS (panels)", |c, beta, alpha, a| multiply_lower(c, beta, alpha, a, a.t())),
];

fn zeros(rows: usize, cols: usize) -> Matrix<f64> {
    Matrix::filled(rows, cols, 0.0)
}

pub fn lanes(job: &Job, formula: Formula) -> Vec<Lane> {
    let with_gram =
        GRAMS.into_iter().filter_map(|(name, gram)| with_gram(job, formula, name, gram));
    direct(job, formula).into_iter().chain(with_gram).chain(second_way(job, formula)).collect()
}

/// The formulas that have no product of a matrix with its own transpose.
fn direct(job: &Job, formula: Formula) -> Option<Lane> {
    let (Size { m, n, .. }, name) = (job.case.size, "OpenBLAS");
    Some(match formula {
        Formula::Product => {
            named(name, job, |out, [a, b]| product(out.view_mut(), a.view(), b.view()))
        }
        Formula::SymmetricSum => named(name, job, |out, [a, b]| {
            calls::syr2k(out.view_mut(), a.view(), b.view());
            out.view_mut().mirror();
        }),
        Formula::Repeat => {
            named(name, job, |out, [a, b]| multiply(out.view_mut(), 0.0, 2.0, a.view(), b.view()))
        }
        Formula::Factor => {
            let mut sum = zeros(n, n);
            named(name, job, move |out, [a, b, c]| {
                zip(&mut sum, b, c, |b, c| b + c);
                product(out.view_mut(), a.view(), sum.view());
            })
        }
        Formula::Distribute => {
            let mut cx = zeros(n, 1);
            named(name, job, move |out, [a, b, c, x]| {
                product(cx.view_mut(), c.view(), x.view());
                product(out.view_mut(), b.view(), cx.view());
                multiply(out.view_mut(), 1.0, 1.0, a.view(), x.view());
            })
        }
        Formula::Chain => {
            let (mut bc, mut abc) = (zeros(n, n), zeros(m, n));
            named(name, job, move |out, [a, b, c, d]| {
                product(bc.view_mut(), b.view(), c.view());
                product(abc.view_mut(), a.view(), bc.view());
                product(out.view_mut(), abc.view(), d.view());
            })
        }
        Formula::TriangleProduct => named(name, job, |out, [a, b]| {
            out.copy_from_slice(b);
            calls::trmm(a.view(), out.view_mut());
        }),
        Formula::ProductDiagonal => named(name, job, move |out, [a, b]| {
            (0..n).for_each(|i| out[i] = calls::diagonal_entry(a.view(), b.view(), i));
        }),
        Formula::ProductBlock => named(name, job, move |out, [a, b]| {
            let (start, len) = (n / 4, out.shape().0);
            let (a, b) = (a.view().block(start, 0, len, n), b.view().block(0, start, n, len));
            product(out.view_mut(), a, b);
        }),
        Formula::Solve(_) => {
            let mut scanner = Scanner::new(m);
            named(name, job, move |out, [a, b]| scanner.solve(out.view_mut(), a.view(), b.view()))
        }
        Formula::CholeskyInverse => {
            let [mut l] = job.load(Matrix::<f64>::load);
            cholesky(l.view_mut());
            named(name, job, move |out, []| {
                out.view_mut().copy_lower(l.view());
                calls::cholesky_inverse(out.view_mut());
                out.view_mut().mirror();
            })
        }
        Formula::InverseTimes => {
            let (mut lu, mut pivots) = (zeros(m, m), vec![0; m]);
            named(name, job, move |out, [a, b]| {
                lu.copy_from_slice(a);
                out.copy_from_slice(b);
                calls::lu_solve(lu.view_mut(), &mut pivots, out.view_mut());
            })
        }
        Formula::KalmanGain => {
            let mut s = zeros(m, m);
            named(name, job, move |out, [p, h, r]| {
                product(out.view_mut(), p.view(), h.t());
                s.copy_from_slice(r);
                multiply_lower(s.view_mut(), 1.0, 1.0, h.view(), out.view());
                cholesky(s.view_mut());
                calls::substitute_right(out.view_mut(), s.t());
                calls::substitute_right(out.view_mut(), s.view());
            })
        }
        // With T = P - K (H P), the result is T + (K R - T Hᵀ) Kᵀ. Expanding it any further would
        // lose the damping of rounding errors for which Joseph's form is used.
        Formula::Joseph => {
            let (mut hp, mut left) = (zeros(m, n), zeros(n, m));
            named(name, job, move |out, [k, h, p, r]| {
                product(hp.view_mut(), h.view(), p.view());
                out.copy_from_slice(p);
                multiply(out.view_mut(), 1.0, -1.0, k.view(), hp.view());
                product(left.view_mut(), k.view(), r.view());
                multiply(left.view_mut(), 1.0, -1.0, out.view(), h.t());
                multiply_lower(out.view_mut(), 1.0, 1.0, left.view(), k.t());
                out.view_mut().mirror();
            })
        }
        Formula::SchurComplement => {
            let (mut lu, mut x, mut pivots) = (zeros(m, m), zeros(m, n), vec![0; m]);
            named(name, job, move |out, [a, b, c, d]| {
                lu.copy_from_slice(a);
                x.copy_from_slice(b);
                calls::lu_solve(lu.view_mut(), &mut pivots, x.view_mut());
                out.copy_from_slice(d);
                multiply(out.view_mut(), 1.0, -1.0, c.view(), x.view());
            })
        }
        _ => return None,
    })
}

/// Adds `xᵀ diag(w) x` to a lower triangle, in slabs of rows whose scaled copy stays in the cache.
fn weighted_gram(gram: Gram, n: usize) -> impl FnMut(ViewMut, f64, View, &[f64]) {
    const HEIGHT: usize = 384;
    let (mut slab, mut roots) = (zeros(HEIGHT, n), [0.0; HEIGHT]);
    move |mut out, beta, x, w| {
        for (at, w) in w.chunks(HEIGHT).enumerate() {
            roots.iter_mut().zip(w).for_each(|(root, w)| *root = w.sqrt());
            let mut slab = slab.reshaped(w.len(), n);
            slab.copy_weighted(&roots, x.block(at * HEIGHT, 0, w.len(), n));
            gram(out.borrow(), if at == 0 { beta } else { 1.0 }, 1.0, slab.view().t());
        }
    }
}

fn with_gram(job: &Job, formula: Formula, name: &str, gram: Gram) -> Option<Lane> {
    let Size { m, n, .. } = job.case.size;
    Some(match formula {
        Formula::Gram => named(name, job, move |out, [a]| {
            gram(out.view_mut(), 0.0, 1.0, a.view());
            out.view_mut().mirror();
        }),
        Formula::WeightedGram => {
            let mut weighted_gram = weighted_gram(gram, n);
            named(name, job, move |out, [x, w]| {
                weighted_gram(out.view_mut(), 0.0, x.view(), w);
                out.view_mut().mirror();
            })
        }
        Formula::LeastSquares | Formula::Ridge => {
            let (mut l, shift) = (zeros(n, n), if formula == Formula::Ridge { SHIFT } else { 0.0 });
            named(name, job, move |out, [x, y]| {
                gram(l.view_mut(), 0.0, 1.0, x.t());
                product(out.view_mut(), x.t(), y.view());
                l.view_mut().shift(shift);
                cholesky(l.view_mut());
                cholesky_solve(l.view(), out.view_mut());
            })
        }
        // `y` is whitened as one more column of `X`.
        Formula::Gls => {
            let (mut l, mut white, mut normal) = (zeros(m, m), zeros(m, n + 1), zeros(n, n));
            named(name, job, move |out, [x, covariance, y]| {
                l.view_mut().copy_lower(covariance.view());
                cholesky(l.view_mut());
                white[..m * n].copy_from_slice(x);
                white[m * n..].copy_from_slice(y);
                calls::substitute(LOWER, l.view(), white.view_mut());
                let (x, y) = (white.view().block(0, 0, m, n), white.view().block(0, n, m, 1));
                gram(normal.view_mut(), 0.0, 1.0, x.t());
                product(out.view_mut(), x.t(), y);
                cholesky(normal.view_mut());
                cholesky_solve(normal.view(), out.view_mut());
            })
        }
        // x + Hᵀ (H Hᵀ)⁻¹ (y - H x)
        Formula::Restoration => {
            let (mut l, mut residual) = (zeros(m, m), zeros(m, 1));
            named(name, job, move |out, [h, y, x]| {
                gram(l.view_mut(), 0.0, 1.0, h.view());
                cholesky(l.view_mut());
                residual.copy_from_slice(y);
                multiply(residual.view_mut(), 1.0, -1.0, h.view(), x.view());
                cholesky_solve(l.view(), residual.view_mut());
                out.copy_from_slice(x);
                multiply(out.view_mut(), 1.0, 1.0, h.t(), residual.view());
            })
        }
        // C - Vᵀ V with V = L⁻¹ B
        Formula::GpCovariance => {
            let (mut l, mut v) = (zeros(m, m), zeros(m, n));
            named(name, job, move |out, [k, b, c]| {
                l.view_mut().copy_lower(k.view());
                l.view_mut().shift(SHIFT);
                cholesky(l.view_mut());
                v.copy_from_slice(b);
                calls::substitute(LOWER, l.view(), v.view_mut());
                out.view_mut().copy_lower(c.view());
                gram(out.view_mut(), 1.0, -1.0, v.t());
                out.view_mut().mirror();
            })
        }
        // D⁻¹ (b - U z) with z = (I + Uᵀ D⁻¹ U)⁻¹ Uᵀ D⁻¹ b
        Formula::Woodbury => {
            let (mut l, mut z, mut inverse) = (zeros(n, n), zeros(n, 1), zeros(m, 1));
            let mut weighted_gram = weighted_gram(gram, n);
            named(name, job, move |out, [d, u, b]| {
                zip(&mut inverse, d, d, |d, _| d.recip());
                weighted_gram(l.view_mut(), 0.0, u.view(), &inverse);
                l.view_mut().shift(1.0);
                cholesky(l.view_mut());
                out.view_mut().copy_weighted(&inverse, b.view());
                product(z.view_mut(), u.t(), out.view());
                cholesky_solve(l.view(), z.view_mut());
                out.copy_from_slice(b);
                multiply(out.view_mut(), 1.0, -1.0, u.view(), z.view());
                out.iter_mut().zip(inverse.iter()).for_each(|(out, inverse)| *out *= inverse);
            })
        }
        Formula::Newton => {
            let (mut l, mut step) = (zeros(n, n), zeros(n, 1));
            let mut weighted_gram = weighted_gram(gram, n);
            named(name, job, move |out, [h, a, w, g, x]| {
                l.view_mut().copy_lower(h.view());
                weighted_gram(l.view_mut(), 1.0, a.view(), w);
                cholesky(l.view_mut());
                step.copy_from_slice(g);
                cholesky_solve(l.view(), step.view_mut());
                zip(out, x, &step, |x, step| x - step);
            })
        }
        _ => return None,
    })
}

/// Lanes for the formulas whose own BLAS routine may not be the fastest way.
fn second_way(job: &Job, formula: Formula) -> Option<Lane> {
    let Size { m, n, .. } = job.case.size;
    Some(match formula {
        Formula::SymmetricSum => {
            let mut half = zeros(m, m);
            named("OpenBLAS (gemm)", job, move |out, [a, b]| {
                product(half.view_mut(), a.view(), b.t());
                crate::blas::transpose(out, &half);
                crate::blas::axpy(out, &half, 1.0);
            })
        }
        // A dot product along a row uses one entry of each cache line. Tiles use them all.
        Formula::ProductDiagonal if n % 8 == 0 => named("Loop", job, move |out, [a, b]| {
            out.fill(0.0);
            for p in (0..n).step_by(8) {
                for (i, out) in (0..n).step_by(8).zip(out.chunks_exact_mut(8)) {
                    let (a, b) = (tile(a, n, i, p), tile(b, n, p, i));
                    for (r, out) in out.iter_mut().enumerate() {
                        *out += (0..8).map(|q| a[q][r] * b[r][q]).sum::<f64>();
                    }
                }
            }
        }),
        _ => return None,
    })
}
