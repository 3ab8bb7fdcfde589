//! What a path adds: the extension, the file's name in errors, and safe replacement.

use std::error::Error as _;
use std::fs;

use exprmat::ErrorKind::{Ambiguous, Io, Malformed, Shape};
use exprmat::io::{self, Format, WriteOptions};
use exprmat::prelude::*;

use crate::common::{Folder, assert_error, auto, npy};

fn sample() -> DMatrix<i32> {
    DMatrix::from_fn(2, 3, |i, j| (3 * i + j) as i32)
}

#[test]
fn the_extension_picks_the_format_in_any_case() {
    let folder = Folder::new();
    for (name, start) in [
        ("m.csv", &b"0,1,2\n"[..]),
        ("m.TSV", b"0\t1\t2\n"),
        ("données (copy 2).Txt", b"0 1 2\n"),
        ("m.MTX", b"%%MatrixMarket matrix array integer general\n"),
        ("m.NPY", b"\x93NUMPY"),
    ] {
        let path = folder.0.join(name);
        io::write(&path, sample()).unwrap();
        let bytes = fs::read(&path).unwrap();
        assert!(bytes.starts_with(start), "{name}");
        assert_eq!(io::read::<i32>(&path).unwrap(), sample());
        for misleading in ["other", "other.csv"] {
            assert_eq!(io::read::<i32>(folder.with(misleading, &bytes)).unwrap(), sample());
        }
    }
}

#[test]
fn a_format_that_was_set_reads_back_under_any_name() {
    let folder = Folder::new();
    let square = DMatrix::from_fn(2, 2, |i, j| (i + j) as i32);
    for format in [Format::Table, Format::SizedTable, Format::MatrixMarket, Format::Npy] {
        for name in ["m.out", "m.csv", "m.tsv", "m.txt", "m.mtx", "m.npy"] {
            let path = folder.0.join(name);
            match WriteOptions::new().format(format).write(&path, &square) {
                Ok(()) => assert_eq!(io::read::<i32>(&path).unwrap(), square, "{format:?} {name}"),
                Err(error) => {
                    assert!(matches!(format, Format::Table | Format::SizedTable), "{error}");
                    assert!(matches!(name, "m.mtx" | "m.npy"), "{error}");
                }
            }
        }
    }
}

#[test]
fn the_extension_guards_against_a_misread() {
    let folder = Folder::new();
    let no_banner = folder.with("m.mtx", "2 2 1\n1 1 5\n");
    assert_error(io::read::<f64>(no_banner), Malformed, &["m.mtx: line 1", "banner"]);
    assert_error(io::read::<f64>(folder.with("m.npy", "1,2,3,4\n")), Malformed, &["NUMPY"]);
    let both = "1\t2\n3\t4\n";
    assert_eq!(io::read::<f64>(folder.with("m.tsv", both)).unwrap().shape(), (2, 2));
    assert_error(io::read::<f64>(folder.with("m.txt", both)), Ambiguous, &["m.txt", "`format`"]);
}

#[test]
fn any_operand_can_be_written() {
    let folder = Folder::new();
    let (m, path) = (sample(), folder.0.join("m.npy"));
    let written = |result: Result<(), _>| result.and_then(|()| io::read::<i32>(&path)).unwrap();
    assert_eq!(written(io::write(&path, &m * 2 + &m)), matrix![0, 3, 6; 9, 12, 15]);
    assert_eq!(written(io::write(&path, m.t().reverse_rows())), matrix![2, 5; 1, 4; 0, 3]);
    assert_eq!(written(io::write(&path, m.eval_as::<RowMajor>())), sample());
    assert_eq!(written(io::write(&path, vector![7, 8])), matrix![7; 8]);

    let m = sample();
    assert_error(io::write(&path, &m * &m), Shape, &["2x3"]);
    assert_eq!(written(Ok(())), matrix![7; 8]);
}

