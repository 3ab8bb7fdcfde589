//! Works out a table's separator from its first lines.
//!
//! Counting characters would be fooled by titles and by decimal commas. What counts here is which
//! separator cuts a line into numbers.

use std::format;
use std::prelude::rust_2024::*;

use super::cells::{Cells, Survey, is_comment, without_comment};
use crate::io::lines::Lines;
use crate::io::problem::{Problem, Result, quote};
use crate::io::spelling::{self, trim};
use crate::io::{DecimalMark, Format, ReadOptions, Separator};

/// Sampling stops after this many lines with numbers, or sooner if they are long.
const SAMPLE_LINES: usize = 32;
const SAMPLE_BYTES: usize = 1 << 20;
/// A file is given up on when this many lines of text hold no number.
const PREAMBLE_LINES: usize = 10_000;
/// The same for comments and text together, unless one line may be longer.
const PREAMBLE_BYTES: usize = 16 << 20;

pub(super) const SEPARATORS_HINT: &str =
    "cells are separated by commas, semicolons, tabs or spaces";

/// A first line that could be `rows cols`.
#[derive(Clone, Copy)]
pub(super) struct SizeLine {
    pub line: u64,
    pub rows: usize,
    pub cols: usize,
}

pub(super) struct Layout {
    pub separator: Separator,
    /// Whether the caller or the file stated the separator.
    pub stated: bool,
    pub size: Option<SizeLine>,
    /// The lines up to this one hold no cells: they are comments, `sep=;` or the size line.
    pub body_after: u64,
    /// A line that is typical of the data, to compare the lines above the data with.
    pub typical: Survey,
    /// The greatest `width` among the lines like `typical`, which may lack its last values.
    pub widest: usize,
}

struct Vote {
    line: u64,
    separator: Separator,
    survey: Survey,
}

/// Looks at the first lines, and leaves `lines` where it was.
#[inline]
pub(super) fn layout(lines: &mut Lines<'_>, options: &ReadOptions) -> Result<Layout> {
    let comments = options.comments != Some(false);
    let (mut stated, mut size, mut body_after) = (options.separator, None, 0);
    let mut votes: Vec<Vote> = Vec::new();
    let (mut at_top, mut seen) = (true, 0);
    lines.keep();
    while votes.len() < SAMPLE_LINES && lines.advance()? {
        let (text, line) = (lines.text(), lines.number());
        if !(trim(text).is_empty() || comments && is_comment(text)) {
            seen += 1;
            let text = if comments { without_comment(text) } else { text };
            if at_top && let Some(separator) = separator_line(text, line)? {
                (stated, body_after) = (stated.or(Some(separator)), line);
            } else if std::mem::take(&mut at_top)
                && let Some(found) = size_line(text, line, options)?
            {
                (size, body_after) = (Some(found), line);
            } else if let Some(separator) = stated.or_else(|| guess(text, options.decimal_mark)) {
                let survey = Survey::of(text, separator);
                if survey.numbers > 0 {
                    votes.push(Vote { line, separator, survey });
                }
            }
        }
        let kept = lines.kept_bytes();
        if kept > SAMPLE_BYTES && !votes.is_empty() {
            break;
        }
        if votes.is_empty()
            && (seen > PREAMBLE_LINES || kept > PREAMBLE_BYTES.max(options.max_line_bytes))
        {
            return Err(Problem::too_large("expected a row of numbers by this line")
                .hint(SEPARATORS_HINT)
                .hint("to pass over more text, set `skip_rows`")
                .at(line, 1));
        }
    }
    lines.rewind();

    let (separator, typical) = match elect(&votes) {
        Some(vote) if vote.separator == Separator::Tab && mixes_blanks(&votes) => {
            (Separator::Whitespace, vote.survey)
        }
        Some(vote) => (vote.separator, vote.survey),
        None => (stated.unwrap_or(Separator::Whitespace), Survey::default()),
    };
    let alike = votes.iter().filter(|vote| vote.survey.cells == typical.cells);
    let widest = alike.map(|vote| vote.survey.width).max().unwrap_or(0);
    lines.release();
    Ok(Layout { separator, stated: stated.is_some(), size, body_after, typical, widest })
}

/// The first line of several numbers and nothing else, or failing that the last line of the
/// commonest kind. Titles come first and are few.
#[inline]
fn elect(votes: &[Vote]) -> Option<&Vote> {
    let alike = |vote: &Vote| {
        let kind = |v: &Vote| (v.separator, v.survey.cells);
        votes.iter().filter(|other| kind(other) == kind(vote)).count()
    };
    let clean = votes.iter().find(|vote| vote.survey.is_clean() && vote.survey.numbers > 1);
    clean.or_else(|| votes.iter().max_by_key(|vote| (alike(vote), vote.line)))
}

