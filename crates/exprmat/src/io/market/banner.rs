//! The first line of a Matrix Market file, which says how to read the rest.

use std::format;

use crate::io::problem::{Problem, Result, quote};
use crate::io::spelling::trim;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Field {
    Real,
    Integer,
    Complex,
    Pattern,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Symmetry {
    General,
    Symmetric,
    Skew,
    Hermitian,
}

#[derive(Clone, Copy)]
pub(super) struct Banner {
    pub coordinate: bool,
    pub field: Field,
    pub symmetry: Symmetry,
}

/// What follows `%%MatrixMarket`. One `%` is accepted, as `printf` makes one of two.
#[inline]
pub(super) fn after_tag(line: &str) -> Option<&str> {
    const TAG: &str = "MatrixMarket";
    let text = trim(line).strip_prefix('%')?.trim_start_matches(['%', ' ']);
    let (tag, rest) = text.split_at_checked(TAG.len())?;
    tag.eq_ignore_ascii_case(TAG).then_some(rest)
}

impl Banner {
    /// Parses the words after the tag.
    #[inline]
    pub fn parse(text: &str, line: u64) -> Result<Self> {
        let mut words = Words { rest: text.split_whitespace(), line, column: 1 };
        words.choose(&[("matrix", ())])?;
        let coordinate = words.choose(&[("coordinate", true), ("array", false)])?;
        let fields = [
            ("real", Field::Real),
            ("double", Field::Real),
            ("integer", Field::Integer),
            ("unsigned-integer", Field::Integer),
            ("complex", Field::Complex),
            ("pattern", Field::Pattern),
        ];
        let field = words.choose(if coordinate { &fields } else { &fields[..5] })?;
        let symmetry = words.choose(&[
            ("general", Symmetry::General),
            ("symmetric", Symmetry::Symmetric),
            ("skew-symmetric", Symmetry::Skew),
            ("hermitian", Symmetry::Hermitian),
        ])?;
        match words.rest.next() {
            None => Ok(Self { coordinate, field, symmetry }),
            Some(word) => {
                let message = format!("expected the end of the banner, found {}", quote(word));
                Err(Problem::malformed(message).at(line, 6))
            }
        }
    }
}

struct Words<'a> {
    rest: core::str::SplitWhitespace<'a>,
    line: u64,
    column: usize,
}

impl Words<'_> {
    fn choose<T: Copy>(&mut self, choices: &[(&str, T)]) -> Result<T> {
        self.column += 1;
        let word = self.rest.next().unwrap_or("");
        let choice = choices.iter().find(|(name, _)| word.eq_ignore_ascii_case(name));
        choice.map(|&(_, value)| value).ok_or_else(|| {
            let names: std::vec::Vec<_> = choices.iter().map(|&(name, _)| name).collect();
            let message = format!("expected {}, found {}", names.join(" or "), quote(word));
            Problem::malformed(message).at(self.line, self.column)
        })
    }
}
