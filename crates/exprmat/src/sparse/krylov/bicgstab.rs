//! BiCGSTAB, after van der Vorst, preconditioned on the right so that its residual is the true one.

use core::convert::Infallible;

use num_traits::Float;

use super::preconditioner::Prepared;
use super::run::{End, Run, Vectors, finite};
use super::sweep::{add_scaled, combine, dot, no_sums, sweep};
use crate::Field;

pub(super) const SPARE: usize = 6;

pub(super) fn cycle<T: Field>(
    run: &mut Run<'_, '_, '_, T>,
    Vectors { x, r, r_norm, spare }: Vectors<'_, T>,
) -> Result<Infallible, End> {
    let [shadow, p, v, t, p_hat, s_hat] = spare else { unreachable!("there are `SPARE` vectors") };
    let (n, epsilon) = (x.len(), T::Real::epsilon());
    shadow.copy_from_slice(r);
    p.copy_from_slice(r);
    // A cycle that breaks down later is cured by a new shadow residual.
    let (mut rho, mut broken) = (T::from_real(r_norm * r_norm), End::Breakdown);
    loop {
        let y = run.m.apply(p, p_hat);
        let [sigma, squares] = run.a.apply(y, v, &|at, v| [dot(&shadow[at], v), dot(v, v)]);
        if finite(sigma)?.modulus()
            <= epsilon * epsilon * r_norm * finite(squares)?.real_part().sqrt()
        {
            return Err(broken);
        }
        let alpha = finite(rho.quotient(sigma))?;
        let [squares, _] = sweep(n, [&mut *x, &mut *r], |at, [x, s]| {
            add_scaled(x, alpha, &y[at.clone()]);
            add_scaled(s, -alpha, &v[at]);
            [dot(s, s), T::zero()]
        });
        let s_norm = finite(squares)?.real_part().sqrt();
        if run.accepts(s_norm) {
            run.step(s_norm)?;
        }

        let z = run.m.apply(r, s_hat);
        let [along, squares] = run.a.apply(z, t, &|at, t| [dot(t, &r[at]), dot(t, t)]);
        if finite(along)?.is_zero() || finite(squares)?.is_zero() {
            run.step(s_norm)?;
            return Err(broken);
        }
        let omega = along.over_real(squares.real_part());
        let z = if let Prepared::Identity = run.m { None } else { Some(&s_hat[..]) };
        let [squares, next] = sweep(n, [&mut *x, &mut *r], |at, [x, r]| {
            add_scaled(x, omega, z.map_or(r, |z| &z[at.clone()]));
            add_scaled(r, -omega, &t[at.clone()]);
            [dot(r, r), dot(&shadow[at], r)]
        });
        let norm = squares.real_part().sqrt();
        run.step(norm)?;
        broken = End::Restart;
        if next.modulus() <= epsilon * epsilon * r_norm * norm {
            return Err(broken);
        }
        let beta = finite(next.quotient(rho) * alpha.quotient(omega))?;
        sweep(n, [p], |at, [p]| {
            add_scaled(p, -omega, &v[at.clone()]);
            combine(p, beta, T::one(), &r[at]);
            no_sums()
        });
        rho = next;
    }
}
