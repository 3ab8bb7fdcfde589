//! Watches for two columns of integers that are really the halves of decimals such as `3,05`.
//!
//! `1,2` above `3,4` is an ordinary file, so it takes some sign to raise the doubt: a header with
//! one name, or a spelling that no integer has.

use std::format;
use std::prelude::rust_2024::*;

use super::header::Header;
use super::records::Records;
use super::sniff::Layout;
use crate::io::problem::{Problem, Result, quote};
use crate::io::{DecimalMark, ReadOptions, Separator, spelling};

pub(super) struct Halves {
    sign: Option<(u64, String)>,
}

impl Halves {
    #[inline]
    pub fn new(
        cells: usize,
        layout: &Layout,
        header: Option<Header>,
        options: &ReadOptions,
    ) -> Option<Self> {
        let open = !layout.stated && options.decimal_mark.is_none() && layout.size.is_none();
        let lone = header.filter(|header| header.survey.cells == 1);
        (open && layout.separator == Separator::Comma && cells == 2).then(|| Self {
            sign: lone.map(|header| (header.line, "a header with one name".to_owned())),
        })
    }

    /// Gives `None` once a row cannot be one number.
    #[inline]
    pub fn see(mut self, records: &Records<'_, '_>) -> Option<Self> {
        let text = records.text().trim_ascii();
        let (whole, fraction) = text.split_once(',')?;
        let digits = |text: &str| !text.is_empty() && text.bytes().all(|b| b.is_ascii_digit());
        let plain = digits(whole.strip_prefix('-').unwrap_or(whole)) && digits(fraction);
        if !plain && !spelling::is_number_with(text, Some(DecimalMark::Comma)) {
            return None;
        }
        let odd =
            !digits(fraction) || whole == "-0" || (fraction.len() > 1 && fraction.starts_with('0'));
        if odd && self.sign.is_none() {
            self.sign = Some((records.line(), quote(text)));
        }
        Some(self)
    }

    #[inline]
    pub fn finish(self) -> Result<()> {
        let Some((line, sign)) = self.sign else { return Ok(()) };
        let message = format!("{sign} suggests one column with decimal commas, not two columns");
        Err(Problem::ambiguous(message).hint("set `decimal_mark` or `separator`").at(line, 1))
    }
}
