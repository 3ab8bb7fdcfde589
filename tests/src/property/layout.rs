//! Matrices in every arrangement of memory, against guard pages.

use exprmat::{MatrixMut, MatrixRef};
use fastrand::Rng;

use super::{Model, Sample};
use crate::{Guard, Guarded};

/// How the entries of a matrix lie in memory.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Layout {
    row_major: bool,
    /// The entries skipped after each entry of a line, and after each line.
    gaps: (usize, usize),
    /// Whether each line, and the order of the lines, runs backwards.
    reversed: (bool, bool),
    /// Whether all lines are one line in memory.
    repeated: bool,
}

impl Layout {
    pub(super) fn random(rng: &mut Rng, writable: bool) -> Self {
        let plain = Self { row_major: rng.bool(), ..Self::default() };
        let padded = Self { gaps: (0, rng.usize(1..6)), ..plain };
        match rng.u8(..12) {
            0..4 => plain,
            4..7 => padded,
            7 => Self { gaps: (rng.usize(1..3), rng.usize(..3)), ..plain },
            8 => Self { reversed: (false, true), ..plain },
            9 => Self { reversed: (true, rng.bool()), ..padded },
            10 => Self { repeated: !writable, ..plain },
            _ => Self::default(),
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
        let inner = 1 + layout.gaps.0;
        let outer = if layout.repeated { 0 } else { len * inner + layout.gaps.1 };
        let spans = (len.saturating_sub(1) * inner, lines.saturating_sub(1) * outer);
        let (back, up) = layout.reversed;
        let offset = if back { spans.0 } else { 0 } + if up { spans.1 } else { 0 };
        let signed =
            |step: usize, reversed| if reversed { -(step as isize) } else { step as isize };
        let (inner, outer) = (signed(inner, back), signed(outer, up));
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
