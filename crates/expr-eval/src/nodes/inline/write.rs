//! Writes a tree that runs inline to its destination.

use expr_storage::{Buffer, Dim, Order, Rect, Shape, Strided, Vacant};

use super::{Outcome, write_whole};
use crate::kernels::combine::{Combine, put};
use crate::nodes::Eval;
use crate::plan::formula::Failure;
use crate::runtime::trace::{Ran, record};
use crate::source::{Entries, write_entries};

/// Combines `node` into `out`.
///
/// # Safety
///
/// The tree must run inline, and the gate must have passed with `shape`, which `R` and `C` allow.
/// `out` must be valid to write over it, with distinct entries that nothing else is using, and
/// initialised if `M` reads it.
#[inline(always)]
pub(crate) unsafe fn write<M: Combine<N::Item>, R: Dim, C: Dim, N: Eval>(
    node: &N,
    shape: Shape,
    out: Strided<N::Item>,
) -> Result<(), Failure> {
    /// # Safety
    ///
    /// The entries must be live and of `shape`, and `out` as for `write`.
    #[inline(always)]
    unsafe fn put_all<M: Combine<E::Item>, E: Entries>(
        entries: &E,
        shape: Shape,
        out: Strided<E::Item>,
    ) {
        for j in 0..shape.cols {
            for i in 0..shape.rows {
                // SAFETY: the index is inside `shape`.
                unsafe { put::<M, _>(out.at(i, j), entries.entry(i, j)) };
            }
        }
    }

    record(Ran::Inline, None);
    let outcome = &Outcome::default();
    // SAFETY: the duties are the same.
    unsafe {
        if const { matches!((R::FIXED, C::FIXED), (Some(rows), Some(cols)) if rows * cols <= 64) } {
            // Reading everything before the first write lets the compiler vectorise without knowing
            // that `out` is apart from the operands. The value lives in registers.
            let value = inline_value::<R, C, N>(node, shape, outcome);
            outcome.check::<N>()?;
            put_all::<M, _>(&value, value.shape(), out)
        } else {
            let entries = node.direct(outcome);
            outcome.check::<N>()?;
            put_all::<M, _>(&entries, shape, out)
        }
    }
    Ok(())
}

/// The value of a tree that runs inline.
///
/// # Safety
///
/// The gate must have passed with `shape`.
#[inline(always)]
unsafe fn inline_value<R: Dim, C: Dim, N: Eval>(
    node: &N,
    shape: Shape,
    outcome: &Outcome,
) -> Buffer<N::Item, R, C> {
    let mut value = Vacant::new_or_panic(shape);
    // SAFETY: the tree runs inline, and all of the fresh buffer is written.
    unsafe {
        write_fresh(node, &mut value, outcome);
        value.assume_init()
    }
}

/// Writes all of `buffer`.
///
/// # Safety
///
/// The tree must run inline, and the gate must have passed with the shape of `buffer`.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) unsafe fn write_fresh<R: Dim, C: Dim, O: Order, N: Eval>(
    node: &N,
    buffer: &mut Vacant<N::Item, R, C, O>,
    outcome: &Outcome,
) {
    record(Ran::Inline, None);
    // SAFETY: the duties are the same, and linear entries of one shape are runs of one length.
    unsafe {
        let (entries, shape, out) = (node.direct(outcome), buffer.shape(), buffer.strided());
        #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
        if const { matches!((R::FIXED, C::FIXED, size_of::<N::Item>()), (Some(2), Some(1), 4)) }
            && core::any::TypeId::of::<N::Item>() == core::any::TypeId::of::<f32>()
        {
            let entry = |i| crate::source::same(entries.entry(i, 0));
            let pair = crate::kernels::quad::pair([entry(0), entry(1)]);
            return out.ptr.cast::<f64>().write_unaligned(pair);
        }
        match entries.stored() {
            // One copy, rather than one for each column, keeps the vectors of a product whole.
            Some(from) if from.is_linear(shape) && out.is_linear(shape) => {
                out.ptr.copy_from_nonoverlapping(from.ptr, shape.len())
            }
            _ => write_whole::<R, C, _>(&entries, shape, out),
        }
    }
}

/// Assigns `node` to `out`, which it may read.
///
/// # Safety
///
/// As for [`write`], except that the tree may be using `out`.
#[inline(always)]
pub(crate) unsafe fn write_shared<R: Dim, C: Dim, N: Eval>(
    node: &N,
    shape: Shape,
    out: Strided<N::Item>,
) -> Result<(), Failure> {
    let outcome = &Outcome::default();
    // SAFETY: the value is finished before the first write.
    unsafe {
        let value = inline_value::<R, C, N>(node, shape, outcome);
        outcome.check::<N>()?;
        write_entries(&value, Rect::whole(value.shape()), out);
    }
    Ok(())
}
