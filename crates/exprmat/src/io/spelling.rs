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

/// Where a number is rewritten. `()` serves to only check it, with no allocation.
pub(super) trait Sink {
    fn clear(&mut self) {}
    fn push_str(&mut self, _: &str) {}
}

impl Sink for () {}

impl Sink for String {
    #[inline]
    fn clear(&mut self) {
        String::clear(self);
    }
    #[inline]
    fn push_str(&mut self, text: &str) {
        String::push_str(self, text);
    }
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
    if is(&["inf", "infinity", "∞", "1.#inf", "inf16", "inf32"]) {
        Some("inf")
    } else if is(&["nan", "nan(ind)", "nan(snan)", "1.#qnan", "1.#ind", "nan16", "nan32"]) {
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
    out: &mut impl Sink,
) -> Option<Option<Marked>> {
    out.clear();
    let (negative, unsigned) = split_sign(text);
    if negative {
        out.push_str("-");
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
        out.push_str(".");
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
        let exponent = match rest.strip_prefix('f') {
            // Julia writes a `Float32` as 1.5f-3, and always with the point.
            Some(exponent) if !fraction.is_empty() => exponent,
            _ if bare => rest,
            _ => rest.strip_prefix(['e', 'E', 'd', 'D'])?,
        };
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

/// The real and imaginary parts of `1+2j`, `(1+2j)`, `1 - 2i`, `1 + 2im` or `2j`, as yet unchecked.
/// The flag says that the imaginary part is to be negated.
#[inline]
pub(super) fn complex(text: &str) -> Option<(&str, &str, bool)> {
    let text = in_brackets(text).unwrap_or(text);
    let text = match text.strip_suffix("im") {
        // Julia writes `Inf*im`.
        Some(text) => text.strip_suffix('*').unwrap_or(text),
        None => text.strip_suffix(['i', 'j', 'I', 'J'])?,
    };
    let bytes = text.as_bytes();
    let in_exponent =
        |k: usize| matches!(bytes[..k], [.., b'e' | b'E' | b'd' | b'D'] | [.., b'0'..=b'9', b'f']);
    let joint = (1..bytes.len()).find(|&k| matches!(bytes[k], b'+' | b'-') && !in_exponent(k));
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

/// The value in `np.float64(1.5)`, which is how NumPy prints a scalar inside a list.
#[inline]
fn in_numpy_scalar(text: &str) -> Option<&str> {
    const TYPES: &[&str] = &["float", "int", "uint", "complex", "longdouble", "clongdouble"];
    let call = text.strip_prefix("np.").or_else(|| text.strip_prefix("numpy."))?;
    let (name, value) = call.strip_suffix(')')?.split_once('(')?;
    TYPES.contains(&name.trim_end_matches(|c: char| c.is_ascii_digit())).then_some(value)
}

/// Strips spaces, the name of a NumPy type, and the single quotes that some programs use in place
/// of double ones.
#[inline]
pub(super) fn bare(text: &str) -> &str {
    let text = trim(text);
    let text = in_numpy_scalar(text).unwrap_or(text);
    text.strip_prefix('\'').and_then(|rest| rest.strip_suffix('\'')).unwrap_or(text)
}

/// Whether the text is a number with this decimal mark.
#[inline]
pub(super) fn is_number_with(text: &str, mark: Option<DecimalMark>) -> bool {
    let text = bare(text);
    let is_real = |text| real(text, mark, &mut ()).is_some();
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

/// Whether a cell is empty, or is a word that programs write for a missing value. A lone dash is
/// not one, as spreadsheets also write it for zero.
#[inline]
pub(super) fn is_missing(cell: &str) -> bool {
    const MARKERS: &[&str] = &[
        "", "na", "n/a", "n.a.", "<na>", "null", "none", "nil", "nothing", "missing", "\\n", "?",
        "--", ".", "..",
    ];
    let cell = bare(cell);
    MARKERS.iter().any(|marker| cell.eq_ignore_ascii_case(marker))
        || cell.strip_prefix('#').is_some_and(is_not_available)
}

/// Whether this follows the `#` of Excel's `#N/A` in one of its languages.
#[inline]
pub(super) fn is_not_available(code: &str) -> bool {
    const CODES: &[&str] = &[
        "N/A",
        "NA",
        "N.A.",
        "NV",
        "N/D",
        "N/B",
        "I/T",
        "Н/Д",
        "PUUTTUU!",
        "SAKNAS",
        "YOK",
        "HIÁNYZIK",
        "NENÍ_K_DISPOZICI",
    ];
    CODES.iter().any(|name| code.eq_ignore_ascii_case(name))
}

/// A count or an index: digits and nothing else.
#[inline]
pub(super) fn size(text: &str) -> Option<usize> {
    text.parse().ok().filter(|_| !text.starts_with('+'))
}
