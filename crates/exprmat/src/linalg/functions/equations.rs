//! The Sylvester and Lyapunov equations, by the method of Bartels and Stewart.

use expr_eval::blocks::Factor;
use expr_eval::memory::Home;
use expr_storage::{Dim, Field, View};
use num_traits::{Float, One};

use super::similar::{square, transform};
use super::sylvester::{Time, solve};
use crate::linalg::schur::Schur;
use crate::linalg::schur::lending::{with_list, with_value};
use crate::linalg::schur::pair::ComplexOf;
use crate::linalg::support::blocks::columns_mut;
use crate::linalg::support::error::SOLVE;
use crate::linalg::support::finite::{are_finite, check_result};
use crate::linalg::support::scalars::{magnitude, real};
use crate::linalg::support::sizes::home;
use crate::{Error, ErrorKind, Matrix};

/// Replaces `c` with the `x` for which `a x + x b = c`.
pub fn sylvester<T: Field, R: Dim, C: Dim>(
    a: View<'_, T>,
    b: View<'_, T>,
    c: &mut Matrix<T, R, C>,
) -> Result<(), Error> {
    const SINGULAR: &str = "cannot solve the Sylvester equation: it has no unique solution, since \
                            two eigenvalues, one of each matrix, add up to zero, to within rounding";
    check_right_side(c.as_slice())?;
    let with_left = |left: &mut Schur<T, R>| {
        with_value(
            || Schur::<T, C>::new(b, SOLVE),
            |right| solve_in_place((left, right), c.as_mut_slice(), Time::Continuous, SINGULAR),
        )
    };
    with_value(|| Schur::new(a, SOLVE), with_left)
}

/// Replaces `q` with the solution of a Lyapunov equation.
pub fn lyapunov<T: Field, D: Dim>(
    a: View<'_, T>,
    q: &mut Matrix<T, D, D>,
    time: Time,
) -> Result<(), Error> {
    let singular = match time {
        Time::Continuous => {
            "cannot solve the Lyapunov equation: it has no unique solution, since an eigenvalue \
             and the conjugate of one add up to zero, to within rounding"
        }
        Time::Discrete => {
            "cannot solve the discrete Lyapunov equation: it has no unique solution, since an \
             eigenvalue times the conjugate of one is 1, to within rounding"
        }
    };
    let (n, x) = (q.nrows(), q.as_mut_slice());
    check_right_side(x)?;
    let mut places = (0..n).flat_map(|j| (0..=j).map(move |i| (i + j * n, j + i * n)));
    let is_self_adjoint = places.clone().all(|(upper, lower)| x[upper] == x[lower].conjugate());
    let with_left = |left: &mut Schur<T, D>| {
        with_value(
            || Schur::holding(a),
            |right| {
                left.write_adjoint(right);
                solve_in_place((left, right), x, time, singular)
            },
        )
    };
    with_value(|| Schur::new(a, SOLVE), with_left)?;
    while is_self_adjoint && let Some((upper, lower)) = places.next() {
        let mean = x[upper].times_real(real(0.5)) + x[lower].conjugate().times_real(real(0.5));
        (x[lower], x[upper]) = (mean.conjugate(), mean);
    }
    Ok(())
}

fn check_right_side<T: Field>(c: &[T]) -> Result<(), Error> {
    let message = "cannot solve for the right side: an entry is infinite or NaN";
    if are_finite(c) { Ok(()) } else { Err(Error::plain(ErrorKind::NonFinite, message)) }
}

fn solve_in_place<T: Field, R: Dim, C: Dim>(
    (a, b): (&Schur<T, R>, &Schur<T, C>),
    c: &mut [T],
    time: Time,
    singular: &'static str,
) -> Result<(), Error> {
    let (rows, cols, home) = (a.t.side(), b.t.side(), const { home::<R, C>() });
    if c.is_empty() {
        return Ok(());
    }
    let right = b.spectrum();
    if a.spectrum().any(|x| right.clone().any(|y| are_singular::<T>(x, y, time))) {
        return Err(Error::plain(ErrorKind::Singular, singular));
    }
    let bases = [square(a.q.as_slice(), rows), square(b.q.as_slice(), cols)];
    solve_in_bases([a.t.view(), b.t.view()], bases, c, time, home)
}

/// Whether two eigenvalues, each with its rounding error, leave the equation with no unique solution.
fn are_singular<T: Field>(
    (x, x_error): (ComplexOf<T>, T::Real),
    (y, y_error): (ComplexOf<T>, T::Real),
    time: Time,
) -> bool {
    let epsilon = T::Real::epsilon();
    let (gap, error) = match time {
        Time::Continuous => (x + y, x_error + y_error + magnitude(x) * epsilon),
        Time::Discrete => {
            (x * y - T::Real::one(), x_error * magnitude(y) + y_error * magnitude(x) + epsilon)
        }
    };
    magnitude(gap) <= error && error.is_finite()
}

fn solve_in_bases<T: Field>(
    [a, b]: [View<'_, T>; 2],
    [u, v]: [Factor<'_, T>; 2],
    c: &mut [T],
    time: Time,
    home: Home,
) -> Result<(), Error> {
    let (rows, cols) = (a.shape().rows, b.shape().rows);
    with_list(c.len(), T::zero(), home, |room| {
        transform(u.adjoint(), c, v, room, home);
        room.fill(T::zero());
        let z = (time == Time::Discrete).then(|| columns_mut(room, rows, cols));
        solve(a, b, columns_mut(c, rows, cols), z, home);
        transform(u, c, v.adjoint(), room, home);
        check_result(SOLVE, c)
    })
}
