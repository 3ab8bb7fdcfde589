//! Reads the numbers of one text file.
//!
//! `1,234` cannot be read alone: it takes a `0,5` elsewhere to show that the comma is a decimal
//! mark. So the marks are watched across the file, and `finish` refuses a file that never told.

use std::format;
use std::prelude::rust_2024::*;

use super::element::{Part, whole_number};
use super::problem::{Place, Problem, Result, quote};
use super::spelling::{self, Marked};
use super::{DecimalMark, Element, memory};
use crate::ErrorKind;

pub(super) struct Numbers {
    /// The mark that the caller set, or that a number such as `1,234.5` has proved.
    given: Option<DecimalMark>,
    /// Whether `1.234` needs the same support as `1,234`.
    doubt_points: bool,
    /// The first number that had a mark.
    first: Option<(DecimalMark, Place, String)>,
    /// Whether the mark is known for certain.
    settled: Option<DecimalMark>,
    missing_as_nan: bool,
    scratch: String,
}

impl Numbers {
    #[inline]
    pub fn new(given: Option<DecimalMark>, doubt_points: bool) -> Self {
        let scratch = String::new();
        Self { given, doubt_points, first: None, settled: given, missing_as_nan: false, scratch }
    }

    #[inline]
    pub fn missing_as_nan(self, missing_as_nan: bool) -> Self {
        Self { missing_as_nan, ..self }
    }

    /// Reads a cell, which may be complex.
    #[inline]
    pub fn element<T: Element>(&mut self, text: &str, place: Place) -> Result<T> {
        match self.plain(text) {
            Some(re) => Ok(T::join_parts(re, Part::ZERO)),
            None => self.unusual_element(text, place),
        }
    }

    /// Reads a real number that is to be one part of a `T`.
    #[inline]
    pub fn part<T: Element>(&mut self, text: &str, place: Place) -> Result<T::Part> {
        match self.plain(text) {
            Some(part) => Ok(part),
            None => self.unusual_part::<T>(text, false, text, place),
        }
    }

    /// Reads a number that the file declares to be an integer, and so must not be rounded.
    pub fn integer<T: Element>(&mut self, text: &str, place: Place) -> Result<T::Part> {
        self.make_room(text)?;
        let value = text.parse().ok().or_else(|| {
            spelling::real(text, self.given, &mut self.scratch)?
                .filter(|m| m.could_group)
                .map_or(whole_number(&self.scratch), |_| None)
        });
        let value = value.ok_or_else(|| {
            Problem::malformed(format!("expected an integer, found {}", quote(text)))
                .at_place(place)
        })?;
        Part::from_integer(value).ok_or_else(|| unfit::<T>(&quote(text)).at_place(place))
    }

    #[inline]
    fn plain<P: Part>(&self, text: &str) -> Option<P> {
        let nothing_to_learn =
            self.settled == Some(DecimalMark::Point) || !text.bytes().any(|b| b == b'.');
        if nothing_to_learn { P::from_plain(text) } else { None }
    }

    /// Rewriting `text` adds at most a sign and the letter of an exponent.
    #[inline]
    fn make_room(&mut self, text: &str) -> Result<()> {
        self.scratch.clear();
        memory::reserve_text(&mut self.scratch, text.len() + 2)
    }

    fn unusual_element<T: Element>(&mut self, cell: &str, place: Place) -> Result<T> {
        if self.missing_as_nan && spelling::is_missing(cell) {
            return missing(place);
        }
        let text = spelling::bare(cell);
        // To an accountant `(1,5)` is negative, so it is a pair only where a pair is expected.
        let pair = spelling::pair(text).filter(|_| T::IS_COMPLEX).map(|(re, im)| (re, im, false));
        let Some((re, im, negate)) = spelling::complex(text).or(pair) else {
            return Ok(T::join_parts(
                self.unusual_part::<T>(text, false, cell, place)?,
                Part::ZERO,
            ));
        };
        let re = self.unusual_part::<T>(re, false, cell, place)?;
        Ok(T::join_parts(re, self.imaginary_part::<T>(im, negate, cell, place)?))
    }

    /// Reads an imaginary part, which must be zero if `T` is real.
    #[inline]
    pub fn imaginary<T: Element>(&mut self, text: &str, place: Place) -> Result<T::Part> {
        match self.plain(text).filter(|_| T::IS_COMPLEX) {
            Some(part) => Ok(part),
            None => self.imaginary_part::<T>(text, false, text, place),
        }
    }

    fn imaginary_part<T: Element>(
        &mut self,
        text: &str,
        negate: bool,
        cell: &str,
        place: Place,
    ) -> Result<T::Part> {
        self.make_room(text)?;
        // Judged by its digits, as rounding could make a small part zero.
        if !T::IS_COMPLEX
            && spelling::real(text, self.given, &mut self.scratch).is_some()
            && whole_number(&self.scratch) != Some(0)
        {
            return Err(imaginary::<T>(&quote(cell)).at_place(place));
        }
        self.unusual_part::<T>(text, negate, cell, place)
    }

