//! Picks the reader for a file.
//!
//! The contents decide, as names are often wrong or missing. The extension only adds a demand: a
//! `.npy` or `.mtx` file that lacks its header is damaged, and must not be read as a table.

use std::format;
use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::prelude::rust_2024::*;

use super::decode::Decoder;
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

/// What the extension of a file stands for.
type Named = (Format, Option<Separator>);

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
        self.read_path(path.as_ref(), None)
    }

    /// Reads `reader` to its end with these settings. See [`read_from`](super::read_from).
    pub fn read_from<T: Element>(
        &self,
        mut reader: impl Read,
    ) -> core::result::Result<DMatrix<T>, Error> {
        let dense = self.read_source(&mut reader, None, None, None)?;
        adopt(dense.rows, dense.cols, dense.into_order(false)?)
    }

    /// Like [`read`](Self::read), and also gives the name of each column of the matrix. The list is
    /// empty if the file has no header. See [`column_names`](Self::column_names).
    pub fn read_with_names<T: Element>(
        &self,
        path: impl AsRef<Path>,
    ) -> core::result::Result<(DMatrix<T>, Vec<String>), Error> {
        let mut names = Vec::new();
        Ok((self.read_path(path.as_ref(), Some(&mut names))?, names))
    }

    /// Like [`read_with_names`](Self::read_with_names), from any reader.
    ///
    /// ```
    /// use exprmat::io::ReadOptions;
    /// use exprmat::prelude::*;
    ///
    /// let text = "city,low,high\nOslo,-7,22\nLima,15,27\n".as_bytes();
    /// let (m, names) = ReadOptions::new().columns(1..).read_from_with_names::<i32>(text)?;
    /// assert_eq!(m, dmatrix![-7, 22; 15, 27]);
    /// assert_eq!(names, ["low", "high"]);
    /// # Ok::<(), exprmat::Error>(())
    /// ```
    pub fn read_from_with_names<T: Element>(
        &self,
        mut reader: impl Read,
    ) -> core::result::Result<(DMatrix<T>, Vec<String>), Error> {
        let mut names = Vec::new();
        let dense = self.read_source(&mut reader, None, None, Some(&mut names))?;
        Ok((adopt(dense.rows, dense.cols, dense.into_order(false)?)?, names))
    }

    /// The name of every column of the table at `path`, whether or not it holds numbers or is
    /// taken. Only the start of the file is read.
    ///
    /// A name's index is the one that [`columns`](Self::columns) takes, and a column with no name
    /// has an empty one. Of several header rows, the one that is not groups or units counts. With
    /// no header, a comment just above the data counts if it has a word for each column. Otherwise
    /// the list is empty, as it is for Matrix Market and `.npy`.
    pub fn column_names(&self, path: impl AsRef<Path>) -> core::result::Result<Vec<String>, Error> {
        let path = path.as_ref();
        let names = || self.names_in(&mut File::open(path)?, by_extension(path));
        Ok(names().map_err(|problem| problem.in_file(path))?)
    }

    /// Like [`column_names`](Self::column_names), from any reader. It uses up some of the data.
    pub fn column_names_from(
        &self,
        mut reader: impl Read,
    ) -> core::result::Result<Vec<String>, Error> {
        Ok(self.names_in(&mut reader, None)?)
    }

    #[inline]
    fn names_in(&self, source: &mut dyn Read, named: Option<Named>) -> Result<Vec<String>> {
        let start = first_bytes(source)?;
        let source = &mut start.as_slice().chain(source);
        let mut lines = Lines::new(Decoder::new(source, &start)?, self.max_line_bytes);
        match self.find_format(&start, &mut lines, named)? {
            Format::Table | Format::SizedTable => table::names(&mut lines, self),
            Format::MatrixMarket | Format::Npy => Ok(Vec::new()),
        }
    }

    fn read_path<T: Element, O: Order>(
        &self,
        path: &Path,
        names: Option<&mut Vec<String>>,
    ) -> core::result::Result<Matrix<T, Dyn, Dyn, O>, Error> {
        let (rows, cols, values) =
            self.read_file(path, O::ROW_MAJOR, names).map_err(|p| p.in_file(path))?;
        adopt(rows, cols, values)
    }

    fn read_file<T: Element>(
        &self,
        path: &Path,
        row_major: bool,
        names: Option<&mut Vec<String>>,
    ) -> Result<(usize, usize, Vec<T>)> {
        let file = File::open(path)?;
        let metadata = file.metadata()?;
        // Pipes have no length, and files that the kernel makes up report zero.
        let whole = Whole { file: &file, len: metadata.len(), row_major };
        let whole = Some(whole).filter(|whole| metadata.is_file() && whole.len > 0);
        let dense = self.read_source(&mut &file, whole, by_extension(path), names)?;
        Ok((dense.rows, dense.cols, dense.into_order(row_major)?))
    }

    /// Passes over `skip_rows` lines of a text file, and says what follows.
    #[inline]
    fn find_format(
        &self,
        start: &[u8],
        lines: &mut Lines<'_>,
        named: Option<Named>,
    ) -> Result<Format> {
        let is_npy = start.starts_with(npy::MAGIC);
        if !is_npy {
            skip(lines, self.skip_rows.unwrap_or(0))?;
        }
        Ok(match (self.format, named) {
            (Some(format), _) => format,
            _ if is_npy => Format::Npy,
            _ if market::has_banner(lines)? => Format::MatrixMarket,
            (None, Some((format, _))) => format,
            (None, None) => Format::Table,
        })
    }

    fn read_source<T: Element>(
        &self,
        source: &mut dyn Read,
        whole: Option<Whole<'_>>,
        named: Option<Named>,
        names: Option<&mut Vec<String>>,
    ) -> Result<Dense<T>> {
        let start = first_bytes(source)?;
        let source = &mut start.as_slice().chain(source);
        let mut lines = Lines::new(Decoder::new(source, &start)?, self.max_line_bytes);
        match self.find_format(&start, &mut lines, named)? {
            Format::Table | Format::SizedTable => {
                let separator = named.and_then(|(_, separator)| separator);
                let named_plain = matches!(separator, Some(Separator::Comma | Separator::Tab));
                table::read(&mut lines, self, named_plain, names)
            }
            _ if self.names.is_some() => {
                Err(Problem::malformed("expected a table, as `columns_named` is set"))
            }
            _ if !self.columns.is_all() => {
                Err(Problem::malformed("expected a table, as `columns` is set"))
            }
            Format::MatrixMarket => market::read(&mut lines, self),
            Format::Npy if self.skip_rows > Some(0) => {
                Err(Problem::malformed("expected a text file, as `skip_rows` is set"))
            }
            // Only the name says so, and the search for a banner has used up the first bytes.
            Format::Npy if !start.starts_with(npy::MAGIC) => npy::read(&mut start.as_slice()),
            Format::Npy => match whole {
                Some(Whole { file, len, row_major }) => npy::read_file(file, len, row_major),
                None => npy::read(source),
            },
        }
    }
}

