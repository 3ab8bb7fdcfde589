//! Finds the names of the columns, and the columns that go by given names.
//!
//! Both look over the lines above the data, and leave `lines` where it was.

use std::format;
use std::prelude::rust_2024::*;

use super::cells::{Cells, Survey};
use super::header;
use super::labels::starts_with_label;
use super::records::Records;
use super::sniff::Layout;
use crate::io::columns::Choice;
use crate::io::lines::Lines;
use crate::io::problem::{Problem, Result, quote};
use crate::io::spelling::{bare, size, trim};
use crate::io::{ReadOptions, Separator, memory};

/// A line with a cell for each column.
pub(super) struct NameRow {
    line: u64,
    commented: bool,
    /// Whether the line has no cell above the first column, as when that holds row labels.
    short: bool,
    /// One for each column.
    names: Vec<String>,
}

impl NameRow {
    /// The current line, if it fits the columns.
    #[inline]
    fn of(records: &Records<'_, '_>, layout: &Layout) -> Result<Option<Self>> {
        let commented = records.is_comment();
        let text = match commented {
            true => trim(records.text()).trim_start_matches(['#', '%', '/']),
            false => records.text(),
        };
        // One column has no separator, so `Sensor 1` is one name.
        let single = layout.typical.cells == 1 && !commented;
        let separator = if single { Separator::Tab } else { layout.separator };
        let survey = Survey::of(text, separator);
        let short = survey.cells + 1 == layout.widest && !commented;
        let fits = short || (survey.cells >= layout.widest && survey.width <= layout.typical.cells);
        if !fits || survey.width == 0 || (commented && (survey.numbers > 0 || text.contains(": ")))
        {
            return Ok(None);
        }
        let mut names = Vec::new();
        let cells = short.then_some("").into_iter().chain(Cells::new(text, separator));
        for cell in cells.take(layout.widest.max(survey.width)) {
            memory::push(&mut names, unescape(bare(cell))?)?;
        }
        Ok(Some(Self { line: records.line(), commented, short, names }))
    }

    /// Whether the cells look like names, and not like groups, units or a ruled line.
    #[inline]
    fn is_plausible(&self) -> bool {
        let names = &self.names[usize::from(self.names[0].is_empty())..];
        let is_name =
            |name: &String| name.contains(char::is_alphanumeric) && !name.starts_with(['(', '[']);
        names.iter().all(is_name) && names.windows(2).all(|pair| pair[0] != pair[1])
    }

    #[inline]
    fn has(&self, name: &str) -> bool {
        self.names.iter().any(|own| own == name)
    }

    #[inline]
    fn column(&self, name: &str) -> Result<usize> {
        let mut columns = (0..self.names.len()).filter(|&k| self.names[k] == name);
        match (columns.next(), columns.next()) {
            (Some(column), None) => Ok(column),
            (Some(_), Some(second)) => {
                Err(Problem::ambiguous(format!("two columns are named {}", quote(name)))
                    .hint("set `columns` to choose by index")
                    .at(self.line, second + 1))
            }
            (None, _) => {
                const SHOWN: usize = 20;
                let names = self.names.iter().filter(|name| !name.is_empty());
                let more = if names.clone().count() > SHOWN { " and more" } else { "" };
                let names = Vec::from_iter(names.take(SHOWN).map(|name| quote(name))).join(", ");
                let message =
                    format!("expected a column named {}, found {names}{more}", quote(name));
                Err(Problem::malformed(message).at(self.line, 1))
            }
        }
    }
}

/// A quote inside a quoted cell is written twice.
#[inline]
fn unescape(cell: &str) -> Result<String> {
    let mut name = String::new();
    memory::reserve_text(&mut name, cell.len())?;
    name.extend(cell.split("\"\"").flat_map(|part| ["\"", part]).skip(1));
    Ok(name)
}

/// The columns that `columns_named` asks for, and the line that names them.
pub(super) struct Named {
    pub choice: Choice,
    /// `None` if it is a comment.
    pub header_line: Option<u64>,
}

