//! Applies each formula to a probe vector, by products with vectors alone.
//!
//! An inverse is applied by conjugate gradients, so no check shares a method with the lanes.

use crate::{Data, Formula, SHIFT};

/// The formula's result times the probe. For a solution, it is the right side times the probe.
pub(crate) fn reference(formula: Formula, operands: &[Data], cols: usize) -> Data {
    use Formula::*;
    let v = &Data::probe(cols);
    match (formula, operands) {
        (Product, [a, b]) => a * (b * v),
        (Gram, [a]) => a * (&a.t() * v),
        (SymmetricSum, [a, b]) => a * (&b.t() * v) + b * (&a.t() * v),
        (WeightedGram, [x, w]) => &x.t() * (x * v).weighted(&w.values),
        (Repeat, [a, b]) => a * (b * v) + a * (b * v),
        (Factor, [a, b, c]) => a * (b * v) + a * (c * v),
        (Distribute, [a, b, c, x]) => a * x + b * (c * x),
        (Chain, [a, b, c, d]) => a * (b * (c * (d * v))),
        (TriangleProduct, [a, b]) => {
            &Data::from_fn(a.rows, a.cols, |i, j| if i >= j { a[(i, j)] } else { 0.0 }) * (b * v)
        }
        (ProductDiagonal, [a, b]) => {
            Data::from_fn(a.rows, 1, |i, _| (0..a.cols).map(|p| a[(i, p)] * b[(p, i)]).sum())
        }
        (ProductBlock, [a, b]) => {
            let (n, start) = (a.rows, a.rows / 4);
            let left = Data::from_fn(cols, n, |i, j| a[(start + i, j)]);
            &left * (&Data::from_fn(n, cols, |i, j| b[(i, start + j)]) * v)
        }
        (Solve(_) | InverseTimes, [_, b]) => b * v,
        (CholeskyInverse, _) => v.clone(),
        (LeastSquares, [x, y]) => {
            let xt = &x.t();
            solve(|u| xt * (x * u), xt * y)
        }
        (Gls, [x, m, y]) => {
            let (xt, divide) = (&x.t(), |b| solve(|u| m * u, b));
            solve(|u| xt * divide(x * u), xt * divide(y.clone()))
        }
        (Ridge, [a, b]) => {
            let at = &a.t();
            solve(|u| at * (a * u) + u.scaled(SHIFT), at * b)
        }
        (KalmanGain, [p, h, r]) => {
            let ht = &h.t();
            p * (ht * solve(|u| r * u + h * (p * (ht * u)), v.clone()))
        }
        (Restoration, [h, y, x]) => {
            let ht = &h.t();
            let pseudo_inverse = |b| ht * solve(|u| h * (ht * u), b);
            pseudo_inverse(y.clone()) + x - pseudo_inverse(h * x)
        }
        (GpCovariance, [k, b, c]) => c * v - &b.t() * solve(|u| k * u + u.scaled(SHIFT), b * v),
        (Joseph, [k, h, p, r]) => {
            let ktv = &(&k.t() * v);
            let u = p * (v.clone() - &h.t() * ktv);
            k * (r * ktv) - k * (h * &u) + u
        }
        // The formula is Woodbury's form of this inverse.
        (Woodbury, [d, u, b]) => {
            let ut = &u.t();
            solve(|x| x.weighted(&d.values) + u * (ut * x), b.clone())
        }
        (SchurComplement, [a, b, c, d]) => {
            let at = &a.t();
            d * v - c * solve(|u| at * (a * u), at * (b * v))
        }
        (Newton, [h, a, w, g, x]) => {
            let at = &a.t();
            x.clone() - solve(|u| h * u + at * (a * u).weighted(&w.values), g.clone())
        }
        (Reflection, [u, a]) => a * v - u.scaled(2.0 * u.dot(&(a * v))),
        (Kronecker, [d, x]) => {
            let n = d.rows;
            let term = |i, j, p| d[(i, p)] * x.values[p + j * n] + d[(j, p)] * x.values[i + p * n];
            Data::from_fn(n * n, 1, |at, _| (0..n).map(|p| term(at % n, at / n, p)).sum())
        }
        (SharedProduct, [a, b]) => a * (b * v) + &b.t() * (&a.t() * v),
        (ProductSum, [a, b]) => {
            let ones = Data::from_fn(b.cols, 1, |_, _| 1.0);
            &ones.t() * (a * (b * &ones))
        }
        _ => unreachable!("{formula:?} has other operands"),
    }
}

/// Solves a positive definite system, given the product of its matrix with a vector.
fn solve(times: impl Fn(&Data) -> Data, b: Data) -> Data {
    let (mut x, mut squares) = (b.scaled(0.0), b.dot(&b));
    let small = squares * 1e-28;
    let (mut direction, mut residual) = (b.clone(), b);
    while squares > small {
        let image = times(&direction);
        let step = squares / direction.dot(&image);
        x = x + direction.scaled(step);
        residual = residual - image.scaled(step);
        let before = std::mem::replace(&mut squares, residual.dot(&residual));
        direction = direction.scaled(squares / before) + &residual;
    }
    x
}
