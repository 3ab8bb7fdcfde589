//! Incomplete factorisations with no fill: the factors keep the pattern of the matrix.

use alloc::vec::Vec;

use expr_eval::cpu::cache::prefetch;
use expr_eval::sparse::{filled, filtered, mapped, relaid};
use expr_storage::{Compressed, CompressedBuf, Rect};
use num_traits::{Float, NumCast, One, Zero};

use crate::sparse::read::entry;
use crate::{Error, ErrorKind, Field};

/// `(I + lower) D (I + upper)`, where the triangles are strict and in rows.
pub(super) struct Triangles<T> {
    lower: CompressedBuf<T>,
    /// The diagonal of the inverse of `D`.
    reciprocals: Vec<T>,
    upper: CompressedBuf<T>,
}

/// The error for a pivot that cannot be divided by.
pub(super) fn bad_pivot<T: Field>(name: &str, row: usize, pivot: T) -> Error {
    let (kind, what) = match pivot.has_finite_parts() {
        true => (ErrorKind::Singular, "zero, or too near it"),
        false => (ErrorKind::NonFinite, "not finite"),
    };
    Error::formatted(
        kind,
        format_args!("cannot precondition by {name}: the pivot of row {row} is {what}"),
    )
}

/// The strict lower or upper triangle of `a`.
fn triangle<T: Field>(a: Compressed<'_, T>, lower: bool) -> Result<CompressedBuf<T>, Error> {
    Ok(filtered(a, Rect::whole(a.shape()), |i, j, _| if lower { j < i } else { j > i })?)
}

/// Calls `f` with the places in `a` and in `b` of each index that both hold. The work is that of a
/// search of the longer for each of the shorter, so one full row does not make it quadratic.
#[inline]
fn for_common(a: &[u32], b: &[u32], mut f: impl FnMut(usize, usize)) {
    let (short, long, mut start) = if a.len() <= b.len() { (a, b, 0) } else { (b, a, 0) };
    for (p, index) in short.iter().enumerate() {
        match long[start..].binary_search(index) {
            Ok(offset) => {
                start += offset;
                if a.len() <= b.len() { f(p, start) } else { f(start, p) }
            }
            Err(offset) => start += offset,
        }
    }
}

impl<T: Field> Triangles<T> {
    /// ILU(0) of a square matrix in rows. The diagonal counts as stored.
    pub fn lu(a: Compressed<'_, T>) -> Result<Self, Error> {
        let (mut lower, mut upper) = (triangle(a, true)?, triangle(a, false)?);
        let mut reciprocals = filled(a.shape().rows, T::zero(), a.shape())?;
        let ((l_offsets, l_indices, l), (u_offsets, u_indices, u)) =
            (lower.arrays_mut(), upper.arrays_mut());
        for i in 0..a.shape().rows {
            let (left, right) = (l_offsets[i]..l_offsets[i + 1], u_offsets[i]..u_offsets[i + 1]);
            let mut pivot = entry(a, i, i);
            for at in left.clone() {
                // Row `k` of `upper` is already divided by its pivot.
                let (k, factor) = (l_indices[at] as usize, l[at]);
                let (start, above) = (u_offsets[k], &u_indices[u_offsets[k]..u_offsets[k + 1]]);
                for_common(&l_indices[at + 1..left.end], above, |p, q| {
                    l[at + 1 + p] = l[at + 1 + p] - factor * u[start + q];
                });
                for_common(&[i as u32], above, |_, q| pivot = pivot - factor * u[start + q]);
                for_common(&u_indices[right.clone()], above, |p, q| {
                    u[right.start + p] = u[right.start + p] - factor * u[start + q];
                });
                l[at] = factor * reciprocals[k];
            }
            reciprocals[i] = T::one().quotient(pivot);
            if !reciprocals[i].has_finite_parts() || !pivot.has_finite_parts() {
                return Err(bad_pivot("incomplete LU", i, pivot));
            }
            u[right].iter_mut().for_each(|value| *value = *value * reciprocals[i]);
        }
        Ok(Self { lower, reciprocals, upper })
    }

