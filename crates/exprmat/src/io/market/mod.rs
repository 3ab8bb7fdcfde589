//! Matrix Market files: a banner, comments, a line of sizes, and then one entry on each line.

mod banner;
mod fill;
pub(super) mod sparse;

use std::fmt::Write as _;
use std::format;
use std::io::Write;
use std::prelude::rust_2024::*;
use std::str::SplitAsciiWhitespace;

use self::banner::{Banner, Field, Symmetry, after_tag};
use self::fill::{Entry, Filler};
use super::chunks::{flush_if_full, text_buffer};
use super::element::Part;
use super::lines::Lines;
use super::memory::{self, Dense};
use super::numbers::Numbers;
use super::problem::{Place, Problem, Result, quote};
use super::spelling::{self, trim};
use super::{Element, ReadOptions};
use crate::MatrixRef;

/// Whether there is a banner near the top. Leaves `lines` where it was.
///
/// To the table reader a banner is a comment, and a coordinate file a valid table of three columns.
/// So the search goes on past whatever someone has put above it.
#[inline]
pub(super) fn has_banner(lines: &mut Lines<'_>) -> Result<bool> {
    lines.keep();
    let (mut found, mut others) = (false, 0);
    while !found && others < 32 && lines.kept_bytes() < 1 << 20 && lines.advance()? {
        found = is_banner(lines.text());
        others += usize::from(!is_filler(lines.text()));
    }
    lines.rewind();
    lines.release();
    Ok(found)
}

/// A comment that only mentions the format is not a banner.
#[inline]
fn is_banner(line: &str) -> bool {
    after_tag(line).is_some_and(|rest| {
        let first_word = rest.split_whitespace().next().unwrap_or("");
        trim(line).starts_with("%%M") || first_word.eq_ignore_ascii_case("matrix")
    })
}

#[inline]
fn is_filler(line: &str) -> bool {
    !line.starts_with(|c: char| c.is_ascii_digit())
        && matches!(trim(line).as_bytes(), [] | [b'%', ..] | [b'#'] | [b'#', b' ', ..])
}

/// Moves to the next line that holds data.
#[inline]
fn advance(lines: &mut Lines<'_>) -> Result<bool> {
    while lines.advance()? {
        if !is_filler(lines.text()) {
            return Ok(true);
        }
    }
    Ok(false)
}

/// All that comes before the entries.
struct Header {
    banner: Banner,
    rows: usize,
    cols: usize,
    /// The number of entries that follow.
    count: usize,
    /// The number of the line of sizes.
    line: u64,
}

impl Header {
    #[inline]
    fn read(lines: &mut Lines<'_>) -> Result<Self> {
        let banner @ Banner { coordinate, symmetry, .. } = read_banner(lines)?;
        if !advance(lines)? {
            let message = "expected the line of sizes, found the end of the file";
            return Err(Problem::malformed(message).at(lines.number(), 1));
        }
        let line = lines.number();
        let mut words = Words::new(lines);
        let (rows, cols) =
            (words.size("the number of rows")?, words.size("the number of columns")?);
        let listed = coordinate.then(|| words.size("the number of entries")).transpose()?;
        words.end()?;

        if symmetry != Symmetry::General && rows != cols {
            let message =
                format!("expected a square matrix, as it has a symmetry, found {rows}x{cols}");
            return Err(Problem::malformed(message).at(line, 2));
        }
        let len = || memory::count(rows, cols).map_err(|problem| problem.at(line, 1));
        let count = match (listed, symmetry) {
            (Some(count), _) => count,
            (_, Symmetry::General) => len()?,
            (_, Symmetry::Skew) => (len()? - rows) / 2,
            _ => (len()? - rows) / 2 + rows,
        };
        Ok(Self { banner, rows, cols, count, line })
    }
}

pub(super) fn read<T: Element>(lines: &mut Lines<'_>, options: &ReadOptions) -> Result<Dense<T>> {
    let header @ Header { banner, rows, cols, line, .. } = Header::read(lines)?;
    if banner.coordinate {
        let fits =
            memory::count(rows, cols).and_then(|_| check_dense_size::<T>(rows, cols, options));
        fits.map_err(|problem| problem.at(line, 1))?;
    }
    let mut filler = Filler::new(rows, cols, banner.symmetry);
    read_entries(lines, options, &header, |entry| filler.add(entry))?;
    filler.finish()
}

/// Reads the rest of the file, and gives each entry to `sink`.
fn read_entries<T: Element>(
    lines: &mut Lines<'_>,
    options: &ReadOptions,
    header: &Header,
    mut sink: impl FnMut(Entry<T>) -> Result<()>,
) -> Result<()> {
    let Header { banner: Banner { coordinate, field, symmetry }, rows, cols, count, .. } = *header;
    // An array goes down each column: all of it, or the part in the lower triangle.
    let top = |col: usize| match symmetry {
        Symmetry::General => 0,
        Symmetry::Skew => col + 1,
        _ => col,
    };
    let mut next = (top(0), 0);
    let mut numbers = Numbers::new(options.decimal_mark, false);
    for found in 0..count {
        if !advance(lines)? {
            let message = format!("expected {count} entries, but the file ends after {found}");
            return Err(Problem::malformed(message).at(lines.number(), 1));
        }
        let mut words = Words::new(lines);
        let (row, col) = match coordinate {
            true => (words.index("row", rows)?, words.index("column", cols)?),
            false => next,
        };
        next = if row + 1 < rows { (row + 1, col) } else { (top(col + 1), col + 1) };
        let place = Place { line: words.place.line, column: words.place.column + 1 };
        let value = words.value(field, &mut numbers)?;
        words.end()?;
        sink(Entry { row, col, value, place })?;
    }
    if advance(lines)? {
        let message = format!("expected the end of the file after {count} entries, found more");
        return Err(Problem::malformed(message).at(lines.number(), 1));
    }
    numbers.finish()
}

