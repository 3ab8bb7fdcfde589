//! The reduction to upper Hessenberg form by Householder reflectors.

use core::ops::Range;

use expr_eval::blocks::{Factor, subtract_product, try_with_slice};
use expr_eval::memory::Home;
use expr_eval::simd::{Arithmetic, vectorized};
use expr_storage::{Field, LayoutError};

use super::grid::Grid;
use crate::linalg::qr::householder::{Direction, apply};
use crate::linalg::qr::reflector::{make, reflect_all};
use crate::linalg::support::blocks::{
    as_column, block, columns, columns_mut, negated_product, part, plain,
};
use crate::{MatrixMut, MatrixRef};

/// The reflectors in a panel.
const PANEL: usize = 32;
/// Panels are used while more columns than this remain.
const UNBLOCKED: usize = 96;

/// Reduces the diagonal block `active` of `a`, outside which it is triangular. `q` holds the
/// identity, and gets the product of the reflectors. `taus` is room for one list.
pub fn reduce<T: Field>(
    a: &mut Grid<'_, T>,
    q: Option<&mut Grid<'_, T>>,
    Range { start, end }: Range<usize>,
    taus: &mut [T::Real],
    home: Home,
) -> Result<(), LayoutError> {
    // A block that has the form already is common, and is seen at a glance otherwise.
    if (start + 2..end).all(|i| a.column(i - 2)[i..end].iter().all(T::is_zero)) {
        return Ok(());
    }
    let len = if end - start > UNBLOCKED { 4 * PANEL * a.side } else { a.side };
    try_with_slice(len, T::zero(), home, &mut |room| {
        let mut k = start;
        while end - k > UNBLOCKED {
            reduce_panel(a, k..end, &mut taus[k..k + PANEL], room, home);
            k += PANEL;
        }
        (k..end - 2).for_each(|k| taus[k] = reduce_column(a, None, k..end, room));
    })?;
    if let Some(q) = q {
        let reflectors = MatrixRef::new(a.part(start + 1..end, start..end - 2).entries);
        let q = MatrixMut::new(q.part_mut(start + 1..end, start + 1..end));
        apply(reflectors, &taus[start..end - 2], Direction::PlainOnTriangle, q, home);
    }
    (start..end - 2).for_each(|k| a.column_mut(k)[k + 2..end].fill(T::zero()));
    Ok(())
}

/// Reduces the first column of the block `k..end`, where it leaves the tail of the reflector, and
/// returns `tau`. Also multiplies `q` by the reflector. `room` holds a column.
pub fn reduce_column<T: Field>(
    a: &mut Grid<'_, T>,
    q: Option<&mut Grid<'_, T>>,
    Range { start: k, end }: Range<usize>,
    room: &mut [T],
) -> T::Real {
    let (n, v) = (a.side, &mut room[..end - k - 1]);
    let x = &mut a.column_mut(k)[k + 1..end];
    let tau = make::<T, false>(x);
    v.copy_from_slice(x);
    v[0] = T::one();
    reflect_from_right(a, k + 1, v, tau, end);
    reflect_all(&v[1..], tau, MatrixMut::new(a.part_mut(k + 1..end, k + 1..n)));
    if let Some(q) = q {
        reflect_from_right(q, k + 1, v, tau, n);
    }
    tau
}

/// Multiplies the columns of `a` from `first` on by a reflector, in the first `rows` rows.
#[inline(never)]
fn reflect_from_right<T: Field>(
    a: &mut Grid<'_, T>,
    first: usize,
    v: &[T],
    tau: T::Real,
    rows: usize,
) {
    let (height, entries) = (a.height, &mut a.entries[first * a.height..]);
    vectorized(
        #[inline(always)]
        move |ops| {
            let mut top = 0;
            while top < rows {
                let strip = &mut entries[top..];
                top += match rows - top {
                    16.. => reflect_strip::<T, 16>(strip, height, v, tau, ops),
                    8.. => reflect_strip::<T, 8>(strip, height, v, tau, ops),
                    4.. => reflect_strip::<T, 4>(strip, height, v, tau, ops),
                    _ => reflect_strip::<T, 1>(strip, height, v, tau, ops),
                };
            }
        },
    );
}

