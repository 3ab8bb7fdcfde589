//! Text tables, plain and sized.
//!
//! `sniff` finds the separator, `header` passes over what stands above the data, and `rows` reads
//! the rest. Whether a first line of two integers is a size or a row can be told only at the end,
//! so it is held back and settled here. `names` finds the names of the columns. `halves`, `labels`
//! and `octave` each watch for one way in which a table of numbers can mean something else.

mod cells;
mod halves;
mod header;
mod labels;
mod names;
mod octave;
mod records;
mod rows;
mod sniff;
mod write;

use std::format;
use std::prelude::rust_2024::*;

use self::records::Records;
use self::rows::Body;
use self::sniff::{Layout, SizeLine};
pub(super) use self::write::write;
use super::lines::Lines;
use super::memory::{self, Dense};
use super::numbers::Numbers;
use super::problem::{Place, Problem, Result};
use super::{Element, Format, ReadOptions, Separator};

/// `named_plain` says that the extension, such as `.tsv`, speaks against a size line. `names`
/// receives those of the columns taken.
pub(super) fn read<T: Element>(
    lines: &mut Lines<'_>,
    options: &ReadOptions,
    named_plain: bool,
    names: Option<&mut Vec<String>>,
) -> Result<Dense<T>> {
    let layout = sniff::layout(lines, options)?;
    if let Some(wanted) = &options.names {
        if layout.widest == 0 {
            return Err(Problem::malformed(
                "expected a header above rows of numbers, found no such rows",
            )
            .hint(sniff::SEPARATORS_HINT));
        }
        let named = names::resolve(lines, &layout, options, wanted)?;
        let options = ReadOptions { columns: named.choice, ..options.clone() };
        if let Some(names) = names {
            names.clone_from(wanted);
        }
        return read_body(lines, &layout, &options, named_plain, named.header_line);
    }
    let Some(names) = names else { return read_body(lines, &layout, options, named_plain, None) };
    let all = names::all(lines, &layout, options)?;
    let dense = read_body(lines, &layout, options, named_plain, None)?;
    *names = names::taken(&all, &options.columns, dense.cols)?;
    Ok(dense)
}

/// The name of every column, from the first lines alone.
#[inline]
pub(super) fn names(lines: &mut Lines<'_>, options: &ReadOptions) -> Result<Vec<String>> {
    let layout = sniff::layout(lines, options)?;
    names::all(lines, &layout, options)
}

/// `header_line` is known to hold names.
fn read_body<T: Element>(
    lines: &mut Lines<'_>,
    layout: &Layout,
    options: &ReadOptions,
    named_plain: bool,
    header_line: Option<u64>,
) -> Result<Dense<T>> {
    let mut records = Records::new(lines, layout, options);
    let mut start = match layout.size {
        Some(_) => header::Start { found: records.advance()?, header: None },
        None => header::skip(&mut records, layout, options, header_line)?,
    };
    let mut size = layout.size;
    if start.found && start.header.is_some() && options.format.is_none() {
        size = sniff::size_line(records.text(), records.line(), options)?;
        start.found = size.is_none() || records.advance()?;
    }
    // Two names above two integers make them a row.
    let likely_plain = named_plain || start.header.is_some_and(|header| header.survey.cells == 2);
    let mut body = match start.found {
        true => rows::read(&mut records, layout, start.header, size, options)?,
        false => Body { first_line: records.line(), rows: 0, width: 0, values: Vec::new() },
    };

    let noted = records.noted_shape.or(records.octave.shape());
    if let Some(size) = size {
        if records.octave.by_columns && size.cols != 1 {
            return by_columns(size, body, options);
        }
        if is_size(size, &body, layout, options, noted, likely_plain)? {
            (body.rows, body.width) = (size.rows, size.cols);
        } else {
            restore_first_row(size, &mut body, options)?;
        }
    } else if !start.found {
        (body.rows, body.width) = noted
            .filter(|&(rows, cols)| (rows == 0 || cols == 0) && start.header.is_none())
            .ok_or_else(|| no_data(start.header.map(|header| header.line)))?;
    }

    records.octave.check_shape(body.rows, body.width)?;
    let cols = options.columns.count(body.width)?;
    Ok(Dense { rows: body.rows, cols, row_major: true, values: body.values })
}

