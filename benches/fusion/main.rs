//! Sets each workload beside a plain loop, and beside one temporary per operator.
//!
//! `cargo bench` runs them all, and `cargo bench -- closure` those whose name holds that word.
//! `benches/peers` races other libraries.

mod dynamic;
mod fixed;
mod race;

use std::time::Duration;

use criterion::Criterion;

fn main() {
    println!("SIMD level: {}", exprmat::simd_level());
    let mut criterion = Criterion::default()
        .warm_up_time(Duration::from_millis(200))
        .measurement_time(Duration::from_secs(1))
        .sample_size(20)
        .configure_from_args();
    dynamic::entrywise(&mut criterion);
    dynamic::products(&mut criterion);
    fixed::products(&mut criterion);
    criterion.final_summary();
}
