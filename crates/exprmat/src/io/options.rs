//! The choices a caller can make where a file does not speak for itself.

use std::path::Path;
use std::prelude::rust_2024::*;

use super::columns::{Choice, Columns};

/// The layout of a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// Text with one row of the matrix on each line: `.csv`, `.tsv`, `.txt` and their kin.
    Table,
    /// A table under a first line that gives `rows cols`.
    SizedTable,
    /// Matrix Market, `.mtx`.
    MatrixMarket,
    /// NumPy's `.npy`.
    Npy,
}

/// What stands between the cells of a table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Separator {
    /// `,`
    Comma,
    /// `;`
    Semicolon,
    /// One tab, so that two in a row enclose an empty cell.
    Tab,
    /// Any run of spaces and tabs.
    Whitespace,
}

impl Separator {
    #[inline]
    pub(super) fn byte(self) -> u8 {
        match self {
            Self::Comma => b',',
            Self::Semicolon => b';',
            Self::Tab => b'\t',
            Self::Whitespace => b' ',
        }
    }
}

/// What stands between the whole part of a number and its fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum DecimalMark {
    /// `1234.5`, or `1,234.5`.
    Point,
    /// `1234,5`, or `1.234,5`.
    Comma,
}

/// The format and separator that a path's extension stands for, in any letter case.
#[inline]
pub(super) fn by_extension(path: &Path) -> Option<(Format, Option<Separator>)> {
    Some(match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
        "csv" => (Format::Table, Some(Separator::Comma)),
        "tsv" | "tab" => (Format::Table, Some(Separator::Tab)),
        "txt" | "dat" | "data" => (Format::Table, Some(Separator::Whitespace)),
        "mtx" | "mm" => (Format::MatrixMarket, None),
        "npy" => (Format::Npy, None),
        _ => return None,
    })
}

pub(super) const DEFAULT_MAX_LINE_BYTES: usize = 256 << 20;

/// Settings for [`read`](Self::read) and [`read_from`](Self::read_from).
///
/// Whatever is left unset is worked out from the file. Where the file allows two readings, the
/// error names the setting that chooses between them.
///
/// ```
/// use exprmat::io::ReadOptions;
/// use exprmat::prelude::*;
///
/// let text = "city,2023,2024\nOslo,1.5,2\nLima,3,4.5\n";
/// let options = ReadOptions::new().skip_rows(1).columns(1..);
/// let m: DMatrix<f64> = options.read_from(text.as_bytes())?;
/// assert_eq!(m, dmatrix![1.5, 2.0; 3.0, 4.5]);
/// # Ok::<(), exprmat::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct ReadOptions {
    pub(super) format: Option<Format>,
    pub(super) separator: Option<Separator>,
    pub(super) decimal_mark: Option<DecimalMark>,
    pub(super) skip_rows: Option<usize>,
    pub(super) columns: Choice,
    /// Whether the caller set `columns`, even if to all of them.
    pub(super) chose_columns: bool,
    /// Takes the place of `columns`.
    pub(super) names: Option<Vec<String>>,
    pub(super) missing_as_nan: bool,
    pub(super) skip_blank_lines: bool,
    pub(super) comments: Option<bool>,
    pub(super) max_line_bytes: usize,
    pub(super) max_dense_bytes: u64,
}

impl Default for ReadOptions {
    #[inline]
    fn default() -> Self {
        Self::new()
    }
}

impl ReadOptions {
    /// The settings that [`read`](super::read()) uses.
    #[inline]
    pub const fn new() -> Self {
        Self {
            format: None,
            separator: None,
            decimal_mark: None,
            skip_rows: None,
            columns: Choice::ALL,
            chose_columns: false,
            names: None,
            missing_as_nan: false,
            skip_blank_lines: false,
            comments: None,
            max_line_bytes: DEFAULT_MAX_LINE_BYTES,
            max_dense_bytes: 4 << 30,
        }
    }

    /// Reads the file as this format, whatever its name.
    #[inline]
    pub fn format(self, format: Format) -> Self {
        Self { format: Some(format), ..self }
    }

    /// Sets the separator of a table.
    #[inline]
    pub fn separator(self, separator: Separator) -> Self {
        Self { separator: Some(separator), ..self }
    }

    /// Sets the decimal mark. The other mark, or a space, may then group thousands.
    #[inline]
    pub fn decimal_mark(self, mark: DecimalMark) -> Self {
        Self { decimal_mark: Some(mark), ..self }
    }

    /// Passes over the first `lines` lines of a text file, counting blank lines and comments. A
    /// header below them is still recognised.
    #[inline]
    pub fn skip_rows(self, lines: usize) -> Self {
        Self { skip_rows: Some(lines), ..self }
    }

