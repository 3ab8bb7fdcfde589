//! Householder reduction of a matrix that is not wide to upper bidiagonal form.
//!
//! Each step multiplies the trailing matrix by a vector on each side. The second vector is known
//! up to its length column by column, so both products share one pass. The updates are made as in
//! [`tridiagonalise`](super::tridiagonalise).

#![allow(clippy::needless_range_loop)]

use expr_eval::blocks::subtract_product;
use expr_eval::memory::Home;
use expr_eval::simd::{Arithmetic, vectorized};
use expr_storage::Field;

use super::lanes::{
    GROUP, add_multiple, add_products, combine, cover, dot, group, stride_for, totals, vectors,
    vectors_mut,
};
use super::pending::{PANEL, Pending, Reflector};
use crate::linalg::support::blocks::{block, columns_mut};

/// Trailing matrices of more columns than this are updated by panels.
const BLOCKED: usize = if cfg!(test) { 20 } else { 320 };

/// The entries of the padded matrix, and of the working memory of [`reduce`].
pub fn room_for(rows: usize, cols: usize) -> (usize, usize) {
    let (stride, steps) = (stride_for(rows), if cols > BLOCKED { PANEL } else { 1 });
    let both = stride + stride_for(cols + GROUP);
    (stride.saturating_mul(cols + GROUP), both * (2 + 2 * steps))
}

/// Reduces `a`, which is padded with zeros. The result is on and just above the diagonal. The tails
/// of the left reflectors are in the columns below it, and those of the right ones in the rows
/// beside it. Both `taus` have an entry for each column, and `room` holds zeros.
#[inline(never)]
pub fn reduce<T: Field>(
    a: &mut [T],
    rows: usize,
    taus: [&mut [T::Real]; 2],
    room: &mut [T],
    home: Home,
) {
    vectorized(
        #[inline(always)]
        |ops| {
            if const { size_of::<T>() == 4 } {
                reduce_in::<T, 8>(ops, a, rows, taus, room, home);
            } else {
                reduce_in::<T, 4>(ops, a, rows, taus, room, home);
            }
        },
    );
}

/// The vectors of a step, whose update is `a -= u * y.adjoint() + x * v.adjoint()`.
struct Step<'a, T> {
    u: &'a mut [T],
    x: &'a mut [T],
    y: &'a mut [T],
    v: &'a mut [T],
}

#[inline(always)]
fn reduce_in<T: Field, const L: usize>(
    ops: Arithmetic,
    a: &mut [T],
    m: usize,
    [left_taus, right_taus]: [&mut [T::Real]; 2],
    mut room: &mut [T],
    home: Home,
) {
    let n = left_taus.len();
    let (stride, width) = (stride_for(m), stride_for(n + GROUP));
    let count = room.len() / (stride + width) - 2;
    let mut take = |len: usize| room.split_off_mut(..len).expect("there is room");
    let mut step = Step { u: take(stride), x: take(stride), y: take(width), v: take(width) };
    let mut left = Pending::new(take(count * stride), stride);
    let mut right = Pending::new(take(count * width), width);
    let mut is_blocked = n > BLOCKED;
    for k in 0..n {
        let (column, rest) = (&mut a[k * stride..][..stride], k + 1..n);
        let Step { u, x, y, v } = &mut step;
        left.subtract_column::<L>(ops, (&right, k), column, k..m);
        u[k.saturating_sub(1)] = T::zero();
        u[k..m].copy_from_slice(&column[k..m]);
        let Reflector { tau, head, .. } = Reflector::new::<L>(ops, u, k..m);
        (left_taus[k], column[k]) = (tau, head);
        column[k + 1..m].copy_from_slice(&u[k + 1..m]);
        if rest.is_empty() {
            break;
        }

        x.fill(T::zero());
        y.fill(T::zero());
        v.fill(T::zero());
        if is_blocked {
            right.subtract_image::<L>(ops, (&left, u, k..m), y, rest.clone());
            right.subtract_column::<L>(ops, (&left, k), v, rest.clone());
            y[..=k].fill(T::zero());
            v[..=k].fill(T::zero());
            multiply::<T, L, false>(ops, a, (k, m, n), (&left, &right), tau, &mut step);
        } else {
            if left.count() == 0 {
                left.push(x, x);
                right.push(y, y);
            }
            multiply::<T, L, true>(ops, a, (k, m, n), (&left, &right), tau, &mut step);
            left.clear();
            right.clear();
        }

        let Step { u, x, y, v } = &mut step;
        let Reflector { tau, head, factor } = Reflector::new::<L>(ops, v, rest.clone());
        let next = &a[(k + 1) * stride..];
        combine::<T, L>(ops, (x, factor), (next, -head * factor), k..m);
        left.subtract_image::<L>(ops, (&right, v, rest.clone()), x, k..m);
        let along = dot::<T, L>(ops, y, v, rest.clone()).times_real(-tau);
        combine::<T, L>(ops, (x, T::from_real(tau)), (u, along), k..m);
        // Row `k` is done, so the update must pass over it.
        x[k / L * L..=k].fill(T::zero());
        (right_taus[k], a[k + (k + 1) * stride]) = (tau, head.conjugate());
        for j in k + 2..n {
            a[k + j * stride] = v[j];
        }
        left.push(u, x);
        right.push(y, v);
        left.mask(k);

        if left.count() == 2 * PANEL {
            let all = columns_mut(&mut a[..stride * n], stride, n);
            let trailing = all.through(block(k + 1, k + 1, m - k - 1, rest.len()));
            is_blocked = rest.len() > BLOCKED;
            subtract_product(trailing, left.take(k + 1..m), right.take_adjoint(rest), home);
        }
    }
}

