//! Each operation in plain `f64`. A rotation is checked as its matrix, a transform as its first
//! three rows, and a decomposition as the product of its factors.

use crate::FACTOR;

/// The number of rows of a type.
pub fn side(kind: &str) -> usize {
    kind.bytes().last().filter(u8::is_ascii_digit).map_or(3, |digit| usize::from(digit - b'0'))
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn combine(a: &[f64], x: f64, b: &[f64], y: f64) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a * x + b * y).collect()
}

fn scale(a: &[f64], factor: f64) -> Vec<f64> {
    a.iter().map(|a| a * factor).collect()
}

/// The product of a matrix of `n` rows with another.
fn times(n: usize, a: &[f64], b: &[f64]) -> Vec<f64> {
    let row =
        |i: usize, column: &[f64]| a[i..].iter().step_by(n).zip(column).map(|(a, b)| a * b).sum();
    b.chunks(a.len() / n).flat_map(|column| (0..n).map(move |i| row(i, column))).collect()
}

fn transpose(n: usize, a: &[f64]) -> Vec<f64> {
    (0..n * n).map(|k| a[k / n + k % n * n]).collect()
}

fn cofactor(n: usize, a: &[f64], i: usize, j: usize) -> f64 {
    let minor: Vec<_> = (0..n * n).filter(|k| k % n != i && k / n != j).map(|k| a[k]).collect();
    determinant(n - 1, &minor) * if (i + j).is_multiple_of(2) { 1.0 } else { -1.0 }
}

fn determinant(n: usize, a: &[f64]) -> f64 {
    if n == 1 { a[0] } else { (0..n).map(|i| a[i] * cofactor(n, a, i, 0)).sum() }
}

/// By Gauss-Jordan elimination on the columns.
fn inverse(n: usize, a: &[f64]) -> Vec<f64> {
    let unit = |j| (0..n).map(move |i| f64::from(i == j));
    let mut columns: Vec<Vec<f64>> =
        a.chunks(n).enumerate().map(|(j, a)| a.iter().copied().chain(unit(j)).collect()).collect();
    for k in 0..n {
        columns[k..].sort_by(|a, b| b[k].abs().total_cmp(&a[k].abs()));
        let pivot = scale(&columns[k], columns[k][k].recip());
        columns.iter_mut().for_each(|column| *column = combine(column, 1.0, &pivot, -column[k]));
        columns[k] = pivot;
    }
    columns.iter().flat_map(|column| &column[n..]).copied().collect()
}

fn cross(a: &[f64], b: &[f64]) -> Vec<f64> {
    (1..4).map(|k| a[k % 3] * b[(k + 1) % 3] - a[(k + 1) % 3] * b[k % 3]).collect()
}

/// The matrix of a unit quaternion.
pub fn rotation(q: &[f64]) -> Vec<f64> {
    let column = |j| {
        let unit = [0, 1, 2].map(|i| f64::from(i == j));
        let turn = combine(&cross(q, &unit), q[3], &cross(q, &cross(q, &unit)), 1.0);
        combine(&unit, 1.0, &turn, 2.0)
    };
    (0..3).flat_map(column).collect()
}

fn about(axis: &[f64], angle: f64) -> Vec<f64> {
    let (sin, cos) = (angle / 2.0).sin_cos();
    rotation(&[scale(axis, sin / dot(axis, axis).sqrt()), vec![cos]].concat())
}

fn of_quaternion(op: &str, a: &[f64], b: &[f64]) -> Vec<f64> {
    match op {
        "mul" => times(3, &rotation(a), &rotation(b)),
        "rotate" => times(3, &rotation(a), b),
        "inverse" => transpose(3, &rotation(a)),
        "axis-angle" => about(a, b[0]),
        "rotation-vector" => about(a, dot(a, a).sqrt()),
        "to-matrix" => rotation(a),
        "from-matrix" => a.to_vec(),
        "slerp" => {
            let angle = dot(a, b).abs().acos();
            let [x, y] = [1.0 - FACTOR, FACTOR].map(|t| (t * angle).sin() / angle.sin());
            rotation(&combine(a, x, b, y * dot(a, b).signum()))
        }
        _ => unreachable!("{op}"),
    }
}

fn of_transform(op: &str, a: &[f64], b: &[f64]) -> Vec<f64> {
    let affine =
        |x: &[f64]| if x.len() == 7 { [&rotation(x), &x[4..]].concat() } else { x.to_vec() };
    let (a, b) = (affine(a), affine(b));
    let point = |p: &[f64]| times(3, &a, &[p, &[1.0]].concat());
    match op {
        "mul" => [times(3, &a[..9], &b[..9]), point(&b[9..])].concat(),
        "point" => point(&b),
        "inverse" => {
            let linear = inverse(3, &a[..9]);
            [linear.clone(), times(3, &linear, &scale(&a[9..], -1.0))].concat()
        }
        _ => unreachable!("{op}"),
    }
}

pub fn of(op: &str, kind: &str, a: &[f64], b: &[f64]) -> Vec<f64> {
    let n = side(kind);
    match op {
        _ if kind == "quat" => of_quaternion(op, a, b),
        _ if matches!(kind, "rigid3" | "affine3") => of_transform(op, a, b),
        "add" => combine(a, 1.0, b, 1.0),
        "scale" => scale(a, FACTOR),
        "axpy" => combine(a, 1.0, b, FACTOR),
        "neg" => scale(a, -1.0),
        "lerp" => combine(a, 1.0 - FACTOR, b, FACTOR),
        "cwise-mul" => a.iter().zip(b).map(|(a, b)| a * b).collect(),
        "dot" => vec![dot(a, b)],
        "norm" => vec![dot(a, a).sqrt()],
        "distance" => of("norm", kind, &combine(a, 1.0, b, -1.0), b),
        "normalize" => scale(a, dot(a, a).sqrt().recip()),
        "cross" => cross(a, b),
        "outer" | "mul" | "mul-vec" | "shared-mul-vec" => times(n, a, b),
        "transpose" => transpose(n, a),
        "t-mul-vec" => times(n, &transpose(n, a), b),
        "fpf" => times(n, &times(n, a, b), &transpose(n, a)),
        "determinant" => vec![determinant(n, a)],
        "inverse" => inverse(n, a),
        "solve" | "cholesky-solve" => times(n, &inverse(n, a), b),
        "eigen" | "svd" => a.to_vec(),
        "vector" => times(4, &a[..12], b)[..3].to_vec(),
        "point" => {
            let moved = times(4, a, &[b, &[1.0]].concat());
            scale(&moved[..3], moved[3].recip())
        }
        _ => unreachable!("{op}"),
    }
}
