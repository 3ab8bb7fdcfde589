//! Restarted GMRES, preconditioned on the right, with modified Gram-Schmidt and Givens rotations.

use alloc::vec::Vec;
use core::convert::Infallible;

use expr_eval::sparse::filled;
use expr_storage::Shape;
use num_traits::{Float, Zero};

use super::run::{End, Run, Vectors, finite};
use super::sweep::{add_scaled, combine, dot, no_sums, sweep};
use crate::{Error, Field};

/// The vectors beside the basis.
pub(super) const SPARE: usize = 1;

/// The least-squares problem of a cycle.
pub(super) struct Small<T> {
    /// The Hessenberg matrix, rotated to a triangle, with its columns packed.
    triangle: Vec<T>,
    /// The cosine and the sine of each rotation. A sine is real.
    rotations: Vec<(T, T)>,
    /// The rotated right side, and at the end the solution.
    side: Vec<T>,
}

/// Where column `k` of a packed triangle starts.
fn start(k: usize) -> usize {
    k.saturating_mul(k + 1) / 2
}

impl<T: Field> Small<T> {
    /// Room for a basis of `len` vectors.
    pub fn new(len: usize) -> Result<Self, Error> {
        let (zero, shape) = (T::zero(), Shape::new(len, len));
        let (triangle, side) = (filled(start(len), zero, shape)?, filled(len + 1, zero, shape)?);
        Ok(Self { triangle, rotations: filled(len, (zero, zero), shape)?, side })
    }

    /// Rotates column `k`, which has `below` under its diagonal, into the triangle.
    fn rotate(&mut self, k: usize, below: T::Real) -> Result<(), End> {
        let column = &mut self.triangle[start(k)..start(k + 1)];
        let size = column.iter().fold(below, |size, value| size.max(value.modulus()));
        for (i, &(cos, sin)) in self.rotations[..k].iter().enumerate() {
            let (a, b) = (column[i], column[i + 1]);
            (column[i], column[i + 1]) = (cos.conjugate() * a + sin * b, cos * b - sin * a);
        }
        let pivot = finite(column[k].modulus().hypot(below))?;
        if pivot <= size * T::Real::epsilon() {
            return Err(End::Singular);
        }
        let (cos, sin) = (column[k].over_real(pivot), T::from_real(below / pivot));
        (column[k], self.rotations[k]) = (T::from_real(pivot), (cos, sin));
        (self.side[k], self.side[k + 1]) = (cos.conjugate() * self.side[k], -sin * self.side[k]);
        Ok(())
    }

    /// The weights of the first `len` vectors of the basis.
    fn solve(&mut self, len: usize) -> &[T] {
        for k in (0..len).rev() {
            let column = &self.triangle[start(k)..start(k + 1)];
            let weight = self.side[k].over_real(column[k].real_part());
            self.side[k] = weight;
            add_scaled(&mut self.side[..k], -weight, column);
        }
        &self.side[..len]
    }
}

pub(super) fn cycle<T: Field>(
    run: &mut Run<'_, '_, '_, T>,
    Vectors { x, r: w, r_norm, spare }: Vectors<'_, T>,
    small: &mut Small<T>,
) -> Result<Infallible, End> {
    let [z, basis @ ..] = spare else { unreachable!("there are `SPARE` vectors") };
    let (n, mut norm, mut len) = (x.len(), r_norm, 0);
    small.side[0] = T::from_real(r_norm);
    let end = (0..basis.len()).try_for_each(|k| {
        sweep(n, [&mut basis[k]], |at, [v]| {
            v.iter_mut().zip(&w[at]).for_each(|(v, w)| *v = w.times_real(norm.recip()));
            no_sums()
        });
        let first = &basis[0];
        let [mut along, _] =
            run.a.apply(run.m.apply(&basis[k], z), w, &|at, w| [dot(&first[at], w), T::zero()]);
        // Each pass takes out one vector and measures the next, or at the end what is left.
        for i in 0..=k {
            small.triangle[start(k) + i] = along;
            let (this, next) = (&basis[i], basis[..=k].get(i + 1));
            [along, _] = sweep(n, [&mut *w], |at, [w]| {
                add_scaled(w, -along, &this[at.clone()]);
                [dot(next.map_or(w, |next| &next[at]), w), T::zero()]
            });
        }
        norm = finite(along)?.real_part().sqrt();
        small.rotate(k, norm)?;
        len = k + 1;
        run.step(small.side[len].modulus())?;
        if norm.is_zero() { Err(End::Restart) } else { Ok(()) }
    });
    let weights = small.solve(len);
    sweep(n, [&mut *w], |at, [w]| {
        w.fill(T::zero());
        weights.iter().zip(&*basis).for_each(|(&weight, v)| add_scaled(w, weight, &v[at.clone()]));
        no_sums()
    });
    let change = run.m.apply(w, z);
    sweep(n, [x], |at, [x]| {
        combine(x, T::one(), T::one(), &change[at]);
        no_sums()
    });
    // Past its first vectors, a basis that has lost its rank may only have met the rounding error.
    Err(match end {
        Err(End::Singular)
            if len > 0 && small.side[len].modulus() + small.side[len].modulus() < r_norm =>
        {
            End::Restart
        }
        _ => end.err().unwrap_or(End::Restart),
    })
}
