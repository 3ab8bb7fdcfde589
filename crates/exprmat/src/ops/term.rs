//! What may stand on the right of `+` and `-`.

use expr_storage::Dim;

use super::IsMatrix;
use crate::IntoExpr;
use crate::lazy::node;

/// What can be added to a matrix of `T`: any operand in matrix mode, and batches.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a matrix, a view or a matrix expression",
    note = "to add a number to each entry, write `m.array() + 1.0`; to set each entry, `m.fill(1.0)`",
    note = "a `&mut` matrix is an operand as `&*m`"
)]
pub trait Term<T> {
    type Rows: Dim;
    type Cols: Dim;
    type Node;
    fn into_node(self) -> Self::Node;
}

impl<T, E: IntoExpr<Scalar = T, Mode: IsMatrix>> Term<T> for E {
    type Rows = E::Rows;
    type Cols = E::Cols;
    type Node = E::Node;

    #[inline(always)]
    fn into_node(self) -> E::Node {
        node(self)
    }
}
