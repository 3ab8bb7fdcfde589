//! The normals of a point cloud, in batches and in a loop over single matrices.
//!
//! The normal at a point is the direction in which its neighbours spread least: the eigenvector of
//! their covariance with the least eigenvalue. The points here lie on a sphere, whose normals are
//! known. Run it with `--release` for times that mean something.

use std::error::Error;
use std::hint::black_box;
use std::time::{Duration, Instant};

use exprmat::batch::Batch;
use exprmat::prelude::*;

const SIDE: usize = if cfg!(debug_assertions) { 20 } else { 100 };
const NEIGHBOURS: usize = 9;
const CENTRE: [f32; 3] = [1.0, -2.0, 5.0];

/// A scan of part of a sphere, and the indices of the neighbours of each point inside its edge.
fn scan() -> (Vec<Vector3<f32>>, Vec<[usize; NEIGHBOURS]>) {
    let point = |k: usize| {
        let [up, across] = [k / SIDE, k % SIDE].map(|step| step as f32 / SIDE as f32 - 0.5);
        let direction = vector![up.cos() * across.sin(), up.sin(), -up.cos() * across.cos()];
        (Vector3::from(CENTRE) + direction * 2.0).eval()
    };
    let inner = (1..SIDE - 1).flat_map(|row| (1..SIDE - 1).map(move |col| row * SIDE + col));
    let around = |k: usize| std::array::from_fn(|n| k + n / 3 * SIDE + n % 3 - SIDE - 1);
    ((0..SIDE * SIDE).map(point).collect(), inner.map(around).collect())
}

fn one_at_a_time(
    points: &[Vector3<f32>],
    patches: &[[usize; NEIGHBOURS]],
) -> Result<Vec<Vector3<f32>>, Box<dyn Error>> {
    let mean = SVector::<f32, NEIGHBOURS>::filled(1.0 / NEIGHBOURS as f32);
    let ones = SRowVector::<f32, NEIGHBOURS>::filled(1.0);
    let mut normals = Vec::with_capacity(patches.len());
    for patch in patches {
        let patch = gather(points, patch);
        let centred = (patch - patch * mean * ones).eval();
        normals.push((centred * centred.t()).symmetric_eigen()?.vectors().col(0).eval());
    }
    Ok(normals)
}

fn in_batches(
    points: &[Vector3<f32>],
    patches: &[[usize; NEIGHBOURS]],
) -> Result<Vec<Vector3<f32>>, Box<dyn Error>> {
    let mean = SVector::<f32, NEIGHBOURS>::filled(1.0 / NEIGHBOURS as f32);
    let ones = SRowVector::<f32, NEIGHBOURS>::filled(1.0);
    let mut normals = Vec::with_capacity(patches.len());
    // A few hundred items at a time stay in the cache from one step to the next.
    for patches in patches.chunks(256) {
        let patches: Batch<_, _, _> = patches.iter().map(|patch| gather(points, patch)).collect();
        let centred = (&patches - &patches * mean * ones).eval();
        let (eigen, failed) = (&centred * centred.t()).eval().symmetric_eigen();
        if let Some(k) = failed.first() {
            return Err(format!("patch {} is not finite", normals.len() + k).into());
        }
        normals.extend(eigen.vectors().col(0).eval().to_vec());
    }
    Ok(normals)
}

/// The points of a patch, in columns.
fn gather(points: &[Vector3<f32>], patch: &[usize; NEIGHBOURS]) -> SMatrix<f32, 3, NEIGHBOURS> {
    SMatrix::<f32, 3, NEIGHBOURS>::from_fn(|i, j| points[patch[j]][i])
}

/// The result, and the least time of a few runs.
fn timed<R>(run: impl Fn() -> R) -> (R, Duration) {
    let once = |_| {
        let start = Instant::now();
        (black_box(run()), start.elapsed())
    };
    (0..5).map(once).min_by_key(|&(_, time)| time).expect("there are five runs")
}

fn main() -> Result<(), Box<dyn Error>> {
    let (points, patches) = scan();
    let (single, slow) = timed(|| one_at_a_time(&points, &patches));
    let (batched, fast) = timed(|| in_batches(&points, &patches));
    let (single, batched) = (single?, batched?);

    // The sign of a normal is arbitrary, so compare the sines of the angles.
    assert_eq!((single.len(), batched.len()), (patches.len(), patches.len()));
    for ((patch, single), batched) in patches.iter().zip(&single).zip(&batched) {
        let radial = ((points[patch[NEIGHBOURS / 2]] - Vector3::from(CENTRE)) / 2.0).eval();
        assert!((batched.norm() - 1.0).abs() < 1e-5);
        assert!(batched.cross(radial).norm() < 1e-3);
        assert!(batched.cross(single).norm() < 1e-5);
    }

    println!("{} normals agree with the sphere's, at {}", patches.len(), exprmat::simd_level());
    println!("one at a time: {slow:.1?}");
    println!("in batches:    {fast:.1?}, {:.1} times as fast", slow.div_duration_f64(fast));
    Ok(())
}
