//! exprmat's worker. Each module holds one family of workloads, behind a feature of its own.

#[cfg(feature = "arrays")]
mod arrays;
#[cfg(feature = "entrywise")]
mod entrywise;
#[cfg(feature = "fixed")]
mod fixed;
#[allow(dead_code, reason = "each family uses only some of the conversions")]
mod load;
#[cfg(feature = "rayon")]
mod parallel;
#[cfg(feature = "products")]
mod products;
#[cfg(feature = "solvers")]
mod solvers;

use harness::{Job, Lane};

type Family = fn(&Job) -> Vec<Lane>;

const ONE_CORE: &[Family] = &[
    #[cfg(feature = "entrywise")]
    entrywise::lanes,
    #[cfg(feature = "arrays")]
    arrays::lanes,
    #[cfg(feature = "fixed")]
    fixed::lanes,
    #[cfg(feature = "products")]
    products::lanes,
    #[cfg(feature = "solvers")]
    solvers::lanes,
];

const TWO_CORES: &[Family] = &[
    #[cfg(feature = "rayon")]
    parallel::lanes,
];

fn main() {
    let about = exprmat::simd_level().to_string();
    if std::env::args().any(|arg| arg == "--parallel") {
        harness::serve(&about, |job| TWO_CORES.iter().flat_map(|lanes| lanes(job)).collect());
    } else {
        harness::serve(&about, |job| ONE_CORE.iter().flat_map(|lanes| lanes(job)).collect());
    }
}
