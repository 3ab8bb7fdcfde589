//! Helpers for the tests of every format.

use std::fmt::Debug;
use std::io::Read;
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};

use exprmat::io::{Element, ReadOptions};
use exprmat::prelude::*;
use exprmat::{Error, ErrorKind};

pub fn auto() -> ReadOptions {
    ReadOptions::new()
}

pub fn read<T: Element>(bytes: impl AsRef<[u8]>) -> Result<DMatrix<T>, Error> {
    exprmat::io::read_from(bytes.as_ref())
}

pub fn rows_of<T: Element>(matrix: &DMatrix<T>) -> Vec<Vec<T>> {
    let (rows, cols) = matrix.shape();
    (0..rows).map(|i| (0..cols).map(|j| matrix[(i, j)]).collect()).collect()
}

/// Compares through `Debug`, which tells the zeros apart and makes NaN equal to itself.
#[track_caller]
pub fn assert_reads<T: Element, const C: usize>(
    options: &ReadOptions,
    bytes: impl AsRef<[u8]>,
    expected: &[[T; C]],
) {
    let shown = String::from_utf8_lossy(bytes.as_ref());
    match options.read_from::<T>(bytes.as_ref()) {
        Ok(m) => assert_eq!(format!("{:?}", rows_of(&m)), format!("{expected:?}"), "{shown:?}"),
        Err(error) => panic!("{shown:?}: {error}"),
    }
}

#[track_caller]
pub fn assert_error<T: Debug>(result: Result<T, Error>, kind: ErrorKind, phrases: &[&str]) {
    let error = result.expect_err(&format!("expected an error with {phrases:?}"));
    let message = error.to_string();
    assert!(phrases.iter().all(|p| message.contains(p)), "expected {phrases:?} in: {message}");
    assert_eq!(error.kind(), kind, "{message}");
}

/// A `.npy` file of version 1.0 with this dictionary and data.
pub fn npy_with(dictionary: &str, data: &[u8]) -> Vec<u8> {
    let len = dictionary.len() as u16 + 1;
    [b"\x93NUMPY\x01\x00", &len.to_le_bytes()[..], dictionary.as_bytes(), b"\n", data].concat()
}

pub fn npy(descr: &str, fortran: bool, shape: &str, data: &[u8]) -> Vec<u8> {
    let order = if fortran { "True" } else { "False" };
    npy_with(&format!("{{'descr': '{descr}', 'fortran_order': {order}, 'shape': {shape}, }}"), data)
}

/// Runs the test of this name alone in a new process, with `variable` set.
#[cfg(target_os = "linux")]
pub fn child(
    test: &str,
    variable: &str,
    value: impl AsRef<std::ffi::OsStr>,
) -> std::process::Command {
    let mut command = std::process::Command::new(std::env::current_exe().unwrap());
    command.args([test, "--test-threads=1"]).env(variable, value);
    command
}

pub fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}

/// A new folder that is removed with its contents.
pub struct Folder(pub PathBuf);

impl Folder {
    pub fn new() -> Self {
        static COUNT: AtomicUsize = AtomicUsize::new(0);
        let count = COUNT.fetch_add(1, Ordering::Relaxed);
        let path = std::env::temp_dir().join(format!("exprmat-io-{}-{count}", std::process::id()));
        std::fs::create_dir_all(&path).unwrap();
        Self(path)
    }

    pub fn with(&self, name: &str, contents: impl AsRef<[u8]>) -> PathBuf {
        let path = self.0.join(name);
        std::fs::write(&path, contents).unwrap();
        path
    }

    pub fn names(&self) -> Vec<String> {
        let entries = std::fs::read_dir(&self.0).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }
}

impl Drop for Folder {
    fn drop(&mut self) {
        _ = std::fs::remove_dir_all(&self.0);
    }
}

/// Gives one byte at a time, and is interrupted before each.
pub struct Trickle<'a>(pub &'a [u8], pub bool);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        self.1 = !self.1;
        if self.1 {
            return Err(std::io::ErrorKind::Interrupted.into());
        }
        let len = buffer.len().min(1);
        self.0.read(&mut buffer[..len])
    }
}

/// A seeded generator.
pub struct Random(fastrand::Rng);

impl Random {
    pub fn new(seed: u64) -> Self {
        Self(fastrand::Rng::with_seed(seed))
    }

    pub fn bits(&mut self) -> u64 {
        self.0.u64(..)
    }

    pub fn below(&mut self, bound: usize) -> usize {
        self.0.usize(..bound)
    }

    pub fn one_in(&mut self, odds: usize) -> bool {
        self.below(odds) == 0
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }
}

/// The seeds of a randomised test. `EXPRMAT_FUZZ_CASES` sets how many there are, and
/// `EXPRMAT_FUZZ_SEED` the first.
pub fn seeds() -> std::ops::Range<u64> {
    let setting = |name, default| std::env::var(name).map_or(default, |n| n.parse().unwrap());
    let first = setting("EXPRMAT_FUZZ_SEED", 0);
    first..first + setting("EXPRMAT_FUZZ_CASES", 3000)
}
