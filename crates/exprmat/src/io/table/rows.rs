//! Reads the rows of data, and holds each to the shape of the first.

use std::format;
use std::prelude::rust_2024::*;

use super::cells::Survey;
use super::halves::Halves;
use super::header::{Header, SKIP_HINT};
use super::labels::{LABELS_HINT, Labels, starts_with_label};
use super::records::Records;
use super::sniff::{Layout, SizeLine};
use crate::ErrorKind;
use crate::io::columns::Choice;
use crate::io::numbers::{Numbers, missing};
use crate::io::problem::{Place, Problem, Result, quote};
use crate::io::spelling::{self, trim};
use crate::io::{Element, ReadOptions, Separator, memory};

const COLUMNS_HINT: &str = "to leave a column out, set `columns`";
const MISSING_HINT: &str = "to read a missing value as NaN, set `missing_as_nan`";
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

/// Reads from the current record to the end of the file. `size` is a line above it that may yet
/// prove to be a row.
pub(super) fn read<T: Element>(
    records: &mut Records<'_, '_>,
    layout: &Layout,
    header: Option<Header>,
    size: Option<SizeLine>,
    options: &ReadOptions,
) -> Result<Body<T>> {
    let pattern = Pattern::of(records, layout, header, options);
    let single = pattern.width == 1;
    let mut numbers = Numbers::new(options.decimal_mark, layout.separator == Separator::Semicolon)
        .missing_as_nan(options.missing_as_nan);
    let mut halves = Halves::new(pattern.cells, layout, header, options);
    let mut labels = Labels::new(records, pattern.cells, layout, header, size, options);
    let taken = pattern.check_choice(&options.columns)?;
    // Names were matched to the cells of a typical row.
    if options.names.is_some() && pattern.cells != layout.typical.cells {
        let (named, found) = (layout.typical.cells, pattern.cells);
        let message = format!("expected {named} cells, one for each name, found {found}");
        return Err(Problem::malformed(message).at(pattern.line, named.min(found) + 1));
    }
    let (mut rows, mut values) = (0, Vec::new());
    loop {
        if let Some(line) = records.gap {
            // Empty rows below a title only space it from the data.
            let is_title = |h: Header| !single && h.survey.width == 1 && h.widest == 1;
            let in_column = rows > 0 || header.is_some() || layout.size.is_some();
            let blanks_count = single && in_column && !options.skip_blank_lines;
            if blanks_count && (!options.missing_as_nan || records.passed.ruled) {
                return Err(blank_in_column(line));
            }
            if options.missing_as_nan && (rows > 0 || !header.is_some_and(is_title)) {
                let count = records.passed.empty + usize::from(blanks_count) * records.passed.blank;
                rows += push_missing(count, taken, line, &mut values)?;
            }
        }
        let row = match &options.columns {
            Choice::From(first) => read_row(*first, records, &pattern, &mut numbers, &mut values),
            Choice::Listed(picks) => pick_row(picks, records, &pattern, &mut numbers, &mut values),
        };
        row.map_err(|problem| advise(problem, records, &pattern, layout, header, options))?;
        if let Some(header) = header.filter(|_| records.line() == pattern.line) {
            pattern.check_header(header, records, layout, options)?;
        }
        if single && layout.separator == Separator::Whitespace && options.decimal_mark.is_none() {
            check_lone_comma(records)?;
        }
        halves = halves.and_then(|halves| halves.see(records));
        if labels.is_some() {
            labels = labels.and_then(|labels| labels.see(records));
        }
        rows += 1;
        if !records.advance()? {
            break;
        }
    }
    if let Some(line) = records.gap.filter(|_| options.missing_as_nan) {
        rows += push_missing(records.passed.empty, taken, line, &mut values)?;
    }
    if let Some(line) = records.quoted_gap
        && single
        && !(options.skip_blank_lines || options.missing_as_nan)
    {
        return Err(blank_in_column(line));
    }
    halves.map_or(Ok(()), Halves::finish)?;
    labels.map_or(Ok(()), Labels::finish)?;
    numbers.finish()?;
    Ok(Body { first_line: pattern.line, rows, width: pattern.width, values })
}

