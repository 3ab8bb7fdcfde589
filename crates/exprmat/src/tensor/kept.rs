//! Costly functions, each of which goes to a temporary if it is under a broadcast.

use core::alloc::Layout;

use expr_core::node::Kept;
use expr_eval::Assign;
use expr_storage::{Entry, View};

use super::TensorExpr;
use super::change::Change;
use super::driver::combine;
use super::layout::{Dims, Raw};
use super::memory::{Context, Step};
use super::tree::{Stored, Tree};
use super::walk::Plane;
use crate::Error;

/// A function that is computed once for each of its own entries.
#[derive(Clone, Copy)]
pub struct Costly<T, A> {
    function: A,
    values: Option<Raw<T>>,
}

/// The expression of the costly function `A`, whose result is a `T`.
pub(super) type Once<T, const N: usize, A> = TensorExpr<T, N, Costly<T, A>>;

impl<T, const N: usize, A> TensorExpr<T, N, A> {
    /// Marks the function at the root as one that a broadcast must not repeat.
    #[inline]
    pub(super) fn once(self) -> Once<T, N, A> {
        let shape = self.shape();
        TensorExpr::new(Costly { function: self.tree, values: None }, shape)
    }
}

impl<T: Entry, A: Tree<Item = T>> Tree for Costly<T, A> {
    type Item = T;
    type Plane<'p>
        = Kept<View<'p, T>, A::Plane<'p>>
    where
        Self: 'p;

    #[inline]
    fn check(&self) -> Result<(), Error> {
        self.function.check()
    }

    #[inline]
    fn change(&mut self, change: &Change) {
        self.function.change(change);
    }

    unsafe fn prepare(&mut self, dims: &Dims, cx: &mut Context) -> Result<(), Error> {
        let mut moves = [false; super::layout::MAX_RANK];
        self.leaves(&mut |leaf| {
            moves.iter_mut().zip(leaf.strides).for_each(|(moves, &stride)| *moves |= stride != 0);
        });
        let repeated = (0..dims.len()).filter(|&axis| !moves[axis] && dims[axis] > 1);
        let own = repeated.fold(*dims, |own, axis| own.with(axis, 1));
        // SAFETY: no leaf moves along an axis on which the shapes differ, so the function is ready
        // for both. The temporary is new.
        unsafe {
            self.function.prepare(&own, cx)?;
            if own.count() < dims.count() {
                let values = cx.temporary(&own)?;
                combine::<Assign, Self>(self, &own, values, true, cx)?;
                cx.note(Step::Job { name: "function under a broadcast", dims: own });
                self.values = Some(values);
            }
        }
        Ok(())
    }

    #[inline]
    fn leaves(&self, f: &mut dyn FnMut(Stored<'_>)) {
        match &self.values {
            Some(raw) => {
                f(Stored { strides: &raw.strides, entry: Layout::new::<T>(), shared: None })
            }
            None => self.function.leaves(f),
        }
    }

    #[inline]
    unsafe fn plane(&self, plane: &Plane) -> Self::Plane<'_> {
        // SAFETY: the duties are the same. The values broadcast to the shape that the tree is ready
        // for, and nothing writes them any more.
        unsafe {
            match &self.values {
                Some(raw) => Kept::Stored(plane.read(raw)),
                None => Kept::Lazy(self.function.plane(plane)),
            }
        }
    }
}
