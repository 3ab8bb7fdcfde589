//! Cuts a text file into numbered lines, holding little more than one in memory.
//!
//! A line ends at LF, CRLF or CR. The layout of a table is worked out from its first lines, and
//! the source may be a pipe, so those lines can be kept and read again.

use std::format;
use std::prelude::rust_2024::*;

use super::decode::Decoder;
use super::problem::{Problem, Result};

pub(super) struct Lines<'a> {
    decoder: Decoder<'a>,
    buffer: String,
    /// Whether `buffer` reaches the end of the file.
    complete: bool,
    /// The current line is `buffer[start..end]`, and the one after it starts at `next`.
    start: usize,
    end: usize,
    next: usize,
    /// The number of the current line, and of the last line that was joined to it.
    number: u64,
    last_number: u64,
    /// The `next` and `last_number` that `rewind` restores.
    kept: Option<(usize, u64)>,
    limit: usize,
}

impl<'a> Lines<'a> {
    #[inline]
    pub fn new(decoder: Decoder<'a>, limit: usize) -> Self {
        Self {
            decoder,
            buffer: String::new(),
            complete: false,
            start: 0,
            end: 0,
            next: 0,
            number: 0,
            last_number: 0,
            kept: None,
            limit,
        }
    }

    #[inline]
    pub fn text(&self) -> &str {
        &self.buffer[self.start..self.end]
    }

    #[inline]
    pub fn number(&self) -> u64 {
        self.number
    }

    /// Moves to the next line, if there is one.
    #[inline]
    pub fn advance(&mut self) -> Result<bool> {
        (self.start, self.end) = (self.next, self.next);
        self.number = self.last_number + 1;
        self.join_next()
    }

    /// Extends the current line over the next, if there is one.
    #[inline]
    pub fn join_next(&mut self) -> Result<bool> {
        let mut searched = 0;
        loop {
            let bytes = self.buffer.as_bytes();
            let end = self.next + searched + line_end(&bytes[self.next + searched..]);
            if end - self.start > self.limit {
                return Err(self.too_long());
            }
            let ending = match bytes[end..] {
                [b'\r', b'\n', ..] => 2,
                // CRLF, written through a stream that turns LF into CRLF.
                [b'\r', b'\r', b'\n', ..] => 3,
                [] | [b'\r'] | [b'\r', b'\r'] if !self.complete => {
                    searched = end - self.next;
                    self.refill()?;
                    continue;
                }
                // DOS programs end a file with Ctrl-Z.
                [] if matches!(bytes[self.next..], [] | [0x1a]) => return Ok(false),
                [] => 0,
                _ => 1,
            };
            (self.end, self.next) = (end, end + ending);
            self.last_number += 1;
            return Ok(true);
        }
    }

    /// Keeps every line after the current one until `release`.
    #[inline]
    pub fn keep(&mut self) {
        self.kept = Some((self.next, self.last_number));
    }

    /// The size of the lines read since `keep`.
    #[inline]
    pub fn kept_bytes(&self) -> usize {
        self.kept.map_or(0, |(start, _)| self.next - start)
    }

    /// Goes back to just before the first line kept.
    #[inline]
    pub fn rewind(&mut self) {
        if let Some(kept) = self.kept {
            (self.next, self.last_number) = kept;
        }
    }

    #[inline]
    pub fn release(&mut self) {
        self.kept = None;
    }

    #[inline]
    fn refill(&mut self) -> Result<()> {
        let done = self.kept.map_or(self.start, |(start, _)| start.min(self.start));
        self.buffer.drain(..done);
        self.start -= done;
        self.end -= done;
        self.next -= done;
        if let Some((start, _)) = &mut self.kept {
            *start -= done;
        }
        self.complete = self.decoder.read_into(&mut self.buffer)?;
        Ok(())
    }

    #[inline]
    fn too_long(&self) -> Problem {
        Problem::too_large(format!("the line is longer than the limit of {} bytes", self.limit))
            .hint("`max_line_bytes` raises it")
            .at(self.number, 1)
    }
}

/// The index of the first CR or LF, or else the length.
#[inline]
fn line_end(bytes: &[u8]) -> usize {
    let ends = |&byte: &u8| byte == b'\n' || byte == b'\r';
    // A block is tested without an early exit, so that the test compiles to SIMD.
    let clear = |block: &&[u8; 16]| !block.iter().fold(false, |any, byte| any | ends(byte));
    let skipped = 16 * bytes.as_chunks().0.iter().take_while(clear).count();
    bytes[skipped..].iter().position(ends).map_or(bytes.len(), |index| skipped + index)
}
