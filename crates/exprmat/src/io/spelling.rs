//! The ways a number is spelled in text.
//!
//! Each is rewritten as the one spelling that Rust parses, so that rounding is always the standard
//! library's. Nothing here depends on the type being read or on the rest of the file.

use std::prelude::rust_2024::*;

use super::DecimalMark;

/// The decimal mark that a number was written with.
#[derive(Clone, Copy)]
pub(super) struct Marked {
    pub mark: DecimalMark,
    /// The mark could as well group thousands, as in `1,234`.
    pub could_group: bool,
}

/// Strips the spaces, visible or not, that surround a cell.
#[inline]
pub(super) fn trim(text: &str) -> &str {
    text.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}'))
}

#[inline]
fn split_digits(text: &str) -> (&str, &str) {
    text.split_at(text.bytes().position(|b| !b.is_ascii_digit()).unwrap_or(text.len()))
}

/// Whether the text starts with a minus sign, and what follows any sign.
#[inline]
fn split_sign(text: &str) -> (bool, &str) {
    match text.strip_prefix(['-', '\u{2212}']) {
        Some(rest) => (true, rest),
        None => (false, text.strip_prefix('+').unwrap_or(text)),
    }
}

#[inline]
fn non_finite(text: &str) -> Option<&'static str> {
    let is = |names: &[&str]| names.iter().any(|name| text.eq_ignore_ascii_case(name));
    if is(&["inf", "infinity", "∞", "1.#inf"]) {
        Some("inf")
    } else if is(&["nan", "nan(ind)", "nan(snan)", "1.#qnan", "1.#ind"]) {
        Some("nan")
    } else {
        None
    }
}

/// Rewrites a real number into `out`, or gives `None` if the text is not one. Without `mark`,
/// either mark is accepted, and so neither may group thousands.
#[inline]
pub(super) fn real(
    text: &str,
    mark: Option<DecimalMark>,
    out: &mut String,
) -> Option<Option<Marked>> {
    out.clear();
    let (negative, unsigned) = split_sign(text);
    if negative {
        out.push('-');
    }
    if let Some(name) = non_finite(unsigned) {
        out.push_str(name);
        return Some(None);
    }

    let (whole, mut rest) = split_digits(unsigned);
    out.push_str(whole);
    let mut could_group = (1..=3).contains(&whole.len()) && !whole.starts_with('0');
    if could_group && let Some(grouper) = rest.chars().next().filter(|&c| groups(c, mark)) {
        while let Some(after) = rest.strip_prefix(grouper) {
            let group;
            (group, rest) = split_digits(after);
            if group.len() != 3 {
                return None;
            }
            out.push_str(group);
        }
        could_group = false;
    }

    let found = match rest.as_bytes() {
        [b'.', ..] => Some(DecimalMark::Point),
        // A comma with no digit after it is a separator out of place.
        [b',', b'0'..=b'9', ..] => Some(DecimalMark::Comma),
        _ => None,
    };
    let mut fraction = "";
    if found.is_some() {
        (fraction, rest) = split_digits(&rest[1..]);
        out.push('.');
        out.push_str(fraction);
    }
    if whole.len() + fraction.len() == 0 || found.zip(mark).is_some_and(|(a, b)| a != b) {
        return None;
    }
    could_group &= fraction.len() == 3 && rest.is_empty();

    if !rest.is_empty() {
        // Fortran drops the letter to make room for a third digit: 0.1234-100.
        let bare = whole.len() <= 1
            && fraction.len() >= 3
            && matches!(rest.as_bytes(), [b'+' | b'-', b'1'..=b'3', _, _]);
        let exponent = if bare { rest } else { rest.strip_prefix(['e', 'E', 'd', 'D'])? };
        let (negative, digits) = split_sign(exponent);
        if digits.is_empty() || !split_digits(digits).1.is_empty() {
            return None;
        }
        out.push_str(if negative { "e-" } else { "e" });
        out.push_str(digits);
    }
    Some(found.map(|mark| Marked { mark, could_group }))
}

/// Whether `c` may stand between groups of three digits.
#[inline]
fn groups(c: char, mark: Option<DecimalMark>) -> bool {
    match c {
        '\u{a0}' | '\u{202f}' | '\u{2009}' | '\'' | '\u{2019}' => true,
        ' ' => mark.is_some(),
        ',' => mark == Some(DecimalMark::Point),
        '.' => mark == Some(DecimalMark::Comma),
        _ => false,
    }
}

/// The real and imaginary parts of `1+2j`, `(1+2j)`, `1 - 2i` or `2j`, as yet unchecked. The flag
/// says that the imaginary part is to be negated.
#[inline]
pub(super) fn complex(text: &str) -> Option<(&str, &str, bool)> {
    let text = in_brackets(text).unwrap_or(text).strip_suffix(['i', 'j', 'I', 'J'])?;
    let bytes = text.as_bytes();
    let joint = (1..bytes.len()).find(|&k| {
        matches!(bytes[k], b'+' | b'-') && !matches!(bytes[k - 1], b'e' | b'E' | b'd' | b'D')
    });
    Some(match joint {
        Some(k) => (trim(&text[..k]), trim(&text[k + 1..]), bytes[k] == b'-'),
        None => ("0", text, false),
    })
}

/// The parts of `(1,2)`, which is how C++ and Fortran print a complex number.
#[inline]
pub(super) fn pair(text: &str) -> Option<(&str, &str)> {
    in_brackets(text)?.split_once(',').map(|(re, im)| (trim(re), trim(im)))
}

#[inline]
fn in_brackets(text: &str) -> Option<&str> {
    text.strip_prefix('(')?.strip_suffix(')')
}

/// Strips spaces, and the single quotes that some programs use in place of double ones.
#[inline]
pub(super) fn bare(text: &str) -> &str {
    let text = trim(text);
    text.strip_prefix('\'').and_then(|rest| rest.strip_suffix('\'')).unwrap_or(text)
}

/// Whether the text is a number with this decimal mark.
#[inline]
pub(super) fn is_number_with(text: &str, mark: Option<DecimalMark>) -> bool {
    let text = bare(text);
    let mut scratch = String::new();
    let mut is_real = |text| real(text, mark, &mut scratch).is_some();
    is_real(text)
        || complex(text).is_some_and(|(re, im, _)| is_real(re) && is_real(im))
        || pair(text).is_some_and(|(re, im)| is_real(re) && is_real(im))
}

/// Whether the text is a number once the decimal mark is chosen to suit it.
#[inline]
pub(super) fn is_number_with_some_mark(text: &str) -> bool {
    is_number_with(text, Some(DecimalMark::Point)) || is_number_with(text, Some(DecimalMark::Comma))
}

/// Whether a cell counts as numeric when the layout of a table is worked out. Digits grouped by
/// plain spaces do not, as they are more often two numbers.
#[inline]
pub(super) fn is_number(text: &str) -> bool {
    text.parse::<f64>().is_ok()
        || is_number_with(text, None)
        || (!text.contains(' ') && is_number_with_some_mark(text))
}

/// A count or an index: digits and nothing else.
#[inline]
pub(super) fn size(text: &str) -> Option<usize> {
    text.parse().ok().filter(|_| !text.starts_with('+'))
}
