//! Variances, quantiles, sorting and running totals of matrices.

#![forbid(unsafe_code)]

pub(crate) mod columns;
mod lines;
pub(crate) mod moments;
pub(crate) mod order;

#[cfg(feature = "alloc")]
use alloc::vec::Vec;

use expr_storage::{Entry, Field, Real, Scalar};

use self::columns::{accumulate, with_entries};
use self::moments::Spread;
use self::order::Quantile;
use crate::error::OrPanic;
use crate::parts::{RangeError, is_column};
use crate::reduce::{RealOf, twins};
use crate::{Error, Expr, IntoExpr, Matrix, VectorDims};

/// A matrix with the entry type and the dimensions of `E`.
type Owned<E> = Matrix<<E as IntoExpr>::Scalar, <E as IntoExpr>::Rows, <E as IntoExpr>::Cols>;
/// A part of the row or the column `E`.
type Segment<E> = Matrix<
    <E as IntoExpr>::Scalar,
    <(<E as IntoExpr>::Rows, <E as IntoExpr>::Cols) as VectorDims>::Rows,
    <(<E as IntoExpr>::Rows, <E as IntoExpr>::Cols) as VectorDims>::Cols,
>;

/// Statistics of a whole matrix, view or expression. [`Colwise`](crate::Colwise) and
/// [`Rowwise`](crate::Rowwise) have the same for each line.
///
/// Each is computed at once. Where order matters, the entries are taken column after column. Each
/// panics if run-time sizes disagree, and has a `try_` twin. Fixed and bounded sizes allocate only
/// for a result that is a `Vec`.
///
/// ```
/// # use exprmat::prelude::*;
/// let v = dvector![7.0, 1.0, 4.0];
/// assert_eq!((v.variance(1), v.median()), (9.0, Some(4.0)));
/// assert_eq!(v.sorted(), dvector![1.0, 4.0, 7.0]);
/// assert_eq!(v.array().gt(2.0).indices(), [0, 2]);
/// assert_eq!(dmatrix![1, 2; 3, 4].colwise().cumsum(), dmatrix![1, 2; 4, 6]);
/// ```
pub trait Statistics: Expr {
    twins! {
        /// The squared distances from the mean, summed and divided by the count less `ddof`. It is
        /// NaN unless that is positive. It takes two passes, so a large mean costs no digits.
        #[doc(alias = "var")]
        variance try_variance [] (self, ddof: usize) [Self::Scalar: Field] -> RealOf<Self::Scalar> {
            with_entries(self, |x| Spread::variance(ddof).of_whole(x))
        }

        /// The square root of the [`variance`](Self::variance).
        #[doc(alias = "std")]
        std_dev try_std_dev [] (self, ddof: usize) [Self::Scalar: Field] -> RealOf<Self::Scalar> {
            with_entries(self, |x| Spread::std_dev(ddof).of_whole(x))
        }

        /// The covariance of each pair of columns, over the number of rows less one. It is NaN for
        /// fewer than two rows. For complex entries, the second column of a pair is conjugated.
        #[doc(alias = "cov")]
        covariance try_covariance [] (self) [Self::Scalar: Field] -> Matrix<Self::Scalar, Self::Cols, Self::Cols> {
            with_entries(self, moments::covariance)
        }

        /// Pearson's correlation of each pair of columns. It is NaN for a column with no variance.
        #[doc(alias = "corrcoef")]
        correlation try_correlation [] (self) [Self::Scalar: Field] -> Matrix<Self::Scalar, Self::Cols, Self::Cols> {
            with_entries(self, moments::correlation)
        }

        /// The middle entry in order, or the mean of the middle two, or `None` for no entries. NaN
        /// propagates.
        median try_median [] (self) [Self::Scalar: Real] -> Option<Self::Scalar> {
            self.try_quantile(0.5)
        }

        /// The value at the fraction `q` of the way through the sorted entries, interpolated linearly
        /// as in NumPy, or `None` for no entries. NaN propagates. Panics unless `q` is from 0 to 1.
        #[doc(alias = "percentile")]
        quantile try_quantile [] (self, q: f64) [Self::Scalar: Real] -> Option<Self::Scalar> {
            let (q, mut x) = (Quantile(q).checked()?, self.try_eval()?);
            Ok((!x.is_empty()).then(|| q.of(x.as_mut_slice())))
        }

        /// The entries in rising order, in the same shape. NaN sorts last.
        sorted try_sorted [] (self) [Self::Scalar: PartialOrd] -> Owned<Self> {
            let x = self.try_eval()?;
            let len = x.len();
            Ok(columns::sorted(x, len))
        }

        /// The sum of each entry and all those before it, in the same shape.
        cumsum try_cumsum [] (self) [Self::Scalar: Scalar] -> Owned<Self> {
            changed(self, |entries| accumulate::<_, false>(entries, 1))
        }

        /// The product of each entry and all those before it, in the same shape.
        cumprod try_cumprod [] (self) [Self::Scalar: Scalar] -> Owned<Self> {
            changed(self, |entries| accumulate::<_, true>(entries, 1))
        }

        /// Moves each entry `shift` places toward the end. Those that leave come in at the start.
        roll try_roll [] (self, shift: isize) [Self::Scalar: Entry] -> Owned<Self> {
            changed(self, |entries| columns::roll(entries, shift, 1))
        }

        /// Each entry of a row or a column less the one before it. Panics for any other shape.
        diff try_diff [] (self) [Self::Scalar: Scalar, (Self::Rows, Self::Cols): VectorDims] -> Segment<Self> {
            with_entries(self, |x| {
                let shape = x.node.shape();
                let is_down = is_column::<Self::Rows, Self::Cols>(shape);
                columns::differences(x.into_dyn(), is_down.ok_or_else(|| RangeError::not_vector(shape))?)
            })
        }
    }

