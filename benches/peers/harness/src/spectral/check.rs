//! Checks a decomposition by its residual, its orthogonality and its order.
//!
//! Values without vectors have no residual. The sums of their powers must equal the traces of the
//! powers of the matrix. A complex `X + i Y` is checked as the real `[X, -Y; Y, X]`.

use crate::check::compare;
use crate::{Data, Spectral};

type Checked = Result<(), String>;

/// What [`check`] needs that is the same for all lanes.
pub(crate) fn reference(work: Spectral, operands: &[Data]) -> Vec<f64> {
    let a = &operands[0];
    match work {
        Spectral::Symmetric { vectors: false } | Spectral::General { .. } => traces(a).to_vec(),
        Spectral::Hermitian { vectors: false } => {
            traces(&embed(a, &operands[1])).map(|trace| trace / 2.0).to_vec()
        }
        Spectral::Svd { vectors: false } => {
            let gram = &a.t() * a;
            vec![a.dot(a), gram.dot(&gram)]
        }
        Spectral::Expm => exponential_times(a, Data::probe(a.cols)).values,
        _ => Vec::new(),
    }
}

pub(crate) fn check(work: Spectral, operands: &[Data], expected: &[f64], list: &[f64]) -> Checked {
    let a = &operands[0];
    let (m, n) = (a.rows, a.cols);
    let tolerance = 1000.0 * m.max(n) as f64 * f64::EPSILON;
    let matrix = |rows, cols, values: &[f64]| Data { rows, cols, values: values.to_vec() };
    match work {
        Spectral::Symmetric { vectors } | Spectral::Hermitian { vectors } => {
            let (values, rest) = list.split_at(n);
            if !values.is_sorted() {
                return Err("the eigenvalues do not rise".into());
            }
            if !vectors {
                return power_sums(values.iter().map(|&re| (re, 0.0)), expected, tolerance);
            }
            let (a, v, values) = match operands {
                [re, im] => (&embed(re, im), embed_pairs(n, rest), &values.repeat(2)[..]),
                _ => (a, matrix(n, n, rest), values),
            };
            factors(a, &v, values, &v, tolerance)
        }
        Spectral::Svd { vectors } => {
            let (values, rest) = list.split_at(m.min(n));
            if !values.iter().chain(&[0.0]).is_sorted_by(|a, b| a >= b) {
                return Err("the singular values do not fall toward zero".into());
            }
            if !vectors {
                return power_sums(values.iter().map(|s| (s * s, 0.0)), expected, tolerance);
            }
            let (u, v) = rest.split_at(m * values.len());
            factors(a, &matrix(m, values.len(), u), values, &matrix(n, values.len(), v), tolerance)
        }
        Spectral::General { vectors } => {
            let (values, rest) = list.split_at(2 * n);
            power_sums(values.chunks(2).map(|z| (z[0], z[1])), expected, tolerance)?;
            if vectors { eigenvectors(a, values, rest, tolerance) } else { Ok(()) }
        }
        Spectral::Expm => {
            compare(&(&matrix(n, n, list) * Data::probe(n)).values, expected, tolerance)
        }
    }
}

/// Checks that `a = u diag(values) vᵀ`, and that `u` and `v` have orthonormal columns.
fn factors(a: &Data, u: &Data, values: &[f64], v: &Data, tolerance: f64) -> Checked {
    let probe = &Data::probe(a.cols);
    compare(&(u * (&v.t() * probe).weighted(values)).values, &(a * probe).values, tolerance)
        .map_err(|why| format!("in the residual, {why}"))?;
    let probe = &Data::probe(values.len());
    [u, v].into_iter().try_for_each(|q| {
        compare(&(&q.t() * (q * probe)).values, &probe.values, tolerance)
            .map_err(|why| format!("in the test of orthogonality, {why}"))
    })
}

/// Checks that `a v = v diag(values)`, once each column of `v` is scaled to norm one.
fn eigenvectors(a: &Data, values: &[f64], v: &[f64], tolerance: f64) -> Checked {
    let n = a.rows;
    let norms = v.chunks(2 * n).map(|col| col.iter().map(|x| x * x).sum::<f64>().sqrt());
    let weights: Vec<_> = norms.zip(Data::probe(n).values).map(|(norm, p)| p / norm).collect();
    // The halves of a vector of 2n entries are its real and imaginary parts.
    let probe = Data::from_fn(2 * n, 1, |i, _| if i < n { weights[i] } else { 0.0 });
    let stretched = Data::from_fn(2 * n, 1, |i, _| weights[i % n] * values[i % n * 2 + i / n]);
    let v = &embed_pairs(n, v);
    let left = a * Data { rows: n, cols: 2, values: (v * probe).values };
    if left.values.iter().any(|x| x.is_nan()) {
        return Err("an eigenvector is zero or not finite".into());
    }
    compare(&left.values, &(v * stretched).values, tolerance)
        .map_err(|why| format!("in the residual, {why}"))
}

