//! Plans a statement as a formula, and runs the steps.
//!
//! The steps of the four float types are compiled in this crate, and not in the user's.

mod describe;
mod scalars;
mod solve;
#[cfg(feature = "alloc")]
mod sparse;
#[cfg(all(test, feature = "std"))]
mod tests;
mod write;

use core::ptr::NonNull;

use expr_storage::{LayoutError, Rect, Strided};
pub(crate) use scalars::{scalars_of_entry, scalars_of_scalar};
#[cfg(feature = "alloc")]
pub(crate) use sparse::sparse_steps;
#[cfg(feature = "alloc")]
pub(crate) use write::times;
pub(crate) use write::{Apply, scale_of};

use crate::plan::Plan;
use crate::plan::formula::{
    Algebra, Arrays, Binding, Bound, Deferred, Failure, Graph, Node, Op, Ref, Term,
};
use crate::runtime::{Arena, Context, Home, with_memory, with_temporaries};

/// Where the value of a formula goes, if the planner writes it itself.
#[derive(Clone, Copy)]
pub(crate) struct Destination {
    pub out: Strided<()>,
    /// Whether the value is added to what is there.
    pub adds: bool,
}

/// Describes a tree to a graph. It gives the root if the planner is to write that too.
pub(crate) type Express<'a> = &'a dyn Fn(&mut Graph<'_>) -> Option<(Term, Destination)>;

/// Plans what `express` describes, and computes it. Then it calls `finish`, while every costly node that
/// was bound can give its entries. On a failure, nothing has been written and `finish` is not called.
///
/// With a `plan`, the steps are noted and nothing is computed: `finish` must read no entry.
///
/// # Safety
///
/// The tree must be live, and `Sync` if `cx` allows threads. A destination must be writable over the
/// shape of the root, apart from every operand, and initialised if it is added to.
pub(crate) unsafe fn run(
    algebra: &Algebra,
    express: Express<'_>,
    (mut plan, cx): (Option<&mut Plan>, Context),
    finish: &mut dyn FnMut(Option<&mut Plan>),
) -> Result<(), Failure> {
    // Equal subtrees share their nodes, so a large tree may need far fewer than it has.
    let mut nodes = (2 * algebra.size + 6).min(96);
    loop {
        let (room, saved) = ([nodes, algebra.size], plan.as_deref().cloned());
        let bytes = Graph::bytes(nodes, algebra.size);
        let outcome = with_memory(bytes, cx.home, |arena| {
            // SAFETY: the graph ends with this closure, and the other duties are the same.
            unsafe {
                let mut graph =
                    Graph::new(arena, room, cx.home == Home::Stack, plan.as_deref_mut());
                plan_and_run(&mut graph, express, cx, finish)
            }
        });
        match outcome {
            Some(Some(outcome)) => return outcome,
            Some(None) if nodes <= usize::from(u16::MAX) => nodes *= 2,
            _ => return Err(LayoutError::NoWorkingMemory { bytes }.into()),
        }
        if let Some((plan, saved)) = plan.as_deref_mut().zip(saved) {
            *plan = saved;
        }
    }
}

/// [`run`], with its duties, in a graph that may turn out to be too small. It then gives `None`.
unsafe fn plan_and_run(
    graph: &mut Graph<'_>,
    express: Express<'_>,
    cx: Context,
    finish: &mut dyn FnMut(Option<&mut Plan>),
) -> Option<Result<(), Failure>> {
    let root = express(graph);
    if graph.is_full() {
        return None;
    }
    let (step, bytes) = graph.schedule(root.map(|(term, to)| (term, to.adds)));
    if graph.is_full() {
        return None;
    }
    let root = step.zip(root.map(|(_, to)| to));
    if let Some(plan) = graph.plan.take() {
        graph.allot(None);
        // SAFETY: the tree is live.
        graph.formed().for_each(|(_, arrays)| unsafe { (arrays.steps.describe)(arrays, plan) });
        describe::steps(graph, root, plan, cx);
        // SAFETY: the tree is live.
        unsafe { bind(graph) };
        finish(Some(plan));
        return Some(Ok(()));
    }
    let mut compute = |arena| {
        graph.allot(Some(arena));
        let graph = &*graph;
        // SAFETY: the temporaries have their memory, and the caller vouches for the rest.
        unsafe {
            bind(graph);
            let mut last = || {
                if let Some((term, Destination { out, adds })) = root {
                    let whole = Rect::whole(graph.shape(term.value));
                    (graph.scalars(term.value).write)(graph, term, whole, (out, adds), cx);
                }
                finish(None);
            };
            with_formed(graph.formed(), &mut || run_steps(graph, graph.first_step(), cx, &mut last))
        }
    };
    Some(match bytes {
        0 => compute(Arena::EMPTY),
        _ => with_temporaries(bytes, cx.home, compute).unwrap_or_else(|error| Err(error.into())),
    })
}

/// Tells each costly node of the tree, which must be live, where its entries are.
unsafe fn bind(graph: &Graph<'_>) {
    for &Binding { cell, value, place, .. } in graph.bindings() {
        let step = value.value;
        let bound = match graph.memory(step) {
            Some(entries) if value.is_unscaled() && !step.turn.conj => {
                Bound::Kept(graph.scalars(step).through(entries, place))
            }
            None if matches!(graph[step].op, Op::Function(_))
                && !graph[step].is_plain()
                && value.is_unscaled() =>
            {
                Bound::Own
            }
            _ => Bound::Deferred(Deferred { graph: NonNull::from(graph).cast(), value }),
        };
        // SAFETY: the cell is in the tree.
        unsafe { cell.as_ref() }.set(bound);
    }
}

/// Runs the steps from `next` on, and then `finish`. The graph must have its memory and be bound, and
/// the earlier steps must have run.
unsafe fn run_steps(
    graph: &Graph<'_>,
    mut next: Option<Ref>,
    cx: Context,
    finish: &mut dyn FnMut(),
) -> Result<(), Failure> {
    while let Some(step) = next {
        let node = &graph[step];
        next = node.next;
        // SAFETY: each step comes after those that it reads.
        unsafe {
            match node.op {
                // Factors are only lent, so the other steps run inside this one.
                Op::Factor(_) => {
                    return (node.scalars.factor)(graph, step, &mut || {
                        run_steps(graph, next, cx, finish)
                    });
                }
                Op::Part(_) => {}
                _ => (node.scalars.compute)(graph, step, cx)?,
            }
        }
    }
    finish();
    Ok(())
}

impl Deferred {
    /// Writes `rect` of the value to `out`, which may have any strides.
    ///
    /// # Safety
    ///
    /// The source that was bound to it must be prepared. `rect` must be in range, and `out` writable
    /// and of the value's type.
    pub(crate) unsafe fn write(self, rect: Rect, out: Strided<()>, cx: Context) {
        // SAFETY: the graph lasts while the source is prepared, and its steps have run.
        unsafe {
            let graph = self.graph.as_ref();
            let cx = Context { threads: false, ..cx };
            (graph.scalars(self.value.value).write)(graph, self.value, rect, (out, false), cx)
        }
    }
}

/// Calls `rest` while each of these sparse nodes, whose trees must be live, has its arrays.
unsafe fn with_formed<'a>(
    mut nodes: impl Iterator<Item = (&'a Node, &'a Arrays)> + Clone,
    rest: &mut dyn FnMut() -> Result<(), Failure>,
) -> Result<(), Failure> {
    let Some((node, arrays)) = nodes.next() else { return rest() };
    // SAFETY: the duties are the same.
    unsafe { (arrays.steps.form)(node, &mut || with_formed(nodes.clone(), rest)) }
}
