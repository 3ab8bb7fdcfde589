//! Batches against a loop over single matrices, in nanoseconds an item.
//!
//! `cargo bench -p exprmat-benches --bench batch`, with `--features nalgebra` to time its loop too.
//! "Copied" starts from slices of matrices and ends in them.

use std::hint::black_box;
use std::time::Instant;

use exprmat::batch::Batch;
use exprmat::prelude::*;

const LEN: usize = 1024;

/// The least time of several runs, in nanoseconds an item.
fn time(run: &mut dyn FnMut()) -> f64 {
    let (rounds, calls) = if cfg!(debug_assertions) { (1, 1) } else { (30, 10) };
    let round = |_| {
        let start = Instant::now();
        (0..calls).for_each(|_| run());
        start.elapsed().as_secs_f64() * 1e9 / (calls * LEN) as f64
    };
    (0..rounds).map(round).fold(f64::INFINITY, f64::min)
}

fn time_loop<A, B, X>(a: &[A], b: &[B], f: impl Fn(&A, &B) -> X) -> f64 {
    let mut out: Vec<X> = a.iter().zip(b).map(|(a, b)| f(a, b)).collect();
    time(&mut || {
        let pairs = black_box(a).iter().zip(black_box(b));
        out.iter_mut().zip(pairs).for_each(|(out, (a, b))| *out = f(a, b));
        black_box(&mut out);
    })
}

/// Entries between -1 and 1, with `diagonal` added to the diagonal.
fn random<const R: usize, const C: usize>(
    mut state: u64,
    diagonal: f32,
) -> Vec<SMatrix<f32, R, C>> {
    let mut entry = |i, j| {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (state >> 40) as f32 / (1 << 23) as f32 - 1.0 + if i == j { diagonal } else { 0.0 }
    };
    (0..LEN).map(|_| SMatrix::<f32, R, C>::from_fn(&mut entry)).collect()
}

#[cfg(feature = "nalgebra")]
fn theirs<const R: usize, const C: usize>(m: &SMatrix<f32, R, C>) -> nalgebra::SMatrix<f32, R, C> {
    nalgebra::SMatrix::from_column_slice(m.as_slice())
}

/// Gives a closure the types of its arguments.
fn typed<A, B, X, F: Fn(&A, &B, &mut X)>(_: &A, _: &B, _: &X, run: F) -> F {
    run
}

/// Times one row. `batch` leaves in `out` what "copied" copies out, and `reads` is how many of the
/// two operands it copies in.
macro_rules! row {
    (
        $name:literal, $left:expr, $right:expr, reads $reads:literal, |$a:ident, $b:ident, $out:ident|
        batch: $batch:expr, single: $single:expr, nalgebra: $nalgebra:expr
    ) => {{
        let (left, right) = ($left, $right);
        let (mut a, mut b) = (Batch::from_slice(&left), Batch::from_slice(&right));
        let mut out = Batch::zeros(LEN);
        #[allow(unused_variables)]
        let run = typed(&a, &b, &out, |$a, $b, $out| {
            $batch;
            black_box($out);
        });
        let batch = time(&mut || run(black_box(&a), black_box(&b), &mut out));
        let mut results = out.to_vec();
        let copied = time(&mut || {
            a.copy_from_slice(black_box(&left));
            if $reads == 2 {
                b.copy_from_slice(black_box(&right));
            }
            run(&a, &b, &mut out);
            out.copy_to_slice(black_box(&mut results));
        });
        #[allow(unused_variables)]
        let single = time_loop(&left, &right, |$a, $b| $single);
        print!("{:<28}{batch:>8.2}{copied:>8.2}{single:>8.2}", $name);
        #[cfg(feature = "nalgebra")]
        #[allow(unused_variables)]
        {
            let left: Vec<_> = left.iter().map(theirs).collect();
            let right: Vec<_> = right.iter().map(theirs).collect();
            let peer = time_loop(&left, &right, |$a, $b| $nalgebra);
            print!("{peer:>10.2}{:>8.1}", peer / batch);
        }
        println!();
    }};
}

fn main() {
    println!("{LEN} items of f32 at {}", exprmat::simd_level());
    print!("{:<28}{:>8}{:>8}{:>8}", "", "batch", "copied", "single");
    println!("{}", if cfg!(feature = "nalgebra") { "  nalgebra   ratio" } else { "" });

    let (general, dominant) = (|| random::<3, 3>(1, 0.0), || random::<3, 3>(2, 3.0));
    let symmetric = || general().iter().map(|a| (a + a.t()).eval()).collect::<Vec<_>>();
    let definite = || random::<6, 6>(3, 6.0).iter().map(|a| (a + a.t()).eval()).collect::<Vec<_>>();
    let pose = black_box(random::<4, 4>(4, 0.0)[0]);
    #[cfg(feature = "nalgebra")]
    let their_pose = theirs(&pose);

    row!("3x3 product", general(), dominant(), reads 2, |a, b, out|
        batch: Batch::assign(out, a * b), single: (a * b).eval(), nalgebra: a * b);
    row!("one 4x4 times points", random::<4, 1>(5, 0.0), general(), reads 1, |a, b, out|
        batch: Batch::assign(out, pose * a), single: (pose * a).eval(), nalgebra: their_pose * a);
    row!("normalize 3-vectors", random::<3, 1>(5, 0.0), general(), reads 1, |a, b, out|
        batch: *out = a.normalize_or_zero(), single: a.normalize().ok(), nalgebra: a.normalize());
    row!("3x3 inverse, dominant", dominant(), general(), reads 1, |a, b, out|
        batch: *out = a.inverse().0, single: a.inverse().ok(), nalgebra: a.try_inverse());
    row!("3x3 inverse, random", general(), general(), reads 1, |a, b, out|
        batch: *out = a.inverse().0, single: a.inverse().ok(), nalgebra: a.try_inverse());
    row!("4x4 inverse, random", random::<4, 4>(6, 0.0), general(), reads 1, |a, b, out|
        batch: *out = a.inverse().0, single: a.inverse().ok(), nalgebra: a.try_inverse());
    row!("6x6 f * p * f.t()", random::<6, 6>(7, 0.0), definite(), reads 2, |f, p, out|
        batch: Batch::assign(out, f * p * f.t()), single: (f * p * f.t()).eval(),
        nalgebra: f * p * f.transpose());
    row!("6x6 solve", random::<6, 6>(7, 0.0), random::<6, 1>(8, 0.0), reads 2, |a, b, out|
        batch: *out = a.solve(b).0, single: a.solve(b).ok(), nalgebra: a.lu().solve(b));
    row!("6x6 Cholesky with a solve", definite(), random::<6, 1>(8, 0.0), reads 2, |a, b, out|
        batch: *out = a.cholesky_solve(b).0, single: a.cholesky().ok().map(|l| l.solve(b)),
        nalgebra: a.cholesky().map(|l| l.solve(b)));
    row!("3x3 symmetric eigenvalues", symmetric(), general(), reads 1, |a, b, out|
        batch: *out = a.symmetric_eigen().0.into_parts().1, single: a.symmetric_eigen().ok(),
        nalgebra: a.symmetric_eigen());
    row!("3x3 SVD", general(), general(), reads 1, |a, b, out|
        batch: *out = a.svd().0.into_parts().0, single: a.svd().ok(), nalgebra: a.svd(true, true));
}
