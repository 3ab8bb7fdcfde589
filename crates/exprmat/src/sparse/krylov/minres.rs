//! MINRES, after Paige and Saunders: Lanczos steps, whose tridiagonal matrix is rotated to a triangle.

use core::convert::Infallible;
use core::mem::swap;

use num_traits::{Float, One, Zero};

use super::preconditioner::Prepared;
use super::run::{End, Run, Vectors, finite, positive};
use super::sweep::{add_scaled, combine, dot, sweep};
use crate::Field;

pub(super) const SPARE: usize = 7;

pub(super) fn cycle<T: Field>(
    run: &mut Run<'_, '_, '_, T>,
    Vectors { x, r, spare, .. }: Vectors<'_, T>,
) -> Result<Infallible, End> {
    // `v` is the Lanczos vector times `beta`, `z` is that preconditioned, and `w` is a direction.
    let [v_old, v, v_new, z, z_new, w_old, w] = spare else {
        unreachable!("there are `SPARE` vectors")
    };
    let (n, zero, one, real) = (x.len(), T::Real::zero(), T::Real::one(), T::from_real);
    [&mut *v_old, &mut *w_old, &mut *w].into_iter().for_each(|vector| vector.fill(T::zero()));
    v.copy_from_slice(r);
    let mut beta = positive(run.m.energy(v, z), End::IndefinitePreconditioner)?.sqrt();
    // The last rotation, what the rotations have left of the next column, and the right side.
    let (mut cos, mut sin, mut near, mut far, mut phi) = (-one, zero, zero, zero, beta);
    let (mut back, mut size) = (zero, zero);
    loop {
        let u = run.m.result(v, z);
        let [energy, _] = run.a.apply(u, v_new, &|at, y| {
            combine(y, real(beta.recip()), real(-back), &v_old[at.clone()]);
            [dot(&u[at], y), T::zero()]
        });
        let alpha = finite(energy.real_part() / beta)?;
        let [squares, _] = sweep(n, [v_new], |at, [y]| {
            add_scaled(y, real(-alpha / beta), &v[at]);
            [dot(y, y), T::zero()]
        });
        let next = match run.m {
            Prepared::Identity => squares.real_part(),
            _ => run.m.energy(v_new, z_new),
        };
        let next = match squares.is_zero() {
            true => zero,
            false => positive(next, End::IndefinitePreconditioner)?.sqrt(),
        };

        let (delta, epsilon, pivot) = (cos * near + sin * alpha, far, sin * near - cos * alpha);
        let gamma = pivot.hypot(next);
        size = size.max(alpha.abs()).max(next);
        if gamma <= size * T::Real::epsilon() {
            return Err(End::Singular);
        }
        (far, near) = (sin * next, -cos * next);
        (cos, sin) = (pivot / gamma, next / gamma);
        let (length, fading) = (cos * phi, real(sin * sin));
        // The residual follows from the last one and the next Lanczos vector.
        let along = real(-phi * cos / gamma);
        phi = sin * phi;
        let [squares, _] = sweep(n, [&mut *x, &mut *r, w_old], |at, [x, r, w_new]| {
            combine(w_new, real(-epsilon / gamma), real(-delta / gamma), &w[at.clone()]);
            add_scaled(w_new, real(beta.recip() / gamma), &u[at.clone()]);
            add_scaled(x, real(length), w_new);
            combine(r, fading, along, &v_new[at]);
            [dot(r, r), T::zero()]
        });
        run.step(squares.real_part().sqrt())?;
        (back, beta) = (next / beta, next);
        swap(v_old, v);
        swap(v, v_new);
        swap(z, z_new);
        swap(w_old, w);
    }
}
