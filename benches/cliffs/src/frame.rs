//! What a plain loop knows about its matrices, and the loops that many statements share.
//!
//! A matrix is a slice of `[T; S]`, of which element 0 is the entry. `S` is 1, or 2 for a strided
//! view. A *line* is a column, or a row if the layout is row-major.

use std::ops::Range;

/// The shape of the operands, and whether they are row-major.
#[derive(Clone, Copy)]
pub struct Frame<const BY_ROWS: bool> {
    /// The number of rows.
    pub m: usize,
    /// The number of columns.
    pub n: usize,
}

impl<const BY_ROWS: bool> Frame<BY_ROWS> {
    /// Whether the lines are rows.
    #[inline(always)]
    pub fn by_rows(self) -> bool {
        BY_ROWS
    }

    /// Another shape in the same layout.
    #[inline(always)]
    pub fn sized(self, m: usize, n: usize) -> Self {
        Self { m, n }
    }

    /// Turns a row and a column into a place along a line and a line, or back.
    #[inline(always)]
    pub fn orient<T>(self, i: T, j: T) -> (T, T) {
        if BY_ROWS { (j, i) } else { (i, j) }
    }

    /// The length of a line.
    #[inline(always)]
    pub fn line_len(self) -> usize {
        self.orient(self.m, self.n).0
    }

    /// The number of lines.
    #[inline(always)]
    pub fn line_count(self) -> usize {
        self.orient(self.m, self.n).1
    }

    /// The place of entry `(i, j)`.
    #[inline(always)]
    pub fn at(self, i: usize, j: usize) -> usize {
        let (along, line) = self.orient(i, j);
        line * self.line_len() + along
    }

    /// The lines of `a`.
    #[inline(always)]
    pub fn lines<E>(self, a: &[E]) -> std::slice::ChunksExact<'_, E> {
        a.chunks_exact(self.line_len())
    }

    /// The lines of `c`, to write.
    #[inline(always)]
    pub fn lines_mut<E>(self, c: &mut [E]) -> std::slice::ChunksExactMut<'_, E> {
        c.chunks_exact_mut(self.line_len())
    }

    /// Sets each entry of `c` to `f(i, j)`, in memory order.
    #[inline(always)]
    pub fn tabulate<T, const S: usize>(self, c: &mut [[T; S]], f: impl Fn(usize, usize) -> T) {
        for (k, line) in self.lines_mut(c).enumerate() {
            for (along, c) in line.iter_mut().enumerate() {
                let (i, j) = self.orient(along, k);
                c[0] = f(i, j);
            }
        }
    }

    /// Folds the entries of `a` column after column.
    #[inline(always)]
    pub fn fold_in_order<T: Copy, A, const S: usize>(
        self,
        a: &[[T; S]],
        init: A,
        mut f: impl FnMut(A, T) -> A,
    ) -> A {
        if !BY_ROWS {
            return a.iter().fold(init, |acc, a| f(acc, a[0]));
        }
        (0..self.n).fold(init, |acc, j| self.lines(a).fold(acc, |acc, row| f(acc, row[j][0])))
    }

    /// The places of the lower or the upper triangle, diagonal included: a range for each line
    /// that has any.
    #[inline(always)]
    pub fn triangle(self, lower: bool) -> impl Iterator<Item = Range<usize>> {
        let (len, count, to_end) = (self.line_len(), self.line_count(), lower != BY_ROWS);
        (0..if to_end { count.min(len) } else { count }).map(move |k| match to_end {
            true => k * len + k..(k + 1) * len,
            false => k * len..k * len + len.min(k + 1),
        })
    }

    /// Sets `c` to `f` of each entry of `a` and the entry of `v` for its row, or without `column`
    /// for its column.
    #[inline(always)]
    pub fn broadcast<T: Copy, const S: usize>(
        self,
        (c, a): (&mut [[T; S]], &[[T; S]]),
        (v, column): (&[T], bool),
        f: impl Fn(T, T) -> T,
    ) {
        for (k, (c, a)) in self.lines_mut(c).zip(self.lines(a)).enumerate() {
            if column != BY_ROWS {
                c.iter_mut().zip(a).zip(v).for_each(|((c, a), &v)| c[0] = f(a[0], v));
            } else {
                let v = v[k];
                map1(c, a, |a| f(a, v));
            }
        }
    }

    /// Folds each column of `a`, or without `columns` each row, into its entry of `c`.
    #[inline(always)]
    pub fn fold_each<T: Copy, A: Copy, const S: usize>(
        self,
        (c, a): (&mut [[A; S]], &[[T; S]]),
        columns: bool,
        init: A,
        f: impl Fn(A, T) -> A,
    ) {
        if columns != BY_ROWS {
            for (c, line) in c.iter_mut().zip(self.lines(a)) {
                c[0] = line.iter().fold(init, |acc, a| f(acc, a[0]));
            }
        } else {
            c.iter_mut().for_each(|c| c[0] = init);
            self.lines(a).for_each(|line| update1(c, line, &f));
        }
    }
}

/// Sets each entry of `c` to `f` of that of `a`.
#[inline(always)]
pub fn map1<T: Copy, U, const S: usize>(c: &mut [[U; S]], a: &[[T; S]], f: impl Fn(T) -> U) {
    c.iter_mut().zip(a).for_each(|(c, a)| c[0] = f(a[0]));
}

/// Sets each entry of `c` to `f` of those of `a` and `b`.
#[inline(always)]
pub fn map2<T: Copy, U, const S: usize>(
    c: &mut [[U; S]],
    a: &[[T; S]],
    b: &[[T; S]],
    f: impl Fn(T, T) -> U,
) {
    c.iter_mut().zip(a).zip(b).for_each(|((c, a), b)| c[0] = f(a[0], b[0]));
}

/// Sets each entry of `c` to `f` of itself and that of `a`.
#[inline(always)]
pub fn update1<T: Copy, U: Copy, const S: usize>(
    c: &mut [[U; S]],
    a: &[[T; S]],
    f: impl Fn(U, T) -> U,
) {
    c.iter_mut().zip(a).for_each(|(c, a)| c[0] = f(c[0], a[0]));
}
