//! Says how an assignment would be computed, by taking its path without running it.

use expr_core::ShapeError;
use expr_storage::{Dim, Dyn, Shape, Strided};

use super::pass::{Memory, pass};
use super::update::needs_temporary;
use crate::kernels::combine::{Assign, Combine, Update};
use crate::nodes::Eval;
use crate::plan::{Note, Plan};

/// The call that is to be explained, with the strides and the shape of its destination.
pub enum Statement<T> {
    /// [`evaluate`](super::evaluate::evaluate), with the strides of the new buffer.
    Evaluate(Strided<T>),
    /// [`assign`](super::assign::assign).
    Assign(Strided<T>, Shape),
    /// [`update`](super::update::update).
    Update(Strided<T>, Shape),
}

/// The plan for a statement. No entry is computed or written.
pub fn explain<R: Dim, C: Dim, N: Eval>(node: N, statement: Statement<N::Item>) -> Plan {
    let checked = node.check().and_then(|shape| match statement {
        Statement::Evaluate(_) => Ok(shape),
        Statement::Assign(_, out) | Statement::Update(_, out) => {
            ShapeError::check_equal(<Assign as Combine<N::Item>>::WORDING, shape, out)
        }
    });
    let mut plan = Plan::new(checked);
    let Some(shape) = checked.ok().filter(|shape| !shape.is_empty()) else { return plan };
    // SAFETY: the gate has passed, and a plan runs nothing.
    let noted = unsafe {
        match statement {
            Statement::Evaluate(out) => {
                pass::<Assign, R, C, N, _>(node, shape, (out, Memory::Fresh), &mut plan)
            }
            Statement::Assign(out, _) => {
                pass::<Assign, R, C, N, _>(node, shape, (out, Memory::Existing), &mut plan)
            }
            Statement::Update(out, _) if needs_temporary::<R, C, N>(&node, shape, out) => {
                let value =
                    (Strided::columns(core::ptr::dangling_mut(), shape.rows), Memory::Fresh);
                let on_stack = R::MAX.is_some() && C::MAX.is_some();
                let noted = pass::<Assign, Dyn, Dyn, N, _>(node, shape, value, &mut plan);
                plan.push(Note::temporary::<N::Item>(
                    shape,
                    on_stack,
                    "reads its destination out of step",
                ));
                noted
            }
            Statement::Update(out, _) => {
                pass::<Update, R, C, N, _>(node, shape, (out, Memory::Existing), &mut plan)
            }
        }
    };
    noted.expect("a plan takes no memory but that of its graph");
    plan
}
