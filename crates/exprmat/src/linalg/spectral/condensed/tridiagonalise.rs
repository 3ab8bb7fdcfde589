//! Householder reduction of a self-adjoint matrix to tridiagonal form.
//!
//! Each step multiplies the trailing matrix by a vector, and then updates it. While that matrix is
//! large, the updates of a panel of steps make one product. Once it fits the cache, the update of
//! each step shares a pass with the multiplication of the next.

#![allow(clippy::needless_range_loop)]

use expr_eval::memory::Home;
use expr_eval::simd::{Arithmetic, vectorized};
use expr_storage::Field;

use super::lanes::{
    GROUP, PAD, add_multiple, add_products, combine, cover, dot, group, stride_for, totals,
    vectors, vectors_mut,
};
use super::pending::{PANEL, Pending, Reflector};
use crate::linalg::support::blocks::{block, columns_mut, subtract_lower_product};
use crate::linalg::support::scalars::real;

/// Trailing matrices above this side are updated by panels.
const BLOCKED: usize = if cfg!(test) { 20 } else { 384 };

/// The entries of the padded matrix of side `n`, and of the working memory of [`reduce`].
pub fn room_for(n: usize) -> (usize, usize) {
    let (stride, steps) = (stride_for(n), if n > BLOCKED { PANEL } else { 1 });
    (stride.saturating_mul(n.next_multiple_of(PAD)), stride * (2 + 4 * steps))
}

/// Reduces the matrix whose lower triangle is in `a`, padded with zeros. The result is on and just
/// below the diagonal, above the tails of the reflectors. `taus` has an entry for each column, and
/// `room` holds zeros.
#[inline(never)]
pub fn reduce<T: Field>(a: &mut [T], taus: &mut [T::Real], room: &mut [T], home: Home) {
    vectorized(
        #[inline(always)]
        |ops| {
            if const { size_of::<T>() == 4 } {
                reduce_in::<T, 8>(ops, a, taus, room, home);
            } else {
                reduce_in::<T, 4>(ops, a, taus, room, home);
            }
        },
    );
}

#[inline(always)]
fn reduce_in<T: Field, const L: usize>(
    ops: Arithmetic,
    a: &mut [T],
    taus: &mut [T::Real],
    room: &mut [T],
    home: Home,
) {
    let (n, stride) = (taus.len(), stride_for(taus.len()));
    let (v, room) = room.split_at_mut(stride);
    let (w, room) = room.split_at_mut(stride);
    let (left, right) = room.split_at_mut(room.len() / 2);
    let (mut left, mut right) = (Pending::new(left, stride), Pending::new(right, stride));
    let mut is_blocked = n > BLOCKED;
    mirror_blocks::<T, L>(a, 0, n);
    for k in 0..n {
        let (column, rest) = (&mut a[k * stride..][..stride], k + 1..n);
        left.subtract_column::<L>(ops, (&right, k), column, k..n);
        if k + 2 >= n {
            continue;
        }
        v[k] = T::zero();
        v[k + 1..n].copy_from_slice(&column[k + 1..n]);
        let Reflector { tau, head, .. } = Reflector::new::<L>(ops, v, rest.clone());
        (taus[k], column[k + 1]) = (tau, head);
        column[k + 2..n].copy_from_slice(&v[k + 2..n]);

        w.fill(T::zero());
        if is_blocked {
            multiply::<T, L, false>(ops, a, (k + 1, n), (&left, &right), v, w);
            left.subtract_image::<L>(ops, (&right, v, rest.clone()), w, rest.clone());
        } else {
            if left.count() == 0 {
                left.push(w, w);
                right.push(w, w);
            }
            left.mask(k);
            right.mask(k);
            multiply::<T, L, true>(ops, a, (k + 1, n), (&left, &right), v, w);
            left.clear();
            right.clear();
        }
        w[k / L * L..=k].fill(T::zero());
        let along = dot::<T, L>(ops, v, w, rest.clone()).real_part() * tau * tau * real(-0.5);
        combine::<T, L>(ops, (w, T::from_real(tau)), (v, T::from_real(along)), rest.clone());
        left.push(v, w);
        right.push(w, v);

        if left.count() == 2 * PANEL {
            let all = columns_mut(&mut a[..stride * n], stride, n);
            let trailing = all.through(block(k + 1, k + 1, rest.len(), rest.len()));
            is_blocked = rest.len() > BLOCKED;
            subtract_lower_product(trailing, left.take(k + 1..n), right.take_adjoint(rest), home);
            mirror_blocks::<T, L>(a, k + 1, n);
        }
    }
}

/// Fills in the upper halves of the diagonal blocks of side `L`, from column `first` on.
#[inline(never)]
fn mirror_blocks<T: Field, const L: usize>(a: &mut [T], first: usize, n: usize) {
    let stride = stride_for(n);
    for j in first..n {
        for i in j / L * L..j {
            a[i + j * stride] = a[j + i * stride].conjugate();
        }
    }
}

/// Adds the product of the trailing matrix from `first` on with `x` to `y`, whose earlier entries
/// are spoiled. With `UPDATE`, one pending step is applied to the matrix first.
#[inline(always)]
fn multiply<T: Field, const L: usize, const UPDATE: bool>(
    ops: Arithmetic,
    a: &mut [T],
    (first, n): (usize, usize),
    (left, right): (&Pending<'_, T>, &Pending<'_, T>),
    x: &[T],
    y: &mut [T],
) {
    let (stride, [v, w]) = (x.len(), left.pair(0));
    for j in first / GROUP..n.div_ceil(GROUP) {
        let j = j * GROUP;
        let (top, len) = cover::<L>(j..n);
        let columns = group::<T, L>(&mut a[j * stride..], stride, top, len);
        let (v, w) = (vectors::<T, L>(v, top, len), vectors::<T, L>(w, top, len));
        let (xs, ys) = (vectors::<T, L>(x, top, len), vectors_mut::<T, L>(y, top, len));
        let (mut factors, mut along) = ([[T::zero(); 2]; GROUP], [T::zero(); GROUP]);
        for c in 0..GROUP {
            (factors[c], along[c]) = (right.factors(0, j + c), x[j + c]);
        }
        // The diagonal block is stored whole, so it must count only once.
        let (diagonal, mut sums) = (ys[0], [[T::zero(); L]; GROUP]);
        for i in 0..len {
            let (v, w, x, mut y) = (v[i], w[i], xs[i], ys[i]);
            let mut entries = [columns[0][i], columns[1][i], columns[2][i], columns[3][i]];
            for c in 0..GROUP {
                if UPDATE {
                    add_multiple(ops, &mut entries[c], &v, factors[c][0]);
                    add_multiple(ops, &mut entries[c], &w, factors[c][1]);
                    for l in 0..L {
                        columns[c][i][l] = entries[c][l];
                    }
                }
                add_products(ops, &mut sums[c], &entries[c], &x);
                add_multiple(ops, &mut y, &entries[c], along[c]);
            }
            ys[i] = y;
        }
        ys[0] = diagonal;
        let totals = totals(sums);
        for c in 0..GROUP {
            y[j + c] = y[j + c] + totals[c];
        }
    }
}
