//! Seeded operands. A quaternion is `x y z w`, and a transform is its rotation or linear part and
//! then its translation.

use fastrand::Rng;

use crate::reference::{rotation, side};

fn any(len: usize, rng: &mut Rng) -> Vec<f64> {
    (0..len).map(|_| f64::from(rng.f32() * 2.0 - 1.0)).collect()
}

fn quaternion(rng: &mut Rng) -> Vec<f64> {
    let parts = any(4, rng);
    let norm = parts.iter().map(|x| x * x).sum::<f64>().sqrt();
    parts.iter().map(|x| x / norm).collect()
}

/// Any entries, but for one large one in each row and column. So it is well conditioned, and
/// elimination still has to swap rows.
fn regular(n: usize, rng: &mut Rng) -> Vec<f64> {
    let (mut a, mut rows) = (any(n * n, rng), (0..n).collect::<Vec<_>>());
    rng.shuffle(&mut rows);
    rows.iter().enumerate().for_each(|(j, i)| a[i + j * n] += n as f64 + 1.0);
    a
}

fn symmetric(n: usize, shift: f64, rng: &mut Rng) -> Vec<f64> {
    let a = any(n * n, rng);
    let entry = |i: usize, j: usize| a[i.max(j) + i.min(j) * n] + if i == j { shift } else { 0.0 };
    (0..n * n).map(|k| entry(k % n, k / n)).collect()
}

fn one(op: &str, kind: &str, rng: &mut Rng) -> (Vec<f64>, Vec<f64>) {
    let n = side(kind);
    let own = |rng: &mut Rng| match kind {
        "quat" => quaternion(rng),
        "rigid3" => [quaternion(rng), any(3, rng)].concat(),
        "affine3" => [regular(3, rng), any(3, rng)].concat(),
        _ if kind.starts_with("vec") => any(n, rng),
        _ if matches!(op, "inverse" | "solve" | "determinant") => regular(n, rng),
        _ => any(n * n, rng),
    };
    match op {
        "axis-angle" | "rotation-vector" => (any(3, rng), any(1, rng)),
        "from-matrix" => (rotation(&quaternion(rng)), own(rng)),
        "cholesky-solve" => (symmetric(n, n as f64 + 1.0, rng), any(n, rng)),
        "eigen" => (symmetric(n, 0.0, rng), own(rng)),
        "point" | "vector" if kind == "mat4" => {
            let mut a = own(rng);
            a[15] += 5.0;
            (a, any(3, rng))
        }
        "mul-vec" | "shared-mul-vec" | "t-mul-vec" | "solve" | "rotate" | "point" => {
            (own(rng), any(n, rng))
        }
        _ => (own(rng), own(rng)),
    }
}

pub fn make(op: &str, kind: &str, count: usize) -> (Vec<Vec<f64>>, Vec<Vec<f64>>) {
    let mut rng = Rng::with_seed(14);
    let (a, b): (Vec<_>, Vec<_>) = (0..count).map(|_| one(op, kind, &mut rng)).unzip();
    (if op.starts_with("shared") { vec![a[0].clone(); count] } else { a }, b)
}
