//! What may stand on the right of `+` and `-`.

use expr_storage::Dim;

/// What can be added to a matrix: any operand, a batch, and a `Lazy` that holds a batch.
///
/// Each form has one impl, whatever its tree. With a second, the compiler would wait for the tree
/// before it inferred the entry type, and in `&a + identity(n, n) * 2.0` the tree depends on that
/// type. `IntoExpr` implies this trait, so its names are kept apart from those of users.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a matrix, a view or a matrix expression",
    note = "to add a number to each entry, write `m.array() + 1.0`; to set each entry, `m.fill(1.0)`",
    note = "a `&mut` matrix is an operand as `&*m`, and a `small::Mat` as `*m`"
)]
pub trait Term {
    type TermScalar;
    type TermRows: Dim;
    type TermCols: Dim;
    type TermMode;
    type TermTree;
    fn term_tree(term: Self) -> Self::TermTree;
}

/// Stamps out [`Term`] for one form of operand.
macro_rules! term {
    ([$($generics:tt)*] $type:ty => $rows:ty, $cols:ty, $mode:ty, $tree:ty, |$this:ident| $make:expr) => {
        impl<$($generics)*> $crate::ops::Term for $type {
            type TermScalar = T;
            type TermRows = $rows;
            type TermCols = $cols;
            type TermMode = $mode;
            type TermTree = $tree;

            #[inline(always)]
            fn term_tree($this: Self) -> $tree {
                $make
            }
        }
    };
}
pub(crate) use term;

/// Stands for a bound `Scalar = T`, whose own error names no cure. Neither type is `Self`, so that each
/// is inferred from the other.
#[diagnostic::on_unimplemented(
    message = "cannot mix entries of `{T}` and of `{U}`: convert one side with `.cast()`",
    label = "entry types must agree",
    note = "a real operand meets a complex one as `a.to_complex()`"
)]
pub trait SameEntry<T, U> {}

#[diagnostic::do_not_recommend]
impl<T> SameEntry<T, T> for () {}

/// A term with entries of `T`. As a bound on the term, it makes the compiler look up the term's own
/// entries before it compares them, and so report [`SameEntry`].
pub trait TermOf<T> {}

impl<T, E: Term> TermOf<T> for E where (): SameEntry<T, E::TermScalar> {}
