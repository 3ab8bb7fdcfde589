//! Turns what the user asks for into a system that one factorisation can solve.

use expr_core::ShapeError;
use expr_core::node::SparseTree;
use expr_eval::sparse::{Triplets, filled, mapped, relaid};
use expr_storage::{Compressed, CompressedBuf, Shape};
use num_traits::Zero;

use super::backend::{Method, has_dense_row};
use super::system::{System, degenerate, largest, reciprocal_scale};
use crate::linalg::support::error::FACTOR;
use crate::linalg::support::scalars::real;
use crate::sparse::expr::formed;
use crate::sparse::read::entry;
use crate::{Error, ErrorKind, Field};

/// A matrix as the user gave it, factored.
pub(super) struct Problem<T: Field> {
    pub shape: Shape,
    /// What was asked for. Least squares may be solved by LU.
    asked: Method,
    /// An empty matrix has none.
    system: Option<System<T>>,
}

/// The value of `tree` in rows, if its shape suits `method`.
fn in_rows<T: Field>(tree: &dyn SparseTree<T>, method: Method) -> Result<CompressedBuf<T>, Error> {
    if method != Method::Qr {
        ShapeError::check_square(FACTOR, tree.check()?)?;
    }
    let a = formed(tree, Some(true))?;
    let a = if method == Method::Cholesky { mirrored(a.view())? } else { a.into_owned()? };
    let found = a.view().entries().find(|(.., value)| !value.has_finite_parts());
    if let Some((i, j, _)) = found {
        let message = format_args!("cannot factor the matrix: entry ({i}, {j}) is infinite or NaN");
        return Err(Error::formatted(ErrorKind::NonFinite, message));
    }
    Ok(a)
}

/// The self-adjoint matrix that has the lower triangle of `a`.
fn mirrored<T: Field>(a: Compressed<'_, T>) -> Result<CompressedBuf<T>, Error> {
    let lower = a.entries().filter(|&(i, j, _)| j <= i);
    let mut entries = Triplets::new(a.shape(), true, 2 * lower.clone().count())?;
    for (i, j, &value) in lower {
        if i != j {
            entries.push(j, i, value.conjugate())?;
        }
        entries.push(i, j, if i == j { value.made_real() } else { value })?;
    }
    Ok(entries.compress(T::add)?)
}

/// Whether `a`, which is in rows, is self-adjoint and has a positive diagonal.
fn may_be_definite<T: Field>(a: Compressed<'_, T>) -> Result<bool, Error> {
    if !(0..a.shape().rows).all(|k| entry(a, k, k).real_part() > T::Real::zero()) {
        return Ok(false);
    }
    let columns = relaid(a)?;
    let (a, b) = (a.arrays(), columns.view().arrays());
    Ok((a.0, a.1) == (b.0, b.1) && a.2.iter().zip(b.2).all(|(&a, &b)| a == b.conjugate()))
}

/// `[αI b; bᴴ 0]`, where `b` is whichever of `a` and `aᴴ` is tall.
///
/// Its solution for `[y; 0]` ends with the least-squares solution of `b x = y`. That for `[0; y]`
/// starts with the shortest solution of `bᴴ x = y`. Unlike `bᴴ b`, it is as sparse as `a`.
fn augmented<T: Field>(a: Compressed<'_, T>) -> Result<CompressedBuf<T>, Error> {
    let Shape { rows, cols } = a.shape();
    let (long, side) = (rows.max(cols), rows.saturating_add(cols));
    let shape = Compressed::check_sides(Shape::new(side, side))?;
    // A small `α` has LU pivot on `b`, which does not square the condition number. It must be small
    // beside every column of `b`.
    let mut sizes = filled(side - long, T::zero(), shape)?;
    let mut entries = Triplets::new(shape, true, 2 * a.nnz() + long)?;
    for (i, j, &value) in a.entries() {
        let (i, j, value) = if rows > cols { (i, j, value) } else { (j, i, value.conjugate()) };
        sizes[j] = T::from_real(largest(&[sizes[j], value]));
        entries.push(i, long + j, value)?;
        entries.push(long + j, i, value.conjugate())?;
    }
    let least = sizes.iter().map(|size| size.real_part()).reduce(num_traits::Float::min);
    let alpha = real::<T::Real>(1.0 / 1024.0) / reciprocal_scale(least.unwrap_or_else(Zero::zero));
    (0..long).try_for_each(|k| entries.push(k, k, T::from_real(alpha)))?;
    Ok(entries.compress(T::add)?)
}

