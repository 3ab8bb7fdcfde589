//! The statistics of each column and of each row.

use expr_storage::{Entry, Field, Real, Scalar};

use super::Owned;
use super::columns::{self, Narrower, Shorter, accumulate, in_runs, with_entries};
use super::moments::{self, Spread};
use super::order::Quantile;
use crate::error::OrPanic;
use crate::reduce::RealOf;
use crate::{Colwise, Error, Expr, Matrix, Rearrange, Rowwise, U1};

/// Stamps out each method and its `try_` twin, with one result and body for columns and one for rows.
macro_rules! statistics {
    ($($(#[$doc:meta])* $name:ident $try_name:ident $args:tt [$($bound:tt)*] $this:ident
        $col_out:ty => $col_body:expr, $row_out:ty => $row_body:expr;)*) => {
        /// # Statistics
        ///
        /// Each is computed at once, by the rules of [`Statistics`](crate::Statistics).
        impl<E: Expr> Colwise<E> {
            $(statistics!(@twins $(#[$doc])* $name $try_name $args [$($bound)*] $this $col_out => $col_body);)*
        }

        /// # Statistics
        ///
        /// Each is computed at once, by the rules of [`Statistics`](crate::Statistics).
        impl<E: Expr> Rowwise<E> {
            $(statistics!(@twins $(#[$doc])* $name $try_name $args [$($bound)*] $this $row_out => $row_body);)*
        }
    };
    (@twins $(#[$doc:meta])* $name:ident $try_name:ident ($($arg:ident: $type:ty)?) [$($bound:tt)*] $this:ident $out:ty => $body:expr) => {
        $(#[$doc])*
        #[track_caller]
        pub fn $name(self, $($arg: $type)?) -> $out where E::Scalar: $($bound)* {
            self.$try_name($($arg)?).or_panic()
        }

        #[doc = concat!("[`", stringify!($name), "`](Self::", stringify!($name), "), with an error in place of a panic.")]
        pub fn $try_name(self, $($arg: $type)?) -> Result<$out, Error> where E::Scalar: $($bound)* {
            let $this = self.0.into_expr();
            $body
        }
    };
}

type Row<T, E> = Matrix<T, U1, <E as crate::IntoExpr>::Cols>;
type Column<T, E> = Matrix<T, <E as crate::IntoExpr>::Rows, U1>;

statistics! {
    /// The variance of each line, over its length less `ddof`.
    variance try_variance (ddof: usize) [Field] x
        Row<RealOf<E::Scalar>, E> => with_entries(x, |x| Spread::variance(ddof).of_columns(x)),
        Column<RealOf<E::Scalar>, E> => with_entries(x, |x| Spread::variance(ddof).of_columns(x.t()))?.t().try_eval();
    /// The square root of the [`variance`](Self::variance).
    std_dev try_std_dev (ddof: usize) [Field] x
        Row<RealOf<E::Scalar>, E> => with_entries(x, |x| Spread::std_dev(ddof).of_columns(x)),
        Column<RealOf<E::Scalar>, E> => with_entries(x, |x| Spread::std_dev(ddof).of_columns(x.t()))?.t().try_eval();
    /// The covariance of each pair of lines, over their length less one.
    covariance try_covariance () [Field] x
        Matrix<E::Scalar, E::Cols, E::Cols> => with_entries(x, moments::covariance),
        Matrix<E::Scalar, E::Rows, E::Rows> => with_entries(x, |x| moments::covariance(x.t()));
    /// Pearson's correlation of each pair of lines.
    correlation try_correlation () [Field] x
        Matrix<E::Scalar, E::Cols, E::Cols> => with_entries(x, moments::correlation),
        Matrix<E::Scalar, E::Rows, E::Rows> => with_entries(x, |x| moments::correlation(x.t()));
    /// The median of each line. It is NaN for no entries.
    median try_median () [Real] x
        Row<E::Scalar, E> => Colwise(x).try_quantile(0.5),
        Column<E::Scalar, E> => Rowwise(x).try_quantile(0.5);
    /// The quantile `q`, from 0 to 1, of each line. It is NaN for no entries.
    quantile try_quantile (q: f64) [Real] x
        Row<E::Scalar, E> => with_entries(x, |x| columns::quantiles(x, Quantile(q).checked()?)),
        Column<E::Scalar, E> => with_entries(x, |x| columns::quantiles(x.t(), Quantile(q).checked()?))?.t().try_eval();
    /// Each line in rising order. NaN sorts last.
    sorted try_sorted () [PartialOrd] x
        Owned<E> => { let len = x.nrows(); Ok(columns::sorted(x.try_eval()?, len)) },
        Owned<E> => Colwise(x.t()).try_sorted()?.t().try_eval();
    /// The places that would sort each line. NaN sorts last, and equal entries keep their order.
    argsort try_argsort () [PartialOrd] x
        Matrix<usize, E::Rows, E::Cols> => { let len = x.nrows(); columns::argsort(&x.try_eval()?, len) },
        Matrix<usize, E::Rows, E::Cols> => Colwise(x.t()).try_argsort()?.t().try_eval();
    /// The sum of each entry and those before it in its line.
    cumsum try_cumsum () [Scalar] x
        Owned<E> => by_column(x, |line| accumulate::<_, false>(line, 1)),
        Owned<E> => by_row(x, accumulate::<_, false>);
    /// The product of each entry and those before it in its line.
    cumprod try_cumprod () [Scalar] x
        Owned<E> => by_column(x, |line| accumulate::<_, true>(line, 1)),
        Owned<E> => by_row(x, accumulate::<_, true>);
    /// Each entry less the one before it in its line. Lines get shorter by one, unless they are empty.
    diff try_diff () [Scalar] x
        Shorter<E> => with_entries(x, |x| columns::differences(x.into_dyn(), true)),
        Narrower<E> => with_entries(x, |x| columns::differences(x.into_dyn(), false));
    /// Moves each entry `shift` places toward the end of its line. Those that leave come in at the start.
    roll try_roll (shift: isize) [Entry] x
        Owned<E> => by_column(x, |line| columns::roll(line, shift, 1)),
        Owned<E> => by_row(x, |entries, gap| columns::roll(entries, shift, gap));
}

/// A copy of `x`, each column of which `f` has changed.
fn by_column<E: Expr>(x: E, f: impl FnMut(&mut [E::Scalar])) -> Result<Owned<E>, Error> {
    let x = x.try_eval()?;
    let len = x.nrows();
    Ok(in_runs(x, len, f))
}

/// A copy of `x` that `f` has changed, given the gap between neighbours in a row.
fn by_row<E: Expr>(x: E, f: impl FnOnce(&mut [E::Scalar], usize)) -> Result<Owned<E>, Error> {
    let mut x = x.try_eval()?;
    let gap = x.nrows();
    f(x.as_mut_slice(), gap);
    Ok(x)
}
