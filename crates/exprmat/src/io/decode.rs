//! Turns the bytes of a text file into UTF-8, a piece at a time.
//!
//! `encoding_rs_io` reads the byte-order mark and transcodes UTF-16. Any byte that is then not UTF-8
//! is Windows-1252: the two agree on all that makes up a number.

use std::io::Read;
use std::prelude::rust_2024::*;

use encoding_rs::{UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::{DecodeReaderBytes, DecodeReaderBytesBuilder};

use super::chunks::CHUNK;
use super::memory;
use super::problem::Result;

pub(super) struct Decoder<'a> {
    source: DecodeReaderBytes<&'a mut dyn Read, Vec<u8>>,
    /// Between reads, the start of a character whose end has yet to arrive.
    raw: Vec<u8>,
}

impl<'a> Decoder<'a> {
    /// `start` is a copy of the first bytes of `source`.
    #[inline]
    pub fn new(source: &'a mut dyn Read, start: &[u8]) -> Result<Self> {
        // The library must be told of UTF-16 that has no byte-order mark.
        let unmarked = match start {
            [1..=255, 0, 1..=255, 0, ..] => Some(UTF_16LE),
            [0, 1..=255, 0, 1..=255, ..] => Some(UTF_16BE),
            _ => None,
        };
        let source = DecodeReaderBytesBuilder::new()
            .encoding(unmarked)
            .utf8_passthru(true)
            .strip_bom(true)
            .build_with_buffer(source, memory::zeros(8 << 10)?)?;
        Ok(Self { source, raw: Vec::new() })
    }

    /// Appends some more of the file to `text`, and says whether that was the last of it.
    #[inline]
    pub fn read_into(&mut self, text: &mut String) -> Result<bool> {
        let last = (&mut self.source).take(CHUNK as u64).read_to_end(&mut self.raw)? < CHUNK;
        memory::reserve_text(text, 3 * self.raw.len())?;
        // This check is several times as fast as `utf8_chunks`.
        if let Ok(valid) = str::from_utf8(&self.raw) {
            text.push_str(valid);
            self.raw.clear();
            return Ok(last);
        }
        let mut used = 0;
        for chunk in self.raw.utf8_chunks() {
            text.push_str(chunk.valid());
            used += chunk.valid().len();
            if last || used + chunk.invalid().len() < self.raw.len() {
                text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
                used += chunk.invalid().len();
            }
        }
        self.raw.drain(..used);
        Ok(last)
    }
}
