//! The one place that calls faer. It gets finite entries near one in size, and no empty matrix.
//!
//! All of this is generic, so a program compiles only the methods and scalars that it uses.

use alloc::vec::Vec;
use core::any::Any;
use core::cell::Cell;
use core::hint::black_box;

use expr_storage::{Class, Dim, Dyn, Entry, Field, LayoutError};
use faer::diag::DiagMut;
use faer::dyn_stack::{MemBuffer, MemStack, StackReq};
use faer::linalg::evd::{self, ComputeEigenvectors};
use faer::linalg::matmul::matmul;
use faer::linalg::svd::{self, ComputeSvdVectors};
use faer::traits::ComplexField;
use faer::{Accum, MatMut, MatRef, Par};
use num_complex::Complex;

use crate::linalg::support::error::{DECOMPOSE, SolveError};
use crate::linalg::support::matrices::from_fn;
use crate::{Error, Matrix, U1};

/// The shortest side that is handed over.
const LARGE: usize = 32;

/// Whether faer may have a matrix of this type: one of a built-in scalar, that is on the heap and
/// can be large.
pub(super) const fn takes<T: Field, R: Dim, C: Dim>() -> bool {
    T::KIND.class().is_float()
        && matches!((R::MAX, C::MAX), (None, None | Some(LARGE..)) | (Some(LARGE..), None))
}

pub(super) fn is_large(rows: usize, cols: usize) -> bool {
    rows.min(cols) >= LARGE
}

/// `value`, whose type must be `To`.
fn retype<From: Any, To: Any + Copy>(value: From) -> To {
    *<dyn Any>::downcast_ref(&value).expect("the class proves the type")
}

/// Whichever of four functions is for the scalar `T`, as a `$routine<T>`.
macro_rules! for_scalar {
    ($routine:ident, $f32:expr, $f64:expr, $c32:expr, $c64:expr) => {
        if const { matches!(T::KIND.class(), Class::F32) } {
            retype::<$routine<f32>, $routine<T>>($f32)
        } else if const { matches!(T::KIND.class(), Class::F64) } {
            retype::<$routine<f64>, $routine<T>>($f64)
        } else if const { matches!(T::KIND.class(), Class::C32) } {
            retype::<$routine<Complex<f32>>, $routine<T>>($c32)
        } else {
            retype::<$routine<Complex<f64>>, $routine<T>>($c64)
        }
    };
}

type Status = Result<(), Error>;
type Singular<T> = fn(&[T], usize, [&mut [T]; 2], &mut [<T as Field>::Real]) -> Status;
type Symmetric<T> = fn(&[T], &mut [T], &mut [<T as Field>::Real]) -> Status;

/// The thin SVD of `a`, which has `rows` rows. Empty `factors` are not wanted.
pub(super) fn svd<T: Field>(
    a: &[T],
    rows: usize,
    factors: [&mut [T]; 2],
    values: &mut [T::Real],
) -> Status {
    for_scalar!(Singular, run_svd, run_svd, run_svd, run_svd)(a, rows, factors, values)
}

/// The rising eigenvalues of the self-adjoint `a`. Empty `vectors` are not wanted.
pub(super) fn symmetric<T: Field>(a: &[T], vectors: &mut [T], values: &mut [T::Real]) -> Status {
    for_scalar!(Symmetric, run_symmetric, run_symmetric, run_symmetric, run_symmetric)(
        a, vectors, values,
    )
}

fn matrix<T>(entries: &[T], rows: usize) -> MatRef<'_, T> {
    MatRef::from_column_major_slice(entries, rows, entries.len() / rows)
}

fn wanted<T>(entries: &mut [T], cols: usize) -> Option<MatMut<'_, T>> {
    let rows = entries.len() / cols;
    (rows > 0).then(|| MatMut::from_column_major_slice_mut(entries, rows, cols))
}

fn asks_for<T>(vectors: &[T]) -> ComputeEigenvectors {
    if vectors.is_empty() { ComputeEigenvectors::No } else { ComputeEigenvectors::Yes }
}

