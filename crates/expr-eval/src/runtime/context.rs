//! What one evaluation may use: a SIMD level, and a kind of memory.

use crate::cpu::Level;
use crate::runtime::{Home, TILE_BYTES, is_parallel};

/// The settings that every loop of one evaluation shares.
#[derive(Clone, Copy, Debug)]
pub struct Context {
    /// The instructions to use.
    pub level: Level,
    /// Where working memory comes from.
    pub home: Home,
    /// Whether large work may be shared among threads.
    ///
    /// Every tree may be: its functions and entries are `Sync`. The handle of an `update` is not, but
    /// nothing writes behind it while threads run, since an update in place [runs alone](super::alone).
    pub threads: bool,
    /// How much stack a loop may take for its tiles.
    pub tile_bytes: u32,
    /// Lets a product that is being staged prefetch the final destination: the distance in bytes
    /// from its tile to there, or zero. While a reader is made, it is the destination's address.
    pub ahead: usize,
}

impl Context {
    /// The settings for a new evaluation.
    #[inline(always)]
    pub fn new(home: Home) -> Self {
        Self {
            level: Level::current(),
            home,
            threads: is_parallel(),
            ahead: 0,
            tile_bytes: TILE_BYTES as u32,
        }
    }

    /// The settings for a loop that runs inside a tile of this one. Each level of nesting gets
    /// half the stack of the last, so a deep tree cannot overflow it.
    #[inline(always)]
    pub fn nested(self) -> Self {
        Self { tile_bytes: (self.tile_bytes / 2).max(512), ..self }
    }
}
