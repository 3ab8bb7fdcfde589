//! Divide and conquer, for the vectors of a real tridiagonal or bidiagonal matrix.

use expr_eval::memory::Home;
use expr_storage::Real;

use super::basis::{Basis, Rotation, sort};
use super::lanes::PAD;
use super::merge::{self, BOTTOM, Merge, Room, TOP};
use super::secular::Secular;
use super::{Outcome, bidiagonal, tolerance, tridiagonal, with_room};
use crate::Error;

/// The largest side that is left to the QR iteration.
const LEAF: usize = 32;

/// Lends `f` the working memory for a side of `n`, and room for `z`.
fn with_merge_room<R: Real>(
    n: usize,
    home: Home,
    f: &mut dyn FnMut(&mut Room<'_, R>, &mut [R]) -> Outcome,
) -> Result<(), Error> {
    let side = n.min(LEAF + 1);
    let leaves = 2 * side * side.next_multiple_of(PAD);
    if n <= LEAF {
        return with_room(leaves, home, &mut |reals| {
            Ok(f(&mut Room { reals, secular: &mut [], indices: &mut [], home }, &mut [])?)
        });
    }
    let (reals, indices) = merge::room_for(n);
    with_room(n + reals.max(leaves), home, &mut |reals| {
        let (z, reals) = reals.split_at_mut(n);
        with_room(Secular::ROOM * n, home, &mut |secular| {
            with_room(indices, home, &mut |indices| {
                Ok(f(&mut Room { reals, secular, indices, home }, z)?)
            })
        })
    })
}

/// Replaces `d` with the rising eigenvalues, and the zeros in `q` with the eigenvectors.
pub fn eigen<R: Real>(
    d: &mut [R],
    e: &mut [R],
    mut q: Basis<'_, R>,
    home: Home,
) -> Result<(), Error> {
    let (n, tolerance) = (d.len(), tolerance(d, e));
    with_merge_room(n, home, &mut |room, z| eigen_part(d, e, q.block(0..n), tolerance, room, z))?;
    sort(d, &mut [q], |a, b| a < b);
    Ok(())
}

fn eigen_part<R: Real>(
    d: &mut [R],
    e: &mut [R],
    mut q: Basis<'_, R>,
    tolerance: R,
    room: &mut Room<'_, R>,
    z: &mut [R],
) -> Outcome {
    let n = d.len();
    if n <= LEAF {
        let mut leaf = Basis::identity(&mut &mut *room.reals, n);
        tridiagonal::vectors(d, e, &mut leaf, tolerance)?;
        q.copy_from(&mut leaf);
        return Ok(());
    }
    // Without a matrix of rank one, the halves have no link.
    let (split, link) = (n / 2, e[n / 2 - 1]);
    (d[split - 1], d[split]) = (d[split - 1] - link.abs(), d[split] - link.abs());
    eigen_part(&mut d[..split], &mut e[..split - 1], q.block(0..split), tolerance, room, z)?;
    eigen_part(&mut d[split..], &mut e[split..], q.block(split..n), tolerance, room, z)?;
    let (z, root) = (&mut z[..n], link.abs().sqrt());
    for (j, z) in z.iter_mut().enumerate() {
        let column = q.column(j);
        *z = if j < split { column[split - 1] * root } else { column[split] * root.copysign(link) };
    }
    Merge { d, z, split, link: None, tolerance }.run(&mut [q], room)
}

/// Replaces `d` with the falling singular values, and the zeros in `u` and `v` with the vectors.
pub fn singular<R: Real>(
    d: &mut [R],
    e: &mut [R],
    [mut u, mut v]: [Basis<'_, R>; 2],
    home: Home,
) -> Result<(), Error> {
    let (n, tolerance) = (d.len(), tolerance(d, e));
    with_merge_room(n, home, &mut |room, z| {
        singular_part(d, e, [u.block(0..n), v.block(0..n)], tolerance, room, z)
    })?;
    sort(d, &mut [u, v], |a, b| a > b);
    Ok(())
}

/// The matrix may have one more column than rows, as in [`bidiagonal::solve`].
fn singular_part<R: Real>(
    d: &mut [R],
    e: &mut [R],
    [mut u, mut v]: [Basis<'_, R>; 2],
    tolerance: R,
    room: &mut Room<'_, R>,
    z: &mut [R],
) -> Outcome {
    let (n, cols) = (d.len(), v.side());
    if n <= LEAF {
        let reals = &mut &mut *room.reals;
        let (mut left, mut right) = (Basis::identity(reals, n), Basis::identity(reals, cols));
        bidiagonal::solve(d, e, [&mut left, &mut right], tolerance)?;
        u.copy_from(&mut left);
        v.copy_from(&mut right);
        return Ok(());
    }
    // Without row `k`, the halves have no link.
    let (k, split) = (n / 2, n / 2 + 1);
    let (top, bottom) = (d[k], e[k]);
    let bases = [u.block(0..k), v.block(0..split)];
    singular_part(&mut d[..k], &mut e[..k], bases, tolerance, room, z)?;
    let bases = [u.block(split..n), v.block(split..cols)];
    singular_part(&mut d[split..], &mut e[split..], bases, tolerance, room, z)?;
    let (z, mut rows) = (&mut z[..n], TOP);
    for (j, z) in z.iter_mut().enumerate() {
        *z = if j < split { v.column(j)[k] * top } else { v.column(j)[split] * bottom };
    }
    (d[k], u.column(k)[k]) = (R::zero(), R::one());
    if cols > n {
        // The null vectors of the halves make that of the whole, and one more column.
        let rotation;
        (rotation, z[k]) = Rotation::zeroing(z[k], v.column(n)[split] * bottom);
        v.rotate(k, n, rotation);
        rows |= BOTTOM;
    }
    Merge { d, z, split, link: Some((k, rows)), tolerance }.run(&mut [v, u], room)
}