/// [`reflect_from_right`] for the first `ROWS` rows of columns that are `height` apart. Returns `ROWS`.
#[inline(always)]
fn reflect_strip<T: Field, const ROWS: usize>(
    entries: &mut [T],
    height: usize,
    v: &[T],
    tau: T::Real,
    ops: Arithmetic,
) -> usize {
    let mut sums = [T::zero(); ROWS];
    for (j, &v) in v.iter().enumerate() {
        let column = &entries[j * height..][..ROWS];
        for i in 0..ROWS {
            sums[i] = ops.mul_add(column[i], v, sums[i]);
        }
    }
    for (j, &v) in v.iter().enumerate() {
        let (column, factor) = (&mut entries[j * height..][..ROWS], v.conjugate().times_real(tau));
        for i in 0..ROWS {
            column[i] = ops.mul_sub_from(sums[i], factor, column[i]);
        }
    }
    ROWS
}

/// Reduces the first [`PANEL`] columns of the block `k..end`, and updates the rest by products.
///
/// The product of the reflectors is kept as `I + W Vᴴ`, and `Y` is `-A W`.
fn reduce_panel<T: Field>(
    a: &mut Grid<'_, T>,
    Range { start: k, end }: Range<usize>,
    taus: &mut [T::Real],
    room: &mut [T],
    home: Home,
) {
    let (n, m, below) = (a.side, end - k - 1, k + 1..end);
    let (lists, room) = room.split_at_mut(3 * m * PANEL);
    lists.fill(T::zero());
    let (v, lists) = lists.split_at_mut(m * PANEL);
    let (w, y) = lists.split_at_mut(m * PANEL);
    let subtract = |out: &mut [T], left: Factor<'_, T>, right: Factor<'_, T>| {
        subtract_product(columns_mut(out, left.entries.shape().rows, 1), left, right, home);
    };
    for j in 0..PANEL {
        let ((v, next_v), (w, next_w), (y, next_y)) =
            (v.split_at_mut(j * m), w.split_at_mut(j * m), y.split_at_mut(j * m));
        let [v, w, y] = [v, w, y].map(|list| Factor::plain(columns(list, m, j)));
        let (next_v, next_w, next_y) = (&mut next_v[..m], &mut next_w[..m], &mut next_y[..m]);
        let (x, overlaps) = (&mut a.column_mut(k + j)[below.clone()], &mut room[..j]);
        if j > 0 {
            subtract(x, y, part(v, block(j - 1, 0, 1, j)).adjoint());
            overlaps.fill(T::zero());
            subtract(overlaps, w.adjoint(), as_column(x));
            subtract(x, v, as_column(overlaps));
        }
        taus[j] = make::<T, false>(&mut x[j..]);
        next_v[j] = T::one();
        next_v[j + 1..].copy_from_slice(&x[j + 1..]);
        next_w.copy_from_slice(next_v);
        subtract(next_y, a.part(below.clone(), k + 1 + j..end), as_column(&next_v[j..]));
        if j > 0 {
            overlaps.fill(T::zero());
            subtract(overlaps, v.adjoint(), as_column(next_v));
            subtract(next_y, y, as_column(overlaps));
            subtract(next_w, w, as_column(overlaps));
        }
        for list in [next_y, next_w] {
            list.iter_mut().for_each(|entry| *entry = entry.times_real(-taus[j]));
        }
    }
    let [v, w, y] = [v, w, y].map(|list| Factor::plain(columns(list, m, PANEL)));
    let above = negated_product(&mut &mut *room, a.part(0..k + 1, below.clone()), w, home);
    subtract_product(a.part_mut(0..k + 1, below.clone()), plain(above.view()), v.adjoint(), home);
    let rest = part(v, block(PANEL - 1, 0, m + 1 - PANEL, PANEL));
    subtract_product(a.part_mut(below.clone(), k + PANEL..end), y, rest.adjoint(), home);
    let right = a.part(below.clone(), k + PANEL..n);
    let along = negated_product(&mut &mut *room, w.adjoint(), right, home);
    subtract_product(a.part_mut(below, k + PANEL..n), v, plain(along.view()), home);
}
