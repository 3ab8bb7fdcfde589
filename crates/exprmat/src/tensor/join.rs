//! Jobs that move entries about: reshapes, joins, rolls and differences.

use expr_core::op::Sub;
use expr_eval::Assign;
use expr_storage::{Entry, Scalar};

use super::computed::{Job, in_memory};
use super::copy::copy;
use super::driver::{combine, write};
use super::layout::{Dims, Raw, refuse};
use super::memory::Context;
use super::tree::{Builtin, Tree};
use super::{Along, IntoTensor, OneMore, Rank, Tensor, TensorExpr, TensorOps, TensorRef};
use crate::Error;
use crate::statistics::columns::places;

#[inline]
pub(super) fn check_reshape(from: &Dims, to: &Dims) -> Result<(), Error> {
    let (old, new) = (from.count(), to.checked_count()?);
    if old != new {
        refuse!(Shape, "cannot reshape {from} to {to}: one has {old} entries, and the other {new}");
    }
    Ok(())
}

/// The job behind `reshape`.
#[derive(Clone, Copy)]
pub struct Reshape<A> {
    pub(super) inner: A,
    pub(super) dims: Dims,
}

impl<T: Entry, const N: usize, E: Tree<Item = T>> Job for Reshape<TensorExpr<T, N, E>> {
    type Item = T;
    const NAME: &'static str = "reshape";

    fn dims(&self) -> Dims {
        self.dims
    }

    fn check(&self) -> Result<(), Error> {
        self.inner.tree.check()?;
        check_reshape(&self.inner.dims(), &self.dims)
    }

    fn dense(&self) -> Option<*const T> {
        let raw = self.inner.tree.borrowed()?;
        (raw.strides == self.inner.dims().dense()).then_some(raw.ptr.cast_const())
    }

    unsafe fn write(&mut self, out: Raw<T>, cx: &mut Context) -> Result<(), Error> {
        let (old, is_direct) = (self.inner.dims(), out.strides == self.dims.dense());
        let dense = if is_direct { out } else { cx.temporary(&self.dims)? };
        // SAFETY: `dense` is one run with as many entries as either shape, and is written first.
        unsafe {
            write(&mut self.inner.tree, &old, Raw::dense(dense.ptr, &old), false, cx)?;
            if is_direct { Ok(()) } else { copy(dense, &self.dims, out, false, cx) }
        }
    }
}

/// The shape of `first` and then `second` along `axis`.
#[inline]
fn joined(first: &Dims, second: &Dims, axis: usize) -> Result<Dims, Error> {
    let len = first.check_axis(axis)?.saturating_add(second[axis]);
    if first.with(axis, 0) != second.with(axis, 0) {
        let rule = "the other axes must have equal lengths";
        refuse!(Shape, "cannot join {first} and {second} along axis {axis}: {rule}");
    }
    first.with(axis, len).checked_count().map(|_| first.with(axis, len))
}

/// The job behind `concat`.
#[derive(Clone, Copy)]
pub struct Concat<A, B> {
    pub(super) first: A,
    pub(super) second: B,
    pub(super) axis: usize,
}

impl<T: Entry, const N: usize, A: Tree<Item = T>, B: Tree<Item = T>> Job
    for Concat<TensorExpr<T, N, A>, TensorExpr<T, N, B>>
{
    type Item = T;
    const NAME: &'static str = "join";

    fn dims(&self) -> Dims {
        joined(&self.first.dims(), &self.second.dims(), self.axis).unwrap_or(self.first.dims())
    }

    fn check(&self) -> Result<(), Error> {
        self.first.tree.check()?;
        self.second.tree.check()?;
        joined(&self.first.dims(), &self.second.dims(), self.axis).map(drop)
    }

    unsafe fn write(&mut self, out: Raw<T>, cx: &mut Context) -> Result<(), Error> {
        let (first, second) = (self.first.dims(), self.second.dims());
        let rest = out.from(self.axis, first[self.axis]);
        // SAFETY: the gate has passed, and the two parts make up `out`.
        unsafe {
            self.first.tree.prepare(&first, cx)?;
            self.second.tree.prepare(&second, cx)?;
            combine::<Assign, A>(&self.first.tree, &first, out, false, cx)?;
            combine::<Assign, B>(&self.second.tree, &second, rest, false, cx)
        }
    }
}

