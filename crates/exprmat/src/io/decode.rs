//! Turns the bytes of a text file into UTF-8, a piece at a time.
//!
//! UTF-16 shows in the first bytes. Everything else is UTF-8 where it is valid and Windows-1252
//! where it is not: the two agree on all that makes up a number, so a wrong guess about the rest
//! can spoil only the wording of an error.

use std::io::Read;
use std::prelude::rust_2024::*;

use super::chunks::CHUNK;
use super::problem::{Problem, Result};

/// The characters of Windows-1252 from 0x80 to 0x9f. The rest match Unicode.
const WINDOWS_1252: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";

#[derive(Clone, Copy)]
enum Encoding {
    Bytes,
    Utf16 { big_endian: bool },
}

pub(super) struct Decoder<'a> {
    source: &'a mut dyn Read,
    /// Unknown until the first read.
    encoding: Option<Encoding>,
    /// Between reads, the start of a character whose end has yet to arrive.
    raw: Vec<u8>,
}

impl<'a> Decoder<'a> {
    #[inline]
    pub fn new(source: &'a mut dyn Read) -> Self {
        Self { source, encoding: None, raw: Vec::new() }
    }

    /// Appends some more of the file to `text`, and says whether that was the last of it.
    #[inline]
    pub fn read_into(&mut self, text: &mut String) -> Result<bool> {
        let last = self.source.take(CHUNK as u64).read_to_end(&mut self.raw)? < CHUNK;
        let encoding = match self.encoding {
            Some(encoding) => encoding,
            None => {
                let (encoding, mark_len) = detect(&self.raw)?;
                self.raw.drain(..mark_len);
                *self.encoding.insert(encoding)
            }
        };
        let room = 3 * self.raw.len();
        text.try_reserve(room)
            .map_err(|_| super::memory::exhausted((text.len() + room) as u128))?;
        let used = match encoding {
            Encoding::Bytes => decode_bytes(&self.raw, last, text),
            Encoding::Utf16 { big_endian } => decode_utf16(&self.raw, big_endian, text),
        };
        self.raw.drain(..used);
        if last && !self.raw.is_empty() {
            return Err(Problem::malformed("the file is cut short inside a UTF-16 character"));
        }
        Ok(last)
    }
}

/// The encoding, and the length of its byte-order mark.
#[inline]
fn detect(start: &[u8]) -> Result<(Encoding, usize)> {
    Ok(match start {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
            return Err(Problem::malformed("expected UTF-8, UTF-16 or Windows-1252, found UTF-32"));
        }
        [0xef, 0xbb, 0xbf, ..] => (Encoding::Bytes, 3),
        [0xff, 0xfe, ..] => (Encoding::Utf16 { big_endian: false }, 2),
        [0xfe, 0xff, ..] => (Encoding::Utf16 { big_endian: true }, 2),
        [1..=255, 0, 1..=255, 0, ..] => (Encoding::Utf16 { big_endian: false }, 0),
        [0, 1..=255, 0, 1..=255, ..] => (Encoding::Utf16 { big_endian: true }, 0),
        _ => (Encoding::Bytes, 0),
    })
}

/// Returns the number of bytes used.
#[inline]
fn decode_bytes(raw: &[u8], last: bool, text: &mut String) -> usize {
    if let Ok(valid) = str::from_utf8(raw) {
        text.push_str(valid);
        return raw.len();
    }
    let mut used = 0;
    for chunk in raw.utf8_chunks() {
        text.push_str(chunk.valid());
        used += chunk.valid().len();
        if !last && used + chunk.invalid().len() == raw.len() {
            break;
        }
        for &byte in chunk.invalid() {
            let special = WINDOWS_1252.chars().nth(usize::from(byte & 0x7f));
            text.push(special.unwrap_or(char::from(byte)));
        }
        used += chunk.invalid().len();
    }
    used
}

/// Returns the number of bytes used.
#[inline]
fn decode_utf16(raw: &[u8], big_endian: bool, text: &mut String) -> usize {
    let unit = |&pair: &[u8; 2]| match big_endian {
        true => u16::from_be_bytes(pair),
        false => u16::from_le_bytes(pair),
    };
    let mut pairs = raw.as_chunks().0;
    if let [whole @ .., half] = pairs
        && (0xd800..0xdc00).contains(&unit(half))
    {
        pairs = whole;
    }
    let characters = char::decode_utf16(pairs.iter().map(unit));
    text.extend(characters.map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER)));
    2 * pairs.len()
}
