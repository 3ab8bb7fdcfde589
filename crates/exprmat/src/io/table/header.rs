//! Finds where the titles and headers end and the data begins.
//!
//! A header has no numeric cell, but then neither has a first row of `n/a`. Passing over a line is
//! the one way to lose data without an error, so any line that could be a damaged row is handed
//! on as data, where it is refused.

use std::format;

use super::cells::{Cells, Survey, starts_with_sheet_error};
use super::records::Records;
use super::sniff::Layout;
use crate::io::problem::{Problem, Result, quote};
use crate::io::spelling::{is_number, trim};
use crate::io::{ReadOptions, Separator};

/// Group names, column names and units.
const MAX_HEADER_ROWS: usize = 3;

pub(super) const SKIP_HINT: &str = "if the line is a title or a header, set `skip_rows`";

/// The last line of text above the data.
#[derive(Clone, Copy)]
pub(super) struct Header {
    pub line: u64,
    pub survey: Survey,
    pub quoted: bool,
}

pub(super) struct Start {
    /// Whether `records` stands on a row of data, and not at the end of the file.
    pub found: bool,
    pub header: Option<Header>,
}

/// What a line near the top of a table is.
enum Verdict {
    Text,
    Data,
    /// A title if a header follows it. If none does, this is the error.
    TitleOr(Problem),
}

/// Advances `records` to the first row of data.
#[inline]
pub(super) fn skip(
    records: &mut Records<'_, '_>,
    layout: &Layout,
    options: &ReadOptions,
) -> Result<Start> {
    let (mut header, mut header_rows, mut unless_title) = (None, 0, None);
    while records.advance()? {
        let line = Line::new(records, layout, options);
        if records.gap.is_some() && (line.single || line.spaced) {
            header_rows = 0;
        }
        match line.judge(header_rows) {
            Verdict::Data => {
                unless_title.map_or(Ok(()), Err)?;
                check_unnamed_corner(line.survey, layout.typical, header, options)
                    .map_err(|problem| problem.at(line.number, 1))?;
                return Ok(Start { found: true, header });
            }
            Verdict::TitleOr(problem) => {
                unless_title.get_or_insert(problem.hint(SKIP_HINT));
                header_rows = 0;
            }
            Verdict::Text if line.text.contains('\0') => {
                return Err(
                    Problem::malformed("expected text, found binary data").at(line.number, 1)
                );
            }
            Verdict::Text => {
                if line.full {
                    unless_title = None;
                    header_rows += usize::from(line.fits || line.single);
                }
                let quoted = line.text.starts_with('"');
                header = Some(Header { line: line.number, survey: line.survey, quoted });
                records.quoted_gap = None;
            }
        }
    }
    unless_title.map_or(Ok(Start { found: false, header }), Err)
}

/// A line, compared with a typical row.
struct Line<'a> {
    text: &'a str,
    number: u64,
    survey: Survey,
    layout: &'a Layout,
    options: &'a ReadOptions,
    /// The table has one column.
    single: bool,
    /// The table is separated by spaces, so its titles and names fall apart into words.
    spaced: bool,
    /// The line has as many cells as a row.
    fits: bool,
    /// The line has at least as many cells with something in them as a row.
    full: bool,
}

impl<'a> Line<'a> {
    #[inline]
    fn new(records: &'a Records<'_, '_>, layout: &'a Layout, options: &'a ReadOptions) -> Self {
        let Layout { typical, separator, .. } = *layout;
        let survey = Survey::of(records.text(), separator);
        let spaced = separator == Separator::Whitespace;
        Self {
            text: records.text(),
            number: records.line(),
            survey,
            layout,
            options,
            single: typical.width == 1,
            spaced,
            fits: survey.cells >= typical.width && (!spaced || survey.cells == typical.cells),
            full: survey.texts + survey.numbers >= typical.width,
        }
    }

    /// `header_rows` counts the lines of text above this one that are as wide as the data.
    #[inline]
    fn judge(&self, header_rows: usize) -> Verdict {
        let below_header = header_rows > 0;
        if self.survey.numbers == 0 {
            self.judge_text(header_rows)
        } else if self.single && self.spaced {
            // One column has no separator, so `Sensor 1` is one cell.
            if below_header || !self.survey.starts_with_text {
                Verdict::Data
            } else if is_qualified_value(self.text) {
                self.title_or(1, &quote(self.text))
            } else {
                Verdict::Text
            }
        } else if may_be_title(self.survey, self.layout.typical, self.options)
            && (self.spaced || !below_header)
        {
            let first = quote(self.cells().next().unwrap_or(""));
            self.title_or(1, &format!("{first} beside numbers"))
        } else {
            Verdict::Data
        }
    }

