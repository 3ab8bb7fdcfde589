//! Vectors whose allocation may fail with an error.

use alloc::vec::Vec;

use expr_storage::{CompressedBuf, LayoutError, Shape, prefer_huge_pages};

/// A sparse matrix, unless there is no memory for it.
pub type Made<T> = Result<CompressedBuf<T>, LayoutError>;

/// An empty vector with room for `len` values, for the sake of a matrix of `shape`.
pub fn room<V>(len: usize, shape: Shape) -> Result<Vec<V>, LayoutError> {
    let mut values = Vec::new();
    values.try_reserve_exact(len).map_err(|_| LayoutError::OutOfMemory { shape })?;
    prefer_huge_pages(values.spare_capacity_mut());
    Ok(values)
}

/// `len` copies of `value`, for the sake of a matrix of `shape`.
pub fn filled<V: Copy>(len: usize, value: V, shape: Shape) -> Result<Vec<V>, LayoutError> {
    let mut values = room(len, shape)?;
    values.resize(len, value);
    Ok(values)
}

/// The items of `source`, for the sake of a matrix of `shape`.
pub fn collected<V>(
    source: impl ExactSizeIterator<Item = V>,
    shape: Shape,
) -> Result<Vec<V>, LayoutError> {
    let mut values = room(source.len(), shape)?;
    values.extend(source);
    Ok(values)
}
