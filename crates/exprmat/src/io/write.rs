//! Picks the writer for a file, and gives it the entries of any operand.

use std::io::Write;
use std::path::Path;
use std::prelude::rust_2024::*;

use super::options::by_extension;
use super::problem::{Problem, Result};
use super::replace::replace;
use super::{Element, Format, Separator, WriteOptions, market, npy, table};
use crate::Error;
use crate::prelude::*;

impl WriteOptions {
    /// Writes the file at `path` with these settings. See [`write`](super::write()).
    pub fn write<T: Element>(
        &self,
        path: impl AsRef<Path>,
        matrix: impl IntoExpr<Scalar = T>,
    ) -> core::result::Result<(), Error> {
        let path = path.as_ref();
        let options = self.for_path(path).map_err(|problem| problem.in_file(path))?;
        with_entries(matrix, |entries| {
            replace(path, &mut |out| options.emit(out, entries)).map_err(|p| p.in_file(path))
        })
    }

    /// Writes to `writer` with these settings, as a table unless a format is set.
    pub fn write_to<T: Element>(
        &self,
        mut writer: impl Write,
        matrix: impl IntoExpr<Scalar = T>,
    ) -> core::result::Result<(), Error> {
        with_entries(matrix, |entries| self.emit(&mut writer, entries))
    }

    /// These settings, with the gaps filled from the extension.
    #[inline]
    fn for_path(&self, path: &Path) -> Result<Self> {
        let (named, separator) = by_extension(path).unzip();
        let format = self.format.or(named).or(self.separator.map(|_| Format::Table));
        if matches!(format, Some(Format::Table | Format::SizedTable))
            && matches!(named, Some(Format::MatrixMarket | Format::Npy))
        {
            return Err(Problem::ambiguous("a table under this extension would not read back"));
        }
        if format.is_none() {
            let message =
                "expected the extension .csv, .tsv, .tab, .txt, .dat, .data, .mtx, .mm or .npy";
            return Err(Problem::ambiguous(message).hint("for another, set `format`"));
        }
        Ok(Self { format, separator: self.separator.or(separator.flatten()) })
    }

    fn emit<T: Element>(&self, out: &mut dyn Write, entries: MatrixRef<'_, T>) -> Result<()> {
        let separator = |default| self.separator.unwrap_or(default);
        match self.format.unwrap_or(Format::Table) {
            Format::Table => table::write(out, entries, separator(Separator::Comma), false),
            Format::SizedTable => {
                table::write(out, entries, separator(Separator::Whitespace), true)
            }
            Format::MatrixMarket => market::write(out, entries),
            Format::Npy => npy::write(out, entries),
        }?;
        Ok(out.flush()?)
    }
}

/// Calls `action` on the entries where they are stored, evaluating them first if they are not.
fn with_entries<T: Element>(
    matrix: impl IntoExpr<Scalar = T>,
    action: impl FnOnce(MatrixRef<'_, T>) -> Result<()>,
) -> core::result::Result<(), Error> {
    let expr = matrix.into_expr().into_dyn();
    if let Some(view) = expr.as_view() {
        return Ok(action(view)?);
    }
    Ok(action(expr.try_eval()?.view())?)
}
