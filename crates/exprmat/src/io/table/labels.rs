//! Watches for a first column that holds row labels, as pandas and R write them.
//!
//! Labels that are numbers read as well as data does. It takes a sign in the header to raise the
//! doubt, and a column that bears it out to the last row.

use super::header::Header;
use super::records::Records;
use super::sniff::{Layout, SizeLine};
use crate::io::problem::{Problem, Result};
use crate::io::{ReadOptions, Separator, spelling};

pub(super) const LABELS_HINT: &str = "if the first column holds row labels, set `columns` to `1..`";

#[derive(Clone, Copy, PartialEq)]
enum Sign {
    /// The header is empty above the column. Rows may have been dropped or sorted, so any whole
    /// numbers will do.
    EmptyCorner,
    /// The same, but the numbers are written as `1.0`. Data often is, so the column must count.
    EmptyCornerAboveFloats,
    /// The header lacks one name, or there is none and only this column is quoted. The header could
    /// be a title, so the column must count.
    Nameless,
    /// The first row has no first value, and could be a header of numbers. The column must count.
    FirstRow,
}

#[derive(Clone, Copy)]
pub(super) struct Labels {
    sign: Sign,
    line: u64,
    /// The last label, and how many there have been.
    last: Option<usize>,
    count: usize,
}

impl Labels {
    /// `records` stands on the first row, which has `cells` cells.
    #[inline]
    pub fn new(
        records: &Records<'_, '_>,
        cells: usize,
        layout: &Layout,
        header: Option<Header>,
        size: Option<SizeLine>,
        options: &ReadOptions,
    ) -> Option<Self> {
        if options.chose_columns || cells < 2 || (size.is_some() && (cells > 2 || header.is_none()))
        {
            return None;
        }
        let (sign, line) = match header {
            Some(Header { empty_corner: Some(line), .. }) => (Sign::EmptyCorner, line),
            Some(header) if header.survey.cells + 1 == cells && records.gap.is_none() => {
                // One bare word above two columns is a title. With any other separator, several
                // names that do not match the cells are refused anyway.
                let spaced = layout.separator == Separator::Whitespace;
                let quoted = header.quoted && records.text().starts_with('"');
                let names = quoted || (spaced && (header.indented || cells > 2));
                names.then_some((Sign::Nameless, header.line))?
            }
            None if options.skip_rows.is_none() && records.cells().next() == Some("") => {
                (Sign::FirstRow, records.line())
            }
            None if records.text().starts_with('"') && records.text().matches('"').count() == 2 => {
                (Sign::Nameless, records.line())
            }
            _ => return None,
        };
        let labels = Self { sign, line, last: None, count: 0 };
        size.map_or(Some(labels), |first_row| labels.add(first_row.rows))
    }

    /// Gives `None` once the first cell of a row cannot be a label.
    #[inline]
    pub fn see(self, records: &Records<'_, '_>) -> Option<Self> {
        if self.sign == Sign::FirstRow && records.line() == self.line {
            return Some(self);
        }
        let cell = spelling::bare(records.cells().next()?);
        let Some((whole, fraction)) = cell.split_once(['.', ',']) else {
            return self.add(spelling::size(cell)?);
        };
        let empty_corner = matches!(self.sign, Sign::EmptyCorner | Sign::EmptyCornerAboveFloats);
        if !empty_corner || fraction.bytes().any(|digit| digit != b'0') {
            return None;
        }
        Self { sign: Sign::EmptyCornerAboveFloats, ..self }.add(spelling::size(whole)?)
    }

    #[inline]
    fn add(self, label: usize) -> Option<Self> {
        let counts = self.last.map_or(label <= 1, |last| label.checked_sub(1) == Some(last));
        (counts || self.sign == Sign::EmptyCorner).then_some(Self {
            last: Some(label),
            count: self.count + 1,
            ..self
        })
    }

    #[inline]
    pub fn finish(self) -> Result<()> {
        let problem = match self.sign {
            Sign::EmptyCorner => Problem::ambiguous(
                "the first column has an empty cell for a name, and could hold row labels or data",
            ),
            _ if self.count < 2 => return Ok(()),
            Sign::EmptyCornerAboveFloats | Sign::Nameless => Problem::ambiguous(
                "the first column counts the rows and has no name, so could hold row labels or data",
            ),
            Sign::FirstRow => return Err(header_of_numbers().at(self.line, 1)),
        };
        Err(problem.hint("set `columns` to `1..` to leave it out, or to `0..`").at(self.line, 1))
    }
}

#[inline]
pub(super) fn header_of_numbers() -> Problem {
    Problem::ambiguous(
        "a first line with an empty first cell could be a header of numbers, above row labels",
    )
    .hint(
        "set `skip_rows` to pass over it and `columns` to `1..`, or `skip_rows` to 0 if it is data",
    )
}

/// Whether the current row starts with text or a whole number.
#[inline]
pub(super) fn starts_with_label(records: &Records<'_, '_>) -> bool {
    let first = spelling::bare(records.cells().next().unwrap_or(""));
    !spelling::is_number(first) || spelling::size(first).is_some()
}