/// Adds `rows` rows of NaN, which start at `line`, and returns that number.
fn push_missing<T: Element>(
    rows: usize,
    cols: usize,
    line: u64,
    values: &mut Vec<T>,
) -> Result<usize> {
    let count = memory::count(rows, cols)?;
    if count > 0 {
        let nan = missing(Place { line, column: 1 })?;
        memory::reserve(values, count)?;
        values.resize(values.len() + count, nan);
    }
    Ok(rows)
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
    fn of(
        records: &Records<'_, '_>,
        layout: &Layout,
        header: Option<Header>,
        options: &ReadOptions,
    ) -> Self {
        let (mut cells, mut width) = (0, 0);
        for cell in records.cells() {
            cells += 1;
            if !trim(cell).is_empty() {
                width = cells;
            }
        }
        if options.missing_as_nan {
            // Empty cells at the end are missing values, unless the names stop short of them.
            let named = header.map(|header| header.widest).filter(|&named| named >= layout.widest);
            width = named.unwrap_or(cells).clamp(width, cells);
        }
        Self { line: records.line(), cells, width }
    }

    /// Counts the columns taken. Refuses one that this row lacks, or leaves empty at its end.
    #[inline]
    fn check_choice(&self, columns: &Choice) -> Result<usize> {
        let missing = match columns.count(self.width) {
            Ok(count) => return Ok(count),
            Err(missing) => missing,
        };
        Err(match (self.width..self.cells).find(|&column| columns.takes(column)) {
            Some(column) => Problem::malformed("expected a number, found an empty cell")
                .hint(MISSING_HINT)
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
    fn check_header(
        &self,
        header: Header,
        records: &Records<'_, '_>,
        layout: &Layout,
        options: &ReadOptions,
    ) -> Result<()> {
        let Header { line, survey, quoted, .. } = header;
        // Unquoted names may hold spaces, and a lone cell is a title.
        if (layout.separator == Separator::Whitespace && !quoted) || survey.texts < 2 {
            return Ok(());
        }
        let chosen = matches!(options.columns, Choice::Listed(_));
        if survey.width > self.width && survey.width <= self.cells && !chosen {
            let message =
                format!("expected a number under the header on line {line}, found an empty cell");
            return Err(Problem::malformed(message)
                .hint(MISSING_HINT)
                .hint(COLUMNS_HINT)
                .at(self.line, self.width + 1));
        }
        // R writes no cell above its row labels.
        let short = survey.cells + 1 == self.width && starts_with_label(records);
        if short && (!options.columns.takes(0) || options.names.is_some()) {
            return Ok(());
        }
        if survey.width > self.cells || survey.cells < self.width {
            let (named, width) = (survey.width, self.width);
            let message =
                format!("expected {named} cells as in the header on line {line}, found {width}");
            let problem = Problem::malformed(message);
            return Err(if short { problem.hint(LABELS_HINT) } else { problem }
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
    let mut taken = records.cells().enumerate().filter(|&(k, _)| options.columns.takes(k));
    let lacks_value = cells == pattern.cells
        && !options.missing_as_nan
        && (width > pattern.width
            || taken
                .find(|(_, cell)| !spelling::is_number(cell))
                .is_some_and(|(k, cell)| k < pattern.width && spelling::is_missing(cell)));
    let problem = if lacks_value { problem.hint(MISSING_HINT) } else { problem };
    if by_commas && cells + pattern.cells == 3 && texts == 0 {
        problem.hint(DECIMAL_HINT)
    } else if layout.separator == Separator::Tab
        && (empty || (text.contains(' ') && cells != pattern.cells))
    {
        problem.hint("if tabs and spaces only line the columns up, set `separator` to whitespace")
    } else if lacks_value {
        problem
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
        .hint("set `skip_blank_lines` or `missing_as_nan`")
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
