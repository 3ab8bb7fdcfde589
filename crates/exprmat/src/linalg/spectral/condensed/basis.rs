//! The real vectors of a tridiagonal or bidiagonal matrix, while they are being found.

use core::ops::Range;

use expr_eval::simd::Arithmetic;
use expr_storage::{Real, Shape, ViewMut};

use super::lanes::PAD;
use crate::linalg::support::scalars::least_square;

/// A square block of a column-major matrix. With a side of zero, rotations pass it by.
pub struct Basis<'a, R> {
    entries: &'a mut [R],
    stride: usize,
    side: usize,
}

impl<'a, R: Real> Basis<'a, R> {
    #[inline(always)]
    pub fn new(entries: &'a mut [R], stride: usize, side: usize) -> Self {
        Self { entries, stride, side }
    }

    /// An identity with padded columns, split off the front of `room`.
    pub fn identity(room: &mut &'a mut [R], side: usize) -> Self {
        let stride = side.next_multiple_of(PAD);
        let entries = room.split_off_mut(..stride * side).expect("there is room");
        entries.fill(R::zero());
        (0..side).for_each(|k| entries[k + k * stride] = R::one());
        Self { entries, stride, side }
    }

    #[inline(always)]
    pub fn side(&self) -> usize {
        self.side
    }

    /// The diagonal block on `range`.
    pub fn block(&mut self, range: Range<usize>) -> Basis<'_, R> {
        let entries = &mut self.entries[range.start * (self.stride + 1)..];
        Basis { entries, stride: self.stride, side: range.len() }
    }

    #[inline(always)]
    pub fn column(&mut self, j: usize) -> &mut [R] {
        &mut self.entries[j * self.stride..][..self.side]
    }

    pub fn view(&mut self, rows: Range<usize>, cols: Range<usize>) -> ViewMut<'_, R> {
        let (shape, first) =
            (Shape::new(rows.len(), cols.len()), rows.start + cols.start * self.stride);
        ViewMut::strided(shape, first, (1, self.stride as isize), self.entries)
            .expect("the block is inside its matrix")
    }

    /// The first `len` entries of two different columns.
    #[inline(always)]
    fn pair(&mut self, p: usize, q: usize, len: usize) -> [&mut [R]; 2] {
        let (first, second) = self.entries.split_at_mut(p.max(q) * self.stride);
        let (first, second) = (&mut first[p.min(q) * self.stride..][..len], &mut second[..len]);
        if p < q { [first, second] } else { [second, first] }
    }

    pub fn copy_column(&mut self, from: usize, to: usize) {
        let [from, to] = self.pair(from, to, self.side);
        to.copy_from_slice(from);
    }

    pub fn swap_columns(&mut self, p: usize, q: usize) {
        let [p, q] = self.pair(p, q, self.side);
        p.swap_with_slice(q);
    }

    pub fn copy_from(&mut self, from: &mut Basis<'_, R>) {
        (0..self.side).for_each(|j| self.column(j).copy_from_slice(from.column(j)));
    }

    /// Applies `rotation` to columns `p` and `q`.
    pub fn rotate(&mut self, p: usize, q: usize, Rotation { cosine, sine }: Rotation<R>) {
        if self.side > 0 {
            let [x, y] = self.pair(p, q, self.side);
            for (x, y) in x.iter_mut().zip(y) {
                (*x, *y) = (cosine * *x + sine * *y, cosine * *y - sine * *x);
            }
        }
    }

    /// [`rotate`](Self::rotate) for columns `k` and `k + 1` of an [`identity`](Self::identity).
    #[inline(always)]
    pub fn rotate_next(&mut self, ops: Arithmetic, k: usize, rotation: Rotation<R>) {
        let Rotation { cosine, sine } = rotation;
        let [x, y] = self.pair(k, k + 1, self.stride);
        for (x, y) in x.as_chunks_mut::<PAD>().0.iter_mut().zip(y.as_chunks_mut::<PAD>().0) {
            let (mut first, mut second) = (*x, *y);
            for l in 0..PAD {
                first[l] = ops.mul_add(sine, y[l], cosine * x[l]);
                second[l] = ops.mul_sub_from(sine, x[l], cosine * y[l]);
            }
            // The barrier keeps the compiler from vectorising across the chunks.
            (*x, *y) = (first, second);
            core::hint::black_box(());
        }
    }
}

/// The plane rotation that takes `(x, y)` to `(cosine * x + sine * y, cosine * y - sine * x)`.
#[derive(Clone, Copy)]
pub struct Rotation<R> {
    pub cosine: R,
    pub sine: R,
}

impl<R: Real> Rotation<R> {
    /// The rotation that takes `(x, y)` to `(length, 0)`, and that length. Neither is huge.
    pub fn zeroing(x: R, y: R) -> (Self, R) {
        if y.is_zero() {
            return (Self { cosine: R::one(), sine: y }, x);
        }
        let scale = if x * x + y * y < least_square() { x.abs().max(y.abs()) } else { R::one() };
        let (x, y) = (x / scale, y / scale);
        let length = (x * x + y * y).sqrt();
        (Self { cosine: x / length, sine: y / length }, length * scale)
    }
}

/// The square root of `square` and its reciprocal, neither of which waits for the other.
#[inline(always)]
pub fn root_and_reciprocal<R: Real>(square: R) -> (R, R) {
    let root = square.sqrt();
    (root, root * square.recip())
}

/// Sorts `values` so that `before` holds along them, and the columns of `bases` to match.
#[inline]
pub fn sort<R: Real>(values: &mut [R], bases: &mut [Basis<'_, R>], before: impl Fn(R, R) -> bool) {
    for p in 0..values.len() {
        let (mut q, mut best) = (p, values[p]);
        for (k, &value) in values.iter().enumerate().skip(p + 1) {
            if before(value, best) {
                (q, best) = (k, value);
            }
        }
        if p != q {
            values.swap(p, q);
            bases.iter_mut().for_each(|basis| basis.swap_columns(p, q));
        }
    }
}
