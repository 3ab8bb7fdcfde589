//! exprmat's worker. Each module holds one family of workloads, behind a feature of its own.

#[cfg(feature = "arrays")]
mod arrays;
#[cfg(feature = "entrywise")]
mod entrywise;
#[cfg(feature = "fixed")]
mod fixed;
#[cfg(feature = "formulas")]
mod formulas;
#[cfg(feature = "general")]
mod general;
#[cfg(feature = "inverses")]
mod inverses;
#[allow(dead_code, reason = "each family uses only some of the conversions")]
mod load;
#[cfg(any(feature = "symmetric", feature = "general"))]
mod memory;
#[cfg(feature = "rayon")]
mod par_assign;
#[cfg(feature = "parallel")]
mod parallel;
#[cfg(any(feature = "formulas", feature = "inverses"))]
mod plain_product;
#[cfg(feature = "products")]
mod products;
#[cfg(feature = "solvers")]
mod solvers;
#[cfg(feature = "formulas")]
mod spellings;
#[cfg(feature = "symmetric")]
mod symmetric;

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
    #[cfg(any(feature = "formulas", feature = "inverses"))]
    plain_product::lanes,
    #[cfg(feature = "formulas")]
    formulas::lanes,
    #[cfg(feature = "formulas")]
    spellings::lanes,
    #[cfg(feature = "inverses")]
    inverses::lanes,
    #[cfg(feature = "symmetric")]
    symmetric::lanes,
    #[cfg(feature = "general")]
    general::lanes,
];

const PAR_ASSIGN: &[Family] = &[
    #[cfg(feature = "rayon")]
    par_assign::lanes,
];

const PARALLEL: &[Family] = &[
    #[cfg(feature = "parallel")]
    parallel::lanes,
];

fn lanes(job: &Job) -> Vec<Lane> {
    let families = match std::env::args().nth(1).as_deref() {
        Some("--par-assign") => PAR_ASSIGN,
        Some("--parallel") => PARALLEL,
        _ => ONE_CORE,
    };
    families.iter().flat_map(|lanes| lanes(job)).collect()
}

fn main() {
    harness::serve(&exprmat::simd_level().to_string(), lanes);
}
