//! The shortcut past the planner for one stored sparse matrix times entries in memory, with any scalar
//! and one more term. It makes the same call as the planner would.

use expr_storage::Strided;
#[cfg(feature = "alloc")]
use expr_storage::{Rect, Scalar, Shape};

use super::eval::Eval;
#[cfg(feature = "alloc")]
use crate::kernels::sparse::product::SparseProduct;
#[cfg(feature = "alloc")]
use crate::loops::formula::times;
use crate::plan::formula::Scale;
use crate::runtime::Context;

/// Asks for `out = base + alpha * node`, where all are of one type of float.
#[derive(Clone, Copy)]
#[cfg_attr(not(feature = "alloc"), allow(dead_code))]
pub struct Request {
    pub(crate) out: Strided<()>,
    pub(crate) alpha: Scale,
    pub(crate) base: Option<(Strided<()>, Scale)>,
    pub(crate) cx: Context,
}

/// [`Eval::put_sparse_product`], with its duties, for `left * right`.
#[cfg(feature = "alloc")]
#[inline(always)]
pub(super) unsafe fn put_product<T: Scalar>(
    left: &impl Eval<Item = T>,
    right: &impl Eval<Item = T>,
    Request { out, alpha, base, cx }: Request,
) -> Option<()> {
    let shape = Shape::new(left.shape().rows, right.shape().cols);
    let (sparse, dense, swaps) = match left.as_sparse() {
        Some(tree) => (tree.stored()?, right.as_factor()?, false),
        None => (right.as_sparse()?.stored()?.t(), left.as_factor()?.t(), true),
    };
    let turned = |entries: Strided<()>| if swaps { entries.t() } else { entries }.cast();
    let (alpha, base) =
        (times(T::one(), alpha), base.map(|(at, by)| (turned(at), times(T::one(), by))));
    let product = SparseProduct { swaps, alpha, base, ..SparseProduct::new(sparse, dense) };
    // SAFETY: the gate has matched the shapes, and the other duties are the same.
    unsafe { product.run(Rect::whole(if swaps { shape.t() } else { shape }), turned(out), cx) };
    Some(())
}

/// [`Eval::put_sparse_product`], with its duties, for `left + sign * right`.
#[inline(always)]
pub(super) unsafe fn put_sum(
    left: &impl Eval,
    sign: f64,
    right: &impl Eval,
    to: Request,
) -> Option<()> {
    let signed = to.alpha * sign;
    // SAFETY: the terms of a sum have its type and its shape.
    unsafe {
        match (to.base, left.as_factor(), right.as_factor()) {
            (None, Some(base), None) => right.put_sparse_product(Request {
                alpha: signed,
                base: Some((base.cast(), to.alpha)),
                ..to
            }),
            (None, None, Some(base)) => {
                left.put_sparse_product(Request { base: Some((base.cast(), signed)), ..to })
            }
            _ => None,
        }
    }
}