/// The matrix whose entries are the one column of `body`, which is how Octave saves integers.
fn by_columns<T>(size: SizeLine, body: Body<T>, options: &ReadOptions) -> Result<Dense<T>> {
    let SizeLine { line, rows, cols } = size;
    if !options.columns.is_all() {
        let message = "expected a table, as `columns` is set, found Octave's list of entries";
        return Err(Problem::malformed(message).at(line, 1));
    }
    if body.width > 1 || rows.checked_mul(cols) != Some(body.rows) {
        let found = body.values.len();
        let message =
            format!("expected the {rows}x{cols} numbers that Octave saved, found {found}");
        return Err(Problem::malformed(message).at(line, 1));
    }
    Ok(Dense { rows, cols, row_major: false, values: body.values })
}

#[inline]
fn no_data(last_text: Option<u64>) -> Problem {
    match last_text {
        None => Problem::malformed("expected a row of numbers, found no data in the file"),
        Some(line) => {
            Problem::malformed("expected a row of numbers, but no line up to this last one has any")
                .hint(sniff::SEPARATORS_HINT)
                .at(line, 1)
        }
    }
}

/// Decides whether the first line gives the size, rather than being a row of two.
fn is_size<T>(
    size: SizeLine,
    body: &Body<T>,
    layout: &Layout,
    options: &ReadOptions,
    noted: Option<(usize, usize)>,
    likely_plain: bool,
) -> Result<bool> {
    let SizeLine { line, rows, cols } = size;
    let fits_sized = match body.rows {
        0 => rows == 0 || cols == 0,
        _ => (body.rows, body.width) == (rows, cols),
    };
    let by_blanks = matches!(layout.separator, Separator::Tab | Separator::Whitespace);
    let fits_plain = options.format != Some(Format::SizedTable)
        && by_blanks
        && (body.rows == 0 || body.width == 2);
    match (fits_sized, fits_plain) {
        (true, true) if noted == Some((rows, cols)) => Ok(true),
        (true, true) if noted == Some((body.rows + 1, 2)) || likely_plain => Ok(false),
        (true, true) => Err(Problem::ambiguous(format!(
            "\"{rows} {cols}\" could be the size of a {rows}x{cols} matrix or the first row of a {}x2 one",
            body.rows + 1
        ))
        .hint("set `format` to a sized table or a plain one")
        .at(line, 1)),
        (false, false) if options.format.is_some() => Err(Problem::malformed(format!(
            "expected {rows}x{cols} numbers below this line, found {}x{}",
            body.rows, body.width
        ))
        .at(line, 1)),
        (false, false) => Err(Problem::malformed(format!(
            "expected rows of 2 cells as on line {line}, or the {rows}x{cols} numbers that it \
             gives as a size, found {}x{}",
            body.rows, body.width
        ))
        .at(body.first_line, body.width.min(2) + 1)),
        (sized, _) => Ok(sized),
    }
}

fn restore_first_row<T: Element>(
    size: SizeLine,
    body: &mut Body<T>,
    options: &ReadOptions,
) -> Result<()> {
    let count = options.columns.count(2).map_err(|problem| problem.at(size.line, 3))?;
    let mut row = std::vec![T::zero(); count];
    let mut numbers = Numbers::new(None, false);
    for (column, slot) in options.columns.picks(2) {
        let place = Place { line: size.line, column: column + 1 };
        row[slot] = numbers.element(&[size.rows, size.cols][column].to_string(), place)?;
    }
    memory::reserve(&mut body.values, count)?;
    body.values.splice(..0, row);
    (body.rows, body.width) = (body.rows + 1, 2);
    Ok(())
}