/// Whether some rows have tabs and others spaces, with no empty cell among them.
#[inline]
fn mixes_blanks(votes: &[Vote]) -> bool {
    let spaced = |v: &Vote| v.separator == Separator::Whitespace && v.survey.numbers > 1;
    votes.iter().any(|v| spaced(v) && v.survey.is_clean())
        && votes.iter().all(|v| v.separator != Separator::Tab || v.survey.is_clean())
}

/// The separator that one line suggests, if it has any number.
#[inline]
fn guess(line: &str, mark: Option<DecimalMark>) -> Option<Separator> {
    // The start of a long line says as much as all of it.
    let start = &line[..line.floor_char_boundary(64 << 10)];
    let cut = start.rfind([',', ';', '\t', ' ']).filter(|_| start.len() < line.len());
    let line = &line[..cut.unwrap_or(line.len())];

    let split = |separator| Some(Survey::of(line, separator)).filter(|survey| survey.numbers > 0);
    let several = |separator| split(separator).filter(|survey| survey.cells > 1);
    if several(Separator::Semicolon).is_some() {
        return Some(Separator::Semicolon);
    }
    let commas_separate = mark != Some(DecimalMark::Comma) || line.contains('"');
    let commas = several(Separator::Comma).filter(|_| commas_separate);
    let spaces = split(Separator::Whitespace);

    if let Some(tabs) = several(Separator::Tab) {
        let filled = tabs.numbers + tabs.texts;
        if (tabs.texts > 0 || filled == 1) && commas.is_some_and(|survey| survey.is_clean()) {
            return Some(Separator::Comma);
        }
        let grouped = |cell: &str| cell.contains(' ') && spelling::is_number_with_some_mark(cell);
        let only_padding = tabs.texts > 0
            && filled == tabs.width
            && spaces.is_some_and(|survey| survey.is_clean())
            && !Cells::new(line, Separator::Tab).any(grouped);
        return Some(if only_padding { Separator::Whitespace } else { Separator::Tab });
    }

    let score = |survey: Survey| survey.numbers as isize - survey.texts as isize;
    match (commas, spaces) {
        (Some(commas), Some(spaces)) if spaces.cells > 1 && score(spaces) > score(commas) => {
            Some(Separator::Whitespace)
        }
        (Some(_), _) => Some(Separator::Comma),
        (None, spaces) => spaces.map(|_| Separator::Whitespace),
    }
}

/// Reads the `sep=;` line that tells Excel the separator.
#[inline]
fn separator_line(text: &str, line: u64) -> Result<Option<Separator>> {
    let text = text.trim_matches('"');
    let Some((key, value)) = text.split_once('=') else { return Ok(None) };
    if !key.eq_ignore_ascii_case("sep") {
        return Ok(None);
    }
    match value.as_bytes().first() {
        Some(b',') => Ok(Some(Separator::Comma)),
        Some(b';') => Ok(Some(Separator::Semicolon)),
        Some(b'\t') => Ok(Some(Separator::Tab)),
        Some(b' ') => Ok(Some(Separator::Whitespace)),
        _ => {
            let found = quote(text);
            let message = format!("expected a comma, semicolon, tab or space, found {found}");
            Err(Problem::malformed(message).at(line, 1))
        }
    }
}

#[inline]
pub(super) fn size_line(text: &str, line: u64, options: &ReadOptions) -> Result<Option<SizeLine>> {
    let parse = |gaps: &[char]| {
        let mut words = text.split(gaps).filter(|word| !word.is_empty()).map(spelling::size);
        let (rows, cols) = (words.next()??, words.next()??);
        words.next().is_none().then_some(SizeLine { line, rows, cols })
    };
    match options.format {
        Some(Format::SizedTable) => parse(&[' ', '\t', ',', ';']).map(Some).ok_or_else(|| {
            Problem::malformed(format!("expected `rows cols`, found {}", quote(text))).at(line, 1)
        }),
        Some(_) => Ok(None),
        // Any tab but one between the two numbers marks an empty cell, and so a row of data.
        None => Ok(parse(&[' ', '\t']).filter(|_| {
            !text.contains('\t') || text.split('\t').all(|cell| !trim(cell).is_empty())
        })),
    }
}