/// Checks that the complex `values`, their squares and so on add up to each of the real `traces`.
fn power_sums(values: impl Iterator<Item = (f64, f64)>, traces: &[f64], tolerance: f64) -> Checked {
    let polar: Vec<_> = values.map(|(re, im)| (re.hypot(im), im.atan2(re))).collect();
    (1..).zip(traces).try_for_each(|(power, trace)| {
        let (mut re, mut im, mut scale) = (0.0, 0.0, 0.0);
        for (modulus, angle) in &polar {
            let (modulus, angle) = (modulus.powi(power), angle * f64::from(power));
            (re, im) = (re + modulus * angle.cos(), im + modulus * angle.sin());
            scale += modulus;
        }
        match (re - trace).hypot(im) <= tolerance * scale && scale.is_finite() {
            true => Ok(()),
            false => Err(format!("the values to the power {power} add up to {re}, not {trace}")),
        }
    })
}

/// The traces of the first four powers of `a`.
fn traces(a: &Data) -> [f64; 4] {
    let (square, at) = (a * a, a.t());
    [(0..a.rows).map(|i| a[(i, i)]).sum(), at.dot(a), at.dot(&square), square.t().dot(&square)]
}

fn embed(re: &Data, im: &Data) -> Data {
    let n = re.rows;
    Data::from_fn(2 * n, 2 * n, |i, j| match (i < n, j < n) {
        (true, false) => -im[(i, j - n)],
        (false, true) => im[(i - n, j)],
        _ => re[(i % n, j % n)],
    })
}

fn embed_pairs(n: usize, pairs: &[f64]) -> Data {
    let [re, im] = [0, 1].map(|part| Data::from_fn(n, n, |i, j| pairs[2 * (i + j * n) + part]));
    embed(&re, &im)
}

/// `exp(a) v` by Taylor's series, in steps short enough for a 2-norm of about 14.
fn exponential_times(a: &Data, mut v: Data) -> Data {
    const STEPS: u32 = 12;
    for _ in 0..STEPS {
        let mut term = v.clone();
        for order in 1..=22 {
            term = (a * term).scaled(1.0 / f64::from(order * STEPS));
            v = v + &term;
        }
    }
    v
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Checks that `list` passes, and that it fails once any one of its entries is off.
    fn only_this_passes(work: Spectral, operands: &[[f64; 4]], list: &[f64]) {
        let operands: Vec<_> =
            operands.iter().map(|a| Data { rows: 2, cols: 2, values: a.to_vec() }).collect();
        let expected = reference(work, &operands);
        assert_eq!(check(work, &operands, &expected, list), Ok(()), "{work:?}");
        for at in 0..list.len() {
            for error in [1e-6, f64::NAN] {
                let mut wrong = list.to_vec();
                wrong[at] += error;
                assert!(check(work, &operands, &expected, &wrong).is_err(), "{work:?} at {at}");
            }
        }
    }

    #[test]
    fn one_wrong_entry_of_a_decomposition_is_caught() {
        let (h, sin, cos) = (0.5f64.sqrt(), 1f64.sin(), 1f64.cos());
        let (symmetric, twice, turn) =
            ([2.0, 1.0, 1.0, 2.0], [2.0, 0.0, 0.0, 2.0], [0.0, 1.0, -1.0, 0.0]);
        for vectors in [false, true] {
            let cut = |list: &[f64], len| list[..if vectors { list.len() } else { len }].to_vec();
            let list = cut(&[1.0, 3.0, h, -h, h, h], 2);
            only_this_passes(Spectral::Symmetric { vectors }, &[symmetric], &list);
            let list = cut(&[1.0, 3.0, h, 0.0, 0.0, -h, h, 0.0, 0.0, h], 2);
            only_this_passes(Spectral::Hermitian { vectors }, &[twice, turn], &list);
            let list = cut(&[3.0, 1.0, h, h, h, -h, h, h, h, -h], 2);
            only_this_passes(Spectral::Svd { vectors }, &[symmetric], &list);
            let list = crate::unpack_eigen(&[0.0; 2], &[1.0, -1.0], &[h, 0.0, 0.0, -h]);
            only_this_passes(Spectral::General { vectors }, &[turn], &cut(&list, 4));
        }
        only_this_passes(Spectral::Expm, &[turn], &[cos, sin, -sin, cos]);
    }

    #[test]
    fn empty_or_repeated_vectors_are_caught() {
        let identity = [Data { rows: 2, cols: 2, values: vec![1.0, 0.0, 0.0, 1.0] }];
        let passes = |work, list: &[f64]| check(work, &identity, &reference(work, &identity), list);
        let repeated = [1.0, 1.0, 1.0, 0.0, 1.0, 0.0];
        assert!(passes(Spectral::Symmetric { vectors: true }, &repeated).is_err());
        let empty = crate::unpack_eigen(&[1.0; 2], &[0.0; 2], &[0.0; 4]);
        assert!(passes(Spectral::General { vectors: true }, &empty).is_err());
    }
}
