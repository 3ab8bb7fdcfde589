//! Programs that must not compile, and what their first error must say.
//!
//! trybuild compiles each program and records its errors. Only error codes and our own words are
//! compared, so the compiler is free to reword the rest.

mod mistakes;
mod unsound;

use std::path::Path;
use std::process::Command;
use std::{env, fs};

/// A name, the body of a function, and phrases that its first error must hold.
type Case = (&'static str, &'static str, &'static [&'static str]);

const HEAD: &str = "#![allow(unused)]
#![deny(unused_must_use)]
use exprmat::prelude::*;
fn main() {}
fn case(mut a: DMatrix<f64>, mut c: DMatrix<f64>, mut m2: Matrix2<f64>, m3: Matrix3<f64>) {";

/// Set for a second run of this binary, which does the compiling. trybuild prints every error that
/// it records, and that way they stay out of the log.
const CHILD: &str = "EXPRMAT_RECORD_ERRORS";

fn cases() -> impl Iterator<Item = &'static Case> {
    mistakes::CASES.iter().chain(unsound::CASES)
}

/// Leaves the errors of each program in `folder`. Panics if one compiles.
fn record_errors(folder: &Path) {
    let _ = fs::remove_dir_all(folder);
    fs::create_dir_all(folder).unwrap();
    let programs = trybuild::TestCases::new();
    for (name, body, _) in cases() {
        let path = folder.join(name).with_extension("rs");
        fs::write(&path, format!("{HEAD}\n{body}\n}}\n")).unwrap();
        programs.compile_fail(path);
    }
}

#[test]
fn each_program_is_refused_for_the_right_reason() {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("compile_errors");
    if env::var_os(CHILD).is_some() {
        return record_errors(&folder);
    }
    let mut child = Command::new(env::current_exe().unwrap());
    let output = child.env(CHILD, "1").env("TRYBUILD", "overwrite").output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));

    let mut failures = String::new();
    for (name, _, phrases) in cases() {
        let errors = fs::read_to_string(folder.join(name).with_extension("stderr")).unwrap();
        let first = errors.split("\nerror").next().unwrap();
        for phrase in phrases.iter().filter(|phrase| !first.contains(**phrase)) {
            failures += &format!("\n{name} does not say {phrase:?}:\n{first}");
        }
    }
    assert!(failures.is_empty(), "{failures}");
}
