//! Gaussian elimination on several threads, by blocks of columns.

use alloc::vec::Vec;

use expr_eval::memory::Home;
use expr_eval::threads::{join, pipeline};
use expr_storage::Field;

use super::blocked::{eliminate, swap_in_columns, update};

struct Block<'a, T> {
    top: usize,
    columns: &'a mut [T],
    swaps: &'a mut [usize],
}

/// [`eliminate`] for the whole matrix, in blocks of `width` columns.
pub(super) fn eliminate_shared<T: Field>(
    a: &mut [T],
    sizes @ (height, _): (usize, usize),
    swaps: &mut [usize],
    width: usize,
) {
    let parts = a.chunks_mut(width * height).zip(swaps.chunks_mut(width)).enumerate();
    let mut blocks: Vec<_> =
        parts.map(|(k, (columns, swaps))| Block { top: k * width, columns, swaps }).collect();
    pipeline(
        &mut blocks,
        &|done, open| update(done.columns, open.columns, sizes, done.top, done.swaps, Home::Heap),
        &|block| {
            eliminate(block.columns, sizes, block.top, block.swaps, Home::Heap);
            true
        },
    );
    make_later_swaps(a, (height, width), 0, swaps);
}

/// Makes in each block of the columns `a`, which start at `first`, the swaps of all later blocks.
fn make_later_swaps<T: Field>(
    a: &mut [T],
    sizes @ (height, width): (usize, usize),
    first: usize,
    swaps: &[usize],
) {
    let cols = a.len() / height;
    if cols <= width {
        return swap_in_columns(a, height, first + cols, &swaps[first + cols..]);
    }
    let half = (cols / 2).next_multiple_of(width);
    let (left, right) = a.split_at_mut(half * height);
    join(
        || make_later_swaps(left, sizes, first, swaps),
        || make_later_swaps(right, sizes, first + half, swaps),
    );
}
