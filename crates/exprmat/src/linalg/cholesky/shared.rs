//! The Cholesky factor on several threads, by blocks of columns.

use alloc::vec::Vec;

use expr_eval::memory::Home;
use expr_eval::threads::pipeline;
use expr_storage::{Field, View};

use super::blocked::{factor_columns, update};

struct Block<'a, T> {
    top: usize,
    columns: &'a mut [T],
    doubtful: Option<usize>,
    outcome: Result<(), usize>,
}

/// [`factor_columns`] for the whole matrix, in blocks of `width` columns.
pub(super) fn factor_shared<T: Field>(
    a: &mut [T],
    (height, width): (usize, usize),
    source: View<'_, T>,
    doubtful: &mut Option<usize>,
) -> Result<(), usize> {
    let block = |(k, columns)| Block { top: k * width, columns, doubtful: None, outcome: Ok(()) };
    let mut blocks: Vec<_> = a.chunks_mut(width * height).enumerate().map(block).collect();
    let sizes = (height, source.shape().rows);
    pipeline(
        &mut blocks,
        &|done, open| update(done.columns, open.columns, sizes, open.top, Home::Heap),
        &|Block { top, columns, doubtful, outcome }| {
            let span = (*top, columns.len() / height);
            *outcome = factor_columns(columns, height, span, source, doubtful, Home::Heap);
            outcome.is_ok()
        },
    );
    blocks.iter().try_for_each(|block| {
        *doubtful = doubtful.or(block.doubtful);
        block.outcome.map_err(|pivot| doubtful.unwrap_or(pivot))
    })
}