impl<T: Field> Problem<T> {
    /// Factors `tree`. If there is an `earlier` problem, it must have the pattern of that.
    pub fn new(
        tree: &dyn SparseTree<T>,
        asked: Method,
        earlier: Option<&Self>,
    ) -> Result<Self, Error> {
        let a = in_rows(tree, asked)?;
        let shape = a.view().shape();
        if let Some(earlier) = earlier {
            const WORDING: expr_core::Wording = expr_core::Wording::equal("refactor", "as");
            ShapeError::check_equal(&WORDING, earlier.shape, shape)?;
        }
        let (a, method) = match asked {
            _ if shape.is_empty() => return Ok(Self { shape, asked, system: None }),
            Method::Qr if shape.rows == shape.cols => (a, Method::Lu),
            Method::Qr if shape.rows < shape.cols || has_dense_row(a.view()) => {
                (augmented(a.view())?, Method::Lu)
            }
            method => (a, method),
        };
        let earlier = earlier.and_then(|earlier| earlier.system.as_ref());
        if let Some(earlier) = earlier {
            let (old, new) = (earlier.a.view().arrays(), a.view().arrays());
            if (old.0, old.1) != (new.0, new.1) {
                let message = "cannot refactor the matrix: it does not store the same entries as \
                               the one that was analysed";
                return Err(Error::plain(ErrorKind::Layout, message));
            }
        }
        match System::new(a, method, earlier.map(|earlier| &earlier.analysis)) {
            Err(error) if error.kind() == ErrorKind::Singular => Err(degenerate(asked)),
            system => Ok(Self { shape, asked, system: Some(system?) }),
        }
    }

    /// Factors a square `tree` by Cholesky if it can, and else by LU.
    pub fn of_square(tree: &dyn SparseTree<T>) -> Result<Self, Error> {
        let a = in_rows(tree, Method::Lu)?;
        let (shape, mut system) = (a.view().shape(), None);
        if !shape.is_empty() {
            if may_be_definite(a.view())? {
                system = System::new(mapped(a.view(), |value| value)?, Method::Cholesky, None).ok();
            }
            system = Some(system.map_or_else(|| System::new(a, Method::Lu, None), Ok)?);
        }
        Ok(Self { shape, asked: Method::Lu, system })
    }

    /// Replaces the factors with those of `tree`, unless there is an error.
    pub fn refactor(&mut self, tree: &dyn SparseTree<T>) -> Result<(), Error> {
        *self = Self::new(tree, self.asked, Some(self))?;
        Ok(())
    }

    /// Solves for each column of `b`, which is finite, into that of `x`, which holds zeros.
    pub fn solve(&self, b: &[T], x: &mut [T]) -> Result<(), Error> {
        let Some(system) = &self.system else { return Ok(()) };
        let (Shape { rows, cols }, shape) = (self.shape, system.a.view().shape());
        if shape == self.shape {
            return system.solve(b, x);
        }
        let (mut side, mut found) =
            (filled(shape.rows, T::zero(), shape)?, filled(shape.rows, T::zero(), shape)?);
        let (given, wanted) = if rows > cols { (0, rows) } else { (cols, 0) };
        for (b, x) in b.chunks_exact(rows).zip(x.chunks_exact_mut(cols)) {
            side[given..][..rows].copy_from_slice(b);
            system.solve(&side, &mut found)?;
            x.copy_from_slice(&found[wanted..][..cols]);
        }
        Ok(())
    }
}
