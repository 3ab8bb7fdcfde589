//! Reads the rows of data, and holds each to the shape of the first.

use std::format;
use std::prelude::rust_2024::*;

use super::cells::Survey;
use super::header::{Header, SKIP_HINT};
use super::records::Records;
use super::sniff::Layout;
use crate::ErrorKind;
use crate::io::columns::Choice;
use crate::io::numbers::Numbers;
use crate::io::problem::{Place, Problem, Result, quote};
use crate::io::spelling::{self, trim};
use crate::io::{DecimalMark, Element, ReadOptions, Separator, memory};

const COLUMNS_HINT: &str = "to leave a column out, set `columns`";
const DECIMAL_HINT: &str = "if the comma is a decimal mark, set `decimal_mark`";

/// The data of a table, row by row.
pub(super) struct Body<T> {
    pub first_line: u64,
    pub rows: usize,
    /// The number of columns in the file, whether or not they were taken.
    pub width: usize,
    pub values: Vec<T>,
}

/// The first row, which the others must match.
struct Pattern {
    line: u64,
    cells: usize,
    /// `cells`, less those that trailing separators make.
    width: usize,
}

/// Reads from the current record to the end of the file.
pub(super) fn read<T: Element>(
    records: &mut Records<'_, '_>,
    layout: &Layout,
    header: Option<Header>,
    options: &ReadOptions,
) -> Result<Body<T>> {
    let pattern = Pattern::of(records);
    let single = pattern.width == 1;
    let mut numbers = Numbers::new(options.decimal_mark, layout.separator == Separator::Semicolon);
    let mut halves = Halves::new(&pattern, layout, header, options);
    pattern.check_choice(&options.columns)?;
    let (mut rows, mut values) = (0, Vec::new());
    loop {
        let in_column = rows > 0 || header.is_some() || layout.size.is_some();
        if let Some(line) = records.gap.filter(|_| single && in_column && !options.skip_blank_lines)
        {
            return Err(blank_in_column(line));
        }
        let row = match &options.columns {
            Choice::From(first) => read_row(*first, records, &pattern, &mut numbers, &mut values),
            Choice::Listed(picks) => pick_row(picks, records, &pattern, &mut numbers, &mut values),
        };
        row.map_err(|problem| advise(problem, records, &pattern, layout, header, options))?;
        if let Some(header) = header.filter(|_| rows == 0) {
            pattern.check_header(header, layout, options)?;
        }
        if single && layout.separator == Separator::Whitespace && options.decimal_mark.is_none() {
            check_lone_comma(records)?;
        }
        halves = halves.and_then(|halves| halves.see(records));
        rows += 1;
        if !records.advance()? {
            break;
        }
    }
    if let Some(line) = records.quoted_gap.filter(|_| single && !options.skip_blank_lines) {
        return Err(blank_in_column(line));
    }
    halves.map_or(Ok(()), Halves::finish)?;
    numbers.finish()?;
    Ok(Body { first_line: pattern.line, rows, width: pattern.width, values })
}

/// Takes the cells after the first `skipped`.
#[inline]
fn read_row<T: Element>(
    skipped: usize,
    records: &Records<'_, '_>,
    pattern: &Pattern,
    numbers: &mut Numbers,
    values: &mut Vec<T>,
) -> Result<()> {
    memory::reserve(values, pattern.width)?;
    let (line, mut column) = (records.line(), 0);
    for cell in records.cells() {
        column += 1;
        if column <= skipped {
            continue;
        } else if column <= pattern.width {
            values.push(numbers.element(cell, Place { line, column })?);
        } else if column <= pattern.cells && !trim(cell).is_empty() {
            let message = format!("expected a number as on line {line}, found an empty cell");
            return Err(Problem::malformed(message).at(pattern.line, column));
        }
    }
    pattern.check_count(column, line)
}

/// Takes the cells that the caller listed.
fn pick_row<T: Element>(
    picks: &[(usize, usize)],
    records: &Records<'_, '_>,
    pattern: &Pattern,
    numbers: &mut Numbers,
    values: &mut Vec<T>,
) -> Result<()> {
    let (line, start) = (records.line(), values.len());
    memory::reserve(values, picks.len())?;
    values.resize(start + picks.len(), T::zero());
    let (mut picks, mut count) = (picks.iter().peekable(), 0);
    for cell in records.cells() {
        while let Some((_, slot)) = picks.next_if(|&&(column, _)| column == count) {
            values[start + slot] = numbers.element(cell, Place { line, column: count + 1 })?;
        }
        count += 1;
    }
    pattern.check_count(count, line)
}

impl Pattern {
    #[inline]
    fn of(records: &Records<'_, '_>) -> Self {
        let (mut cells, mut width) = (0, 0);
        for cell in records.cells() {
            cells += 1;
            if !trim(cell).is_empty() {
                width = cells;
            }
        }
        Self { line: records.line(), cells, width }
    }

    /// Refuses a choice of a column that this row lacks, or leaves empty at its end.
    #[inline]
    fn check_choice(&self, columns: &Choice) -> Result<()> {
        let Err(missing) = columns.count(self.width) else { return Ok(()) };
        Err(match (self.width..self.cells).find(|&column| columns.takes(column)) {
            Some(column) => Problem::malformed("expected a number, found an empty cell")
                .at(self.line, column + 1),
            None => missing.at(self.line, self.cells + 1),
        })
    }

    #[inline]
    fn check_count(&self, found: usize, line: u64) -> Result<()> {
        if found == self.cells { Ok(()) } else { Err(self.ragged(found, line)) }
    }

