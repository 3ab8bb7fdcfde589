//! Finds where the titles and headers end and the data begins.
//!
//! A header has no numeric cell, but then neither has a first row of `n/a`. Passing over a line is
//! the one way to lose data without an error, so any line that could be a damaged row is handed
//! on as data, where it is refused.

use std::format;

use super::cells::{Cells, Survey, starts_with_sheet_error};
use super::labels::header_of_numbers;
use super::records::Records;
use super::sniff::Layout;
use crate::io::problem::{Problem, Result, quote};
use crate::io::spelling::{self, is_missing, is_number, trim};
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
    pub indented: bool,
    /// The greatest `width` of this line and those above it.
    pub widest: usize,
    /// A line of names that leaves the first cell empty, if no other fills it.
    pub empty_corner: Option<u64>,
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

/// Advances `records` to the first row of data. `named` is a line that is known to hold names.
#[inline]
pub(super) fn skip(
    records: &mut Records<'_, '_>,
    layout: &Layout,
    options: &ReadOptions,
    named: Option<u64>,
) -> Result<Start> {
    let (mut header, mut header_rows, mut unless_title) = (None::<Header>, 0, None);
    let mut corner_named = false;
    while records.advance()? {
        let line = Line::new(records, layout, options);
        if records.gap.is_some() && (line.single || line.spaced) {
            header_rows = 0;
        }
        if trim(line.text).strip_suffix(" *").is_some_and(is_number) {
            let message =
                format!("expected a row, found the scale factor {}", quote(trim(line.text)));
            return Err(Problem::malformed(message)
                .hint("save the matrix itself, and not its display")
                .at(line.number, 1));
        }
        corner_named &= records.gap.is_none();
        let known = named.is_some_and(|named| line.number <= named);
        match if known { Verdict::Text } else { line.judge(header_rows) } {
            Verdict::Data => {
                unless_title.map_or(Ok(()), Err)?;
                if header.is_none() && line.may_name_by_number() {
                    return Err(header_of_numbers().at(line.number, 1));
                }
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
                let empty_corner = line.has_empty_corner();
                if line.full || known || (empty_corner && line.survey.texts + 1 >= layout.widest) {
                    unless_title = None;
                }
                if line.full {
                    header_rows += usize::from(line.fits || line.single);
                }
                corner_named |= line.full && !empty_corner;
                let empty_corner = header
                    .and_then(|above| above.empty_corner)
                    .or(empty_corner.then_some(line.number));
                header = Some(Header {
                    line: line.number,
                    survey: line.survey,
                    quoted: line.text.starts_with('"'),
                    indented: line.text.starts_with(' '),
                    widest: header.map_or(0, |above| above.widest).max(line.survey.width),
                    empty_corner: empty_corner.filter(|_| !corner_named),
                });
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
        if self.lacks_only_values(below_header) {
            Verdict::Data
        } else if self.survey.numbers == 0 {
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

    /// Whether the line is a row but for missing values, which could pass for a title or names.
    #[inline]
    fn lacks_only_values(&self, below_header: bool) -> bool {
        let Self { options, layout, .. } = self;
        if self.survey.cells != layout.typical.cells {
            return false;
        }
        if !options.missing_as_nan {
            let filled = self.survey.texts == self.survey.cells && !self.single;
            return (below_header || filled) && self.cells().all(is_missing);
        }
        let is_value = |cell: &str| is_missing(cell) || is_number(cell);
        self.cells().all(is_value) || (options.skip_rows.is_some() && self.only_labels_are_text())
    }

    #[inline]
    fn only_labels_are_text(&self) -> bool {
        self.has_label() && self.taken().all(|cell| is_missing(cell) || is_number(cell))
    }

    /// Whether a line of names has none for the first column. pandas calls that `Unnamed: 0` when
    /// it reads and writes the file again.
    #[inline]
    fn has_empty_corner(&self) -> bool {
        let first = self.cells().next().map(spelling::bare);
        self.survey.cells >= self.layout.typical.width && matches!(first, Some("" | "Unnamed: 0"))
    }

    /// Whether the first line is like `,0,1,2` above rows that start with a label or an index,
    /// which is how pandas writes numbered columns.
    #[inline]
    fn may_name_by_number(&self) -> bool {
        let has_corner = |survey: Survey| survey.starts_with_number || survey.starts_with_text;
        let counts =
            || self.cells().skip(1).zip(0..).all(|(name, k)| spelling::size(name) == Some(k));
        self.options.skip_rows.is_none()
            && !has_corner(self.survey)
            && ((has_corner(self.layout.typical) && !self.options.columns.takes(0)) || counts())
    }

    #[inline]
    fn judge_text(&self, header_rows: usize) -> Verdict {
        if self.layout.typical.numbers == 0 {
            return Verdict::Text;
        }
        let below_header = header_rows > 0;
        let empty = self.taken().next().is_none();
        let strict = below_header || self.single;
        let values =
            !empty && self.taken().all(|cell| is_placeholder(cell) || is_spoilt(cell, strict));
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

/// Whether a cell stands where a value should be.
#[inline]
fn is_placeholder(cell: &str) -> bool {
    const WORDS: &[&str] = &["n.d.", "-", "–", "—", "true", "false"];
    // Julia's `nothing` is as likely a name, unless the whole line is missing.
    (is_missing(cell) && !cell.eq_ignore_ascii_case("nothing"))
        || WORDS.iter().any(|word| cell.eq_ignore_ascii_case(word))
        || starts_with_sheet_error(cell)
        || cell.bytes().all(|b| b == b'*')
        || is_printed_object(cell)
}

/// Whether a cell is a value as Python, Julia or Rust prints it with its type, such as
/// `tensor(1.5)`. Any other word makes a name, such as `x(1)`.
#[inline]
fn is_printed_object(cell: &str) -> bool {
    const TYPES: &[&str] = &[
        "array",
        "Array",
        "tensor",
        "tf.Tensor",
        "Decimal",
        "Fraction",
        "mpf",
        "mpc",
        "complex",
        "Float16",
        "Float32",
        "Float64",
        "Some",
        "Ok",
    ];
    let cell = cell.trim_matches(['[', ']']);
    let wrapped = cell.split_once('(').is_some_and(|(name, value)| {
        let value = value.trim_start_matches(['[', '\'', '-', '.']);
        (TYPES.contains(&name) || name.starts_with("np."))
            && value.starts_with(|c: char| c.is_ascii_digit())
    });
    wrapped || matches!(cell, "np.True_" | "np.False_" | "np.nan" | "np.inf")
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
