//! Nodes that are not entrywise: folds, products, joins and the like.
//!
//! Each is a job that writes its whole result. At the root that goes straight to the destination.
//! Anywhere else it goes to a temporary first, so a broadcast never repeats it.

use core::alloc::Layout;

use expr_storage::{Entry, View};

use super::change::Change;
use super::driver::write;
use super::kept::Mode;
use super::layout::{Dims, Raw, Strides};
use super::memory::{Context, Step};
use super::tree::{Stored, Tree};
use super::walk::Plane;
use super::{Tensor, TensorExpr};
use crate::Error;

/// Work that gives a whole tensor. It is public only in name, which seals it.
pub trait Job {
    type Item: Entry;
    /// What `explain` calls it.
    const NAME: &'static str;

    /// The shape of the result. It means little until `check` has passed.
    fn dims(&self) -> Dims;

    /// The shape gate, for the operands too.
    fn check(&self) -> Result<(), Error>;

    /// The result, if it is in memory already with no gaps and the last axis adjacent.
    #[inline]
    fn dense(&self) -> Option<*const Self::Item> {
        None
    }

    /// Writes every entry of the result, if `cx` runs.
    ///
    /// # Safety
    ///
    /// `check` must have passed, and this must be the first call. If `cx` runs, `out` must be valid
    /// to write over the shape, with distinct entries that nothing else is using.
    unsafe fn write(&mut self, out: Raw<Self::Item>, cx: &mut Context) -> Result<(), Error>;
}

/// A view of the result of a job.
#[derive(Clone, Copy)]
pub struct Computed<T, J> {
    job: J,
    offset: isize,
    strides: Strides,
    temporary: Option<Raw<T>>,
}

/// The expression whose entries `job` gives.
pub(super) fn computed<J: Job, const N: usize>(
    job: J,
) -> TensorExpr<J::Item, N, Computed<J::Item, J>> {
    let dims = job.dims();
    let tree = Computed { job, offset: 0, strides: dims.dense(), temporary: None };
    TensorExpr::new(tree, dims.array())
}

impl<T: Entry, J: Job<Item = T>> Tree for Computed<T, J> {
    type Item = T;
    type Plane<'p, M: Mode>
        = View<'p, T>
    where
        Self: 'p;
    const IS_LEAF: bool = true;

    fn check(&self) -> Result<(), Error> {
        self.job.check()?;
        self.job.dims().checked_count().map(drop)
    }

    fn change(&mut self, change: &Change) {
        self.offset = self.offset.wrapping_add(change.apply(&mut self.strides));
    }

    unsafe fn prepare(&mut self, _: &Dims, cx: &mut Context) -> Result<(), Error> {
        if self.job.dense().is_none() {
            let dims = self.job.dims();
            let out = cx.temporary(&dims)?;
            // SAFETY: the temporary is new, and has the job's shape.
            unsafe { self.job.write(out, cx) }?;
            cx.note(Step::Job { name: J::NAME, dims });
            self.temporary = Some(out);
        }
        Ok(())
    }

    unsafe fn write_itself(
        &mut self,
        dims: &Dims,
        out: Raw<T>,
        cx: &mut Context,
    ) -> Result<bool, Error> {
        let own = self.job.dims();
        let is_whole = self.offset == 0 && self.job.dense().is_none();
        let Some(strides) =
            is_whole.then(|| renumber(&own, dims, &self.strides, &out.strides)).flatten()
        else {
            return Ok(false);
        };
        // SAFETY: these are the entries of `out`, under the job's numbering of the axes.
        unsafe { self.job.write(Raw { ptr: out.ptr, strides }, cx) }?;
        cx.note(Step::Job { name: J::NAME, dims: own });
        Ok(true)
    }

    fn leaves(&self, f: &mut dyn FnMut(Stored<'_>)) {
        f(Stored { strides: &self.strides, entry: Layout::new::<T>(), shared: None });
    }

    #[inline]
    fn stored(&self) -> Option<Raw<T>> {
        let first = self.temporary.map(|raw| raw.ptr.cast_const()).or_else(|| self.job.dense())?;
        Some(Raw { ptr: first.cast_mut().wrapping_offset(self.offset), strides: self.strides })
    }

    #[inline]
    unsafe fn plane<M: Mode>(&self, plane: &Plane) -> View<'_, T> {
        let raw = self.stored().expect("a job that is ready has a result");
        // SAFETY: the plane lies in that result, which nothing writes any more.
        unsafe { plane.read(&raw) }
    }
}

/// The strides `out` of a destination, for the axes of a job with the shape `own`, if `dims` and `view`
/// show all of its result in order. Axes of length 1 may have come or gone.
fn renumber(own: &Dims, dims: &Dims, view: &Strides, out: &Strides) -> Option<Strides> {
    let mut long = (0..dims.len()).rev().filter(|&axis| dims[axis] != 1);
    let (mut strides, mut dense) = ([0; _], 1_usize);
    for old in (0..own.len()).rev().filter(|&axis| own[axis] != 1) {
        let new =
            long.next().filter(|&new| own[old] == dims[new] && view[new] == dense as isize)?;
        (strides[old], dense) = (out[new], dense * own[old]);
    }
    long.next().is_none().then_some(strides)
}

/// The entries of an operand in memory: where they are, or else in a temporary.
///
/// # Safety
///
/// As for [`Tree::prepare`].
pub(super) unsafe fn in_memory<T: Entry, const N: usize, E: Tree<Item = T>>(
    operand: &mut TensorExpr<T, N, E>,
    cx: &mut Context,
) -> Result<Raw<T>, Error> {
    // SAFETY: the duties are the same, and the temporary is new.
    unsafe {
        if const { E::IS_LEAF } {
            operand.tree.prepare(&operand.dims(), cx)?;
            return Ok(operand.tree.stored().expect("a leaf that is ready is in memory"));
        }
        let (dims, out) = (operand.dims(), cx.temporary(&operand.dims())?);
        write(&mut operand.tree, &dims, out, true, cx).map(|()| out)
    }
}

/// A tensor that an expression owns.
impl<T: Entry, const N: usize> Job for Tensor<T, N> {
    type Item = T;
    const NAME: &'static str = "copy";

    fn dims(&self) -> Dims {
        self.shape().into()
    }

    fn check(&self) -> Result<(), Error> {
        Ok(())
    }

    #[inline]
    fn dense(&self) -> Option<*const T> {
        Some(self.as_slice().as_ptr())
    }

    unsafe fn write(&mut self, out: Raw<T>, cx: &mut Context) -> Result<(), Error> {
        // SAFETY: the duties are the same, and a view has nothing to check.
        unsafe { write(&mut self.view().tree, &self.dims(), out, false, cx) }
    }
}
