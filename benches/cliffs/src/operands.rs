//! The same operands as views for exprmat, and as slices for a plain loop.

use exprmat::prelude::*;

use crate::frame::Frame;
use crate::values::{Sample, scattered};

/// How a matrix lies in its buffer.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Layout {
    ColMajor,
    RowMajor,
    /// Every second entry of a column-major buffer.
    Strided,
}

impl Layout {
    pub const ALL: [Self; 3] = [Self::ColMajor, Self::RowMajor, Self::Strided];

    pub fn name(self) -> &'static str {
        ["col-major", "row-major", "strided"][self as usize]
    }

    /// The length of the buffer of a matrix.
    pub fn span(self, (m, n): (usize, usize)) -> usize {
        m * n * if self == Self::Strided { 2 } else { 1 }
    }

    fn strides(self, (m, n): (usize, usize)) -> (usize, usize) {
        [(1, m), (n, 1), (2, 2 * m)][self as usize]
    }

    fn view<T: Sample>(self, shape: (usize, usize), data: &[T]) -> MatrixRef<'_, T> {
        let (down, across) = self.strides(shape);
        MatrixRef::from_strided(shape.0, shape.1, down, across, data)
            .expect("the pool is too small")
    }

    pub fn view_mut<T: Sample>(self, shape: (usize, usize), data: &mut [T]) -> MatrixMut<'_, T> {
        let (down, across) = self.strides(shape);
        MatrixMut::from_strided(shape.0, shape.1, down, across, data).expect("the buffer fits")
    }
}

/// The memory behind the operands of one scalar type. Every shape and layout is a view of it.
pub struct Pool<T> {
    a: Vec<T>,
    b: Vec<T>,
    same: Vec<T>,
    ones: Vec<T>,
}

/// Stamps out the operands of an `m` by `n` case, given the types of a matrix and of a column.
macro_rules! operands {
    ($(#[$doc:meta])* $name:ident [$($generics:tt)*] $matrix:ty, $column:ty, $frame:ty) => {
        $(#[$doc])*
        pub struct $name<'a, T, $($generics)*> {
            /// An `m` by `n` matrix.
            pub a: $matrix,
            /// Another.
            pub b: $matrix,
            /// A copy of `a`.
            pub same: $matrix,
            /// An `m` by `n` matrix of one value, which for a mask is true.
            pub ones: $matrix,
            /// An `n` by `m` matrix.
            pub t: $matrix,
            /// An `n` by `n` matrix if `n` is at most `m`, and else an `m` by `m` one.
            pub square: $matrix,
            /// A column of `m` adjacent entries.
            pub v: $column,
            /// A column of `n` adjacent entries.
            pub w: $column,
            /// The numbers below `m`, in no order.
            pub rows: &'a [usize],
            /// The numbers below `n`, in no order.
            pub cols: &'a [usize],
            /// The scalar 3, which the compiler cannot see.
            pub s: T,
            /// The number of rows.
            pub m: usize,
            /// The number of columns.
            pub n: usize,
            /// The layout and the shape, for a loop.
            pub frame: $frame,
        }
    };
}

operands!(
    /// The operands of a statement.
    Views [] MatrixRef<'a, T>, MatrixRef<'a, T, Dyn, U1>, ()
);
operands!(
    /// The operands of a loop.
    Slices [const S: usize, const BY_ROWS: bool] &'a [[T; S]], &'a [T], Frame<BY_ROWS>
);

impl<T: Sample> Pool<T> {
    /// Enough for a strided 1000x1000 matrix.
    const LEN: usize = 2_000_000;

    pub fn new() -> Self {
        let (a, b) = (scattered(Self::LEN, 1), scattered(Self::LEN, 2));
        Self { same: a.clone(), a, b, ones: vec![T::of(1); Self::LEN] }
    }

    /// `len` entries for a destination to start from.
    pub fn stale(&self, len: usize) -> Vec<T> {
        let mut entries = Vec::with_capacity(len);
        while entries.len() < len {
            entries.extend_from_slice(&self.b[7..][..(len - entries.len()).min(Self::LEN - 7)]);
        }
        entries
    }

    pub fn views<'a>(&'a self, layout: Layout, [rows, cols]: [&'a [usize]; 2]) -> Views<'a, T> {
        let (m, n) = (rows.len(), cols.len());
        Views {
            a: layout.view((m, n), &self.a),
            b: layout.view((m, n), &self.b),
            same: layout.view((m, n), &self.same),
            ones: layout.view((m, n), &self.ones),
            t: layout.view((n, m), &self.b),
            square: layout.view((m.min(n), m.min(n)), &self.b),
            v: self.b[1..=m].into(),
            w: self.b[2..n + 2].into(),
            rows,
            cols,
            s: T::of(3),
            m,
            n,
            frame: (),
        }
    }

    pub fn slices<'a, const S: usize, const BY_ROWS: bool>(
        &'a self,
        [rows, cols]: [&'a [usize]; 2],
    ) -> Slices<'a, T, S, BY_ROWS> {
        let (m, n) = (rows.len(), cols.len());
        let matrix = |data: &'a [T]| &data.as_chunks::<S>().0[..m * n];
        Slices {
            a: matrix(&self.a),
            b: matrix(&self.b),
            same: matrix(&self.same),
            ones: matrix(&self.ones),
            t: matrix(&self.b),
            square: &matrix(&self.b)[..m.min(n).pow(2)],
            v: &self.b[1..=m],
            w: &self.b[2..n + 2],
            rows,
            cols,
            s: T::of(3),
            m,
            n,
            frame: Frame { m, n },
        }
    }
}
