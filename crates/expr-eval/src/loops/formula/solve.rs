//! Fills the temporaries, and runs the steps that can fail: factoring and solving.
//!
//! The functions here have the duties that [`Scalars`](crate::plan::formula::Scalars) lists.

use expr_storage::{Rect, Scalar, View, ViewMut};

use super::write::{self, Target};
use crate::kernels::scaled::Scaling;
use crate::plan::formula::{Erased, Factors, Failure, Graph, Op, Ref, WithFactors};
use crate::runtime::Context;
use crate::runtime::trace::Nested;

/// The factors that the step `factored` has made.
pub(super) unsafe fn factors<'a, T: 'a>(graph: &'a Graph<'_>, factored: Ref) -> &'a dyn Factors<T> {
    // SAFETY: `factor` has stored this type, and every later step runs while it is lent.
    unsafe { graph[factored].factored.get().get() }
}

pub(super) unsafe fn factor<T: Scalar>(
    graph: &Graph<'_>,
    step: Ref,
    rest: &mut dyn FnMut() -> Result<(), Failure>,
) -> Result<(), Failure> {
    let (node, mut outcome) = (&graph[step], Ok(()));
    let Op::Factor(with_factors) = node.op else { unreachable!("only such a step factors") };
    let input = node.arg(0);
    let entries =
        graph.memory(input).or(graph.masked_triangle(input)).expect("its schedule keeps it");
    // SAFETY: the input has been computed, or is a triangle of a whole matrix. Nothing writes it before
    // the last solve. The function was stored with this type.
    let (matrix, with_factors) = unsafe {
        (View::from_raw(entries.cast(), graph.shape(input)), with_factors.get::<WithFactors<T>>())
    };
    with_factors(matrix, node.band, &mut |factors| {
        node.factored.set(Erased::new(factors));
        outcome = rest();
    })?;
    outcome
}

pub(super) unsafe fn compute<T: Scalar>(
    graph: &Graph<'_>,
    step: Ref,
    cx: Context,
) -> Result<(), Failure> {
    let (node, _nested) = (&graph[step], Nested::new());
    let (whole, out) = (Rect::whole(node.shape), node.memory.cast::<T>());
    // SAFETY: the temporary is fresh memory of the step's shape, and is written before it is lent.
    unsafe {
        match node.op {
            Op::Solve { half } => {
                write::write(graph, node.arg(1), whole, Target::new(out), cx);
                let factored = node.arg(0);
                factors(graph, factored).solve(
                    ViewMut::from_raw(out, node.shape),
                    factored.turn,
                    half,
                )
            }
            Op::Invert => {
                (0..node.shape.len()).for_each(|k| out.ptr.add(k).write(T::zero()));
                let (factored, square) = (node.arg(0), |out| ViewMut::from_raw(out, node.shape));
                factors(graph, factored).write_inverse(square(if factored.turn.t {
                    out.t()
                } else {
                    out
                }))?;
                Scaling { alpha: T::one(), conj: factored.turn.conj, add: false }
                    .in_place(out, node.shape);
                Ok(())
            }
            _ => {
                write::compute(graph, step, whole, Target::new(out), cx);
                Ok(())
            }
        }
    }
}
