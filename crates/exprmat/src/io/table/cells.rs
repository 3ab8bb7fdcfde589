//! Splits one line of a table into cells, and tells comments from data.

use crate::io::Separator;
use crate::io::spelling::{is_not_available, is_number, trim};

/// The cells of a line, without their quotes and the blanks around them.
pub(super) struct Cells<'a> {
    rest: Option<&'a str>,
    separator: Separator,
    /// Whether a quote was left open at the end of the line.
    pub open: bool,
    /// Whether a quote was closed in the middle of a cell that spans lines. That is what a stray
    /// quote looks like once it has swallowed the rows below it.
    pub stray: bool,
}

#[inline]
fn is_blank(byte: u8) -> bool {
    byte == b' ' || byte == b'\t'
}

impl<'a> Cells<'a> {
    #[inline]
    pub fn new(line: &'a str, separator: Separator) -> Self {
        Self { rest: Some(line), separator, open: false, stray: false }
    }

    /// The length of the text before the next separator.
    #[inline]
    fn span(&self, text: &str) -> usize {
        let separator = self.separator.byte();
        let also = if self.separator == Separator::Whitespace { b'\t' } else { separator };
        text.bytes().position(|b| b == separator || b == also).unwrap_or(text.len())
    }

    /// Where a cell ends that starts with `1` and goes on ` + `. The spaces in `1 + 2i` separate
    /// nothing.
    #[cold]
    fn complex_end(&self, text: &str, real_end: usize) -> usize {
        let imaginary = text[real_end + 3..].trim_start_matches(' ');
        let end = text.len() - imaginary.len() + self.span(imaginary);
        if is_number(&text[..end]) { end } else { real_end }
    }

    /// Takes the cell at the start of `text`, which is a quote.
    #[inline]
    fn quoted(&mut self, text: &'a str) -> &'a str {
        let mut after = 1;
        loop {
            let Some(found) = text[after..].find('"') else {
                (self.rest, self.open) = (None, true);
                return text;
            };
            after += found + 1;
            if !text[after..].starts_with('"') {
                break;
            }
            after += 1;
        }
        let end = after + self.span(&text[after..]);
        self.rest = text.get(end + 1..);
        if text[after..end].bytes().all(is_blank) {
            return trim(&text[1..after - 1]);
        }
        self.stray |= text[..after].contains(['\n', '\r']);
        &text[..end]
    }
}

impl<'a> Iterator for Cells<'a> {
    type Item = &'a str;

    #[inline]
    fn next(&mut self) -> Option<&'a str> {
        let rest = self.rest?;
        let tabs_pad = self.separator != Separator::Tab;
        let padding = rest.bytes().take_while(|&b| b == b' ' || (tabs_pad && b == b'\t')).count();
        let text = &rest[padding..];
        match text.as_bytes().first() {
            None if self.separator == Separator::Whitespace => None,
            Some(b'"') => Some(self.quoted(text)),
            _ => {
                let mut end = self.span(text);
                if self.separator == Separator::Whitespace
                    && let [b' ', b'+' | b'-', b' ', ..] = text.as_bytes()[end..]
                {
                    end = self.complex_end(text, end);
                }
                self.rest = text.get(end + 1..);
                Some(text[..end].trim_ascii_end())
            }
        }
    }
}

/// A summary of the cells of a line.
#[derive(Clone, Copy, Default)]
pub(super) struct Survey {
    pub cells: usize,
    /// The number of cells up to the last that is not empty.
    pub width: usize,
    pub numbers: usize,
    pub texts: usize,
    pub starts_with_number: bool,
    pub starts_with_text: bool,
}

impl Survey {
    #[inline]
    pub fn of(line: &str, separator: Separator) -> Self {
        let mut survey = Self::default();
        for cell in Cells::new(line, separator) {
            survey.cells += 1;
            if !trim(cell).is_empty() {
                survey.width = survey.cells;
                *(if is_number(cell) { &mut survey.numbers } else { &mut survey.texts }) += 1;
            }
            if survey.cells == 1 {
                survey.starts_with_number = survey.numbers == 1;
                survey.starts_with_text = survey.texts == 1;
            }
        }
        survey
    }

    /// Whether there are numbers, and nothing else before any trailing separators.
    #[inline]
    pub fn is_clean(&self) -> bool {
        self.numbers > 0 && self.numbers == self.width
    }
}

/// Whether the text starts with a cell such as `#N/A` or `#DIV/0!`, in any of the languages of
/// Excel. A row that starts so must not pass for a comment.
#[inline]
pub(super) fn starts_with_sheet_error(text: &str) -> bool {
    let Some(rest) = text.strip_prefix('#') else { return false };
    let (code, after) = rest.split_at(rest.find([',', ';', '\t', ' ']).unwrap_or(rest.len()));
    if !code.is_empty() && code.bytes().all(|b| b == b'#') {
        // A column too narrow for its value, unless it is a ruled line or a heading.
        let next = after.split([',', ';', '\t', ' ']).find(|cell| !cell.is_empty());
        return code.len() > 2 && next.is_some_and(is_number);
    }
    let shouted = code.len() > 2 && !code.chars().any(char::is_lowercase);
    (shouted && (code.ends_with(['!', '?']) || (code.chars().count() == 3 && code.contains('/'))))
        || is_not_available(code)
}

/// Whether the whole line is a comment, or the fence around a table copied from Markdown.
#[inline]
pub(super) fn is_comment(line: &str) -> bool {
    // A tab is not skipped blindly: after one, `#1` may be the second cell of a row.
    let text = line.trim_start_matches(' ');
    match text.as_bytes() {
        [b'#', ..] => !starts_with_sheet_error(text),
        [b'%', ..] | [b'/', b'/', ..] | [b'`', b'`', b'`', ..] => true,
        [b'\t', ..] => ["# ", "% ", "// "].iter().any(|mark| trim(text).starts_with(mark)),
        _ => false,
    }
}

/// The line without a comment that follows its last number. A `#` anywhere else belongs to a cell.
#[inline]
pub(super) fn without_comment(line: &str) -> &str {
    let Some((before, after)) = line.split_once('#') else { return line };
    let mut words = before.split([',', ';', '\t', ' ']).filter(|word| !word.is_empty());
    let is_comment = if after.is_empty() || after.starts_with([' ', '\t']) {
        let in_quotes = before.matches('"').count() % 2 == 1;
        let own_cell =
            before.ends_with([',', ';']) || (before.ends_with('\t') && !after.starts_with(' '));
        !in_quotes && !own_cell && words.next_back().is_some_and(is_number)
    } else {
        let spaced = before.ends_with(' ') && !trim(before).ends_with([',', ';']);
        spaced && words.all(is_number) && !starts_with_sheet_error(&line[before.len()..])
    };
    if is_comment { before.trim_ascii_end() } else { line }
}
