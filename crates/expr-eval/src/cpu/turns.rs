//! Which lines a loop reads side by side, when it passes once over a matrix.

use super::Tuning;

/// Every first cache that we tune for holds this much, and needs no prefetcher for it.
const HELD: usize = 48 << 10;

/// A division of lines into turns of equally many. Turn `t` takes the lines `t * step + k * apart`.
#[derive(Clone, Copy)]
pub(crate) struct Turns {
    /// How many there are. Together they cover the first lines, each once.
    pub count: usize,
    pub step: usize,
    pub apart: usize,
}

impl Turns {
    /// As many turns of `abreast` as there are in `lines`, each of which is `bytes` long.
    #[inline(always)]
    pub fn new(lines: usize, bytes: usize, abreast: usize) -> Self {
        let count = lines / abreast;
        let (step, apart) =
            if Self::shun_neighbours(lines, bytes) { (1, count) } else { (abreast, 1) };
        Self { count, step, apart }
    }

    /// Whether it is slow to read neighbouring lines side by side. Very short ones make one stream.
    #[inline(always)]
    pub fn shun_neighbours(lines: usize, bytes: usize) -> bool {
        bytes >= 256 && lines.wrapping_mul(bytes) > HELD && Tuning::current().spreads_streams != 0
    }
}
