//! Sorts a short line with no branch, by counting the indices that are less than each.
//!
//! That is quadratic, but it is done in vectors, and a comparison sort of so few indices spends most
//! of its time on mispredicted branches.

use crate::simd::{opaque, vectorized};

/// The longest line that is sorted this way.
pub(super) const SHORT: usize = 64;

/// Writes to `ranks` the sorted place of each of the first `len` keys, none of which may be
/// `u32::MAX`. With `TIES`, equal keys keep their order. Without, there must be none.
#[inline(never)]
pub(super) fn rank<const TIES: bool>(keys: &[u32; SHORT], len: usize, ranks: &mut [u32; SHORT]) {
    const LANES: usize = 16;
    vectorized(
        #[inline(always)]
        move |_| {
            let groups = keys.as_chunks::<LANES>().0.iter().zip(ranks.as_chunks_mut::<LANES>().0);
            for (first, (group, ranks)) in (0..len as u32).step_by(LANES).zip(groups) {
                let mut below = [0u32; LANES];
                for (at, &key) in (0u32..).zip(&keys[..len]) {
                    // Without this, the compiler turns the two loops round and sums across lanes.
                    let key = opaque(key as usize) as u32;
                    for lane in 0..LANES {
                        let is_earlier = TIES && at < first + lane as u32;
                        below[lane] += u32::from(key < group[lane].wrapping_add(is_earlier.into()));
                    }
                }
                *ranks = below;
            }
        },
    );
}