    #[inline]
    fn ragged(&self, found: usize, line: u64) -> Problem {
        let Self { cells, width, line: first } = *self;
        let plural = if cells == 1 { "" } else { "s" };
        let ending = if width < cells { " (which ends in an empty one)" } else { "" };
        let message =
            format!("expected {cells} cell{plural} as on line {first}{ending}, found {found}");
        Problem::malformed(message).at(line, found.min(cells) + 1)
    }

    /// A header that names more or fewer columns than the data has shows that a column is empty,
    /// or that the commas inside numbers were taken for separators.
    #[inline]
    fn check_header(&self, header: Header, layout: &Layout, options: &ReadOptions) -> Result<()> {
        let Header { line, survey, quoted } = header;
        // Unquoted names may hold spaces, and a lone cell is a title.
        if (layout.separator == Separator::Whitespace && !quoted) || survey.texts < 2 {
            return Ok(());
        }
        let chosen = matches!(options.columns, Choice::Listed(_));
        if survey.width > self.width && survey.width <= self.cells && !chosen {
            let message =
                format!("expected a number under the header on line {line}, found an empty cell");
            return Err(Problem::malformed(message)
                .hint(COLUMNS_HINT)
                .at(self.line, self.width + 1));
        }
        if survey.width > self.cells || survey.cells < self.width {
            let (named, width) = (survey.width, self.width);
            let message =
                format!("expected {named} cells as in the header on line {line}, found {width}");
            return Err(Problem::malformed(message)
                .hint("to pass over the header, set `skip_rows`")
                .at(self.line, named.min(width) + 1));
        }
        Ok(())
    }
}

/// Adds the option that is most likely to help with a bad row.
#[inline]
fn advise(
    problem: Problem,
    records: &Records<'_, '_>,
    pattern: &Pattern,
    layout: &Layout,
    header: Option<Header>,
    options: &ReadOptions,
) -> Problem {
    if problem.kind() != ErrorKind::Malformed {
        return problem;
    }
    let (text, first) = (records.text(), records.line() == pattern.line);
    let Survey { cells, width, numbers, texts, .. } = Survey::of(text, layout.separator);
    let empty = numbers + texts < width;
    let by_commas = layout.separator == Separator::Comma && options.decimal_mark.is_none();
    if by_commas && cells + pattern.cells == 3 && texts == 0 {
        problem.hint(DECIMAL_HINT)
    } else if layout.separator == Separator::Tab
        && (empty || (text.contains(' ') && cells != pattern.cells))
    {
        problem.hint("if tabs and spaces only line the columns up, set `separator` to whitespace")
    } else if first && layout.typical.texts > 0 && options.columns.is_all() {
        problem.hint(COLUMNS_HINT)
    } else if first && (header.is_none() || numbers == 0) {
        problem.hint(SKIP_HINT)
    } else {
        problem
    }
}

#[inline]
fn blank_in_column(line: u64) -> Problem {
    Problem::ambiguous("a blank line, or a line of #, in a single column could be a missing value")
        .hint("write NaN there, or set `skip_blank_lines`")
        .at(line, 1)
}

/// Refuses `1,5` far down a single column, where it could be a row of two.
#[inline]
fn check_lone_comma(records: &Records<'_, '_>) -> Result<()> {
    let text = records.text();
    if !text.bytes().any(|b| b == b',') || text.contains(['"', '(']) {
        return Ok(());
    }
    let message = format!("{} in a single column could be one number or two", quote(text));
    Err(Problem::ambiguous(message).hint(DECIMAL_HINT).at(records.line(), 1))
}

/// Watches for two columns of integers that are really the halves of decimals such as `3,05`.
///
/// `1,2` above `3,4` is an ordinary file, so it takes some sign to raise the doubt: a header with
/// one name, or a spelling that no integer has.
struct Halves {
    sign: Option<(u64, String)>,
}

impl Halves {
    #[inline]
    fn new(
        pattern: &Pattern,
        layout: &Layout,
        header: Option<Header>,
        options: &ReadOptions,
    ) -> Option<Self> {
        let open = !layout.stated && options.decimal_mark.is_none() && layout.size.is_none();
        let lone = header.filter(|header| header.survey.cells == 1);
        (open && layout.separator == Separator::Comma && pattern.cells == 2).then(|| Self {
            sign: lone.map(|header| (header.line, "a header with one name".to_owned())),
        })
    }

    /// Gives `None` once a row cannot be one number.
    #[inline]
    fn see(mut self, records: &Records<'_, '_>) -> Option<Self> {
        let text = records.text().trim_ascii();
        let (whole, fraction) = text.split_once(',')?;
        let digits = |text: &str| !text.is_empty() && text.bytes().all(|b| b.is_ascii_digit());
        let plain = digits(whole.strip_prefix('-').unwrap_or(whole)) && digits(fraction);
        if !plain && !spelling::is_number_with(text, Some(DecimalMark::Comma)) {
            return None;
        }
        let odd =
            !digits(fraction) || whole == "-0" || (fraction.len() > 1 && fraction.starts_with('0'));
        if odd && self.sign.is_none() {
            self.sign = Some((records.line(), quote(text)));
        }
        Some(self)
    }

    #[inline]
    fn finish(self) -> Result<()> {
        let Some((line, sign)) = self.sign else { return Ok(()) };
        let message = format!("{sign} suggests one column with decimal commas, not two columns");
        Err(Problem::ambiguous(message).hint("set `decimal_mark` or `separator`").at(line, 1))
    }
}
