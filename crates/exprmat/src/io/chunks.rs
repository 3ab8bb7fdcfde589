//! Moves data in large pieces, so that the caller's reader or writer needs no buffer.

use std::io::Write;
use std::string::String;

use super::problem::Result;

/// The bytes to move in each call.
pub(super) const CHUNK: usize = 64 << 10;

#[inline]
pub(super) fn flush_if_full(out: &mut dyn Write, text: &mut String) -> Result<()> {
    if text.len() >= CHUNK {
        out.write_all(text.as_bytes())?;
        text.clear();
    }
    Ok(())
}
