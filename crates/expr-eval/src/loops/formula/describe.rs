//! Notes the steps of a scheduled graph for `explain`, in the order that they run.

use expr_core::Band;
use expr_storage::{Scalar, Strided};

use super::Destination;
use super::write::with_product;
use crate::kernels::fixed;
use crate::kernels::gemm::Description;
use crate::plan::formula::{Function, Graph, Op, Ref, Role, Term, halves};
use crate::plan::{Note, Part, Plan, Traversal};
use crate::runtime::{Context, Home};

/// The strides that a step is written with, and the entries that are wanted. `None` stands for the
/// pieces that a loop asks for.
type Place = Option<(Strided<()>, Band)>;

pub(super) fn steps(
    graph: &Graph<'_>,
    root: Option<(Term, Destination)>,
    plan: &mut Plan,
    cx: Context,
) {
    let mut next = graph.first_step();
    while let Some(step) = next {
        let node = &graph[step];
        note(graph, step, Some((node.memory, Band::DENSE)), plan, cx);
        if let Some(reason) = node.kept {
            let bytes =
                node.shape.rows.saturating_mul(node.shape.cols).saturating_mul(node.scalars.size);
            plan.push(Note::Temporary {
                shape: node.shape,
                bytes,
                inline: cx.home == Home::Stack,
                reason,
            });
        }
        next = node.next;
    }
    for binding in graph.bindings() {
        note_unless_kept(graph, binding.value.value, None, plan, cx);
    }
    if let Some((term, to)) = root {
        note_unless_kept(graph, term.value, Some((to.out, Band::DENSE)), plan, cx);
    }
}

fn note_unless_kept(graph: &Graph<'_>, value: Ref, place: Place, plan: &mut Plan, cx: Context) {
    if graph.memory(value).is_none() && !matches!(graph[value].op, Op::Factor(_)) {
        let place =
            place.map(|(out, band)| if value.turn.t { (out.t(), band.t()) } else { (out, band) });
        note(graph, value.own(), place, plan, cx);
    }
}

/// Notes the arguments that `step` computes as it goes, and then `step`.
fn note(graph: &Graph<'_>, step: Ref, place: Place, plan: &mut Plan, cx: Context) {
    let (node, shape) = (&graph[step], graph[step].shape);
    let inner = match node.op {
        Op::Mirror if halves(shape.rows) => {
            place.map(|(out, _)| (out, Band::triangle(true, false)))
        }
        Op::Mirror | Op::AddAdjoint | Op::Apply(..) | Op::Solve { .. } => {
            place.map(|(out, _)| (out, Band::DENSE))
        }
        Op::Sum => place,
        _ => None,
    };
    graph.inputs(step).for_each(|arg| note_unless_kept(graph, arg, inner, plan, cx));
    let is_inline = plan.traversal() == Traversal::Inline;
    let depth = || graph.shape(node.arg(0)).cols;
    let pieces = Description { method: "in the pieces that are asked for", level: None };
    plan.push(match node.op {
        Op::Multiply | Op::Quadratic => Note::Product {
            sizes: [shape.rows, depth(), shape.cols],
            piece: None,
            kernel: match place {
                _ if is_inline => (node.scalars.describe)(graph, step, None, cx),
                None => pieces,
                _ => (node.scalars.describe)(graph, step, place, cx),
            },
            part: match (Part::of([0, 1].map(|k| graph.band(node.arg(k)))), place) {
                (Part::Whole, Some((_, wanted))) if !wanted.is_dense() => Part::Triangle,
                (part, _) => part,
            },
        },
        Op::SparseProduct => sparse_product(graph, step),
        Op::Blocks { .. } => {
            let f = graph.shape(node.arg(0));
            let kernel = Description { method: "one factor of a Kronecker product", level: None };
            let sizes = [f.rows, f.cols, shape.len().checked_div(f.rows).unwrap_or(0)];
            Note::Product { sizes, piece: None, kernel, part: Part::Whole }
        }
        Op::Diagonal if node.args[1].is_some() => {
            Note::Diagonal { len: shape.rows, depth: depth() }
        }
        Op::Function(Function { role: Role::Fold { across }, .. }) => {
            Note::Fold { lines: shape.cols, len: graph.shape(node.arg(0)).rows, across }
        }
        Op::Factor(_) => Note::Factor { side: shape.rows, band: node.band },
        Op::Solve { .. } => Note::Solve { shape, band: graph[node.arg(0)].band },
        Op::Invert => Note::Invert { side: shape.rows, band: node.band },
        _ => return,
    });
}

/// See [`Scalars::describe`](crate::plan::formula::Scalars).
pub(super) fn kernel<T: Scalar>(
    graph: &Graph<'_>,
    step: Ref,
    place: Place,
    cx: Context,
) -> Description {
    let args = [0, 1].map(|k| graph[step].arg(k));
    // SAFETY: the table of a step is that of its type, and no memory is read.
    unsafe {
        with_product::<T, _>(graph, args, |gemm| match place {
            Some((out, wanted)) => gemm.describe_within(wanted, out.cast(), cx),
            None => fixed::describe(&gemm, cx),
        })
    }
}

/// The line of a plan for a sparse product.
fn sparse_product(graph: &Graph<'_>, step: Ref) -> Note {
    let args = [0, 1].map(|k| graph[step].arg(k));
    let (shape, depth) = (graph[step].shape, graph.shape(args[0]).cols);
    let [left, right] = args.map(|arg| graph.arrays(arg).map(|arrays| arrays.entries));
    Note::SparseProduct {
        sizes: [shape.rows, depth, shape.cols],
        entries: left.or(right).unwrap_or(0),
        is_left: left.is_some(),
        gathers: graph.gathers(step),
    }
}
