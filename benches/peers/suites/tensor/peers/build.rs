//! Compiles Eigen's lanes for this CPU, from `PEERS_PREFIX` or else from the system.

use std::env;
use std::path::PathBuf;

fn main() {
    println!("cargo::rerun-if-changed=src/eigen.cpp");
    println!("cargo::rerun-if-env-changed=PEERS_PREFIX");
    let prefix = env::var_os("PEERS_PREFIX").filter(|prefix| !prefix.is_empty()).map(PathBuf::from);
    let mut build = cc::Build::new();
    build.cpp(true).std("c++17").opt_level(3).define("NDEBUG", None).flag("-march=native");
    build.flag("-isystem").flag(prefix.clone().unwrap_or("/usr".into()).join("include/eigen3"));
    if let Some(prefix) = prefix.filter(|prefix| prefix.join("bin/g++").exists()) {
        build.compiler(prefix.join("bin/g++"));
        println!("cargo::rustc-link-search={}", prefix.join("lib").display());
        println!("cargo::rustc-link-arg=-Wl,-rpath,{}", prefix.join("lib").display());
    }
    build.file("src/eigen.cpp").compile("eigen_lanes");
}
