//! One solve: its checks, and the restarts of its method.
//!
//! A method runs in *cycles*. Each starts from the true residual, and ends when the method's own
//! estimate is small enough or it cannot go on. Only the true residual decides the outcome.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::cell::RefCell;

use expr_core::{ShapeError, Wording};
use expr_eval::sparse::filled;
use expr_storage::Shape;
use num_traits::{Float, ToPrimitive};

use super::operator::{Operator, Scaled};
use super::preconditioner::Prepared;
use super::scaling::{exponent, extreme_exponent, shift};
use super::sweep::{combine, no_sums};
use super::{
    Callback, Krylov, KrylovError, Method, Progress, Solution, bicgstab, cg, gmres, minres,
};
use crate::{DMatrix, DVector, Error, ErrorKind, Field, MatrixRef, Reduce};

/// Why a cycle ended.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum End {
    /// The estimate is within the tolerance, or the method's memory is used up.
    Restart,
    Limit,
    Stopped,
    Stalled,
    Breakdown,
    Indefinite,
    IndefinitePreconditioner,
    Singular,
    NonFinite,
}

/// What the methods share. The system is scaled so that the entries of `b` are at most about one, and
/// neither the matrix nor the preconditioner is far from that.
pub(super) struct Run<'s, 'a, 'o, T: Field> {
    pub a: Scaled<'o, T>,
    pub m: Prepared<'s, 'a, T>,
    callback: Option<&'s RefCell<Callback<'a>>>,
    b_norm: T::Real,
    tolerance: f64,
    iterations: usize,
    max_iterations: usize,
}

/// The vectors of a cycle.
pub(super) struct Vectors<'v, T: Field> {
    pub x: &'v mut [T],
    /// The true residual, which the cycle may overwrite.
    pub r: &'v mut [T],
    pub r_norm: T::Real,
    /// As many more as the method takes, which hold anything.
    pub spare: &'v mut [Vec<T>],
}

impl<T: Field> Run<'_, '_, '_, T> {
    fn progress(&self, r_norm: T::Real) -> Progress {
        let residual = (r_norm / self.b_norm).to_f64().unwrap_or(f64::NAN);
        Progress { iterations: self.iterations, residual }
    }

    /// Whether a residual of this norm is small enough.
    pub fn accepts(&self, r_norm: T::Real) -> bool {
        self.progress(r_norm).residual <= self.tolerance
    }

    /// Counts an iteration that has left a residual of about this norm, and says if the cycle ends.
    pub fn step(&mut self, r_norm: T::Real) -> Result<(), End> {
        self.iterations += 1;
        let progress = self.progress(finite(r_norm)?);
        // Far below epsilon the estimate no longer follows the true residual, and would underflow.
        let is_lost = r_norm <= self.b_norm * T::Real::epsilon().powi(2);
        if self.callback.is_some_and(|callback| callback.borrow_mut()(progress).is_break()) {
            Err(End::Stopped)
        } else if self.iterations >= self.max_iterations {
            Err(End::Limit)
        } else if self.accepts(r_norm) || is_lost {
            Err(End::Restart)
        } else {
            Ok(())
        }
    }
}

/// `value`, unless it is a NaN or an infinity.
pub(super) fn finite<T: Field>(value: T) -> Result<T, End> {
    if value.has_finite_parts() { Ok(value) } else { Err(End::NonFinite) }
}

/// `value` if it is finite and positive, and otherwise `end`.
pub(super) fn positive<R: crate::Real>(value: R, end: End) -> Result<R, End> {
    if finite(value)? > R::zero() { Ok(value) } else { Err(end) }
}

pub(super) fn column<T: Field>(entries: &[T]) -> MatrixRef<'_, T> {
    MatrixRef::from_col_major(entries.len(), 1, entries).expect("a slice is a column")
}

/// Checks a right side or a guess, and gives its entries.
fn checked<'v, T: Field>(
    vector: &'v DMatrix<T>,
    a: Shape,
    (wording, name): (&'static Wording, &str),
) -> Result<&'v [T], Error> {
    let shape = Shape::new(vector.nrows(), vector.ncols());
    ShapeError::check_pair(shape == Shape::new(a.rows, 1), wording, a, shape)?;
    match vector.iter().position(|value| !value.has_finite_parts()) {
        Some(at) => {
            let message = format_args!("cannot solve: entry {at} of the {name} is not finite");
            Err(Error::formatted(ErrorKind::NonFinite, message))
        }
        None => Ok(vector.as_ref()),
    }
}

