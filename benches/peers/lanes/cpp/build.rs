//! Compiles Eigen's lanes and links OpenBLAS, from `PEERS_PREFIX` or else from the system.

use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::{env, fs, thread};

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
    let mut units = vec!["api", "fixed"];
    if env::var("CARGO_ENCODED_RUSTFLAGS").is_ok_and(|flags| flags.contains("target-cpu=native")) {
        build.flag("-march=native");
    }
    if env::var_os("CARGO_FEATURE_FULL").is_some() {
        build.define("FULL", None);
        units.extend([
            "entrywise",
            "products",
            "solvers",
            "formulas",
            "eigenvalues",
            "svd",
            "expm",
        ]);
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
    let compiler = build.get_compiler();
    let jobs = env::var("NUM_JOBS").ok().and_then(|jobs| jobs.parse().ok()).unwrap_or(1);
    let queue = Mutex::new(units.iter());
    let next = || queue.lock().expect("no thread panics with the lock").next();
    thread::scope(|scope| {
        for _ in 0..jobs {
            scope.spawn(|| std::iter::from_fn(next).for_each(|unit| compile(&compiler, unit)));
        }
    });
    build.objects(units.into_iter().map(object)).compile("eigen_lanes");
}

fn object(unit: &str) -> PathBuf {
    PathBuf::from(env::var_os("OUT_DIR").expect("Cargo sets OUT_DIR")).join(format!("{unit}.o"))
}

/// Compiles one file, unless its object is up to date. Some take a minute, and `cc` keeps none.
fn compile(compiler: &cc::Tool, unit: &str) {
    let (object, mut command) = (object(unit), compiler.to_command());
    let (depends, stamp) = (object.with_extension("d"), object.with_extension("command"));
    command.args(["-c", &format!("eigen/{unit}.cpp"), "-MD", "-MF"]).arg(&depends);
    command.arg("-o").arg(&object);
    let line = format!("{:?} {:?}", command.get_program(), command.get_args());

    let changed = |path: &Path| fs::metadata(path).and_then(|file| file.modified()).ok();
    let is_older =
        |source| changed(Path::new(source)).is_some_and(|at| Some(at) < changed(&object));
    let rule = fs::read_to_string(&depends).unwrap_or_default();
    let mut sources = rule.split_whitespace().skip(1).filter(|&word| word != "\\");
    if fs::read_to_string(&stamp).is_ok_and(|last| last == line) && sources.all(is_older) {
        return;
    }
    fs::write(&stamp, "").expect("OUT_DIR is writable");
    assert!(command.status().expect("the compiler starts").success(), "{line} failed");
    fs::write(&stamp, line).expect("OUT_DIR is writable");
}
