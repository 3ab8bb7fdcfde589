//! Designs a controller that balances a pendulum on a cart, at fixed sizes and with no allocation.
//!
//! It discretises the system, finds the gain of the linear-quadratic regulator, and checks the poles
//! of the closed loop.

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicUsize, Ordering};

use exprmat::prelude::*;
use exprmat::{Complex, Error};

/// The seconds between two samples.
const PERIOD: f64 = 0.02;
/// The cost of force, beside that of the state.
const EFFORT: f64 = 0.1;

type Gain = SMatrix<f64, 1, 4>;

struct Design {
    gain: Gain,
    open_poles: Vector4<Complex<f64>>,
    closed_poles: Vector4<Complex<f64>>,
}

/// The system from one sample to the next, with the input held in between.
fn discretise(a: Matrix4<f64>, b: Vector4<f64>) -> Result<(Matrix4<f64>, Vector4<f64>), Error> {
    let joint = SMatrix::<f64, 5, 5>::from_fn(|i, j| match (i, j) {
        (4, _) => 0.0,
        (_, 4) => b[i],
        _ => a[(i, j)],
    });
    let step = (joint * PERIOD).expm()?;
    Ok((Matrix4::from_fn(|i, j| step[(i, j)]), Vector4::from_fn(|i, _| step[(i, 4)])))
}

/// The best gain for one step, if the state `x` after it costs `x.t() * cost * x`.
fn best_gain(a: Matrix4<f64>, b: Vector4<f64>, cost: Matrix4<f64>) -> Gain {
    (b.t() * cost * a / (EFFORT + b.dot(cost * b))).eval()
}

fn design() -> Result<Design, Error> {
    // The state is the position and speed of the cart, and the angle and rate of the pendulum.
    let a =
        matrix![0.0, 1.0, 0.0, 0.0; 0.0, -0.1, -1.96, 0.0; 0.0, 0.0, 0.0, 1.0; 0.0, 0.2, 23.5, 0.0];
    let (a, b) = discretise(a, vector![0.0, 1.0, 0.0, -2.0])?;
    let weights: Matrix4<f64> = Matrix4::from_expr(vector![1.0, 0.1, 10.0, 0.1].as_diagonal());

    // Looking four seconds ahead gives a gain that is stable.
    let mut cost = weights;
    for _ in 0..200 {
        cost = (weights + a.t() * cost * (a - b * best_gain(a, b, cost))).eval();
    }
    // Newton's method finishes it. Each step finds the exact cost of the gain so far.
    let mut gain = best_gain(a, b, cost);
    for _ in 0..4 {
        let cost =
            (a - b * gain).t().solve_discrete_lyapunov(weights + gain.t() * gain * EFFORT)?;
        gain = best_gain(a, b, cost);
    }
    Ok(Design { gain, open_poles: a.eigenvalues()?, closed_poles: (a - b * gain).eigenvalues()? })
}

fn main() -> Result<(), Error> {
    let before = ALLOCATIONS.load(Ordering::Relaxed);
    let design = design()?;
    let allocations = ALLOCATIONS.load(Ordering::Relaxed) - before;

    let radius =
        |poles: Vector4<Complex<f64>>| poles.iter().map(|pole| pole.norm()).fold(0.0, f64::max);
    let (open, closed) = (radius(design.open_poles), radius(design.closed_poles));
    println!("gain: {:.3}", design.gain);
    println!("closed-loop poles:\n{:.4}", design.closed_poles);
    println!("largest pole: {open:.4} with no control, {closed:.4} with it");
    println!("allocations: {allocations}");
    assert!(closed < 1.0 && 1.0 < open && allocations == 0);
    Ok(())
}

static ALLOCATIONS: AtomicUsize = AtomicUsize::new(0);

/// The system's allocator, with a count.
struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

// SAFETY: every call goes to the system's allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.fetch_add(1, Ordering::Relaxed);
        // SAFETY: the duties are the same.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, ptr: *mut u8, layout: Layout) {
        // SAFETY: the duties are the same, and `ptr` came from `System`.
        unsafe { System.dealloc(ptr, layout) }
    }
}