/// Looks for the last line above the data that has all of `wanted`.
#[inline]
pub(super) fn resolve(
    lines: &mut Lines<'_>,
    layout: &Layout,
    options: &ReadOptions,
    wanted: &[String],
) -> Result<Named> {
    let found = |row: &NameRow| wanted.iter().filter(|name| row.has(name)).count();
    let rank = |row: &NameRow| (found(row), !row.commented, !row.short || found(row) == 0);
    let spaced = layout.separator == Separator::Whitespace;
    let (mut best, mut labelled) = (None::<NameRow>, false);
    lines.keep();
    let mut records = Records::new(lines, layout, options);
    records.with_comments = true;
    while records.advance()? {
        let survey = Survey::of(records.text(), layout.separator);
        let numeric = survey.numbers > 0 && !records.is_comment();
        // Names that are numbers can only be those of a header's first row.
        let below_header = best.as_ref().is_some_and(|row| {
            !row.commented && (found(row) == wanted.len() || !(spaced || row.short))
        });
        let like_data = numeric
            && survey.cells == layout.typical.cells
            && survey.numbers >= layout.typical.numbers;
        if let Some(row) = NameRow::of(&records, layout)?
            && (!numeric || (found(&row) > 0 && !below_header))
            && best.as_ref().is_none_or(|best| rank(&row) >= rank(best))
        {
            best = Some(row);
        }
        if like_data {
            labelled = starts_with_label(&records);
            break;
        }
    }
    lines.rewind();
    lines.release();

    // Unless the first column can hold row labels, nothing shows which name is lacking.
    let row = best.filter(|row| labelled || !row.short).ok_or_else(|| {
        Problem::malformed(format!(
            "expected a header with a name for each of {} columns, as `columns_named` is set",
            layout.widest
        ))
        .hint("set `columns` to choose by index")
    })?;
    let columns = wanted.iter().map(|name| row.column(name)).collect::<Result<Vec<_>>>()?;
    let header_line = (!row.commented).then_some(row.line);
    Ok(Named { choice: Choice::listed(columns), header_line })
}

/// The name of every column, or none if no line above the data names them.
#[inline]
pub(super) fn all(
    lines: &mut Lines<'_>,
    layout: &Layout,
    options: &ReadOptions,
) -> Result<Vec<String>> {
    lines.keep();
    let mut records = Records::new(lines, layout, options);
    let start = header::skip(&mut records, layout, options, None)?;
    let first_row = if start.found { records.line() } else { u64::MAX };
    let data_line = layout.size.map_or(first_row, |size| size.line);
    let counts = start.found && records.cells().next().and_then(size).is_some_and(|k| k <= 1);
    lines.rewind();

    // With these a title can pass for names, so the lower line wins. Otherwise that holds units.
    let titles_fit = layout.separator == Separator::Whitespace || layout.widest == 1;
    let mut best: Option<NameRow> = None;
    let mut records = Records::new(lines, layout, options);
    records.with_comments = true;
    while records.advance()? && records.line() < data_line {
        let row = NameRow::of(&records, layout)?.filter(|row| {
            let padded_title = row.names.len() > 1 && row.names[1..].iter().all(String::is_empty);
            // A line that is one name short is a title, unless something points to row labels.
            let labelled = layout.typical.starts_with_text
                || !options.columns.takes(0)
                || (counts && records.text().starts_with(['"', ' ']))
                || (!titles_fit && row.names.len() > 2);
            !padded_title && (labelled || !row.short)
        });
        let rank = |row: &NameRow| (!row.commented, row.is_plausible(), !row.short);
        let lower_wins = titles_fit || records.gap.is_some();
        match (&best, row) {
            // Only a comment just above the data can be a header.
            (Some(old), None) if old.commented => best = None,
            (Some(old), Some(row)) if rank(&row) < rank(old) && !old.commented => {}
            (Some(old), Some(row))
                if rank(&row) == rank(old) && rank(old).0 && rank(old).1 && !lower_wins => {}
            (_, Some(row)) => best = Some(row),
            (_, None) => {}
        }
    }
    lines.rewind();
    lines.release();
    Ok(best.map_or_else(Vec::new, |row| row.names))
}

/// The names of the `count` columns that are taken, in their order in the matrix.
#[inline]
pub(super) fn taken(names: &[String], choice: &Choice, count: usize) -> Result<Vec<String>> {
    let mut taken = Vec::new();
    if !names.is_empty() {
        memory::reserve(&mut taken, count)?;
        taken.resize(count, String::new());
        for (column, slot) in choice.picks(names.len()).filter(|&(_, slot)| slot < count) {
            let name = names.get(column).map_or("", String::as_str);
            memory::reserve_text(&mut taken[slot], name.len())?;
            taken[slot].push_str(name);
        }
    }
    Ok(taken)
}
