//! The table of loops for each type of entry.

use core::any::TypeId;

use expr_core::Band;
use expr_storage::{Class, Entry, Rect, Scalar, Shape, Strided, View};
use num_complex::Complex;

use super::{describe, solve, write};
use crate::kernels::copy::is_number;
use crate::kernels::symmetric;
use crate::plan::formula::{Graph, Op, Ref, Scalars};
use crate::runtime::{Arena, Context};

static F32: Scalars = for_scalar::<f32>();
static F64: Scalars = for_scalar::<f64>();
static C32: Scalars = for_scalar::<Complex<f32>>();
static C64: Scalars = for_scalar::<Complex<f64>>();

/// The table for a product or an inverse of `T`.
#[inline(always)]
pub(crate) fn scalars_of_scalar<T: Scalar>() -> &'static Scalars {
    if const { T::KIND.class().is_float() } {
        scalars_of_entry::<T>()
    } else {
        const { &for_scalar::<T>() }
    }
}

/// The table for any other node. Unless `T` is a float, it can only copy.
#[inline(always)]
pub(crate) fn scalars_of_entry<T: Entry>() -> &'static Scalars {
    match TypeId::of::<T>() {
        id if id == TypeId::of::<f64>() => &F64,
        id if id == TypeId::of::<f32>() => &F32,
        id if id == TypeId::of::<Complex<f64>>() => &C64,
        id if id == TypeId::of::<Complex<f32>>() => &C32,
        _ => const { &for_entry::<T>() },
    }
}

const fn for_entry<T: Entry>() -> Scalars {
    Scalars {
        id: TypeId::of::<T>(),
        class: Class::Other,
        size: size_of::<T>(),
        is_number: is_number::<T>,
        bytes_for: Arena::bytes_for::<T>,
        take: |arena, len| arena.take::<T>(len).cast(),
        compute: |graph, step, cx| {
            let whole = Rect::whole(graph.shape(step));
            let source = if let Op::Sum = graph[step].op { graph[step].arg(0) } else { step };
            // SAFETY: such a step is a function, or a copy of one or of a leaf.
            unsafe { copy::<T>(graph, source, whole, graph[step].memory, cx) };
            Ok(())
        },
        factor: |_, _, _| unreachable!("only scalars are inverted"),
        // SAFETY: the duties are the same, and nothing but a float is scaled or added.
        write: |graph, term, rect, (out, _), cx| unsafe {
            copy::<T>(graph, term.value, rect, out, cx)
        },
        describe: |_, _, _, _| unreachable!("only scalars are multiplied"),
        is_self_adjoint: |_, _, _| false,
    }
}

/// Copies `rect` of a function or a leaf, with the duties that [`Scalars`] lists.
unsafe fn copy<T: Entry>(graph: &Graph<'_>, value: Ref, rect: Rect, out: Strided<()>, cx: Context) {
    // SAFETY: the duties are the same.
    unsafe {
        let operand = write::leaf::<T>(graph, value).expect("only a leaf is copied");
        operand.from(rect.row, rect.col).copy_to(rect.shape(), out.cast(), cx)
    }
}

const fn for_scalar<T: Scalar>() -> Scalars {
    Scalars {
        class: T::KIND.class(),
        compute: solve::compute::<T>,
        factor: solve::factor::<T>,
        write: write::write_term::<T>,
        describe: describe::kernel::<T>,
        is_self_adjoint: is_self_adjoint::<T>,
        ..for_entry::<T>()
    }
}

/// See [`Scalars::is_self_adjoint`].
unsafe fn is_self_adjoint<T: Scalar>(entries: Strided<()>, side: usize, band: Band) -> bool {
    if const { !T::KIND.class().is_float() } {
        return false;
    }
    let entries = entries.cast::<T>();
    // SAFETY: the caller vouches for the entries in the band.
    unsafe {
        match band.is_dense() {
            true => symmetric::is_self_adjoint(View::from_raw(entries, Shape::new(side, side))),
            false => (0..side).all(|k| *entries.at(k, k) == (*entries.at(k, k)).conjugate()),
        }
    }
}