    /// Takes only these columns of a table, counted from zero, in the order given: `1..`, `0..4` or
    /// `[2, 0]`. The others may hold text or nothing. A column of row labels counts, whether or not
    /// the header has a cell above it.
    pub fn columns(self, columns: impl Columns) -> Self {
        Self { columns: columns.into_choice(), chose_columns: true, names: None, ..self }
    }

    /// Takes only the columns of a table that have these names, in the order given. The others may
    /// hold text or nothing. Of this and [`columns`](Self::columns), the later call counts.
    ///
    /// Names match exactly, without their quotes and the spaces around them. They stand in one row
    /// of the header, or in a comment above the data, and may be numbers. Reading is an error if a
    /// name is absent or heads two columns.
    ///
    /// ```
    /// use exprmat::io::ReadOptions;
    /// use exprmat::prelude::*;
    ///
    /// let text = "city,low,high\nOslo,-7,22\nLima,15,27\n".as_bytes();
    /// let m = ReadOptions::new().columns_named(["high", "low"]).read_from::<i32>(text)?;
    /// assert_eq!(m, dmatrix![22, -7; 27, 15]);
    /// # Ok::<(), exprmat::Error>(())
    /// ```
    pub fn columns_named(self, names: impl IntoIterator<Item: AsRef<str>>) -> Self {
        let names = names.into_iter().map(|name| name.as_ref().to_owned()).collect();
        Self { columns: Choice::ALL, chose_columns: true, names: Some(names), ..self }
    }

    /// Reads an empty cell of a table, or a marker such as `NA`, `#N/A` or `null`, as NaN. Unset,
    /// these are errors.
    ///
    /// A row of empty cells is then a row of NaN, and so is a blank line inside a single column. A
    /// separator at the end of every row makes a column of NaN, unless the header has no name for
    /// it. A missing value in a matrix of integers is an error.
    ///
    /// ```
    /// use exprmat::io::ReadOptions;
    /// use exprmat::prelude::*;
    ///
    /// let text = "a,b\n1.5,NA\n,\n3,4\n".as_bytes();
    /// let m = ReadOptions::new().missing_as_nan(true).read_from::<f64>(text)?;
    /// assert_eq!((m.shape(), m.array().is_nan().count()), ((3, 2), 3));
    /// # Ok::<(), exprmat::Error>(())
    /// ```
    #[inline]
    pub fn missing_as_nan(self, as_nan: bool) -> Self {
        Self { missing_as_nan: as_nan, ..self }
    }

    /// Passes over blank lines inside a single column, where they could be missing values. Wider
    /// tables always pass over them.
    #[inline]
    pub fn skip_blank_lines(self, skip: bool) -> Self {
        Self { skip_blank_lines: skip, ..self }
    }

    /// Says whether `#`, `%` and `//` start comments in a table. Unset, they do, but a comment
    /// that could be a row with a label such as `#ff0000` is an error.
    #[inline]
    pub fn comments(self, comments: bool) -> Self {
        Self { comments: Some(comments), ..self }
    }

    /// Sets the longest line accepted in a text file. The default is 256 MiB.
    #[inline]
    pub fn max_line_bytes(self, bytes: usize) -> Self {
        Self { max_line_bytes: bytes, ..self }
    }

    /// Sets the largest matrix that a sparse Matrix Market file may expand to. The default is
    /// 4 GiB, which is 23,170 x 23,170 in `f64`.
    #[inline]
    pub fn max_dense_bytes(self, bytes: u64) -> Self {
        Self { max_dense_bytes: bytes, ..self }
    }
}

/// Settings for [`write`](Self::write) and [`write_to`](Self::write_to).
///
/// ```
/// use exprmat::io::{Separator, WriteOptions};
/// use exprmat::prelude::*;
///
/// let mut text = Vec::new();
/// WriteOptions::new().separator(Separator::Semicolon).write_to(&mut text, matrix![1, 2; 3, 4])?;
/// assert_eq!(text, b"1;2\n3;4\n");
/// # Ok::<(), exprmat::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct WriteOptions {
    pub(super) format: Option<Format>,
    pub(super) separator: Option<Separator>,
}

impl WriteOptions {
    /// The settings that [`write`](super::write()) uses.
    #[inline]
    pub const fn new() -> Self {
        Self { format: None, separator: None }
    }

    /// Writes this format, whatever the file's name.
    #[inline]
    pub fn format(self, format: Format) -> Self {
        Self { format: Some(format), ..self }
    }

    /// Sets the separator of a table. Unset, it follows the extension; with no extension to go by
    /// it is a comma, or a space in a sized table.
    #[inline]
    pub fn separator(self, separator: Separator) -> Self {
        Self { separator: Some(separator), ..self }
    }
}
