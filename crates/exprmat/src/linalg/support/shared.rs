//! When a factorisation is shared among threads by blocks of columns.
//!
//! Its products are shared in any case. But the narrow panels between them are not, so a wide matrix
//! goes through a [`pipeline`](expr_eval::threads::pipeline), which overlaps the two.

use expr_eval::memory::Home;
use expr_eval::threads::is_parallel;

/// The columns in each block of a matrix that has `steps` pivots or reflectors, if it should go
/// through a pipeline. That depends on the shape alone.
pub fn block_width(steps: usize, home: Home) -> Option<usize> {
    // Wide blocks make quicker products, and narrow ones leave threads less idle.
    match steps {
        _ if !is_parallel() || home == Home::Stack => None,
        ..384 => None,
        384..1536 => Some(64),
        1536..3072 => Some(96),
        _ => Some(128),
    }
}
