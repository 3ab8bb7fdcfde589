//! Reading and writing text tables, Matrix Market files and NumPy's `.npy`.
//!
//! ```
//! use exprmat::prelude::*;
//!
//! let m: DMatrix<f64> = exprmat::io::read_from("x;y\n1,5;2\n3;4\n".as_bytes())?;
//! assert_eq!(m, dmatrix![1.5, 2.0; 3.0, 4.0]);
//!
//! let path = std::env::temp_dir().join(format!("doubled-{}.npy", std::process::id()));
//! exprmat::io::write(&path, &m * 2.0)?;
//! assert_eq!(exprmat::io::read::<f64>(&path)?, dmatrix![3.0, 4.0; 6.0, 8.0]);
//! # std::fs::remove_file(path).unwrap();
//! # Ok::<(), exprmat::Error>(())
//! ```
//!
//! This module needs the feature `std`, which is on by default.
//!
//! Whatever is written reads back exactly, with no option. A file that allows two readings is an
//! error, which names the setting of [`ReadOptions`] that chooses between them.

// Functions here that are not generic are `#[inline]` even when large or cold. That puts off their
// code generation until a program calls them, so one that reads no files does not pay for it.
#![forbid(unsafe_code)]

mod chunks;
mod columns;
mod decode;
mod element;
mod lines;
mod market;
mod memory;
mod npy;
mod numbers;
mod options;
mod problem;
mod read;
mod replace;
mod sparse;
mod spelling;
mod table;
mod write;

use std::io::{Read, Write};
use std::path::Path;

pub use self::columns::Columns;
pub use self::element::Element;
pub use self::npy::tensor::{read_tensor, read_tensor_from, write_tensor, write_tensor_to};
pub use self::options::{DecimalMark, Format, ReadOptions, Separator, WriteOptions};
pub(crate) use self::problem::Problem;
pub use self::sparse::{read_sparse, read_sparse_from, write_sparse, write_sparse_to};
use crate::{DMatrix, Error, IntoExpr};

/// Reads a text table, a Matrix Market file or a `.npy` file. The contents show which it is.
///
/// A table may have a title, a header, comments, quotes and decimal commas. Floating-point values
/// are rounded to `T`. [`ReadOptions`] takes columns by index or by name, reads missing values, or
/// settles an ambiguous table.
///
/// Rows of only empty cells, and a separator at the end of every row, are passed over. If they are
/// missing values, set [`missing_as_nan`](ReadOptions::missing_as_nan).
///
/// # Errors
///
/// The error names the file, the line and column, and what was expected. A ragged row, an empty or
/// text cell, a count of entries that the header contradicts, and a value that `T` cannot hold
/// are all errors.
pub fn read<T: Element>(path: impl AsRef<Path>) -> Result<DMatrix<T>, Error> {
    ReadOptions::new().read(path)
}

/// Like [`read()`], from any reader. It reads to the end, and needs no `BufReader`.
pub fn read_from<T: Element>(reader: impl Read) -> Result<DMatrix<T>, Error> {
    ReadOptions::new().read_from(reader)
}

/// Writes a matrix, a view or an expression. The extension picks the format.
///
/// | Extension, in any case | Format |
/// | --- | --- |
/// | `.csv` | A table with commas |
/// | `.tsv`, `.tab` | A table with tabs |
/// | `.txt`, `.dat`, `.data` | A table with spaces |
/// | `.mtx`, `.mm` | Matrix Market |
/// | `.npy` | NumPy |
///
/// # Errors
///
/// Any other extension is an error, as is an expression whose shapes disagree. The data goes to a
/// temporary file that is then renamed, so after an error any old file is as it was.
///
/// On Unix the file keeps its owner, mode, extended attributes, hard links and Linux ACL. Where a
/// rename cannot keep them, or the folder is read-only, the finished data is copied into the old
/// file, which a crash could interrupt. `/dev/stdout` and its kin are appended to.
pub fn write<T: Element>(
    path: impl AsRef<Path>,
    matrix: impl IntoExpr<Scalar = T>,
) -> Result<(), Error> {
    WriteOptions::new().write(path, matrix)
}

/// Like [`write()`], to any writer, which it flushes. [`Format::Table`] has commas;
/// [`WriteOptions`] sets another separator.
pub fn write_to<T: Element>(
    writer: impl Write,
    format: Format,
    matrix: impl IntoExpr<Scalar = T>,
) -> Result<(), Error> {
    WriteOptions::new().format(format).write_to(writer, matrix)
}
