//! Products of the last two axes, on the engine's product kernels.

use core::mem::MaybeUninit;

use expr_core::node::Product;
use expr_eval::Assign;
use expr_eval::cpu::Level;
use expr_storage::{Dyn, Scalar, Shape, Strided, View};

use super::TensorExpr;
use super::computed::{Job, in_memory};
use super::driver::combine;
use super::layout::{Dims, Raw, refuse};
use super::memory::Context;
use super::tiny::{self, Products};
use super::tree::{Filled, Tree};
use super::walk::{Plane, Run, Runs, Walk};
use crate::Error;

/// The most entries of a right factor that is transposed before its product.
const TURNED: usize = 256;

/// Room for such a factor of `f32` or `f64`.
#[repr(align(64))]
struct Room(#[allow(dead_code)] [f64; TURNED]);

/// The job behind `matmul`.
#[derive(Clone, Copy)]
pub struct Matmul<A, B> {
    pub(super) left: A,
    pub(super) right: B,
}

/// The two shapes with length 1 on their last two axes.
#[inline]
fn leading(left: &Dims, right: &Dims) -> [Dims; 2] {
    [left, right].map(|dims| dims.with(dims.len() - 2, 1).with(dims.len() - 1, 1))
}

fn check(left: &Dims, right: &Dims) -> Result<(), Error> {
    let ([a, b], last) = (leading(left, right), left.len() - 1);
    let (depth, height) = (left[last], right[last - 1]);
    if depth != height {
        refuse!(
            Shape,
            "cannot multiply {left} by {right}: inner sizes {depth} and {height} must match"
        );
    } else if let Some(axis) = a.clash(&b) {
        let rule = "must be equal, or one of them 1";
        refuse!(Shape, "cannot multiply {left} by {right}: the lengths of axis {axis} {rule}");
    }
    Ok(())
}

impl<T: Scalar, const N: usize, A: Tree<Item = T>, B: Tree<Item = T>> Job
    for Matmul<TensorExpr<T, N, A>, TensorExpr<T, N, B>>
{
    type Item = T;
    const NAME: &'static str = "product of each pair of matrices";

    fn dims(&self) -> Dims {
        let (left, right) = (self.left.dims(), self.right.dims());
        let [a, b] = leading(&left, &right);
        a.broadcast(&b).with(N - 2, left[N - 2]).with(N - 1, right[N - 1])
    }

    fn check(&self) -> Result<(), Error> {
        self.left.tree.check()?;
        self.right.tree.check()?;
        check(&self.left.dims(), &self.right.dims())
    }

    unsafe fn write(&mut self, out: Raw<T>, cx: &mut Context) -> Result<(), Error> {
        // SAFETY: the duties are the same, and the gate has matched the shapes.
        unsafe {
            let factors = [in_memory(&mut self.left, cx)?, in_memory(&mut self.right, cx)?];
            multiply(factors, self.left.shape()[N - 1], &self.dims(), out, cx)
        }
    }
}

/// Writes the product of each pair of matrices, whose inner size is `depth`, if `cx` runs.
///
/// # Safety
///
/// If it runs, the factors must be readable over `dims` with `depth` in place of the last and of
/// the last but one length. `out` must be valid to write over `dims`, with distinct entries that
/// nothing else is using.
pub(super) unsafe fn multiply<T: Scalar>(
    [a, b]: [Raw<T>; 2],
    depth: usize,
    dims: &Dims,
    out: Raw<T>,
    cx: &Context,
) -> Result<(), Error> {
    if dims.count() == 0 || !cx.runs() {
        return Ok(());
    } else if depth == 0 {
        // SAFETY: the duties for `out` are the same.
        return unsafe { combine::<Assign, _>(&Filled(T::zero()), dims, out, false, cx) };
    }
    let (mut down, across) = (dims.len() - 2, dims.len() - 1);
    let (inner, mut rows, cols) = (down, dims[down], dims[across]);
    let mut batch = Runs::new(dims, (1 << down) - 1, None, &|f| {
        [a, b, out].iter().for_each(|raw| f(&raw.strides))
    });
    // Matrices that lie one below another, and share their right factor, are one tall product.
    if let Some(&run) = batch.first() {
        let continues =
            |raw: Raw<T>| raw.strides[run.axis] == raw.strides[down].wrapping_mul(rows as isize);
        if b.strides[run.axis] == 0 && (rows == 1 || (continues(a) && continues(out))) {
            down = if rows == 1 { run.axis } else { down };
            rows *= batch.take(0).len;
        }
    }
    let (shape, steps) = (Shape::new(rows, cols), (rows * cols).saturating_mul(depth));
    let matrix = |raw: &Raw<T>, at: &Plane, down: usize| {
        Strided::new(at.start(raw), raw.strides[down], raw.strides[across])
    };
    let matrices =
        |at: &Plane| [matrix(&a, at, down), matrix(&b, at, inner), matrix(&out, at, down)];
    let mut others = batch;
    let run = others.take(0);
    let (walk, gaps) =
        (Walk::new(Run::SINGLE, run, others), [a, b, out].map(|raw| raw.strides[run.axis]));
    // SAFETY: each call reads its matrices of each factor, and writes its own matrices of `out`.
    unsafe {
        if let Some(kernel) = tiny::kernel(matrices(&walk.first), shape, depth) {
            return walk.for_each_part(steps, &|part| {
                kernel(&Products { first: matrices(part), gaps, rows, count: part.shape.cols });
                Ok(())
            });
        }
        // The kernels for small sizes read rows of the right factor in place. Those for large sizes
        // can pack any layout, but take longer to set up than a small transpose does.
        let is_across = b.strides[inner] == 1 && b.strides[across] > 1 && out.strides[across] == 1;
        let turns =
            is_across && rows > 1 && depth.saturating_mul(cols) <= TURNED && rows <= TURNED / 8;
        Walk::by_entry(batch).for_each(steps, &|at| {
            let [left, mut right, out] = matrices(at);
            let mut room = MaybeUninit::<Room>::uninit();
            if const { T::KIND.class().is_real_float() } && turns {
                let turned = Strided::new(room.as_mut_ptr().cast(), cols as isize, 1);
                expr_eval::copy(right, turned, Shape::new(depth, cols), Level::current());
                right = turned;
            }
            let left = View::from_raw(left, Shape::new(rows, depth));
            let product = Product::<Dyn, Dyn, Dyn, _, _>::new(
                left,
                View::from_raw(right, Shape::new(depth, cols)),
            );
            Ok(expr_eval::assign_raw::<Assign, _>(out, product, false)?)
        })
    }
}
