//! Joins the decompositions of two halves, across the row that links them.
//!
//! In the bases of the halves, the whole is a diagonal `d` changed by one vector `z`. Columns that
//! the change hardly touches are deflated: they stay as they are. The others are multiplied by the
//! vectors of a [secular equation](super::secular).

use expr_eval::blocks::{Factor, subtract_product};
use expr_eval::memory::Home;
use expr_storage::Real;

use super::Outcome;
use super::basis::{Basis, Rotation};
use super::secular::Secular;
use crate::linalg::support::blocks::{block, columns};
use crate::linalg::support::scalars::real;

/// The secular vectors that are formed for one product.
const STRETCH: usize = 256;

/// The rows in which a column may have something other than zero.
pub const TOP: usize = 1;
pub const BOTTOM: usize = 2;
const BOTH: usize = TOP | BOTTOM;
/// In place of those, for a column that takes no part in the products.
const DEFLATED: usize = 0;

/// The working memory of the merges.
pub struct Room<'a, R> {
    pub reals: &'a mut [R],
    pub secular: &'a mut [f64],
    pub indices: &'a mut [usize],
    pub home: Home,
}

/// The entries of [`Room::reals`] for a problem of side `n`, and of [`Room::indices`].
pub fn room_for(n: usize) -> (usize, usize) {
    // Each half keeps at most as many columns as it had, even where rotations mix the halves.
    (2 * (n / 2 + 2).pow(2) + n * n.min(STRETCH), 3 * n)
}

pub struct Merge<'a, R> {
    pub d: &'a mut [R],
    pub z: &'a mut [R],
    /// The rows of the top half.
    pub split: usize,
    /// For singular values, the column whose `d` is zero and whose row holds `z`, and its rows.
    pub link: Option<(usize, usize)>,
    pub tolerance: R,
}

impl<R: Real> Merge<'_, R> {
    /// Replaces `d` with the values of the whole, in no order. `bases` are the eigenvectors, or the
    /// right and then the left singular vectors, which may all change sign.
    pub fn run(mut self, bases: &mut [Basis<'_, R>], room: &mut Room<'_, R>) -> Outcome {
        let n = self.d.len();
        let (order, indices) = room.indices.split_at_mut(n);
        let (rows, places) = indices.split_at_mut(n);
        let len = self.deflate(bases, order, rows);
        if len == 0 {
            return Ok(());
        }
        let (kept, places) = (&order[..len], &mut places[..len]);
        let mut secular = Secular::new(room.secular, len, self.link.is_some());
        let wide = |x: R| x.to_f64().expect("a float converts to `f64`");
        for (i, &j) in kept.iter().enumerate() {
            (secular.d[i], secular.z[i]) = (wide(self.d[j]), wide(self.z[j]));
        }
        secular.solve()?;

        // Grouped by their rows, the columns of each half are adjacent, and no zeros are multiplied.
        let count = |kind| kept.iter().filter(|&&j| rows[j] == kind).count();
        let (top_only, both) = (count(TOP), count(BOTH));
        let mut next = [0, 0, top_only + both, top_only];
        for (place, &j) in places.iter_mut().zip(kept) {
            *place = next[rows[j]];
            next[rows[j]] += 1;
        }
        // The new vectors take the first columns. Deflated ones there move to those that are freed.
        let moves = || {
            let freed = (len..n).filter(|&j| rows[j] != DEFLATED);
            (0..len).filter(|&j| rows[j] == DEFLATED).zip(freed)
        };
        for (which, basis) in bases.iter_mut().enumerate() {
            let halves =
                [(0..self.split, 0..top_only + both), (self.split..basis.side(), top_only..len)];
            let mut reals = &mut *room.reals;
            let copies = halves.clone().map(|(rows, cols)| {
                let copy = reals.split_off_mut(..rows.len() * cols.len()).expect("there is room");
                for (&place, &j) in places.iter().zip(kept).filter(|(at, _)| cols.contains(at)) {
                    let to = &mut copy[(place - cols.start) * rows.len()..][..rows.len()];
                    to.copy_from_slice(&basis.column(j)[rows.clone()]);
                }
                Factor::plain(columns(copy, rows.len(), cols.len()))
            });
            moves().for_each(|(from, to)| basis.copy_column(from, to));
            for start in (0..len).step_by(STRETCH) {
                let stretch = start..len.min(start + STRETCH);
                for (i, out) in stretch.clone().zip(reals.chunks_exact_mut(len)) {
                    let (vector, scale) = secular.vector(i, which == 1);
                    for (&place, &entry) in places.iter().zip(vector) {
                        out[place] = real(entry * scale);
                    }
                    basis.column(i).fill(R::zero());
                }
                let vectors = columns(&reals[..len * stretch.len()], len, stretch.len());
                for (copy, (rows, terms)) in copies.into_iter().zip(halves.clone()) {
                    if !terms.is_empty() {
                        let part =
                            vectors.through(block(terms.start, 0, terms.len(), stretch.len()));
                        let out = basis.view(rows, stretch.clone());
                        subtract_product(out, copy, Factor::plain(part), room.home);
                    }
                }
            }
        }
        moves().for_each(|(from, to)| self.d[to] = self.d[from]);
        (0..len).for_each(|i| self.d[i] = real(secular.value(i)));
        Ok(())
    }

    /// Counts the columns that are not deflated, and lists them first in `order`, by rising `d`.
    /// `rows` gets the rows of each column.
    fn deflate(
        &mut self,
        bases: &mut [Basis<'_, R>],
        order: &mut [usize],
        rows: &mut [usize],
    ) -> usize {
        let Self { d, z, split, link, tolerance } = self;
        for j in 0..d.len() {
            (order[j], rows[j]) = (j, if j < *split { TOP } else { BOTTOM });
        }
        // What an entry of `z` is multiplied by in the matrix.
        let (mut weight, mut first) = (R::one(), 0);
        if let Some((j, kind)) = *link {
            order.swap(0, j);
            (rows[j], first, z[j]) = (kind, 1, z[j].abs().max(*tolerance).copysign(z[j]));
        } else {
            weight = z.iter().fold(R::zero(), |sum, &z| sum + z * z).sqrt();
        }
        order[first..].sort_unstable_by(|&p, &q| super::compare(d[p], d[q]));
        let mut len = first;
        for at in first..d.len() {
            let q = order[at];
            if z[q].abs() * weight <= *tolerance {
                rows[q] = DEFLATED;
                continue;
            }
            if len > first {
                // A rotation that moves all of `z[p]` to `z[q]` leaves an entry off the diagonal.
                let p = order[len - 1];
                let (gap, square) = (d[q] - d[p], z[p] * z[p] + z[q] * z[q]);
                if (gap * z[p] * z[q]).abs() <= *tolerance * square {
                    let rotation;
                    (rotation, z[q]) = Rotation::zeroing(z[q], z[p]);
                    bases.iter_mut().for_each(|basis| basis.rotate(q, p, rotation));
                    let shift = gap * rotation.sine * rotation.sine;
                    (d[p], d[q]) = (d[p] + shift, (d[q] - shift).max(d[p]));
                    (rows[q], rows[p]) = (rows[q] | rows[p], DEFLATED);
                    len -= 1;
                }
            }
            order[len] = q;
            len += 1;
        }
        if first == 1 && len > 1 {
            // Kept values are twice the tolerance apart, so this parts the least from zero.
            d[order[1]] = d[order[1]].max(*tolerance);
        }
        len
    }
}
