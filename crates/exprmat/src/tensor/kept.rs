//! Costly functions, each of which goes to a temporary if it is under a broadcast.

use core::alloc::Layout;
use core::marker::PhantomData;

use expr_core::node::Kept;
use expr_eval::{Assign, Eval};
use expr_storage::{Entry, View};

use super::TensorExpr;
use super::change::Change;
use super::driver::combine;
use super::layout::{Dims, Raw};
use super::memory::{Context, Step};
use super::tree::{Stored, Tree};
use super::walk::Plane;
use crate::Error;

/// How a plane shows a costly function. It is public only in name, which seals it.
pub trait Mode: Copy {
    /// The node for the function `A`.
    type Node<'p, A: Eval>: Eval<Item = A::Item>;
    /// `M`, unless this mode is [`Staged`].
    type Or<M: Mode>: Mode;
    const IS_FUSED: bool;

    fn node<'p, A: Eval>(kept: Kept<View<'p, A::Item>, A>) -> Self::Node<'p, A>;
}

/// As tiles of its values, whether or not they were computed ahead.
#[derive(Clone, Copy)]
pub enum Staged {}

/// Inside the loop that reads it, which saves a pass if it is cheap. It must not have been kept.
#[derive(Clone, Copy)]
pub enum Fused {}

impl Mode for Staged {
    type Node<'p, A: Eval> = Kept<View<'p, A::Item>, A>;
    type Or<M: Mode> = Self;
    const IS_FUSED: bool = false;

    #[inline]
    fn node<'p, A: Eval>(kept: Kept<View<'p, A::Item>, A>) -> Self::Node<'p, A> {
        kept
    }
}

impl Mode for Fused {
    type Node<'p, A: Eval> = A;
    type Or<M: Mode> = M;
    const IS_FUSED: bool = true;

    #[inline]
    fn node<'p, A: Eval>(kept: Kept<View<'p, A::Item>, A>) -> Self::Node<'p, A> {
        let Kept::Lazy(function) = kept else { unreachable!("what is kept is staged") };
        function
    }
}

/// Runs `$body` with the node for a plane of a tree, with the duties of [`Tree::plane`]. The two
/// nodes have one type unless the tree has a closure.
macro_rules! with_plane {
    ($tree:expr, $plane:expr, |$node:ident| $body:expr) => {
        if $tree.keeps() {
            let $node = $tree.plane::<super::kept::Staged>($plane);
            $body
        } else {
            let $node = $tree.plane::<super::kept::Fused>($plane);
            $body
        }
    };
}
pub(super) use with_plane;

/// A function that is computed once for each of its own entries. `H` is [`Fused`] for a closure,
/// whose cost is not known.
#[derive(Clone, Copy)]
pub struct Costly<T, A, H> {
    function: A,
    values: Option<Raw<T>>,
    mode: PhantomData<H>,
}

/// The expression of the costly function `A`, whose result is a `T`.
pub(super) type Once<T, const N: usize, A, H = Staged> = TensorExpr<T, N, Costly<T, A, H>>;

impl<T, const N: usize, A> TensorExpr<T, N, A> {
    /// Marks the function at the root as one that a broadcast must not repeat.
    #[inline]
    pub(super) fn once<H>(self) -> Once<T, N, A, H> {
        let shape = self.shape();
        TensorExpr::new(Costly { function: self.tree, values: None, mode: PhantomData }, shape)
    }
}

impl<T: Entry, A: Tree<Item = T>, H: Mode> Tree for Costly<T, A, H> {
    type Item = T;
    type Plane<'p, M: Mode>
        = <H::Or<M> as Mode>::Node<'p, A::Plane<'p, M>>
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
    fn keeps(&self) -> bool {
        if self.values.is_some() { H::IS_FUSED } else { self.function.keeps() }
    }

    #[inline]
    unsafe fn plane<M: Mode>(&self, plane: &Plane) -> Self::Plane<'_, M> {
        // SAFETY: the duties are the same. The values broadcast to the shape that the tree is ready
        // for, and nothing writes them any more.
        H::Or::<M>::node(unsafe {
            match &self.values {
                Some(raw) => Kept::Stored(plane.read(raw)),
                None => Kept::Lazy(self.function.plane::<M>(plane)),
            }
        })
    }
}
