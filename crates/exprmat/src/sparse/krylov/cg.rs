//! Conjugate gradients, in three passes an iteration: the product, the residual, and the direction.

use core::convert::Infallible;

use num_traits::Float;

use super::preconditioner::Prepared;
use super::run::{End, Run, Vectors, positive};
use super::sweep::{add_scaled, combine, dot, no_sums, sweep, weigh};
use crate::Field;

pub(super) const SPARE: usize = 2;

pub(super) fn cycle<T: Field>(
    run: &mut Run<'_, '_, '_, T>,
    Vectors { x, r, spare, .. }: Vectors<'_, T>,
) -> Result<Infallible, End> {
    // `q` holds the product with `p`, and once that is used up the preconditioned residual.
    let [p, q] = spare else { unreachable!("there are `SPARE` vectors") };
    let n = x.len();
    let mut rho = positive(run.m.energy(r, q), End::IndefinitePreconditioner)?;
    p.copy_from_slice(run.m.result(r, q));
    loop {
        let [curvature, _] = run.a.apply(p, q, &|at, q| [dot(&p[at], q), T::zero()]);
        let alpha = T::from_real(rho / positive(curvature.real_part(), End::Indefinite)?);
        let diagonal = if let Prepared::Diagonal(d) = &run.m { Some(&d[..]) } else { None };
        let [squares, weighted] = sweep(n, [&mut *r, q], |at, [r, q]| {
            add_scaled(r, -alpha, q);
            diagonal.inspect(|d| weigh(q, &d[at], r));
            [dot(r, r), diagonal.map_or(T::zero(), |_| dot(r, q))]
        });
        let next = run.step(squares.real_part().sqrt()).and_then(|()| {
            let next = match run.m {
                Prepared::Identity => squares.real_part(),
                Prepared::Diagonal(_) => weighted.real_part(),
                _ => run.m.energy(r, q),
            };
            positive(next, End::IndefinitePreconditioner)
        });
        let (beta, z) = (T::from_real(next.unwrap_or(rho) / rho), run.m.result(r, q));
        sweep(n, [&mut *x, p], |at, [x, p]| {
            add_scaled(x, alpha, p);
            combine(p, beta, T::one(), &z[at]);
            no_sums()
        });
        rho = next?;
    }
}
