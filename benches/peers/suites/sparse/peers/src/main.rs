//! The peers' lanes, each in its fastest spelling and with 32-bit indices.

mod with_eigen;
mod with_faer;
mod with_scipy;
mod with_sprs;

fn main() {
    harness::serve_suite("Eigen, faer, sprs and SciPy", |job| {
        let each = [with_eigen::lanes, with_faer::lanes, with_sprs::lanes, with_scipy::lanes];
        each.into_iter().flat_map(|lanes| lanes(job)).collect()
    });
}