    /// Reads `text`, which is all or part of `cell`.
    fn unusual_part<T: Element>(
        &mut self,
        text: &str,
        negate: bool,
        cell: &str,
        place: Place,
    ) -> Result<T::Part> {
        self.make_room(text)?;
        let mut spelled = spelling::real(text, self.given, &mut self.scratch);
        if spelled.is_none() && self.given.is_none() {
            spelled = self.with_both_marks(text);
        }
        match spelled {
            Some(Some(marked)) if self.settled != Some(marked.mark) => {
                self.learn(marked, cell, place)?;
            }
            Some(_) => {}
            None => return Err(self.not_a_number(cell).at_place(place)),
        }
        let signed = match (negate, self.scratch.starts_with('-')) {
            (true, true) => &self.scratch[1..],
            (true, false) => {
                self.scratch.insert(0, '-');
                &self.scratch
            }
            (false, _) => &self.scratch,
        };
        Part::from_decimal(signed).ok_or_else(|| {
            let problem = unfit::<T>(&quote(cell)).at_place(place);
            match self.settled {
                None if self.first.is_some() => problem.hint(GROUPING_HINT),
                _ => problem,
            }
        })
    }

    /// Reads a number that has a decimal mark and is grouped by the other, if that agrees with the
    /// numbers before it.
    #[inline]
    fn with_both_marks(&mut self, text: &str) -> Option<Option<Marked>> {
        let last = text.bytes().rfind(|b| matches!(b, b'.' | b','))?;
        let mark = if last == b'.' { DecimalMark::Point } else { DecimalMark::Comma };
        if text.contains(' ') || self.first.as_ref().is_some_and(|first| first.0 != mark) {
            return None;
        }
        let marked = spelling::real(text, Some(mark), &mut self.scratch)?;
        (self.given, self.settled) = (Some(mark), Some(mark));
        Some(marked)
    }

    #[inline]
    fn learn(&mut self, Marked { mark, could_group }: Marked, cell: &str, at: Place) -> Result<()> {
        let (first_mark, first_place, first_cell) =
            self.first.get_or_insert_with(|| (mark, at, quote(cell)));
        if *first_mark != mark {
            let message = format!(
                "{} has a {}, but {first_cell} on line {} has a {}",
                quote(cell),
                name(mark),
                first_place.line,
                name(*first_mark),
            );
            return Err(Problem::ambiguous(message).hint(GROUPING_HINT).at_place(at));
        }
        if !could_group || (mark == DecimalMark::Point && !self.doubt_points) {
            self.settled = Some(mark);
        }
        Ok(())
    }

    #[inline]
    fn not_a_number(&self, cell: &str) -> Problem {
        if spelling::trim(cell).is_empty() {
            return Problem::malformed("expected a number, found an empty cell");
        }
        let found = quote(cell);
        let numeric = spelling::pair(cell).is_none() && spelling::is_number_with_some_mark(cell);
        match self.given {
            Some(mark) if numeric => Problem::malformed(format!(
                "expected a number with a decimal {}, found {found}",
                name(mark)
            )),
            None if numeric => Problem::ambiguous(format!("{found} has its digits in groups"))
                .hint("set `decimal_mark` to read it as one number"),
            _ if cell.contains(char::REPLACEMENT_CHARACTER) => {
                Problem::malformed(format!("expected a number, found {found}"))
                    .hint("a character is damaged, or the file is cut short inside it")
            }
            _ => Problem::malformed(format!("expected a number, found {found}")),
        }
    }

    /// Checks that the file left no doubt about its decimal mark.
    #[inline]
    pub fn finish(&self) -> Result<()> {
        match &self.first {
            Some((mark, place, cell)) if self.settled.is_none() => {
                let mark = name(*mark);
                let message = format!(
                    "the {mark} in {cell} could be a decimal mark or could group thousands, and no \
                     other number shows which"
                );
                Err(Problem::ambiguous(message).hint("set `decimal_mark`").at_place(*place))
            }
            _ => Ok(()),
        }
    }
}

const GROUPING_HINT: &str = "if the file groups thousands, set `decimal_mark`";

#[inline]
fn name(mark: DecimalMark) -> &'static str {
    match mark {
        DecimalMark::Point => "point",
        DecimalMark::Comma => "comma",
    }
}

/// The value of a missing cell.
pub(super) fn missing<T: Element>(place: Place) -> Result<T> {
    let nan = Part::from_float(f64::NAN).ok_or_else(|| {
        unfit::<T>("the NaN of a missing value").hint("read the file as `f64`").at_place(place)
    })?;
    Ok(T::join_parts(nan, Part::ZERO))
}

pub(super) fn unfit<T: Element>(value: &str) -> Problem {
    Problem::new(ErrorKind::Lossy, format!("{} cannot hold {value}", T::TYPE_NAME))
}

pub(super) fn imaginary<T: Element>(value: &str) -> Problem {
    let message = format!("{} cannot hold the imaginary part in {value}", T::TYPE_NAME);
    Problem::new(ErrorKind::Lossy, message).hint("read the file as `Complex`")
}
