//! Square operands, and the memory in which they are factored.

use expr_core::ShapeError;
use expr_eval::memory::LINE;
use expr_eval::{Eval, Mode};
use expr_storage::{Buffer, Dim, Field, LayoutError, Shape, View};

use super::blocking::{Factor, SMALL, block, is_small};
use crate::{Error, Matrix};

/// Calls `f` on the entries of a square operand of side `D`: where they lie, or else computed.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn with_square<D: Dim, N: Eval, R>(
    verb: &'static str,
    node: N,
    f: impl FnOnce(View<'_, N::Item>) -> Result<R, Error>,
) -> Result<R, Error> {
    LayoutError::check_dims::<D, D>(ShapeError::check_square(verb, node.check()?)?)?;
    let mut slot = None;
    f(match node.as_view() {
        Some(view) => view,
        None => compute::<D, _>(node, &mut slot)?,
    })
}

/// Computes a square operand into `slot`. In a debug build, its many temporaries then leave the
/// stack before the solver starts.
#[cfg_attr(not(debug_assertions), inline(always))]
fn compute<D: Dim, N: Eval>(
    node: N,
    slot: &mut Option<Buffer<N::Item, D, D>>,
) -> Result<View<'_, N::Item>, Error> {
    Ok(slot.insert(expr_eval::evaluate::<_, _, _, _, Error>(node, Mode::SERIAL)?).view())
}

/// Whether no entry is infinite or NaN.
#[inline]
pub(super) fn are_finite<T: Field>(entries: &[T]) -> bool {
    // Zero times an entry is NaN unless the entry is finite, and sums vectorise better than tests.
    let (runs, odd) = entries.as_chunks::<SMALL>();
    let (mut sums, add) =
        ([T::zero(); SMALL], |sum: T, x: &T| sum + x.times_real(num_traits::zero()));
    for run in runs {
        sums.iter_mut().zip(run).for_each(|(sum, x)| *sum = add(*sum, x));
    }
    let lanes = if runs.is_empty() { 0 } else { SMALL };
    sums[..lanes].iter().chain(odd).fold(T::zero(), add).has_finite_parts()
}

/// Whether the entries of `a` with `lowest <= i - j` are finite.
pub(super) fn is_finite_from<T: Field>(a: View<'_, T>, lowest: isize) -> bool {
    let n = a.shape().rows;
    // Follow the rows if their entries are the adjacent ones.
    let by_rows = a.raw().prefers_rows(a.shape());
    (0..n).all(|k| {
        let clip = |index: isize| (index.max(0) as usize).min(n);
        let line = if by_rows {
            a.t().through(block(0, k, clip((k as isize + 1).saturating_sub(lowest)), 1))
        } else {
            let top = clip((k as isize).saturating_add(lowest));
            a.through(block(top, k, n - top, 1))
        };
        line.as_slice().map_or_else(|| line.into_iter().all(|x| x.has_finite_parts()), are_finite)
    })
}

/// Whether every entry of the square `a` is finite.
pub(super) fn is_finite<T: Field>(a: View<'_, T>) -> bool {
    is_finite_from(a, -isize::MAX)
}

/// Whether the lower triangle is finite, apart from any imaginary parts on the diagonal.
pub(super) fn is_finite_self_adjoint<T: Field>(a: View<'_, T>) -> bool {
    let diagonal = |k| Factor::plain(a).at(k, k).real_part().has_finite_parts();
    (0..a.shape().rows).all(diagonal) && is_finite_from(a, 1)
}

/// A copy of a square matrix, column after column.
///
/// On the heap, long columns are padded with zeros to an odd number of cache lines. Then each is
/// aligned, and a row is spread over every set of the cache.
#[derive(Clone)]
pub(super) struct Square<T: Field, D: Dim>(Buffer<T, D, D>);

impl<T: Field, D: Dim> Square<T, D> {
    /// Copies the square `a`. With `lower`, what lies above the diagonal may be left out.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn copy_of(a: View<'_, T>, lower: bool) -> Result<Self, LayoutError> {
        if const { is_small::<D>() } {
            let mut copy = Buffer::from_fn(a.shape(), |_, _| T::zero())?;
            match a.as_slice() {
                Some(entries) => copy.as_mut_slice().copy_from_slice(entries),
                None => copy = Buffer::from_fn(a.shape(), |i, j| Factor::plain(a).at(i, j))?,
            }
            return Ok(Self(copy));
        }
        let (n, unit) = (a.shape().rows, (LINE / size_of::<T>().max(1)).max(SMALL));
        let height = match n.div_ceil(unit) {
            _ if D::MAX.is_some() || n <= SMALL => n,
            units @ ..=8 => units * unit,
            units => (units | 1).saturating_mul(unit),
        };
        expr_eval::blocks::padded_copy(a, height, lower).map(Self)
    }

    /// Zeros, with no padding.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn zeros(n: usize) -> Result<Self, LayoutError> {
        Buffer::from_fn(Shape::new(n, n), |_, _| T::zero()).map(Self)
    }

    #[inline(always)]
    pub fn side(&self) -> usize {
        self.0.shape().cols
    }

    /// The length of a column with its padding.
    #[inline(always)]
    pub fn height(&self) -> usize {
        self.0.shape().rows
    }

    #[inline(always)]
    pub fn padded(&self) -> &[T] {
        self.0.as_slice()
    }

    #[inline(always)]
    pub fn padded_mut(&mut self) -> &mut [T] {
        self.0.as_mut_slice()
    }

    #[inline(always)]
    pub fn view(&self) -> View<'_, T> {
        self.0.view().through(block(0, 0, self.side(), self.side()))
    }

    #[inline(always)]
    pub fn at(&self, i: usize, j: usize) -> T {
        self.padded()[i + j * self.height()]
    }

    #[inline(always)]
    pub fn diagonal(&self) -> impl Iterator<Item = T> + Clone {
        (0..self.side()).map(|k| self.at(k, k))
    }

    /// The matrix of this size whose entry `(i, j)` is `f(i, j)`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn build(&self, f: impl FnMut(usize, usize) -> T) -> Matrix<T, D, D> {
        Matrix::from_shape_fn(self.side(), self.side(), f)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn identity(&self) -> Matrix<T, D, D> {
        let mut identity = self.build(|_, _| T::zero());
        (0..self.side()).for_each(|k| identity[(k, k)] = T::one());
        identity
    }

    /// What lies below the diagonal, with ones on it.
    pub fn unit_lower(&self) -> Matrix<T, D, D> {
        self.build(|i, j| {
            if i > j {
                self.at(i, j)
            } else if i == j {
                T::one()
            } else {
                T::zero()
            }
        })
    }
}