pub(super) fn solve<T: Field>(
    settings: &Krylov<'_, T>,
    a: Operator<'_, T>,
    b: DMatrix<T>,
) -> Result<Solution<T>, KrylovError<T>> {
    const RULE: &str = "it must be one column, as high as the matrix";
    const SIDE: Wording = Wording::new("solve", "for the right side", RULE);
    const GUESS: Wording = Wording::new("solve", "from the guess", RULE);
    let shape = ShapeError::check_square("solve", a.shape()).map_err(Error::from)?;
    let (n, method) = (shape.rows, settings.method);
    let b_exponent = exponent(checked(&b, shape, (&SIDE, "right side"))?);
    let guess = match &settings.guess {
        Some(Ok(guess)) => checked(guess, shape, (&GUESS, "guess"))?,
        Some(Err(error)) => {
            return Err(Error::formatted(error.kind(), format_args!("{error}")).into());
        }
        None => &[],
    };
    let default = || T::Real::epsilon().sqrt().to_f64().unwrap_or(0.0);
    let tolerance = settings.tolerance.unwrap_or_else(default);
    let max_iterations = settings.max_iterations.unwrap_or(n.saturating_mul(10));
    if tolerance.is_nan() || tolerance < 0.0 {
        return Err(Error::plain(ErrorKind::OutOfRange, "a tolerance must be zero or more").into());
    } else if let Method::Gmres { restart: 0 } = method {
        return Err(
            Error::plain(ErrorKind::OutOfRange, "GMRES must keep at least one vector").into()
        );
    }
    let zeros = |len: usize| filled(len, T::zero(), Shape::new(len, 1)).map_err(Error::from);
    let computed = settings.preconditioner.compute(&a)?;
    let mut m = Prepared::new((&settings.preconditioner, computed.as_ref()), shape, method)?;
    let mut x = zeros(n)?;
    let Some(b_exponent) = b_exponent else {
        let progress = Progress { iterations: 0, residual: 0.0 };
        return Ok(Solution { x: DVector::from_vec(n, 1, x)?, progress });
    };

    // What the preconditioner and the matrix make of `b` shows their scales.
    let (mut a, mut b, mut r) = (Scaled { operator: a, power: 0 }, b.into_vec(), zeros(n)?);
    shift(&mut b, -b_exponent);
    let power = -extreme_exponent(m.apply(&b, &mut x));
    if power != 0 && !matches!(m, Prepared::Identity) {
        shift(&mut x, power);
        m = Prepared::Scaled(Box::new(m), power);
    }
    a.apply(m.result(&b, &x), &mut r, &|_, _| no_sums());
    a.power = -extreme_exponent(&r);
    let x_exponent = b_exponent + a.power;
    x.fill(T::zero());
    x[..guess.len()].copy_from_slice(guess);
    shift(&mut x, -x_exponent);

    let (count, basis) = match method {
        Method::Cg => (cg::SPARE, 0),
        Method::Minres => (minres::SPARE, 0),
        Method::Bicgstab => (bicgstab::SPARE, 0),
        Method::Gmres { restart } => (gmres::SPARE, restart.min(n).min(max_iterations)),
    };
    let mut small = gmres::Small::new(basis)?;
    let mut spare = (0..count + basis).map(|_| zeros(n)).collect::<Result<Vec<_>, _>>()?;
    let (callback, b_norm) = (settings.callback.as_ref(), column(&b).norm());
    let mut run = Run { a, m, callback, b_norm, tolerance, iterations: 0, max_iterations };

    let (mut end, mut least, mut stalls) = (End::Restart, T::Real::infinity(), 0);
    let mut is_guess = !guess.is_empty();
    let progress = loop {
        // The residual is that of the answer as it will be rounded.
        shift(&mut x, x_exponent);
        shift(&mut x, -x_exponent);
        run.a.apply(&x, &mut r, &|at, r| {
            combine(r, -T::one(), T::one(), &b[at]);
            no_sums()
        });
        let r_norm = column(&r).norm();
        let is_useful = r_norm * T::Real::epsilon() <= b_norm;
        if core::mem::take(&mut is_guess) && !is_useful {
            x.fill(T::zero());
            continue;
        }
        stalls = if r_norm < least { 0 } else { stalls + 1 };
        least = least.min(r_norm);
        end = match end {
            _ if !r_norm.is_finite() || !x.iter().all(|x| x.has_finite_parts()) => {
                let last = run.progress(r_norm);
                return Err(failure(End::NonFinite, method, last, tolerance).into());
            }
            _ if run.accepts(r_norm) => break run.progress(r_norm),
            End::Restart if run.iterations >= max_iterations => End::Limit,
            End::Restart if stalls > 2 => End::Stalled,
            end => end,
        };
        if end != End::Restart {
            break run.progress(r_norm);
        }
        let vectors = Vectors { x: &mut x, r: &mut r, r_norm, spare: &mut spare };
        let Err(ended) = match method {
            Method::Cg => cg::cycle(&mut run, vectors),
            Method::Minres => minres::cycle(&mut run, vectors),
            Method::Bicgstab => bicgstab::cycle(&mut run, vectors),
            Method::Gmres { .. } => gmres::cycle(&mut run, vectors, &mut small),
        };
        end = ended;
    };
    shift(&mut x, x_exponent);
    let last = Solution { x: DVector::from_vec(n, 1, x)?, progress };
    if progress.residual <= tolerance {
        return Ok(last);
    }
    Err(KrylovError {
        error: failure(end, method, progress, tolerance),
        last: Some(Box::new(last)),
    })
}

fn failure(end: End, method: Method, progress: Progress, tolerance: f64) -> Error {
    use ErrorKind::{Indefinite, NoConvergence, NonFinite, Singular};
    let (kind, cause) = match end {
        End::Restart | End::Limit => (NoConvergence, "it reached the limit of iterations"),
        End::Stopped => (NoConvergence, "the callback stopped it"),
        End::Stalled => (NoConvergence, "the residual no longer falls"),
        End::Breakdown => (NoConvergence, "it broke down, which GMRES cannot"),
        End::Indefinite => (Indefinite, "the matrix is not positive definite"),
        End::IndefinitePreconditioner => {
            (Indefinite, "the preconditioner is not positive definite")
        }
        End::Singular => (Singular, "the matrix or the preconditioner is singular"),
        End::NonFinite => (NonFinite, "it met a NaN or an infinity"),
    };
    let (name, Progress { iterations, residual }) = (method.name(), progress);
    let message = format_args!(
        "cannot solve by {name}: {cause} (iteration {iterations}, residual {residual:.1e}, \
         tolerance {tolerance:.1e})"
    );
    Error::formatted(kind, message)
}
