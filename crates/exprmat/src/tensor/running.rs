//! Cumulative sums and products along an axis.

use expr_storage::{Scalar, Shape, Strided};

use super::Along;
use super::computed::{Job, in_memory};
use super::fold::kept;
use super::layout::{Dims, Raw};
use super::memory::Context;
use super::tree::{Leaf, Tree};
use super::walk::{Run, Walk};
use crate::Error;
use crate::statistics::columns::running;

/// The job behind `cumsum`, or with `PRODUCT` behind `cumprod`.
#[derive(Clone, Copy)]
pub struct Running<A, const PRODUCT: bool>(pub(super) A);

impl<T: Scalar, const N: usize, E: Tree<Item = T>, const PRODUCT: bool> Job
    for Running<Along<T, N, E, 1>, PRODUCT>
{
    type Item = T;
    const NAME: &'static str = "running total of each line";

    fn dims(&self) -> Dims {
        self.0.inner.dims()
    }

    fn check(&self) -> Result<(), Error> {
        self.0.check().map(drop)
    }

    unsafe fn write(&mut self, out: Raw<T>, cx: &mut Context) -> Result<(), Error> {
        let (dims, [axis]) = (self.dims(), self.0.axes);
        // SAFETY: the duties are the same. Each part has its own lines, and its own entries of `out`.
        unsafe {
            let from = in_memory(&mut self.0.inner, cx)?;
            if !cx.runs() || dims.count() == 0 {
                return Ok(());
            }
            let line = Run { axis, len: dims[axis], mask: 1 << axis };
            let mut rest = kept(&Leaf::new(from), &dims, line.mask, &out.strides);
            Walk::new(line, rest.take(0), rest).for_each_part(0, &|part| {
                accumulate::<T, PRODUCT>(part.of(&from), part.of(&out), part.shape);
                Ok(())
            })
        }
    }
}

/// Writes the running totals down each column.
///
/// # Safety
///
/// Over `shape`, which is not empty, `from` must be readable, and `to` writable and apart from it.
unsafe fn accumulate<T: Scalar, const PRODUCT: bool>(
    from: Strided<T>,
    to: Strided<T>,
    shape: Shape,
) {
    // SAFETY: every index is inside the shape, and a total is written before it is read.
    unsafe {
        if from.col_stride == 1 && to.col_stride == 1 {
            // Columns that lie side by side share vectors.
            to.ptr.copy_from_nonoverlapping(from.ptr, shape.cols);
            for i in 1..shape.rows {
                let (before, row, totals) = (to.at(i - 1, 0), from.at(i, 0), to.at(i, 0));
                for j in 0..shape.cols {
                    totals.add(j).write(running::<T, PRODUCT>(*before.add(j), *row.add(j)));
                }
            }
            return;
        }
        for j in 0..shape.cols {
            let mut total = *from.at(0, j);
            to.at(0, j).write(total);
            for i in 1..shape.rows {
                total = running::<T, PRODUCT>(total, *from.at(i, j));
                to.at(i, j).write(total);
            }
        }
    }
}