    #[inline]
    fn judge_text(&self, header_rows: usize) -> Verdict {
        if self.layout.typical.numbers == 0 {
            return Verdict::Text;
        }
        let below_header = header_rows > 0;
        let empty = self.taken().next().is_none();
        let strict = below_header || self.single;
        let values = !empty && self.taken().all(|cell| is_missing(cell) || is_spoilt(cell, strict));
        let too_many = self.full && header_rows >= MAX_HEADER_ROWS && (self.single || !self.spaced);
        let is_data = match below_header {
            true => {
                values || too_many || self.has_label() || self.taken().any(|c| is_spoilt(c, false))
            }
            false => values && self.fits,
        };
        if is_data {
            Verdict::Data
        } else if empty && self.fits && self.has_label() {
            // `Bo,,` is a title that a spreadsheet has padded, or a row with no values.
            self.title_or(self.options.columns.first() + 1, "an empty cell")
        } else if !self.fits && is_all_figures(self.text) {
            // A date, or numbers that have run together or have another separator.
            self.title_or(1, &quote(self.text))
        } else {
            Verdict::Text
        }
    }

    #[inline]
    fn title_or(&self, column: usize, found: &str) -> Verdict {
        let problem = Problem::malformed(format!("expected a number, found {found}"));
        Verdict::TitleOr(problem.at(self.number, column))
    }

    #[inline]
    fn cells(&self) -> Cells<'a> {
        Cells::new(self.text, self.layout.separator)
    }

    /// The cells that are to be read and are not empty.
    #[inline]
    fn taken(&self) -> impl Iterator<Item = &'a str> {
        let cells = self.cells().enumerate().filter(|&(k, _)| self.options.columns.takes(k));
        cells.map(|(_, cell)| trim(cell)).filter(|cell| !cell.is_empty())
    }

    /// Whether the line has text in a column that is left out, in a table that has text columns.
    /// A row of units has nothing there.
    #[inline]
    fn has_label(&self) -> bool {
        let mut cells = self.cells().enumerate();
        self.layout.typical.texts > 0
            && cells.any(|(k, cell)| !self.options.columns.takes(k) && !cell.is_empty())
    }
}

/// Whether a line with numbers starts with text where no row of this table would.
#[inline]
fn may_be_title(survey: Survey, typical: Survey, options: &ReadOptions) -> bool {
    let vouched_for = options.skip_rows.is_some() && !options.columns.takes(0);
    let narrower = survey.cells != typical.cells;
    survey.starts_with_text && (narrower || (typical.starts_with_number && !vouched_for))
}

/// Refuses `,0,1,2` above rows that start with a label or an index, which is how pandas writes
/// numbered columns.
#[inline]
fn check_unnamed_corner(
    survey: Survey,
    typical: Survey,
    header: Option<Header>,
    options: &ReadOptions,
) -> Result<()> {
    let has_corner = |survey: Survey| survey.starts_with_number || survey.starts_with_text;
    if header.is_some() || options.skip_rows.is_some() || options.columns.takes(0) {
        return Ok(());
    }
    if has_corner(survey) || !has_corner(typical) {
        return Ok(());
    }
    Err(Problem::ambiguous("a first line with an empty first cell could be a header of numbers")
        .hint("set `skip_rows`, to 0 if the line is data"))
}

/// Whether a word and a number are more like the value `about 5` or `max 2.5` than the name
/// `Sensor 1`.
#[inline]
fn is_qualified_value(text: &str) -> bool {
    const HEDGES: &[&str] = &["about", "approx", "approx.", "around", "ca.", "over", "under"];
    trim(text).split_once(' ').is_some_and(|(word, rest)| {
        let hedged = HEDGES.iter().any(|hedge| word.eq_ignore_ascii_case(hedge));
        let is_symbol = !word.contains(char::is_alphabetic);
        is_number(rest) && (hedged || is_symbol || rest.contains(['.', ',']))
    })
}

/// Whether the text has digits, and no letter but that of an exponent.
#[inline]
fn is_all_figures(text: &str) -> bool {
    let is_letter = |c: char| c.is_alphabetic() && !matches!(c, 'e' | 'E' | 'd' | 'D');
    text.contains(char::is_numeric) && !text.contains(is_letter)
}

#[inline]
fn is_missing(cell: &str) -> bool {
    const MARKERS: &[&str] = &[
        "na", "n/a", "n.a.", "<na>", "n.d.", "null", "none", "nil", "missing", "\\n", "?", "-",
        "--", "–", "—", ".", "..", "true", "false",
    ];
    MARKERS.iter().any(|marker| cell.eq_ignore_ascii_case(marker))
        || starts_with_sheet_error(cell)
        || cell.bytes().all(|b| b == b'*')
}

/// Whether a cell is a number with something wrong: `$5`, `(3)` or `1.2.3`, and if `strict` also
/// `5kg`. Dates and ranges, such as `10-20`, are left to be names.
#[inline]
fn is_spoilt(cell: &str, strict: bool) -> bool {
    let Some(start) = cell.find(char::is_numeric) else { return false };
    let (before, digits) = cell.split_at(start);
    if before.contains(char::is_alphabetic) {
        false
    } else if digits.contains(char::is_alphabetic) {
        strict
    } else {
        !digits.trim_end_matches('-').contains(['-', '/', ':'])
    }
}
