//! Picks the reader for a file.
//!
//! The contents decide, as names are often wrong or missing. The extension only adds a demand: a
//! `.npy` or `.mtx` file that lacks its header is damaged, and must not be read as a table.

use std::format;
use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::prelude::rust_2024::*;

use super::lines::Lines;
use super::memory::Dense;
use super::options::by_extension;
use super::problem::{Problem, Result};
use super::{Element, Format, ReadOptions, Separator, market, npy, table};
use crate::{DMatrix, Dyn, Error, Matrix, Order};

/// A source that can be read in any order, and the order that the caller wants.
struct Whole<'a> {
    file: &'a File,
    len: u64,
    row_major: bool,
}

impl ReadOptions {
    /// Reads the file at `path` with these settings. See [`read`](super::read()).
    pub fn read<T: Element>(
        &self,
        path: impl AsRef<Path>,
    ) -> core::result::Result<DMatrix<T>, Error> {
        self.read_as(path)
    }

    /// [`read`](Self::read) into the storage order `O`. Tables and most `.npy` files go row by row,
    /// so `RowMajor` saves transposing them.
    pub fn read_as<T: Element, O: Order>(
        &self,
        path: impl AsRef<Path>,
    ) -> core::result::Result<Matrix<T, Dyn, Dyn, O>, Error> {
        let path = path.as_ref();
        let (rows, cols, values) =
            self.read_path(path, O::ROW_MAJOR).map_err(|p| p.in_file(path))?;
        adopt(rows, cols, values)
    }

    /// Reads `reader` to its end with these settings. See [`read_from`](super::read_from).
    pub fn read_from<T: Element>(
        &self,
        mut reader: impl Read,
    ) -> core::result::Result<DMatrix<T>, Error> {
        let dense = self.read_source(&mut reader, None, None)?;
        adopt(dense.rows, dense.cols, dense.into_order(false)?)
    }

    fn read_path<T: Element>(
        &self,
        path: &Path,
        row_major: bool,
    ) -> Result<(usize, usize, Vec<T>)> {
        let file = File::open(path)?;
        let metadata = file.metadata()?;
        // Pipes have no length, and files that the kernel makes up report zero.
        let whole = Whole { file: &file, len: metadata.len(), row_major };
        let whole = Some(whole).filter(|whole| metadata.is_file() && whole.len > 0);
        let dense = self.read_source(&mut &file, whole, by_extension(path))?;
        Ok((dense.rows, dense.cols, dense.into_order(row_major)?))
    }

    fn read_source<T: Element>(
        &self,
        source: &mut dyn Read,
        whole: Option<Whole<'_>>,
        named: Option<(Format, Option<Separator>)>,
    ) -> Result<Dense<T>> {
        let mut start = Vec::new();
        source.take(16).read_to_end(&mut start)?;
        refuse_foreign(&start)?;
        let source = &mut start.as_slice().chain(source);

        let is_npy = start.starts_with(npy::MAGIC);
        let mut lines = Lines::new(source, self.max_line_bytes);
        let skip_rows = self.skip_rows.unwrap_or(0);
        if !is_npy {
            skip(&mut lines, skip_rows)?;
        }
        let format = match (self.format, named) {
            (Some(format), _) => format,
            _ if is_npy => Format::Npy,
            _ if market::has_banner(&mut lines)? => Format::MatrixMarket,
            (None, Some((format, _))) => format,
            (None, None) => Format::Table,
        };
        match format {
            Format::Table | Format::SizedTable => {
                let separator = named.and_then(|(_, separator)| separator);
                let named_plain = matches!(separator, Some(Separator::Comma | Separator::Tab));
                table::read(&mut lines, self, named_plain)
            }
            _ if !self.columns.is_all() => {
                Err(Problem::malformed("expected a table, as `columns` is set"))
            }
            Format::MatrixMarket => market::read(&mut lines, self),
            Format::Npy if skip_rows > 0 => {
                Err(Problem::malformed("expected a text file, as `skip_rows` is set"))
            }
            // Only the name says so, and the search for a banner has used up the first bytes.
            Format::Npy if !is_npy => npy::read(&mut start.as_slice()),
            Format::Npy => match whole {
                Some(Whole { file, len, row_major }) => npy::read_file(file, len, row_major),
                None => npy::read(source),
            },
        }
    }
}

/// A matrix that fits in cache is worth a copy, which aligns it for the vector loops.
fn adopt<T: Element, O: Order>(
    rows: usize,
    cols: usize,
    values: Vec<T>,
) -> core::result::Result<Matrix<T, Dyn, Dyn, O>, Error> {
    let matrix = Matrix::from_vec(rows, cols, values)?;
    Ok(if size_of_val(matrix.as_slice()) <= 1 << 20 { matrix.clone() } else { matrix })
}

#[inline]
fn skip(lines: &mut Lines<'_>, count: usize) -> Result<()> {
    for skipped in 0..count {
        if !lines.advance()? {
            let message = format!("`skip_rows` is more than the {skipped} lines of the file");
            return Err(Problem::malformed(message));
        }
    }
    Ok(())
}

/// Names the kinds of file that people take for one of ours.
#[inline]
fn refuse_foreign(start: &[u8]) -> Result<()> {
    const KINDS: &[(&[u8], &str)] = &[
        (b"\x1f\x8b", "a gzip file; decompress it first"),
        (b"\xfd7zXZ\0", "an xz file; decompress it first"),
        (b"\x28\xb5\x2f\xfd", "a zstd file; decompress it first"),
        (b"PK\x03\x04", "a zip archive such as .npz or .xlsx; extract the array, or export CSV"),
        (b"\xd0\xcf\x11\xe0", "an Excel .xls workbook; export it as CSV"),
        (b"\x89HDF", "an HDF5 file"),
        (b"MATLAB 5.0 MAT-f", "a MATLAB .mat file"),
        (b"MATLAB 7.3 MAT-f", "a MATLAB .mat file"),
        (b"%PDF-", "a PDF document"),
        (b"{\\rtf", "rich text; save it as plain text"),
        (b"version https://", "a Git LFS pointer; fetch the file that it stands for"),
    ];
    match KINDS.iter().find(|(magic, _)| start.starts_with(magic)) {
        None => Ok(()),
        Some((_, kind)) => Err(Problem::malformed(format!(
            "expected a text table, Matrix Market or .npy, found {kind}"
        ))),
    }
}
