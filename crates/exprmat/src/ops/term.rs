//! What may stand on the right of `+` and `-`.

use expr_storage::Dim;

use super::IsMatrix;
use crate::IntoExpr;
use crate::lazy::node;

/// What can be added to a matrix of `T`: any operand in matrix mode, and batches.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a matrix, a view or a matrix expression",
    note = "to add a number to each entry, write `m.array() + 1.0`; to set each entry, `m.fill(1.0)`",
    note = "a `&mut` matrix is an operand as `&*m`, and a `small::Mat` as `*m`"
)]
pub trait Term<T> {
    type Rows: Dim;
    type Cols: Dim;
    type Node;
    fn into_node(self) -> Self::Node;
}

/// Stands for a bound `Scalar = T`, whose own error names no cure. Neither type is `Self`, so that each
/// is inferred from the other.
#[diagnostic::on_unimplemented(
    message = "cannot mix entries of `{T}` and of `{U}`: convert one side with `.cast()`",
    label = "entry types must agree",
    note = "a real operand meets a complex one as `a.cast::<Complex<f64>>()`"
)]
pub trait SameEntry<T, U> {}

#[diagnostic::do_not_recommend]
impl<T> SameEntry<T, T> for () {}

impl<T, E: IntoExpr<Mode: IsMatrix>> Term<T> for E
where
    (): SameEntry<T, E::Scalar>,
{
    type Rows = E::Rows;
    type Cols = E::Cols;
    type Node = E::Node;

    #[inline(always)]
    fn into_node(self) -> E::Node {
        node(self)
    }
}