#[inline]
fn read_banner(lines: &mut Lines<'_>) -> Result<Banner> {
    while lines.advance()? {
        if let Some(rest) = after_tag(lines.text()).filter(|_| is_banner(lines.text())) {
            return Banner::parse(rest, lines.number());
        }
        if !is_filler(lines.text()) {
            break;
        }
    }
    let message = format!("expected a %%MatrixMarket banner, found {}", quote(lines.text()));
    Err(Problem::malformed(message)
        .hint("set `skip_rows` to reach it, or `format` if there is none")
        .at(lines.number(), 1))
}

fn check_dense_size<T>(rows: usize, cols: usize, options: &ReadOptions) -> Result<()> {
    let bytes = (rows * cols) as u128 * size_of::<T>() as u128;
    let limit = options.max_dense_bytes;
    if bytes <= limit.into() {
        return Ok(());
    }
    let message =
        format!("a dense {rows}x{cols} matrix takes {bytes} bytes, over the limit of {limit}");
    Err(Problem::too_large(message).hint("`max_dense_bytes` raises it"))
}

/// The words of one line.
struct Words<'a> {
    rest: SplitAsciiWhitespace<'a>,
    /// Of the last word taken.
    place: Place,
}

impl<'a> Words<'a> {
    #[inline]
    fn new(lines: &'a Lines<'_>) -> Self {
        let place = Place { line: lines.number(), column: 0 };
        Self { rest: lines.text().split_ascii_whitespace(), place }
    }

    #[inline]
    fn word(&mut self, expected: &str) -> Result<&'a str> {
        self.place.column += 1;
        self.rest.next().ok_or_else(|| self.unexpected(expected, "the end of the line"))
    }

    #[inline]
    fn unexpected(&self, expected: &str, found: &str) -> Problem {
        Problem::malformed(format!("expected {expected}, found {found}")).at_place(self.place)
    }

    #[inline]
    fn size(&mut self, expected: &str) -> Result<usize> {
        let word = self.word(expected)?;
        spelling::size(word).ok_or_else(|| self.unexpected(expected, &quote(word)))
    }

    /// Reads an index that counts from one, and returns it counting from zero.
    #[inline]
    fn index(&mut self, axis: &str, len: usize) -> Result<usize> {
        let word = self.word("an index")?;
        match spelling::size(word) {
            Some(index) if (1..=len).contains(&index) => Ok(index - 1),
            _ => Err(self.unexpected(&format!("a {axis} from 1 to {len}"), &quote(word))),
        }
    }

    #[inline]
    fn value<T: Element>(&mut self, field: Field, numbers: &mut Numbers) -> Result<T> {
        let re = match field {
            Field::Pattern => return Ok(T::one()),
            Field::Integer => numbers.integer::<T>(self.word("an integer")?, self.place)?,
            _ => numbers.part::<T>(self.word("a number")?, self.place)?,
        };
        if field != Field::Complex {
            return Ok(T::join_parts(re, Part::ZERO));
        }
        let im = numbers.imaginary::<T>(self.word("an imaginary part")?, self.place)?;
        Ok(T::join_parts(re, im))
    }

    #[inline]
    fn end(mut self) -> Result<()> {
        self.place.column += 1;
        match self.rest.next() {
            None => Ok(()),
            Some(word) => Err(self.unexpected("the end of the line", &quote(word))),
        }
    }
}

/// The word in the banner for these values.
fn field_of<T: Element>(mut values: impl Iterator<Item = T>) -> &'static str {
    let beyond_i64 = |value: T| format!("{:?}", value.split_parts().0).parse::<i64>().is_err();
    match T::Part::LETTER {
        _ if T::IS_COMPLEX => "complex",
        'f' => "real",
        // SciPy's word for what does not fit `i64`. Few others know it, so it is a last resort.
        'u' if size_of::<T>() == 8 && values.any(beyond_i64) => "unsigned-integer",
        _ => "integer",
    }
}

pub(super) fn write<T: Element>(out: &mut dyn Write, matrix: MatrixRef<'_, T>) -> Result<()> {
    let (rows, cols) = matrix.shape();
    let len = memory::count(rows, cols)?;
    let entries = || (0..len).map(|k| matrix[(k % rows, k / rows)]);
    let field = field_of(entries());
    let mut text = text_buffer()?;
    if len == 0 {
        // SciPy reads an empty matrix only in coordinate form.
        _ = writeln!(text, "%%MatrixMarket matrix coordinate {field} general\n{rows} {cols} 0");
    } else {
        _ = writeln!(text, "%%MatrixMarket matrix array {field} general\n{rows} {cols}");
    }
    for (re, im) in entries().map(T::split_parts) {
        _ = match T::IS_COMPLEX {
            true => writeln!(text, "{re:?} {im:?}"),
            false => writeln!(text, "{re:?}"),
        };
        flush_if_full(out, &mut text)?;
    }
    Ok(out.write_all(text.as_bytes())?)
}
