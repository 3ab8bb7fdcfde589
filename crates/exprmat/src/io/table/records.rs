//! Steps through the rows of a table, past comments and over line breaks inside quotes.

use std::format;

use super::cells::{Cells, Survey, is_comment, without_comment};
use super::octave::Notes;
use super::sniff::Layout;
use super::write::parse_shape_note;
use crate::io::lines::Lines;
use crate::io::problem::{Problem, Result, quote};
use crate::io::spelling::trim;
use crate::io::{ReadOptions, Separator};

/// How many lines one row may span. Without a limit, a stray quote would swallow the file.
const MAX_SPAN: usize = 100;

pub(super) struct Records<'a, 'r> {
    lines: &'a mut Lines<'r>,
    layout: &'a Layout,
    comments: Option<bool>,
    /// The length of the current row without its comment.
    len: usize,
    /// The first blank or ruled line between the current row and the one before it.
    pub gap: Option<u64>,
    /// The first line passed over that was `""`, which is how a lone missing value is written.
    pub quoted_gap: Option<u64>,
    /// What `gap` is made of.
    pub passed: Passed,
    /// The shape given by a comment from our writer.
    pub noted_shape: Option<(usize, usize)>,
    pub octave: Notes,
    /// Whether `advance` stops at comments too.
    pub with_comments: bool,
}

/// The lines with no value between two rows.
#[derive(Clone, Copy, Default)]
pub(super) struct Passed {
    pub blank: usize,
    /// Rows of empty cells, such as `,,` or `""`.
    pub empty: usize,
    /// Whether one was a line of `#`.
    pub ruled: bool,
}

impl<'a, 'r> Records<'a, 'r> {
    #[inline]
    pub fn new(lines: &'a mut Lines<'r>, layout: &'a Layout, options: &ReadOptions) -> Self {
        Self {
            lines,
            layout,
            comments: options.comments,
            len: 0,
            gap: None,
            quoted_gap: None,
            passed: Passed::default(),
            noted_shape: None,
            octave: Notes::default(),
            with_comments: false,
        }
    }

    #[inline]
    pub fn text(&self) -> &str {
        &self.lines.text()[..self.len]
    }

    #[inline]
    pub fn line(&self) -> u64 {
        self.lines.number()
    }

    #[inline]
    pub fn cells(&self) -> Cells<'_> {
        Cells::new(self.text(), self.layout.separator)
    }

    #[inline]
    pub fn is_comment(&self) -> bool {
        self.comments != Some(false) && is_comment(self.lines.text())
    }

    /// Moves to the next row that has something in a cell.
    #[inline]
    pub fn advance(&mut self) -> Result<bool> {
        (self.gap, self.passed) = (None, Passed::default());
        while self.lines.advance()? {
            if self.line() <= self.layout.body_after && !self.is_comment() {
                continue;
            }
            let text = self.lines.text();
            self.len = text.len();
            // Nearly every row starts like a number and has no quote or comment.
            let special = text.bytes().fold(false, |any, b| any | (b == b'"') | (b == b'#'));
            let numeric = matches!(text.as_bytes().first(), Some(b'0'..=b'9' | b'-'));
            if (numeric && !special) || self.examine()? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Says whether the current line starts a row, and if so finds where the row ends.
    #[inline]
    fn examine(&mut self) -> Result<bool> {
        self.octave.see(self.lines.text(), self.lines.number())?;
        if self.is_comment() {
            if self.with_comments {
                return Ok(true);
            }
            if self.line() <= self.layout.body_after {
                return Ok(false);
            }
            self.noted_shape = parse_shape_note(self.lines.text()).or(self.noted_shape);
            // Excel shows a number that is too wide for its column like this.
            if self.len > 2 && self.text().bytes().all(|b| b == b'#') {
                self.gap = self.gap.or(Some(self.line()));
                self.passed.ruled = true;
            }
            return self.check_comment().map(|()| false);
        }
        if self.comments != Some(false) {
            self.len = without_comment(self.lines.text()).len();
        }
        if self.text().contains('"') {
            self.close_quotes()?;
        }
        if self.cells().any(|cell| !trim(cell).is_empty()) {
            return Ok(true);
        }
        self.gap = self.gap.or(Some(self.line()));
        let (cells, quoted) = (self.cells().count(), self.text().contains('"'));
        if quoted {
            self.quoted_gap = self.quoted_gap.or(Some(self.line()));
        }
        match cells == self.layout.typical.cells && (cells > 1 || quoted) {
            true => self.passed.empty += 1,
            false => self.passed.blank += 1,
        }
        Ok(false)
    }

    /// Refuses a comment that would fit as a row, in a table whose rows start with a label.
    #[inline]
    fn check_comment(&self) -> Result<()> {
        let Layout { typical, separator, .. } = *self.layout;
        if self.comments.is_some() || !typical.starts_with_text {
            return Ok(());
        }
        let survey = Survey::of(self.text(), separator);
        let spaced = separator == Separator::Whitespace && self.cells().next() == Some("#");
        if spaced || survey.cells != typical.cells || survey.numbers < typical.numbers {
            return Ok(());
        }
        let message = format!("{} could be a comment or a row with a label", quote(self.text()));
        Err(Problem::ambiguous(message).hint("set `comments`").at(self.line(), 1))
    }

    #[inline]
    fn close_quotes(&mut self) -> Result<()> {
        let mut column = 0;
        for _ in 0..MAX_SPAN {
            let mut cells = self.cells();
            let count = cells.by_ref().count();
            if column == 0 {
                column = count;
            }
            if cells.stray {
                break;
            }
            if !cells.open {
                return Ok(());
            }
            if !self.lines.join_next()? {
                break;
            }
            self.len = self.lines.text().len();
        }
        Err(Problem::malformed("expected a closing quote for this cell").at(self.line(), column))
    }
}
