//! The calls into faer. Nothing that they give is trusted: the callers check it against the matrix.
//!
//! They run on this thread, whatever faer's global setting is.

use alloc::boxed::Box;
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::any::Any;

use expr_eval::sparse::{collected, filled};
use expr_storage::{Class, Compressed, LayoutError, Shape};
use faer::dyn_stack::{MemBuffer, MemStack, StackReq};
use faer::sparse::linalg::{LuError, SupernodalThreshold, cholesky, colamd, lu, qr};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};
use faer::traits::ComplexField;
use faer::{Conj, MatMut, Par, Side};

use crate::{Complex, Field};

/// A factorisation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Method {
    Cholesky,
    Lu,
    /// For a matrix that is not wide.
    Qr,
}

/// The fill-reducing ordering of a pattern, and the structure of its factors.
#[derive(Clone)]
pub(super) enum Analysis {
    Cholesky(Arc<cholesky::SymbolicCholesky<usize>>),
    Lu(Arc<lu::SymbolicLu<usize>>),
    Qr(Arc<qr::SymbolicQr<usize>>),
}

/// Why there are no factors.
pub(super) enum Refusal {
    NoMemory,
    /// A pivot of Cholesky is not positive, or a column of LU has none.
    Pivot,
}

impl From<LayoutError> for Refusal {
    fn from(_: LayoutError) -> Self {
        Self::NoMemory
    }
}

/// `solve(x, adjoint)` multiplies the columns in `x` by the inverse of the matrix, or by its adjoint. For QR it never
/// takes the adjoint, and leaves the least-squares solution at the start of each.
pub(super) type Solver<'a, T> = Box<dyn FnMut(&mut [T], bool) + 'a>;

/// The factors of a matrix.
pub(super) trait Factors<T>: Send + Sync {
    /// A solver for up to so many columns, unless there is no working memory for it.
    fn solver(&self, columns: usize) -> Option<Solver<'_, T>>;
}

/// The number of entries above which a line of a matrix with `side` columns is ordered last.
fn dense_length(side: usize) -> usize {
    16.max(10 * side.isqrt())
}

/// Whether one row of `a`, which is in rows, would by itself make the factor of `aᴴ a` far larger than
/// `a`. That factor is the `R` of QR, and the memory that a supernodal LU takes.
pub(super) fn has_dense_row<T>(a: Compressed<'_, T>) -> bool {
    let longest = a.arrays().0.windows(2).map(|ends| ends[1] - ends[0]).max().unwrap_or(0);
    longest > dense_length(a.shape().cols) && longest.saturating_mul(longest) / 16 > a.nnz()
}

/// The pattern of a matrix in columns, with indices as wide as its factors may need.
pub(super) struct Pattern<'a> {
    shape: Shape,
    offsets: &'a [usize],
    indices: Vec<usize>,
}

impl<'a> Pattern<'a> {
    pub fn of<T>(a: Compressed<'a, T>) -> Result<Self, LayoutError> {
        let (shape, (offsets, indices, _)) = (a.shape(), a.arrays());
        let indices = collected(indices.iter().map(|&index| index as usize), shape)?;
        Ok(Self { shape, offsets, indices })
    }

    fn view(&self) -> SymbolicSparseColMatRef<'_, usize> {
        let Self { shape: Shape { rows, cols }, offsets, indices } = self;
        SymbolicSparseColMatRef::new_checked(*rows, *cols, offsets, None, indices)
    }

    /// Orders it by AMD for Cholesky, and otherwise by COLAMD.
    pub fn analyse(&self, method: Method, has_dense_row: bool) -> Result<Analysis, Refusal> {
        // faer takes these as shares of a side.
        let share = dense_length(self.shape.cols) as f64 / self.shape.cols.max(1) as f64;
        let colamd_params =
            colamd::Control { dense_row: share, dense_col: share, aggressive: true };
        let analysis = match method {
            Method::Cholesky => {
                let (order, params) = Default::default();
                cholesky::factorize_symbolic_cholesky(self.view(), Side::Lower, order, params)
                    .map(|found| Analysis::Cholesky(Arc::new(found)))
            }
            Method::Lu => {
                let mut params = lu::LuSymbolicParams { colamd_params, ..Default::default() };
                if has_dense_row {
                    params.supernodal_flop_ratio_threshold = SupernodalThreshold::FORCE_SIMPLICIAL;
                }
                lu::factorize_symbolic_lu(self.view(), params)
                    .map(|found| Analysis::Lu(Arc::new(found)))
            }
            Method::Qr => {
                let params = qr::QrSymbolicParams { colamd_params, ..Default::default() };
                qr::factorize_symbolic_qr(self.view(), params)
                    .map(|found| Analysis::Qr(Arc::new(found)))
            }
        };
        analysis.map_err(|_| Refusal::NoMemory)
    }
}