/// A matrix that fits in cache is worth a copy, which aligns it for the vector loops. If there is
/// no memory for one, it stays where it is.
fn adopt<T: Element, O: Order>(
    rows: usize,
    cols: usize,
    values: Vec<T>,
) -> core::result::Result<Matrix<T, Dyn, Dyn, O>, Error> {
    let matrix = Matrix::<T, Dyn, Dyn, O>::from_vec(rows, cols, values)?;
    if size_of_val(matrix.as_slice()) <= 1 << 20
        && let Ok(mut aligned) = Matrix::try_from_shape_fn(rows, cols, |_, _| T::zero())
    {
        aligned.as_mut_slice().copy_from_slice(matrix.as_slice());
        return Ok(aligned);
    }
    Ok(matrix)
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

/// Takes enough of a file to tell its kind.
#[inline]
pub(super) fn first_bytes(source: &mut dyn Read) -> Result<Vec<u8>> {
    let mut start = Vec::new();
    source.take(16).read_to_end(&mut start)?;
    refuse_foreign(&start).map(|()| start)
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
        (b"\xff\xfe\0\0", "UTF-32; save it as UTF-8"),
        (b"\0\0\xfe\xff", "UTF-32; save it as UTF-8"),
        (b"version https://", "a Git LFS pointer; fetch the file that it stands for"),
    ];
    match KINDS.iter().find(|(magic, _)| start.starts_with(magic)) {
        None => Ok(()),
        Some((_, kind)) => Err(Problem::malformed(format!(
            "expected a text table, Matrix Market or .npy, found {kind}"
        ))),
    }
}
