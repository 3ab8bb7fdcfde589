//! Finds an index that a list holds twice.

use core::slice;

use crate::runtime::{Arena, Home, TILE_BYTES, with_memory, with_stack};

const BITS: usize = usize::BITS as usize;

/// An index that `list` holds twice, if there is one. Every index must be below `size`.
///
/// It marks the indices in a bit set, or sorts a copy if that takes less memory. What does not fit
/// a tile of stack comes from `home`. If it cannot, the bit set covers the indices in several passes.
#[inline]
pub fn first_repeat(list: &[usize], size: usize, home: Home) -> Option<usize> {
    if size <= BITS {
        let mut seen = 0;
        return list.iter().copied().find(|index| mark(&mut seen, *index));
    }
    find_with_memory(list, size, home)
}

/// Sets a bit of `word`, and returns whether it was set before.
#[inline(always)]
fn mark(word: &mut usize, index: usize) -> bool {
    let (before, bit) = (*word, 1 << (index % BITS));
    *word |= bit;
    before & bit != 0
}

fn find_with_memory(list: &[usize], size: usize, home: Home) -> Option<usize> {
    if list.is_sorted_by(|a, b| a < b) {
        return None;
    }
    let find = |words: usize| {
        move |mut arena: Arena| {
            let first = arena.take::<usize>(words);
            // SAFETY: the arena has just handed out `words` aligned words, which are set to zero.
            let memory = unsafe {
                first.write_bytes(0, words);
                slice::from_raw_parts_mut(first, words)
            };
            if words == list.len() { by_sorting(list, memory) } else { by_marking(list, memory) }
        }
    };
    let words = size.div_ceil(BITS).min(list.len());
    let few = words.min(TILE_BYTES / size_of::<usize>());
    (home == Home::Heap)
        .then(|| with_memory(Arena::bytes_for::<usize>(words), home, find(words)))
        .flatten()
        .unwrap_or_else(|| with_stack(Arena::bytes_for::<usize>(few), find(few)))
}

fn by_sorting(list: &[usize], copy: &mut [usize]) -> Option<usize> {
    copy.copy_from_slice(list);
    copy.sort_unstable();
    copy.windows(2).find(|pair| pair[0] == pair[1]).map(|pair| pair[0])
}

/// `seen` must be all zeros. Each pass covers the indices from `low` that it has bits for.
fn by_marking(list: &[usize], seen: &mut [usize]) -> Option<usize> {
    let mut low = 0;
    loop {
        let mut next = None::<usize>;
        for &index in list {
            if let Some(word) = seen.get_mut(index.wrapping_sub(low) / BITS) {
                if mark(word, index.wrapping_sub(low)) {
                    return Some(index);
                }
            } else if index > low {
                next = Some(next.map_or(index, |next| next.min(index)));
            }
        }
        low = next?;
        seen.fill(0);
    }
}
