//! The principal logarithm, by inverse scaling and squaring on the Schur form.
//!
//! Square roots bring the matrix near the identity. There the Padé approximant of `log(1 + x)` is
//! the Gauss-Legendre rule for the integral of `x / (1 + s x)` over `s` from 0 to 1.

use expr_eval::blocks::copy;
use expr_eval::memory::Home;
use expr_storage::{Dim, Field, Real, View};
use num_traits::{Float, One, Zero};

use super::growth::{self, log_growth};
use super::root::{eigenvalue, is_split, settle_branch, take_root};
use super::similar::{assemble, check_invertible};
use super::sylvester::divide;
use crate::linalg::schur::Schur;
use crate::linalg::schur::grid::Grid;
use crate::linalg::schur::lending::{with_list, with_value};
use crate::linalg::support::blocks::{columns, columns_mut};
use crate::linalg::support::error::SolveError;
use crate::linalg::support::finite::check_result;
use crate::linalg::support::scalars::{log_modulus, real};
use crate::linalg::support::sizes::home;
use crate::linalg::support::vectors::subtract_multiple;
use crate::{Error, ErrorKind, Matrix};

pub const VERB: &str = "take the logarithm of";

const NEGATIVE: &str = "cannot take the logarithm of the matrix: it has a negative eigenvalue, so \
                        its principal logarithm is not real; cast it to complex";
const SPLIT: &str = "cannot take the logarithm of the matrix: it has a defective eigenvalue on the \
                     negative axis, which rounding has split across the branch cut";

/// The nodes of the rule.
const NODES: usize = 7;

pub fn of<T: Field, D: Dim>(a: View<'_, T>) -> Result<Matrix<T, D, D>, Error> {
    check_invertible::<T, D>(a, VERB)?;
    with_value(|| Schur::new(a, VERB), from_schur)
}

fn from_schur<T: Field, D: Dim>(schur: &mut Schur<T, D>) -> Result<Matrix<T, D, D>, Error> {
    let (active, noise) = (schur.active.clone(), schur.noise());
    let t = &mut Grid::padded(&mut schur.t);
    let has_left_half = settle_branch(t, active, noise, NEGATIVE)?;
    if t.side > 0 {
        replace(t, has_left_half, const { home::<D, D>() })?;
    }
    assemble(schur, VERB)
}

/// Replaces the Schur form `t` with its logarithm.
fn replace<T: Field>(t: &mut Grid<'_, T>, has_left_half: bool, home: Home) -> Result<(), Error> {
    let n = t.side;
    with_list(3 * n + 2 * n * n + growth::room_for(n), T::zero(), home, |room| {
        let (blocks, room) = room.split_at_mut(3 * n);
        let (x, room) = room.split_at_mut(n * n);
        let blocks = blocks.as_chunks_mut().0;
        of_diagonal_blocks(t, blocks)?;
        // The error of the rule is about `(x / 4)^(2 * NODES)`, for a small `x`.
        let reach = (T::Real::epsilon().log2() - One::one()) / real(2.0 * NODES as f64);
        let (reach, mut scale) = ((reach + real(1.85)).min(real(-1.0)), T::Real::one());
        loop {
            copy(t.part(0..n, 0..n).entries, columns_mut(x, n, n));
            x.iter_mut().step_by(n + 1).for_each(|entry| *entry = *entry - T::one());
            check_result(VERB, x)?;
            if log_growth((x, n), [4, 5], reach, room, home).0 <= reach {
                break;
            } else if is_split(take_root(t, n, home)) && has_left_half && scale.is_one() {
                return Err(Error::plain(ErrorKind::Degenerate, SPLIT));
            }
            scale = scale + scale;
            check_result(VERB, &[scale])?;
        }
        t.map(0..n, |_| T::zero());
        let (term, room) = room.split_at_mut(n * n);
        for k in 0..NODES {
            // The term is the solution of `(1 + node x) term = x`, which has the form of `x`.
            let ((node, weight), system) = (gauss_legendre::<T::Real>(k), &mut room[..n * n]);
            system.iter_mut().zip(&*x).for_each(|(entry, x)| *entry = x.times_real(node));
            system.iter_mut().step_by(n + 1).for_each(|entry| *entry = *entry + T::one());
            term.copy_from_slice(x);
            divide(columns(system, n, n), columns_mut(term, n, n), home);
            for (j, column) in term.chunks(n).enumerate() {
                subtract_multiple::<T, false>(
                    t.column_mut(j),
                    column,
                    T::from_real(-weight * scale),
                );
            }
        }
        for (k, &[diagonal, above, below]) in blocks.iter().enumerate() {
            t[(k, k)] = diagonal;
            if !below.is_zero() {
                (t[(k, k + 1)], t[(k + 1, k)]) = (above, below);
            }
        }
        Ok(())
    })
}

/// The logarithms of the diagonal blocks of `t`, which the roots would blur. Each row gets its
/// diagonal entry, and the first of a pair also gets the entries above and below that.
fn of_diagonal_blocks<T: Field>(t: &Grid<'_, T>, blocks: &mut [[T; 3]]) -> Result<(), Error> {
    let mut end = t.side;
    while end > 0 {
        let k = end - t.block_before(end);
        let value = eigenvalue(t, k..end);
        if value.is_zero() {
            return Err(SolveError::Singular { verb: VERB, pivot: k }.into());
        }
        let log = T::from_parts(log_modulus(value), value.arg());
        blocks[k..end].iter_mut().for_each(|row| row[0] = log);
        if k + 1 < end {
            let beside = |x: T| x.over_real(value.im).times_real(value.arg());
            blocks[k] = [log, beside(t[(k, k + 1)]), beside(t[(k + 1, k)])];
        }
        end = k;
    }
    Ok(())
}

/// Node `k` of the rule on `0..1`, and its weight, by Newton's method on the Legendre polynomial.
fn gauss_legendre<R: Real>(k: usize) -> (R, R) {
    const STEPS: usize = 6;
    let (one, count) = (R::one(), |k: usize| real::<R>(k as f64));
    let angle = core::f64::consts::PI * (k as f64 + 0.75) / (NODES as f64 + 0.5);
    let (mut x, mut slope) = (real::<R>(angle).cos(), one);
    for _ in 0..STEPS {
        let (lower, value) = (1..NODES).fold((one, x), |(lower, value), j| {
            (value, (count(2 * j + 1) * x * value - count(j) * lower) / count(j + 1))
        });
        slope = count(NODES) * (lower - x * value) / (one - x * x);
        x = x - value / slope;
    }
    ((one + x) / count(2), ((one - x * x) * slope * slope).recip())
}
