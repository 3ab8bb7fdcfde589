//! Reading and writing sparse matrices, whose one format is Matrix Market.

use std::fs::File;
use std::io::{Read, Write};
use std::path::Path;

use expr_storage::CompressedBuf;

use super::decode::Decoder;
use super::lines::Lines;
use super::options::by_extension;
use super::problem::{self, Problem};
use super::read::first_bytes;
use super::replace::replace;
use super::{Element, Format, ReadOptions, market};
use crate::sparse::{SparseMatrix, SparseOperand, formed};
use crate::{Error, Order};

/// Reads a Matrix Market file into a [`CsrMatrix`](crate::sparse::CsrMatrix) or a
/// [`CscMatrix`](crate::sparse::CscMatrix), with no dense copy.
///
/// A symmetry is expanded, repeats add up, and zeros that the file lists stay stored. Those of a file
/// in array form do not. The errors are those of [`read`](super::read()).
pub fn read_sparse<T: Element, O: Order>(
    path: impl AsRef<Path>,
) -> Result<SparseMatrix<T, O>, Error> {
    ReadOptions::new().read_sparse(path)
}

/// Like [`read_sparse`], from any reader.
///
/// ```
/// use exprmat::sparse::CsrMatrix;
///
/// let text = "%%MatrixMarket matrix coordinate real symmetric\n3 3 1\n3 1 2.5\n";
/// let s: CsrMatrix<f64> = exprmat::io::read_sparse_from(text.as_bytes())?;
/// assert!(s.triplets().eq([(0, 2, 2.5), (2, 0, 2.5)]));
/// # Ok::<(), exprmat::Error>(())
/// ```
pub fn read_sparse_from<T: Element, O: Order>(
    reader: impl Read,
) -> Result<SparseMatrix<T, O>, Error> {
    ReadOptions::new().read_sparse_from(reader)
}

/// Writes the stored entries of a sparse operand as a Matrix Market file in coordinate form.
///
/// The file is replaced as by [`write`](super::write()). An extension that stands for another format is
/// an error.
pub fn write_sparse<T: Element>(
    path: impl AsRef<Path>,
    matrix: impl SparseOperand<Scalar = T>,
) -> Result<(), Error> {
    let (path, tree) = (path.as_ref(), matrix.into_sparse().tree);
    if by_extension(path).is_some_and(|(format, _)| format != Format::MatrixMarket) {
        let message = "a sparse matrix is written as Matrix Market, so expected the extension .mtx";
        return Err(Problem::ambiguous(message).in_file(path).into());
    }
    let formed = formed(&tree, None)?;
    let written = replace(path, &mut |out| market::sparse::write(out, formed.view()));
    Ok(written.map_err(|problem| problem.in_file(path))?)
}

/// Like [`write_sparse`], to any writer, which it flushes.
pub fn write_sparse_to<T: Element>(
    mut writer: impl Write,
    matrix: impl SparseOperand<Scalar = T>,
) -> Result<(), Error> {
    Ok(market::sparse::write(&mut writer, formed(&matrix.into_sparse().tree, None)?.view())?)
}

impl ReadOptions {
    /// Reads the file at `path` with these settings. See [`read_sparse`].
    pub fn read_sparse<T: Element, O: Order>(
        &self,
        path: impl AsRef<Path>,
    ) -> Result<SparseMatrix<T, O>, Error> {
        let path = path.as_ref();
        let read = || self.compressed(&mut File::open(path)?, O::ROW_MAJOR);
        Ok(SparseMatrix::new(read().map_err(|problem| problem.in_file(path))?))
    }

    /// Reads `reader` to its end with these settings. See [`read_sparse_from`].
    pub fn read_sparse_from<T: Element, O: Order>(
        &self,
        mut reader: impl Read,
    ) -> Result<SparseMatrix<T, O>, Error> {
        Ok(SparseMatrix::new(self.compressed(&mut reader, O::ROW_MAJOR)?))
    }

    fn compressed<T: Element>(
        &self,
        source: &mut dyn Read,
        by_rows: bool,
    ) -> problem::Result<CompressedBuf<T>> {
        let start = first_bytes(source)?;
        let source = &mut start.as_slice().chain(source);
        let mut lines = Lines::new(Decoder::new(source, &start)?, self.max_line_bytes);
        if self.find_format(&start, &mut lines, None)? != Format::MatrixMarket {
            let message = "expected a Matrix Market file, with its %%MatrixMarket banner";
            let hint = "for another format, use `read` and then `from_dense`";
            return Err(Problem::malformed(message).hint(hint));
        } else if self.names.is_some() || !self.columns.is_all() {
            return Err(Problem::malformed("expected a table, as columns are chosen"));
        }
        market::sparse::read(&mut lines, self, by_rows)
    }
}
