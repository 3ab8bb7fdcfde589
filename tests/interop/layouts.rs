//! Every small view, for checking that a conversion keeps each entry at its address.

use exprmat::prelude::*;

/// The length of the data that each layout fits in.
pub const LEN: usize = 64;

#[derive(Clone, Copy, Debug)]
pub struct Layout {
    pub rows: usize,
    pub cols: usize,
    pub down: isize,
    pub across: isize,
}

impl Layout {
    /// Includes strides that are zero, negative, or wild along an axis that is never stepped along.
    pub fn all() -> Vec<Self> {
        let axis = |size| {
            let wild = if size <= 1 { &[isize::MIN, isize::MAX][..] } else { &[] };
            (-4..=4).chain(wild.iter().copied()).map(move |stride| (size, stride))
        };
        let axes = || (0..4).flat_map(axis);
        let with =
            |(rows, down)| axes().map(move |(cols, across)| Self { rows, cols, down, across });
        axes().flat_map(with).collect()
    }

    pub fn view(self, data: &[i32]) -> MatrixRef<'_, i32> {
        MatrixRef::from_signed_strides(self.rows, self.cols, LEN / 2, self.down, self.across, data)
            .unwrap()
    }

    /// `None` if entries coincide.
    pub fn view_mut(self, data: &mut [i32]) -> Option<MatrixMut<'_, i32>> {
        MatrixMut::from_signed_strides(self.rows, self.cols, LEN / 2, self.down, self.across, data)
            .ok()
    }
}

pub fn data() -> Vec<i32> {
    (0..LEN as i32).collect()
}

/// The shape, and the address of each entry, column by column.
pub fn addresses<'a>(
    shape: (usize, usize),
    entries: impl IntoIterator<Item = &'a i32>,
) -> ((usize, usize), Vec<*const i32>) {
    (shape, entries.into_iter().map(std::ptr::from_ref).collect())
}