/// Joins any number of operands of one type along `axis`. For two of different types, and for a
/// lazy result, see [`concat`](TensorOps::concat).
///
/// It is an error if there are none, or unless their other axes have equal lengths.
///
/// ```
/// use exprmat::tensor::*;
///
/// let (a, b) = (Tensor::filled([1, 2], 1), Tensor::filled([2, 2], 5));
/// assert_eq!(concatenate(0, [&a, &b])?.as_slice(), [1, 1, 5, 5, 5, 5]);
/// assert_eq!(stack(0, [&b, &b, &b])?.shape(), [3, 2, 2]);
/// # Ok::<(), exprmat::Error>(())
/// ```
pub fn concatenate<const N: usize, E: IntoTensor<N>>(
    axis: usize,
    operands: impl IntoIterator<Item = E>,
) -> Result<Tensor<E::Scalar, N>, Error> {
    let parts: alloc::vec::Vec<_> = operands.into_iter().map(E::into_tensor_expr).collect();
    parts.iter().try_for_each(|part| part.tree.check())?;
    let Some((first, others)) = parts.split_first() else {
        refuse!(Shape, "cannot join no tensors")
    };
    first.dims().check_axis(axis)?;
    let dims =
        others.iter().try_fold(first.dims(), |dims, part| joined(&dims, &part.dims(), axis))?;
    // SAFETY: each part has passed the gate, and they make up the new memory.
    unsafe {
        Tensor::written(dims.array(), |mut out| {
            for mut part in parts {
                let dims = part.dims();
                write(&mut part.tree, &dims, out, true, &mut Context::default())?;
                out = out.from(axis, dims[axis]);
            }
            Ok(())
        })
    }
}

/// Joins operands of one shape along a new `axis`. It is an error if there are none.
pub fn stack<const N: usize, const M: usize, E: IntoTensor<N>>(
    axis: usize,
    operands: impl IntoIterator<Item = E>,
) -> Result<Tensor<E::Scalar, M>, Error>
where
    Rank<N>: OneMore<M>,
{
    let widen = |operand: E| operand.into_tensor_expr().try_insert_axis::<M>(axis);
    concatenate(axis, operands.into_iter().map(widen).collect::<Result<alloc::vec::Vec<_>, _>>()?)
}

/// The job behind `roll`.
#[derive(Clone, Copy)]
pub struct Roll<A>(pub(super) A, pub(super) isize);

impl<T: Entry, const N: usize, E: Tree<Item = T>> Job for Roll<Along<T, N, E, 1>> {
    type Item = T;
    const NAME: &'static str = "roll";

    fn dims(&self) -> Dims {
        self.0.inner.dims()
    }

    fn check(&self) -> Result<(), Error> {
        self.0.check().map(drop)
    }

    unsafe fn write(&mut self, out: Raw<T>, cx: &mut Context) -> Result<(), Error> {
        let (dims, [axis]) = (self.dims(), self.0.axes);
        let shift = places(self.1, dims[axis]);
        let stay = dims[axis] - shift;
        // SAFETY: the duties are the same, and the two parts make up both the operand and `out`.
        unsafe {
            let from = in_memory(&mut self.0.inner, cx)?;
            copy(from, &dims.with(axis, stay), out.from(axis, shift), false, cx)?;
            copy(from.from(axis, stay), &dims.with(axis, shift), out, false, cx)
        }
    }
}

/// The job behind `diff`.
#[derive(Clone, Copy)]
pub struct Diff<A>(pub(super) A);

impl<T: Scalar, const N: usize, E: Tree<Item = T>> Job for Diff<Along<T, N, E, 1>> {
    type Item = T;
    const NAME: &'static str = "differences";

    fn dims(&self) -> Dims {
        let (dims, [axis]) = (self.0.inner.dims(), self.0.axes);
        dims.with(axis, dims.get(axis).map_or(0, |len| len.saturating_sub(1)))
    }

    fn check(&self) -> Result<(), Error> {
        self.0.check().map(drop)
    }

    unsafe fn write(&mut self, out: Raw<T>, cx: &mut Context) -> Result<(), Error> {
        let (dims, [axis]) = (self.dims(), self.0.axes);
        // SAFETY: the duties are the same, and both views lie in the operand, which is one longer.
        unsafe {
            let from = in_memory(&mut self.0.inner, cx)?;
            let [late, early] = [from.from(axis, 1), from]
                .map(|raw| TensorRef::<T, N>::from_raw(raw, dims.array()));
            combine::<Assign, _>(
                &late.pair::<T, _, _, _>(early, Builtin(Sub)).tree,
                &dims,
                out,
                false,
                cx,
            )
        }
    }
}