    /// IC(0) of a square matrix in rows, from its lower triangle.
    pub fn cholesky(a: Compressed<'_, T>) -> Result<Self, Error> {
        let indefinite = |row: usize, why: &str| {
            let message = format_args!(
                "cannot precondition by incomplete Cholesky: the matrix is not positive definite, \
                 as {why} in row {row}"
            );
            Error::formatted(ErrorKind::Indefinite, message)
        };
        let n = a.shape().rows;
        let diagonal = |k: usize| entry(a, k, k).real_part();
        if let Some(row) = (0..n).find(|&k| diagonal(k) <= T::Real::zero()) {
            return Err(indefinite(row, "the diagonal is not positive"));
        }
        // A definite matrix has no such entry, and without one some shift makes the diagonal dominant.
        let is_large = |&(i, j, value): &(usize, usize, &T)| {
            j < i && value.modulus() > diagonal(i).sqrt() * diagonal(j).sqrt()
        };
        let (given, mut pivots) = (triangle(a, true)?, filled(n, T::zero(), a.shape())?);
        let (mut lower, mut shift) = (mapped(given.view(), |value| value)?, T::Real::zero());
        while let Err(row) =
            eliminate(&mut lower, &mut pivots, |k| diagonal(k) * (T::Real::one() + shift))
        {
            if shift.is_zero()
                && let Some((row, ..)) = a.entries().find(is_large)
            {
                return Err(indefinite(row, "an entry outweighs the diagonal"));
            } else if <f64 as NumCast>::from(shift).is_none_or(|shift| shift > 2.0 * n as f64) {
                return Err(bad_pivot("incomplete Cholesky", row, pivots[row]));
            }
            shift = (shift + shift).max(NumCast::from(1e-3).unwrap_or_else(T::Real::one));
            lower.arrays_mut().2.copy_from_slice(given.view().arrays().2);
        }
        let mut upper = relaid(lower.view().t())?;
        upper.arrays_mut().2.iter_mut().for_each(|value| *value = value.conjugate());
        pivots.iter_mut().for_each(|pivot| *pivot = T::from_real(pivot.real_part().recip()));
        Ok(Self { lower, reciprocals: pivots, upper })
    }

    pub fn side(&self) -> usize {
        self.reciprocals.len()
    }

    /// Writes to `z` the solution for the right side `r`.
    pub fn solve(&self, r: &[T], z: &mut [T]) {
        let (lower, upper, mut last) = (self.lower.view(), self.upper.view(), T::zero());
        for (i, ((indices, values), &r)) in lower.lines(0..r.len()).zip(r).enumerate() {
            prefetch(indices.as_ptr().wrapping_add(AHEAD));
            prefetch(values.as_ptr().wrapping_add(AHEAD));
            last = substitute(r, indices.iter().zip(values), z, (i.wrapping_sub(1), last));
            z[i] = last;
        }
        for (i, &reciprocal) in self.reciprocals.iter().enumerate().rev() {
            let (indices, values) = upper.line(i);
            prefetch(indices.as_ptr().wrapping_sub(AHEAD));
            prefetch(values.as_ptr().wrapping_sub(AHEAD));
            last =
                substitute(z[i] * reciprocal, indices.iter().zip(values).rev(), z, (i + 1, last));
            z[i] = last;
        }
    }
}

/// How many entries ahead a solve prefetches its triangle.
const AHEAD: usize = 512;

/// `sum` less a row times `z`. Each row waits on the unknown that was found last, so that comes at the
/// end of the row, and from a register: `last` is its index and its value.
#[inline(always)]
fn substitute<'a, T: Field>(
    mut sum: T,
    row: impl Iterator<Item = (&'a u32, &'a T)>,
    z: &[T],
    last: (usize, T),
) -> T {
    for (&j, &value) in row {
        if j as usize == last.0 {
            return sum - value * last.1;
        }
        sum = sum - value * z[j as usize];
    }
    sum
}

/// Turns a strict lower triangle into that of `L` in `L D Lᴴ`, and writes `D` to `pivots`. The error is
/// the first row whose pivot is lost.
fn eliminate<T: Field>(
    lower: &mut CompressedBuf<T>,
    pivots: &mut [T],
    diagonal: impl Fn(usize) -> T::Real,
) -> Result<(), usize> {
    let (offsets, indices, l) = lower.arrays_mut();
    for i in 0..pivots.len() {
        let (start, given) = (offsets[i], diagonal(i));
        let mut pivot = given;
        for at in start..offsets[i + 1] {
            let (k, mut sum) = (indices[at] as usize, l[at]);
            for_common(&indices[start..at], &indices[offsets[k]..offsets[k + 1]], |p, q| {
                let weighted = l[start + p] * pivots[indices[start + p] as usize];
                sum = sum - weighted * l[offsets[k] + q].conjugate();
            });
            l[at] = sum.over_real(pivots[k].real_part());
            pivot = pivot - (l[at].conjugate() * sum).real_part();
        }
        pivots[i] = T::from_real(pivot);
        if !pivot.is_finite() || pivot <= given * T::Real::epsilon() {
            return Err(i);
        }
    }
    Ok(())
}
