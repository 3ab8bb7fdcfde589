//! `EXPRMAT_SIMD` caps the level of a process.

use std::env;
use std::process::Command;

use exprmat::testing::available_levels;
use exprmat::{SimdLevel, simd_level};

const CHILD: &str = "EXPRMAT_PRINT_LEVEL";

#[test]
fn the_environment_caps_the_level() {
    if env::var_os(CHILD).is_some() {
        return eprintln!("[{}]", simd_level());
    }
    let report = |value: &str| {
        let mut child = Command::new(env::current_exe().unwrap());
        child.args(["--exact", "levels::the_environment_caps_the_level", "--nocapture"]);
        let output = child.env(CHILD, "1").env("EXPRMAT_SIMD", value).output().unwrap();
        String::from_utf8(output.stderr).unwrap()
    };
    // Under an emulator, the child does not start, or runs on another CPU than its parent.
    let runner = |(name, _): (std::ffi::OsString, _)| name.to_string_lossy().ends_with("_RUNNER");
    if env::vars_os().any(runner) {
        return println!("skipped under a target runner");
    }
    let widest = available_levels().last().unwrap();
    for level in [SimdLevel::Scalar, SimdLevel::Baseline, SimdLevel::Avx2, SimdLevel::Avx512] {
        assert_eq!(report(&level.to_string()), format!("[{}]\n", level.min(widest)));
    }
    assert_eq!(report(""), format!("[{widest}]\n"));
    let unknown = report("sse9");
    assert!(
        unknown.contains("ignoring EXPRMAT_SIMD=\"sse9\"")
            && unknown.ends_with(&format!("[{widest}]\n"))
    );
}