/// Lends `f` faer's workspace, for a matrix with a side of `n`.
fn with_stack<T: Field + ComplexField, E>(
    n: usize,
    size: StackReq,
    f: impl FnOnce(&mut MemStack) -> Result<(), E>,
) -> Status {
    prepare_products::<T>(n)?;
    let refusal = LayoutError::NoWorkingMemory { bytes: size.size_bytes() };
    let mut memory = MemBuffer::try_new(size).map_err(|_| refusal)?;
    f(MemStack::new(&mut memory)).map_err(|_| SolveError::NoConvergence { verb: DECOMPOSE }.into())
}

/// faer's first large product on a thread allocates a buffer for packing, and aborts if it cannot.
/// So this checks that the memory is there, and then runs such a product while it is.
fn prepare_products<T: Field + ComplexField>(n: usize) -> Status {
    /// Up to this side, faer's products do not pack.
    const UNPACKED: usize = 16;
    const SIDE: usize = 2 * UNPACKED;
    std::thread_local!(static IS_PREPARED: Cell<bool> = const { Cell::new(false) });
    if n <= UNPACKED || IS_PREPARED.get() {
        return Ok(());
    }
    let (factor, mut product) =
        (list(SIDE * SIDE, |_| T::zero())?, list(SIDE * SIDE, |_| T::zero())?);
    // The buffer is twice the size of the last cache, which faer takes to be at least 2 MiB.
    let bytes = 2 * expr_eval::cpu::cache::sizes().l3.max(2 << 20) + (1 << 20);
    let mut probe = Vec::<u8>::new();
    probe.try_reserve_exact(bytes).map_err(|_| LayoutError::NoWorkingMemory { bytes })?;
    drop(black_box(probe));
    let (factor, product) = (
        matrix(factor.as_slice(), SIDE),
        MatMut::from_column_major_slice_mut(product.as_mut_slice(), SIDE, SIDE),
    );
    matmul(product, Accum::Replace, factor, factor, T::one(), Par::Seq);
    IS_PREPARED.set(true);
    Ok(())
}

/// Lends `f` room for real `values` in the scalar type, which is how faer writes them.
fn with_values<T: Field>(
    values: &mut [T::Real],
    f: impl FnOnce(DiagMut<'_, T>) -> Status,
) -> Status {
    let mut wide = list(values.len(), |_| T::zero())?;
    f(DiagMut::from_slice_mut(wide.as_mut_slice()))?;
    values.iter_mut().zip(&wide).for_each(|(value, wide)| *value = wide.real_part());
    Ok(())
}

fn run_svd<T: Field + ComplexField>(
    a: &[T],
    rows: usize,
    [u, v]: [&mut [T]; 2],
    values: &mut [<T as Field>::Real],
) -> Status {
    let (a, count) = (matrix(a, rows), values.len());
    let asked = if u.is_empty() { ComputeSvdVectors::No } else { ComputeSvdVectors::Thin };
    let size = svd::svd_scratch::<T>(rows, a.ncols(), asked, asked, Par::Seq, Default::default());
    let (u, v) = (wanted(u, count), wanted(v, count));
    with_values(values, |s| {
        with_stack::<T, _>(rows.max(a.ncols()), size, |stack| {
            svd::svd(a, s, u, v, Par::Seq, stack, Default::default())
        })
    })
}

fn run_symmetric<T: Field + ComplexField>(
    a: &[T],
    vectors: &mut [T],
    values: &mut [<T as Field>::Real],
) -> Status {
    let n = values.len();
    let size =
        evd::self_adjoint_evd_scratch::<T>(n, asks_for(vectors), Par::Seq, Default::default());
    let (a, u) = (matrix(a, n), wanted(vectors, n));
    with_values(values, |s| {
        with_stack::<T, _>(n, size, |stack| {
            evd::self_adjoint_evd(a, s, u, Par::Seq, stack, Default::default())
        })
    })
}

/// The list of `len` values whose entry `k` is `f(k)`.
pub(super) fn list<T: Entry>(
    len: usize,
    mut f: impl FnMut(usize) -> T,
) -> Result<Matrix<T, Dyn, U1>, Error> {
    from_fn(len, 1, |k, _| f(k))
}
