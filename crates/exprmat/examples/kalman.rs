//! A Kalman filter that tracks a point in the plane from noisy positions, and never allocates.
//!
//! It checks itself: the filter must beat the raw measurements, its errors must be as large as its
//! covariance claims, and the allocator must not be called.

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use exprmat::Error;
use exprmat::prelude::*;

/// The state is a position and then a velocity.
struct Filter {
    state: Vector4<f64>,
    covariance: Matrix4<f64>,
}

impl Filter {
    /// Moves the estimate on by one step of `motion`, which adds `noise` to the covariance.
    fn predict(&mut self, motion: Matrix4<f64>, noise: Matrix4<f64>) {
        self.state.update(|x| motion * x);
        self.covariance.update(|p| motion * p * motion.t() + noise);
    }

    /// Takes in a measurement of `sensor * state`, whose error has the covariance `noise`.
    fn correct(
        &mut self,
        measured: Vector2<f64>,
        sensor: SMatrix<f64, 2, 4>,
        noise: Matrix2<f64>,
    ) -> Result<(), Error> {
        let cross = (sensor * self.covariance).eval();
        let innovation = (cross * sensor.t() + noise).cholesky()?;
        let gain = innovation.solve(cross).t().eval();
        self.state.update(|x| x + gain * (measured - sensor * x));

        // Joseph's form keeps the covariance positive definite, whatever the rounding.
        let kept = (Matrix4::identity() - gain * sensor).eval();
        self.covariance.update(|p| kept * p * kept.t() + gain * noise * gain.t());
        Ok(())
    }
}

/// Seeded noise that is close to a standard normal.
struct Noise(u64);

impl Noise {
    fn pair(&mut self) -> Vector2<f64> {
        let mut uniform = || {
            self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1);
            (self.0 >> 11) as f64 / (1u64 << 53) as f64
        };
        Vector2::from_fn(|_, _| (0..12).map(|_| uniform()).sum::<f64>() - 6.0)
    }
}

static ALLOCATIONS: AtomicUsize = AtomicUsize::new(0);

struct Counting;

// SAFETY: every request goes to the system's allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.fetch_add(1, Relaxed);
        // SAFETY: the duties are the same.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the duties are the same.
        unsafe { System.dealloc(block, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

fn main() -> Result<(), Error> {
    const STEPS: u32 = 5000;
    let (dt, jolt, blur) = (0.1, 0.5, 2.0);
    let motion = matrix![
        1.0, 0.0, dt, 0.0;
        0.0, 1.0, 0.0, dt;
        0.0, 0.0, 1.0, 0.0;
        0.0, 0.0, 0.0, 1.0
    ];
    // How a random acceleration moves the state in one step.
    let push = (matrix![dt * dt / 2.0, 0.0; 0.0, dt * dt / 2.0; dt, 0.0; 0.0, dt] * jolt).eval();
    let sensor = SMatrix::<f64, 2, 4>::identity();
    let (motion_noise, sensor_noise) =
        ((push * push.t()).eval(), (Matrix2::identity() * (blur * blur)).eval());

    // Choosing the SIMD level reads the environment once, which may allocate.
    println!("running at {}", exprmat::simd_level());
    let before = ALLOCATIONS.load(Relaxed);

    let mut filter = Filter { state: Vector4::zeros(), covariance: Matrix4::identity() };
    let (mut truth, mut noise) = (vector![0.0, 0.0, 1.0, -0.5], Noise(1));
    let (mut raw, mut filtered, mut normalised) = (0.0, 0.0, 0.0);
    for _ in 0..STEPS {
        truth = (motion * truth + push * noise.pair()).eval();
        let measured = (sensor * truth + noise.pair() * blur).eval();
        filter.predict(motion, motion_noise);
        filter.correct(measured, sensor, sensor_noise)?;

        let error = (filter.state - truth).eval();
        raw += (measured - sensor * truth).norm_squared();
        filtered += (sensor * error).norm_squared();
        normalised += error.dot(filter.covariance.solve(error)?);
    }
    let allocations = ALLOCATIONS.load(Relaxed) - before;

    let [raw, filtered, normalised] =
        [raw, filtered, normalised].map(|sum: f64| sum / f64::from(STEPS));
    println!("position error: {:.2} measured, {:.2} filtered", raw.sqrt(), filtered.sqrt());
    println!("squared error in units of the covariance: {normalised:.2}, and 4 in theory");
    println!("allocations in {STEPS} steps: {allocations}");
    assert!(filtered < raw / 9.0, "the filter should cut the error to under a third");
    assert!((3.4..4.6).contains(&normalised), "the covariance should match the errors");
    assert_eq!(allocations, 0);
    Ok(())
}
