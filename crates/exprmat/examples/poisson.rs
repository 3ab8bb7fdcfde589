//! Solves Poisson's equation on the unit cube by conjugate gradients, and checks the answer.
//!
//! `cargo run --release --example poisson` has a million unknowns. An argument sets the number of points
//! along each edge, which in a debug build is small by default.

use std::ops::ControlFlow;
use std::time::Instant;

use exprmat::prelude::*;
use exprmat::sparse::{CsrMatrix, Krylov, Preconditioner};

/// A function that is zero at 0 and at 1, and its second derivative.
fn bump(t: f64) -> (f64, f64) {
    (t * (1.0 - t) * t.exp(), -t * (3.0 + t) * t.exp())
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let default = if cfg!(debug_assertions) { 20 } else { 100 };
    let side: usize = std::env::args().nth(1).map_or(Ok(default), |text| text.parse())?;
    let (h, start) = (1.0 / (side as f64 + 1.0), Instant::now());

    // Minus the Laplacian is a second difference along each axis.
    let d = CsrMatrix::from_diagonals(side, side, &[(-1, &[-1.0]), (0, &[2.0]), (1, &[-1.0])])?;
    let i = CsrMatrix::identity(side);
    let plane = d.kronecker(&i) + i.kronecker(&d);
    let a = ((plane.kronecker(&i) + i.kronecker(&i).kronecker(&d)) / (h * h)).try_eval()?;
    println!("{} unknowns and {} entries, in {:.2?}", a.nrows(), a.nnz(), start.elapsed());

    // The right side is made from a known solution, the product of a bump along each axis.
    let at =
        |k: usize| [k % side, k / side % side, k / side / side].map(|p| bump((p + 1) as f64 * h));
    let exact = DVector::from_fn(a.nrows(), |k, _| at(k).iter().map(|&(u, _)| u).product::<f64>());
    let b = DVector::from_fn(a.nrows(), |k, _| {
        let [(x, xx), (y, yy), (z, zz)] = at(k);
        -(xx * y * z + x * yy * z + x * y * zz)
    });

    let found = Krylov::cg()
        .tolerance(1e-8)
        .preconditioner(Preconditioner::IncompleteCholesky)
        .callback(|progress| {
            if progress.iterations() % 10 == 0 {
                println!(
                    "iteration {:4}: residual {:.1e}",
                    progress.iterations(),
                    progress.residual()
                );
            }
            ControlFlow::Continue(())
        })
        .solve(&a, &b)?;

    let error = (found.x() - &exact).norm_max();
    println!("{} iterations, in {:.2?} in all", found.iterations(), start.elapsed());
    println!("residual {:.1e}, greatest error {error:.1e}", found.residual());
    assert!(error < 0.2 * h * h, "the error of the grid must fall as the square of its step");
    Ok(())
}
