//! The methods that solve square systems.

use expr_storage::Field;

use crate::Expr;

/// Square systems, inverses and determinants, for any operand of real or complex entries.
pub trait Solve: Expr<Scalar: Field> {}

impl<E: Expr<Scalar: Field>> Solve for E {}
