//! Refuses input that has no direction, or is not a rotation.

use super::number;
use crate::vector::to_unit;
use crate::{Error, ErrorKind, Parts, Real, Reduce, SMatrix, SVector};

/// Out of line, so that the fields of the error do not cut up the value that shares their bytes.
#[cold]
#[inline(never)]
fn refusal(kind: ErrorKind, message: &'static str) -> Error {
    Error::plain(kind, message)
}

/// An error that says `message`, unless every value is finite.
#[inline]
pub(super) fn finite<T: Real>(values: &[T], message: &'static str) -> Result<(), Error> {
    let holds = values.iter().all(|value| value.is_finite());
    if holds { Ok(()) } else { Err(refusal(ErrorKind::NonFinite, message)) }
}

/// An error that says `message`, unless the input `holds` to its rule.
#[inline]
pub(super) fn require(holds: bool, message: &'static str) -> Result<(), Error> {
    if holds { Ok(()) } else { Err(refusal(ErrorKind::Degenerate, message)) }
}

/// `vector` at unit length. If it is zero or not finite, an error that says `message`.
#[inline(always)]
pub(super) fn direction<T: Real, const N: usize>(
    mut vector: SVector<T, N>,
    message: &'static str,
) -> Result<SVector<T, N>, Error> {
    to_unit(&mut vector).map_err(|cause| refusal(cause.kind(), message))?;
    Ok(vector)
}

/// The two ends of a rotation, at unit length.
pub(super) fn ends<T: Real, const N: usize>(
    from: SVector<T, N>,
    to: SVector<T, N>,
) -> Result<[SVector<T, N>; 2], Error> {
    Ok([
        direction(from, "cannot rotate from a vector that is zero or not finite")?,
        direction(to, "cannot rotate to a vector that is zero or not finite")?,
    ])
}

/// Checks that a matrix with this determinant is a rotation. The tolerance lets in one that was
/// stored in single precision, or printed with four decimals.
#[inline(always)]
pub(super) fn rotation<T: Real, const N: usize>(
    matrix: &SMatrix<T, N, N>,
    determinant: T,
) -> Result<(), Error> {
    let mut is_orthonormal = true;
    for j in 0..N {
        for i in 0..N {
            if i <= j {
                let dot = matrix.col(i).dot(matrix.col(j));
                is_orthonormal &= (if i == j { dot - T::one() } else { dot }).abs() <= number(1e-3);
            }
        }
    }
    if is_orthonormal && determinant > T::zero() {
        return Ok(());
    }
    finite(matrix.as_slice(), "cannot make a rotation from a matrix that is not finite")?;
    require(
        is_orthonormal,
        "cannot make a rotation from a matrix that scales or shears: its columns must be orthonormal",
    )?;
    require(false, "cannot make a rotation from a matrix that mirrors")
}