    #[cfg(feature = "alloc")]
    twins! {
        /// The places that would sort the entries. NaN sorts last, and equal entries keep their order.
        argsort try_argsort [] (self) [Self::Scalar: PartialOrd] -> Vec<usize> {
            let x = self.into_dyn().try_eval()?;
            Ok(columns::argsort(&x, x.len())?.into_vec())
        }

        /// The places of the true entries of a mask, in rising order.
        #[doc(alias = "nonzero", alias = "flatnonzero")]
        indices try_indices [] (self) [Self::Scalar: Into<bool>] -> Vec<usize> {
            let mask = self.try_eval()?;
            true_places(mask.as_slice(), |place| place)
        }
    }
}

impl<E: Expr> Statistics for E {}

/// A copy of `x` whose entries `f` has changed.
fn changed<E: Expr>(x: E, f: impl FnOnce(&mut [E::Scalar])) -> Result<Owned<E>, Error> {
    let mut x = x.try_eval()?;
    f(x.as_mut_slice());
    Ok(x)
}

/// An empty vector with room for `len` entries.
#[cfg(feature = "alloc")]
pub(crate) fn room<T>(len: usize) -> Result<Vec<T>, Error> {
    let mut vec = Vec::new();
    let refusal = |_| {
        Error::formatted(
            crate::ErrorKind::TooLarge,
            format_args!("out of memory for {len} entries"),
        )
    };
    vec.try_reserve_exact(len).map_err(refusal).map(|()| vec)
}

/// `index` of the place of each true entry.
#[cfg(feature = "alloc")]
pub(crate) fn true_places<T: Copy + Into<bool>, I>(
    mask: &[T],
    index: impl Fn(usize) -> I,
) -> Result<Vec<I>, Error> {
    let mut found = room(mask.iter().filter(|&&entry| entry.into()).count())?;
    found.extend((0..mask.len()).filter(|&place| mask[place].into()).map(index));
    Ok(found)
}