#[test]
fn every_format_reads_into_either_order() {
    let folder = Folder::new();
    let by_rows = folder.with("rows.npy", npy("|u1", false, "(2, 3)", &[0, 1, 2, 3, 4, 5]));
    let written = ["m.csv", "m.mtx", "m.npy"].map(|name| folder.0.join(name));
    written.iter().for_each(|path| io::write(path, sample()).unwrap());
    for path in written.iter().chain([&by_rows]) {
        assert_eq!(auto().read_as::<i32, RowMajor>(path).unwrap().as_slice(), [0, 1, 2, 3, 4, 5]);
        assert_eq!(auto().read_as::<i32, ColMajor>(path).unwrap().as_slice(), [0, 3, 1, 4, 2, 5]);
    }
}

#[test]
fn errors_name_the_file() {
    let folder = Folder::new();
    let path = folder.with("bad.csv", "1,2\n3,x\n");
    let expected = format!("{}: line 2, column 2: expected a number, found \"x\"", path.display());
    assert_eq!(io::read::<f64>(&path).unwrap_err().to_string(), expected);

    let error = io::read::<f64>(folder.0.join("absent.csv")).unwrap_err();
    let source = error.source().and_then(|source| source.downcast_ref::<std::io::Error>());
    assert_eq!(source.unwrap().kind(), std::io::ErrorKind::NotFound);
    assert_error(Err::<(), _>(error), Io, &["absent.csv"]);
    assert_error(io::read::<f64>(&folder.0), Io, &["exprmat-io"]);
    assert_error(io::write(folder.0.join("no/m.csv"), sample()), Io, &["m.csv"]);
    assert_error(io::write(folder.0.join("m.xlsx"), sample()), Ambiguous, &["m.xlsx", ".csv"]);
    assert_eq!(folder.names(), ["bad.csv"]);
}

#[test]
fn failures_of_a_reader_or_writer_are_passed_on() {
    struct Broken;
    impl std::io::Read for Broken {
        fn read(&mut self, _: &mut [u8]) -> std::io::Result<usize> {
            Err(std::io::Error::other("cable pulled"))
        }
    }
    let rows = "1,2\n".repeat(40_000);
    assert_error(
        io::read_from::<f64>(std::io::Read::chain(rows.as_bytes(), Broken)),
        Io,
        &["cable"],
    );
    for format in [Format::Table, Format::MatrixMarket, Format::Npy] {
        let mut room = [0; 8];
        let full = std::io::BufWriter::new(&mut room[..]);
        assert_error(io::write_to(full, format, sample()), Io, &[]);
    }
}

#[cfg(unix)]
#[test]
fn replacing_keeps_permissions_and_symbolic_links() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let folder = Folder::new();
    let target = folder.with("target.csv", "9\n");
    fs::set_permissions(&target, fs::Permissions::from_mode(0o600)).unwrap();
    symlink("target.csv", folder.0.join("link.csv")).unwrap();
    symlink("new.csv", folder.0.join("dangling.csv")).unwrap();
    for link in ["link.csv", "dangling.csv"] {
        io::write(folder.0.join(link), sample()).unwrap();
        assert!(folder.0.join(link).is_symlink());
    }
    assert_eq!(io::read::<i32>(&target).unwrap(), sample());
    assert_eq!(fs::metadata(&target).unwrap().permissions().mode() & 0o777, 0o600);
    assert_eq!(folder.names(), ["dangling.csv", "link.csv", "new.csv", "target.csv"]);
}

/// Runs itself again under a limit on the size of files, so that the write fails part of the way.
#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
#[test]
fn a_failed_write_leaves_the_old_file_whole() {
    const PATH: &str = "EXPRMAT_TEST_FULL_DISK";
    if let Some(path) = std::env::var_os(PATH) {
        let large = DMatrix::from_fn(300, 300, |i, j| i * j);
        return assert_error(io::write(path, &large), Io, &["old.csv"]);
    }
    let folder = Folder::new();
    let path = folder.with("old.csv", "1,2\n");
    let output = std::process::Command::new("sh")
        .args(["-c", "trap '' XFSZ; ulimit -f 16; exec \"$@\"", "sh"])
        .arg(std::env::current_exe().unwrap())
        .arg("a_failed_write_leaves_the_old_file_whole")
        .env(PATH, &path)
        .output()
        .unwrap();
    assert!(String::from_utf8_lossy(&output.stdout).contains("1 passed"), "{output:?}");
    assert_eq!(fs::read(&path).unwrap(), b"1,2\n");
    assert_eq!(folder.names(), ["old.csv"]);
}