type Factored<T> = Result<Box<dyn Factors<T>>, Refusal>;
type Factor<T> = fn(&Analysis, &Pattern<'_>, &[T]) -> Factored<T>;

/// Factors the matrix with this pattern and these values. `analysis` must be of that pattern.
pub(super) fn factor<T: Field>(analysis: &Analysis, a: &Pattern<'_>, values: &[T]) -> Factored<T> {
    // faer has a trait of its own for scalars, so `T` is matched to each type that has both.
    fn retyped<T: Field, U: Field>(factor: Factor<U>) -> Factor<T> {
        *<dyn Any>::downcast_ref(&factor).expect("a class is one type")
    }
    let factor: Factor<T> = if const { matches!(T::KIND.class(), Class::F64) } {
        retyped(factor_f64)
    } else if const { matches!(T::KIND.class(), Class::F32) } {
        retyped(factor_as::<f32>)
    } else if const { matches!(T::KIND.class(), Class::C64) } {
        retyped(factor_as::<Complex<f64>>)
    } else {
        retyped(factor_as::<Complex<f32>>)
    };
    factor(analysis, a, values)
}

/// The usual scalar is compiled here, once, and not at each build of the user's crate.
#[inline(never)]
fn factor_f64(analysis: &Analysis, a: &Pattern<'_>, values: &[f64]) -> Factored<f64> {
    factor_as(analysis, a, values)
}

enum Numbers<T> {
    Cholesky(Arc<cholesky::SymbolicCholesky<usize>>, Vec<T>),
    Lu(Arc<lu::SymbolicLu<usize>>, Box<lu::NumericLu<usize, T>>),
    Qr(Arc<qr::SymbolicQr<usize>>, Vec<usize>, Vec<T>),
}

fn factor_as<T: Field + ComplexField>(
    analysis: &Analysis,
    pattern: &Pattern<'_>,
    values: &[T],
) -> Factored<T> {
    let (a, par) = (SparseColMatRef::new(pattern.view(), values), Par::Seq);
    let zeros = |len: usize| filled(len, num_traits::zero::<T>(), pattern.shape);
    let scratch = |need: StackReq| MemBuffer::try_new(need).map_err(|_| Refusal::NoMemory);
    Ok(Box::new(match analysis {
        Analysis::Cholesky(order) => {
            let (mut l, (exact, params)) = (zeros(order.len_val())?, Default::default());
            let mut memory = scratch(order.factorize_numeric_llt_scratch::<T>(par, params))?;
            let stack = MemStack::new(&mut memory);
            order
                .factorize_numeric_llt(&mut l, a, Side::Lower, exact, par, stack, params)
                .map_err(|_| Refusal::Pivot)?;
            Numbers::Cholesky(order.clone(), l)
        }
        Analysis::Lu(order) => {
            let (mut factors, params) = (Box::new(lu::NumericLu::new()), Default::default());
            let mut memory = scratch(order.factorize_numeric_lu_scratch::<T>(par, params))?;
            let stack = MemStack::new(&mut memory);
            match order.factorize_numeric_lu(&mut factors, a, par, stack, params) {
                Ok(_) => Numbers::Lu(order.clone(), factors),
                Err(LuError::SymbolicSingular { .. }) => return Err(Refusal::Pivot),
                Err(LuError::Generic(_)) => return Err(Refusal::NoMemory),
            }
        }
        Analysis::Qr(order) => {
            let (mut values, params) = (zeros(order.len_val())?, Default::default());
            let mut indices = filled(order.len_idx(), 0, pattern.shape)?;
            let mut memory = scratch(order.factorize_numeric_qr_scratch::<T>(par, params))?;
            let stack = MemStack::new(&mut memory);
            order.factorize_numeric_qr(&mut indices, &mut values, a, par, stack, params);
            Numbers::Qr(order.clone(), indices, values)
        }
    }))
}

impl<T: Field + ComplexField> Factors<T> for Numbers<T> {
    fn solver(&self, columns: usize) -> Option<Solver<'_, T>> {
        let par = Par::Seq;
        let (rows, need) = match self {
            Self::Cholesky(of, _) => (of.nrows(), of.solve_in_place_scratch::<T>(columns, par)),
            Self::Lu(of, _) => (of.nrows(), of.solve_in_place_scratch::<T>(columns, par)),
            Self::Qr(of, ..) => (of.nrows(), of.solve_in_place_scratch::<T>(columns, par)),
        };
        let mut memory = MemBuffer::try_new(need).ok()?;
        Some(Box::new(move |x, adjoint| {
            let (columns, stack) = (x.len() / rows, MemStack::new(&mut memory));
            let x = MatMut::from_column_major_slice_mut(x, rows, columns);
            match self {
                Self::Cholesky(order, l) => cholesky::LltRef::new(order, l)
                    .solve_in_place_with_conj(Conj::No, x, par, stack),
                Self::Lu(order, factors) if adjoint => lu::LuRef::new_unchecked(order, factors)
                    .solve_transpose_in_place_with_conj(Conj::Yes, x, par, stack),
                Self::Lu(order, factors) => lu::LuRef::new_unchecked(order, factors)
                    .solve_in_place_with_conj(Conj::No, x, par, stack),
                #[allow(unsafe_code)]
                Self::Qr(order, indices, values) => {
                    // SAFETY: `factorize_numeric_qr` of this analysis has filled both arrays.
                    unsafe { qr::QrRef::new_unchecked(order, indices, values) }
                        .solve_in_place_with_conj(Conj::No, x, par, stack)
                }
            }
        }))
    }
}
