//! Compiles Eigen's lanes and links OpenBLAS, from `PEERS_PREFIX` or else from the system.

use std::env;
use std::path::{Path, PathBuf};

fn main() {
    println!("cargo::rerun-if-changed=eigen");
    println!("cargo::rerun-if-env-changed=PEERS_PREFIX");
    let prefix = env::var_os("PEERS_PREFIX").filter(|prefix| !prefix.is_empty()).map(PathBuf::from);
    let roots = match &prefix {
        Some(prefix) => vec![prefix.as_path()],
        None => vec![Path::new("/usr/local"), Path::new("/usr")],
    };
    let mut includes = roots.iter().map(|root| root.join("include/eigen3"));
    let Some(include) = includes.find(|dir| dir.join("Eigen/Core").exists()) else {
        println!("cargo::error=no include/eigen3 under {roots:?}: see benches/peers/README.md");
        return;
    };

    let mut build = cc::Build::new();
    build.cpp(true).std("c++17").opt_level(3).define("NDEBUG", None);
    build.flag("-fvisibility=hidden").flag("-isystem").flag(include);
    build.files(["eigen/api.cpp", "eigen/fixed.cpp"]);
    if env::var("CARGO_ENCODED_RUSTFLAGS").is_ok_and(|flags| flags.contains("target-cpu=native")) {
        build.flag("-march=native");
    }
    if env::var_os("CARGO_FEATURE_FULL").is_some() {
        build.define("FULL", None);
        build.files(["eigen/entrywise.cpp", "eigen/products.cpp", "eigen/solvers.cpp"]);
        println!("cargo::rustc-link-lib=openblas");
    }
    if let Some(prefix) = prefix {
        let (compiler, lib) = (prefix.join("bin/g++"), prefix.join("lib"));
        if compiler.exists() && env::var_os("CXX").is_none() {
            build.compiler(compiler);
        }
        println!("cargo::rustc-link-search={}", lib.display());
        println!("cargo::rustc-link-arg=-Wl,-rpath,{}", lib.display());
    }
    build.compile("eigen_lanes");
}