/// One pass over the columns after `k`. With `UPDATE`, one pending step is applied to them first.
///
/// `y` becomes `tau * (y + a.adjoint() * u)`. Then `v` gains the conjugate of row `k`, less `y`,
/// which makes it the row that the right reflector must zero. Last, `x` gains `a * v`.
#[inline(always)]
fn multiply<T: Field, const L: usize, const UPDATE: bool>(
    ops: Arithmetic,
    a: &mut [T],
    (k, m, n): (usize, usize, usize),
    (left, right): (&Pending<'_, T>, &Pending<'_, T>),
    tau: T::Real,
    Step { u, x, y, v }: &mut Step<'_, T>,
) {
    let (stride, (top, len), [p, q]) = (u.len(), cover::<L>(k..m), left.pair(0));
    let (p, q) = (vectors::<T, L>(p, top, len), vectors::<T, L>(q, top, len));
    let (u, x) = (vectors::<T, L>(u, top, len), vectors_mut::<T, L>(x, top, len));
    for j in 0..(n - k - 1).div_ceil(GROUP) {
        let j = k + 1 + j * GROUP;
        let columns = group::<T, L>(&mut a[j * stride..], stride, top, len);
        let (mut factors, mut sums) = ([[T::zero(); 2]; GROUP], [[T::zero(); L]; GROUP]);
        for c in 0..GROUP {
            factors[c] = right.factors(0, j + c);
        }
        for i in 0..len {
            let (p, q, u) = (p[i], q[i], u[i]);
            let mut entries = [columns[0][i], columns[1][i], columns[2][i], columns[3][i]];
            for c in 0..GROUP {
                if UPDATE {
                    add_multiple(ops, &mut entries[c], &p, factors[c][0]);
                    add_multiple(ops, &mut entries[c], &q, factors[c][1]);
                    for l in 0..L {
                        columns[c][i][l] = entries[c][l];
                    }
                }
                add_products(ops, &mut sums[c], &entries[c], &u);
            }
        }
        let (mut row, y, v) = (totals(sums), &mut y[j..j + GROUP], &mut v[j..j + GROUP]);
        for c in 0..GROUP {
            y[c] = (y[c] + row[c]).times_real(tau);
            row[c] = v[c] + columns[c][0][k % L].conjugate() - y[c];
            v[c] = row[c];
        }
        for i in 0..len {
            let mut sum = x[i];
            for c in 0..GROUP {
                add_multiple(ops, &mut sum, &columns[c][i], row[c]);
            }
            x[i] = sum;
        }
    }
}
