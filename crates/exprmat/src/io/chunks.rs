//! Moves data in large pieces, so that the caller's reader or writer needs no buffer.

use std::io::Write;
use std::string::String;

use super::memory;
use super::problem::Result;

/// The bytes to move in each call.
pub(super) const CHUNK: usize = 64 << 10;

/// Room for a chunk, and for the entry that fills it.
#[inline]
pub(super) fn text_buffer() -> Result<String> {
    let mut text = String::new();
    memory::reserve_text(&mut text, CHUNK + 256)?;
    Ok(text)
}

#[inline]
pub(super) fn flush_if_full(out: &mut dyn Write, text: &mut String) -> Result<()> {
    if text.len() >= CHUNK {
        out.write_all(text.as_bytes())?;
        text.clear();
    }
    Ok(())
}
