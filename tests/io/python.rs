//! NumPy and SciPy read what we write, and we read what they write.
//!
//! `exchange.py` is the other side. `PYTHON` names the interpreter, if it is not `python3`.

use std::process::Command;

use exprmat::Complex;
use exprmat::io::{self, Element};
use exprmat::prelude::*;

use crate::common::Folder;

const SHAPES: [(usize, usize); 7] = [(3, 2), (2, 5), (1, 2), (4, 1), (0, 3), (3, 0), (0, 0)];

/// Must match `values` in `exchange.py`.
fn each_type(visit: &mut impl Visit) {
    let floats = [0.1, -2.5, 1e21, f64::NAN, f64::NEG_INFINITY, 5e-324, -0.0];
    let complex = [0, 1, 2, 3, 4, 5, 6].map(|k| Complex::new(floats[k], floats[(k + 1) % 7]));
    visit.visit("float64", &floats);
    visit.visit("float32", &floats.map(|x| x as f32));
    visit.visit("complex128", &complex);
    visit.visit("complex64", &complex.map(|z| Complex::new(z.re as f32, z.im as f32)));
    visit.visit("int64", &[2, 2, i64::MIN, i64::MAX, -1]);
    visit.visit("uint64", &[u64::MAX, 0, 7]);
    visit.visit("int16", &[i16::MIN, 0, 300]);
    visit.visit("uint8", &[0_u8, 255, 9]);
}

trait Visit {
    fn visit<T: Element>(&mut self, dtype: &str, values: &[T]);
}

fn matrix<T: Element>(values: &[T], (rows, cols): (usize, usize)) -> DMatrix<T> {
    DMatrix::from_fn(rows, cols, |i, j| values[(i * cols + j) % values.len()])
}

/// Runs the script, which prints the number of files that it handled.
fn python(task: &str, folder: &Folder) -> usize {
    let python = std::env::var_os("PYTHON").unwrap_or("python3".into());
    let mut command = Command::new(python);
    let output = command.args(["-c", include_str!("exchange.py"), task]).arg(&folder.0).output();
    let output = output.expect("cannot start Python");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap().trim().parse().unwrap()
}

#[test]
#[ignore = "needs Python with NumPy and SciPy"]
fn they_read_what_we_write() {
    struct Write(Folder);
    impl Visit for Write {
        fn visit<T: Element>(&mut self, dtype: &str, values: &[T]) {
            for shape @ (rows, cols) in SHAPES {
                for extension in ["csv", "tsv", "txt", "mtx", "npy"] {
                    let path = self.0.0.join(format!("{dtype}-{rows}-{cols}.{extension}"));
                    io::write(path, matrix(values, shape)).unwrap();
                }
            }
        }
    }
    let mut write = Write(Folder::new());
    each_type(&mut write);
    assert_eq!(python("check", &write.0), 8 * SHAPES.len() * 5);
}

#[test]
#[ignore = "needs Python with NumPy and SciPy"]
fn we_read_what_they_write() {
    struct Check(Folder, usize);
    impl Visit for Check {
        fn visit<T: Element>(&mut self, dtype: &str, values: &[T]) {
            for name in self.0.names().iter().filter(|name| name.starts_with(dtype)) {
                let size = |k| name.split('-').nth(k).unwrap().parse().unwrap();
                let expected = matrix(values, (size(1), size(2)));
                let found = io::read::<T>(self.0.0.join(name)).unwrap_or_else(|e| panic!("{e}"));
                assert_eq!(format!("{found:?}"), format!("{expected:?}"), "{name}");
                self.1 += 1;
            }
        }
    }
    let mut check = Check(Folder::new(), 0);
    let written = python("write", &check.0);
    each_type(&mut check);
    assert!(written > 0);
    assert_eq!(check.1, written);
}
