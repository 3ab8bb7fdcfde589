//! Blends two large images and moves a cloud of points, and races plain loops at both.
//!
//! Run it with `cargo run --release --example quickstart`.

use std::hint::black_box;
use std::time::{Duration, Instant};

use exprmat::prelude::*;

fn main() {
    println!("SIMD level: {}", exprmat::simd_level());
    if cfg!(debug_assertions) {
        println!("This is a debug build, so the times mean little. Add --release.");
    }
    blend();
    move_points();
}

/// Mixes one image with the transpose of another.
fn blend() {
    let n = black_box(2000);
    let a = DMatrix::from_fn(n, n, |i, j| ((i + 2 * j) % 256) as f32);
    let b = DMatrix::from_fn(n, n, |i, j| (i * j % 251) as f32);
    let mut c = DMatrix::zeros(n, n);

    // This computes nothing yet. The assignment below runs all of it in one pass.
    let mix = &a * 0.7 + b.t() * 0.3;
    println!("\nc = a * 0.7 + b.t() * 0.3\n  plan: {}", c.explain_assign(mix));
    let fused = best_time(|| black_box(&mut c).assign(mix));

    let (a, b, mut by_hand) = (a.as_slice(), b.as_slice(), vec![0.0; n * n]);
    let plain = best_time(|| {
        for (j, column) in black_box(&mut by_hand).chunks_exact_mut(n).enumerate() {
            for (i, entry) in column.iter_mut().enumerate() {
                *entry = a[j * n + i] * 0.7 + b[i * n + j] * 0.3;
            }
        }
    });

    // Entrywise arithmetic gives the very bits of the plain loop.
    assert!(c.as_slice() == by_hand, "the blends differ");
    report(fused, plain);
}

/// Turns and shifts points, which are the columns of a matrix with four rows.
fn move_points() {
    let count = black_box(100_000);
    let (sin, cos) = black_box(0.5f32).sin_cos();
    let pose = black_box(matrix![
        cos, -sin, 0.0, 1.0;
        sin,  cos, 0.0, 2.0;
        0.0,  0.0, 1.0, 3.0;
        0.0,  0.0, 0.0, 1.0;
    ]);
    let coordinate = |i, j| if i == 3 { 1.0 } else { ((4 * j + i) as f32).sin() };
    let points = Matrix::<f32, U4, Dyn>::from_fn(count, coordinate);
    let mut moved = Matrix::<f32, U4, Dyn>::zeros(count);

    println!("\nmoved = pose * points\n  plan: {}", moved.explain_assign(pose * &points));
    let fused = best_time(|| black_box(&mut moved).assign(pose * &points));

    let (rows, mut by_hand) = (pose.to_rows(), vec![[0.0; 4]; count]);
    let plain = best_time(|| {
        let (points, _) = points.as_slice().as_chunks::<4>();
        for (new, [x, y, z, w]) in black_box(&mut by_hand).iter_mut().zip(points) {
            *new = rows.map(|row| row[0] * x + row[1] * y + row[2] * z + row[3] * w);
        }
    });

    // A product may round differently. No coordinate is above 4.
    let by_hand = MatrixRef::from_col_major(4, count, by_hand.as_flattened()).expect("four rows");
    assert!((&moved - by_hand).norm_max() <= 16.0 * f32::EPSILON, "the points differ");
    report(fused, plain);
}

fn best_time(mut work: impl FnMut()) -> Duration {
    let mut best = Duration::MAX;
    for _ in 0..10 {
        let start = Instant::now();
        work();
        best = best.min(start.elapsed());
    }
    best
}

fn report(fused: Duration, plain: Duration) {
    let ratio = plain.div_duration_f64(fused);
    println!("  exprmat {fused:.2?}, plain loops {plain:.2?}: {ratio:.1} times the speed");
    println!("  the results agree");
}
