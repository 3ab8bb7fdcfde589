//! Matrices in every arrangement of memory, against guard pages.

use exprmat::{MatrixMut, MatrixRef};
use fastrand::Rng;

use super::{Model, Sample};
use crate::{Guard, Guarded};

/// How the entries of a matrix lie in memory.
#[derive(Clone, Copy, Default)]
pub(super) struct Layout {
    row_major: bool,
    spacing: Spacing,
    /// Whether each line, and the order of the lines, runs backwards.
    reversed: (bool, bool),
    /// Any stride will do for a dimension of size 1.
    unused_stride: Option<isize>,
}

#[derive(Clone, Copy, Default)]
enum Spacing {
    #[default]
    Dense,
    /// So many entries are skipped after each entry of a line, and after each line.
    Gaps(usize, usize),
    /// Each line runs through the gaps of the others.
    Interleaved,
    /// The steps along a line and between lines, which make entries coincide.
    Shared(usize, usize),
}

impl Layout {
    pub(super) fn random(rng: &mut Rng, writable: bool) -> Self {
        let padded = Spacing::Gaps(0, rng.usize(1..6));
        let (spacing, reversed) = match rng.u8(..16) {
            0..4 => (padded, (false, false)),
            4 => (Spacing::Gaps(rng.usize(1..3), rng.usize(..3)), (false, false)),
            5 => (Spacing::Interleaved, (false, rng.bool())),
            6 => (Spacing::Dense, (false, true)),
            7 => (padded, (true, rng.bool())),
            8 | 9 if !writable => (Spacing::Shared(rng.usize(..2), rng.usize(..2)), (false, false)),
            _ => (Spacing::Dense, (false, false)),
        };
        let unused_stride = [0, isize::MAX, isize::MIN].get(rng.usize(..8)).copied();
        Self { row_major: rng.bool(), spacing, reversed, unused_stride }
    }

    /// The step along a line and the step between lines.
    fn steps(self, len: usize, lines: usize) -> (usize, usize) {
        match self.spacing {
            Spacing::Dense => (1, len),
            Spacing::Gaps(inner, outer) => (1 + inner, len * (1 + inner) + outer),
            Spacing::Interleaved => (lines, lines + 1),
            Spacing::Shared(inner, outer) => (inner, outer),
        }
    }
}

/// A matrix in memory that starts and ends with one of its entries.
pub(super) struct Placed<T> {
    pub(super) memory: Guarded<T>,
    shape: (usize, usize),
    offset: usize,
    strides: (isize, isize),
}

impl<T: Sample> Placed<T> {
    /// The entries of `model`, with `filler` between them.
    pub(super) fn new(model: &Model<T>, layout: Layout, filler: T, rng: &mut Rng) -> Self {
        let (rows, cols) = (model.nrows(), model.ncols());
        let (len, lines) = if layout.row_major { (cols, rows) } else { (rows, cols) };
        let (inner, outer) = layout.steps(len, lines);
        let spans = (len.saturating_sub(1) * inner, lines.saturating_sub(1) * outer);
        let (back, up) = layout.reversed;
        let offset = if back { spans.0 } else { 0 } + if up { spans.1 } else { 0 };
        let stride = |step: usize, reversed, size| match layout.unused_stride {
            Some(any) if size == 1 => any,
            _ if reversed => -(step as isize),
            _ => step as isize,
        };
        let (inner, outer) = (stride(inner, back, len), stride(outer, up, lines));
        let strides = if layout.row_major { (outer, inner) } else { (inner, outer) };
        let memory = vec![filler; if rows * cols == 0 { 0 } else { spans.0 + spans.1 + 1 }];
        let guard = [Guard::Neither, Guard::Start, Guard::End, Guard::End][rng.usize(..4)];
        let mut placed =
            Self { memory: Guarded::new(memory, guard), shape: (rows, cols), offset, strides };
        placed.store(model);
        placed
    }

    fn place(&self, i: usize, j: usize) -> usize {
        (self.offset as isize + i as isize * self.strides.0 + j as isize * self.strides.1) as usize
    }

    pub(super) fn store(&mut self, model: &Model<T>) {
        Model::from_fn(self.shape.0, self.shape.1, |i, j| {
            let place = self.place(i, j);
            self.memory[place] = model.at(i, j);
        });
    }

    pub(super) fn load(&self) -> Model<T> {
        Model::from_fn(self.shape.0, self.shape.1, |i, j| self.memory[self.place(i, j)])
    }

    /// Names the entry at `place` of the memory.
    pub(super) fn name(&self, place: usize) -> String {
        let (rows, cols) = self.shape;
        let mut indices = (0..cols).flat_map(|j| (0..rows).map(move |i| (i, j)));
        let index = indices.find(|&(i, j)| self.place(i, j) == place);
        index.map_or("a gap between entries".into(), |index| format!("entry {index:?}"))
    }

    pub(super) fn view(&self) -> MatrixRef<'_, T> {
        let Self { shape: (rows, cols), offset, strides: (down, across), .. } = *self;
        MatrixRef::from_signed_strides(rows, cols, offset, down, across, &self.memory).unwrap()
    }

    pub(super) fn view_mut(&mut self) -> MatrixMut<'_, T> {
        let Self { shape: (rows, cols), offset, strides: (down, across), .. } = *self;
        MatrixMut::from_signed_strides(rows, cols, offset, down, across, &mut self.memory).unwrap()
    }
}
