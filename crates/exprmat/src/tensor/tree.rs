//! The entrywise nodes of a tensor expression. Each shows a plane as a node of the matrix engine.
//!
//! A tree has no shape and no rank: its wrapper has. Views change the strides of its leaves.

use core::alloc::Layout;
use core::cell::Cell;
use core::marker::PhantomData;

use expr_core::node::{self, Generate};
use expr_core::op::{Binary, Closure, Constant, Plain, Unary};
use expr_eval::Eval;
use expr_eval::math::Function;
use expr_storage::{Entry, Field, SharedView, View};

use super::change::Change;
use super::kept::Mode;
use super::layout::{Dims, Raw, Strides, refuse};
use super::memory::Context;
use super::walk::Plane;
use crate::Error;

/// What the driver knows of a leaf.
pub struct Stored<'a> {
    pub strides: &'a Strides,
    pub entry: Layout,
    /// Its address, if it is the destination of an `update`.
    pub shared: Option<*const ()>,
}

/// Calls its argument with each leaf of a tree.
pub type Leaves<'a> = &'a dyn Fn(&mut dyn FnMut(Stored<'_>));

/// A tensor that is described but not computed.
///
/// A tree is *ready* for a shape once `check` has passed, and `prepare` for that shape, and for as
/// long as the context lives. It is public only in
/// name, which seals it.
pub trait Tree {
    type Item: Entry;
    type Plane<'p, M: Mode>: Eval<Item = Self::Item>
    where
        Self: 'p;
    /// Whether [`stored`](Self::stored) gives the entries once the tree is ready.
    const IS_LEAF: bool = false;

    /// The shape gate.
    #[inline]
    fn check(&self) -> Result<(), Error> {
        Ok(())
    }

    /// Shows what `change` does.
    fn change(&mut self, change: &Change);

    /// Computes into temporaries all that is not entrywise, and each costly function that `dims` repeats.
    ///
    /// # Safety
    ///
    /// `check` must have passed, and this must be the first call of this or of `write_itself`.
    /// The wrapper's shape must broadcast to `dims`, but for axes along which no leaf moves.
    #[inline]
    unsafe fn prepare(&mut self, _dims: &Dims, _cx: &mut Context) -> Result<(), Error> {
        Ok(())
    }

    /// If the tree is one job with a result of `dims`, it writes that to `out` and returns true.
    ///
    /// # Safety
    ///
    /// As for `prepare`, and for [`Job::write`](super::computed::Job::write).
    #[inline]
    unsafe fn write_itself(
        &mut self,
        _dims: &Dims,
        _out: Raw<Self::Item>,
        _cx: &mut Context,
    ) -> Result<bool, Error> {
        Ok(false)
    }

    /// Calls `f` with each leaf, in the order in which [`plane`](Self::plane) reads them.
    fn leaves(&self, f: &mut dyn FnMut(Stored<'_>));

    /// Whether a closure has been computed ahead, so that planes must be [`Staged`](super::kept::Staged).
    #[inline]
    fn keeps(&self) -> bool {
        false
    }

    /// The entries, if the tree is one leaf and they are in memory by now.
    #[inline]
    fn stored(&self) -> Option<Raw<Self::Item>> {
        None
    }

    /// The same, unless they are the destination of an `update`, which changes while they are read.
    #[inline]
    fn borrowed(&self) -> Option<Raw<Self::Item>> {
        let mut is_shared = false;
        self.leaves(&mut |leaf| is_shared |= leaf.shared.is_some());
        self.stored().filter(|_| !is_shared)
    }

    /// # Safety
    ///
    /// The tree must be ready for a shape that holds the plane, unless no entry is ever read. A band
    /// must have been made for the leaves of this tree, and serves one call.
    unsafe fn plane<M: Mode>(&self, plane: &Plane) -> Self::Plane<'_, M>;
}

/// Borrowed entries.
pub struct Leaf<'a, T> {
    pub(super) raw: Raw<T>,
    borrow: PhantomData<&'a T>,
}

/// The old entries of the destination of an `update`. No reference to one is ever made.
pub struct Shared<'a, T> {
    raw: Raw<T>,
    borrow: PhantomData<&'a Cell<T>>,
}

macro_rules! leaf {
    ($type:ident, $plane:ident, $shared:literal, $convert:expr) => {
        impl<T> Copy for $type<'_, T> {}

        impl<T> Clone for $type<'_, T> {
            fn clone(&self) -> Self {
                *self
            }
        }

        impl<T> $type<'_, T> {
            /// # Safety
            ///
            /// Over the shape of its wrapper, `raw` must be readable for the whole lifetime.
            #[inline]
            pub(super) unsafe fn new(raw: Raw<T>) -> Self {
                Self { raw, borrow: PhantomData }
            }
        }

        impl<T: Entry> Tree for $type<'_, T> {
            type Item = T;
            type Plane<'p, M: Mode>
                = $plane<'p, T>
            where
                Self: 'p;
            const IS_LEAF: bool = true;

            #[inline]
            fn change(&mut self, change: &Change) {
                change.apply_to(&mut self.raw);
            }

            #[inline]
            fn leaves(&self, f: &mut dyn FnMut(Stored<'_>)) {
                let shared = $shared.then_some(self.raw.ptr.cast_const().cast());
                f(Stored { strides: &self.raw.strides, entry: Layout::new::<T>(), shared });
            }

            #[inline]
            fn stored(&self) -> Option<Raw<T>> {
                Some(self.raw)
            }

            #[inline]
            unsafe fn plane<M: Mode>(&self, plane: &Plane) -> $plane<'_, T> {
                // SAFETY: the plane lies among the borrowed entries.
                $convert(unsafe { plane.read(&self.raw) })
            }
        }
    };
}

leaf!(Leaf, View, false, core::convert::identity);
leaf!(Shared, SharedView, true, View::into_shared);

/// One value at every index.
#[derive(Clone, Copy)]
pub struct Filled<T>(pub(super) T);

impl<T: Entry> Tree for Filled<T> {
    type Item = T;
    type Plane<'p, M: Mode> = Generate<Constant<T>>;

    fn change(&mut self, _: &Change) {}

    fn leaves(&self, _: &mut dyn FnMut(Stored<'_>)) {}

    #[inline]
    unsafe fn plane<M: Mode>(&self, plane: &Plane) -> Self::Plane<'_, M> {
        Generate { op: Constant(self.0), shape: plane.shape }
    }
}

/// A tree that is ready already, for a second pass over it.
pub struct Ready<'a, E>(pub(super) &'a E);

impl<E: Tree> Tree for Ready<'_, E> {
    type Item = E::Item;
    type Plane<'p, M: Mode>
        = E::Plane<'p, M>
    where
        Self: 'p;

    fn change(&mut self, _: &Change) {
        unreachable!("a tree is changed before it is prepared")
    }

    fn leaves(&self, f: &mut dyn FnMut(Stored<'_>)) {
        self.0.leaves(f);
    }

    #[inline]
    fn keeps(&self) -> bool {
        self.0.keeps()
    }

    #[inline]
    unsafe fn plane<M: Mode>(&self, plane: &Plane) -> E::Plane<'_, M> {
        // SAFETY: the duties are the same.
        unsafe { self.0.plane::<M>(plane) }
    }
}

/// Stamps out the methods of a node that only visit its operands.
macro_rules! visit {
    ($($operand:ident)*; $($own_check:ident)?) => {
        #[inline]
        fn check(&self) -> Result<(), Error> {
            $(self.$operand.check()?;)*
            $($own_check(self.shapes)?;)?
            Ok(())
        }

        #[inline]
        fn change(&mut self, change: &Change) {
            $(self.$operand.change(change);)*
        }

        #[inline]
        unsafe fn prepare(&mut self, dims: &Dims, cx: &mut Context) -> Result<(), Error> {
            // SAFETY: the duties are the same.
            unsafe { $(self.$operand.prepare(dims, cx)?;)* }
            Ok(())
        }

        #[inline]
        fn leaves(&self, f: &mut dyn FnMut(Stored<'_>)) {
            $(self.$operand.leaves(f);)*
        }

        #[inline]
        fn keeps(&self) -> bool {
            $(self.$operand.keeps())||*
        }
    };
}

/// A built-in function, which each plane copies. A [`Closure`] is borrowed.
#[derive(Clone, Copy)]
pub struct Builtin<F>(pub(super) F);

/// A function, whose result is a `U`, of each entry.
#[derive(Clone, Copy)]
pub struct Map<U, F, A> {
    pub(super) op: F,
    pub(super) inner: A,
    pub(super) item: PhantomData<U>,
}

/// A function, whose result is a `U`, of each pair of entries of two operands of rank `N`.
#[derive(Clone, Copy)]
pub struct Zip<U, F, A, B, const N: usize> {
    pub(super) op: F,
    pub(super) left: A,
    pub(super) right: B,
    pub(super) shapes: [[usize; N]; 2],
    pub(super) item: PhantomData<U>,
}

#[inline]
fn check_pair<const N: usize>([left, right]: [[usize; N]; 2]) -> Result<(), Error> {
    if left == right { Ok(()) } else { check_broadcast(&left.into(), &right.into()) }
}

fn check_broadcast(left: &Dims, right: &Dims) -> Result<(), Error> {
    if let Some(axis) = left.clash(right) {
        let rule = "must be equal, or one of them 1";
        refuse!(Shape, "cannot broadcast {left} with {right}: the lengths of axis {axis} {rule}");
    }
    left.broadcast(right).checked_count().map(drop)
}

/// Stamps out `Map` and `Zip` for one way of holding a function.
macro_rules! entrywise {
    ($held:ty => $lent:ty, [$($unary:tt)*], [$($binary:tt)*], |$op:ident| $lend:expr) => {
        impl<U: Entry, A: Tree, F: $($unary)*> Tree for Map<U, $held, A> {
            type Item = U;
            type Plane<'p, M: Mode> = node::Map<U, $lent, A::Plane<'p, M>> where Self: 'p;
            visit!(inner;);

            #[inline]
            unsafe fn plane<M: Mode>(&self, plane: &Plane) -> Self::Plane<'_, M> {
                let $op = &self.op.0;
                // SAFETY: the duties are the same.
                node::Map::new($lend, unsafe { self.inner.plane::<M>(plane) })
            }
        }

        impl<U: Entry, A: Tree, B: Tree, F: $($binary)*, const N: usize> Tree for Zip<U, $held, A, B, N> {
            type Item = U;
            type Plane<'p, M: Mode> = node::Zip<U, $lent, A::Plane<'p, M>, B::Plane<'p, M>> where Self: 'p;
            visit!(left right; check_pair);

            #[inline]
            unsafe fn plane<M: Mode>(&self, plane: &Plane) -> Self::Plane<'_, M> {
                let $op = &self.op.0;
                // SAFETY: each operand broadcasts to the shape of this node, as `check` found.
                unsafe { node::Zip::new($lend, self.left.plane::<M>(plane), self.right.plane::<M>(plane)) }
            }
        }
    };
}

entrywise!(Builtin<F> => F, [Plain + Unary<A::Item, Out = U>], [Plain + Binary<A::Item, B::Item, Out = U>], |op| *op);
entrywise!(Closure<F> => Closure<&'p F>, [Sync + Fn(A::Item) -> U], [Sync + Fn(A::Item, B::Item) -> U], |op| Closure(op));

/// A function of each entry that has a vector kernel.
#[derive(Clone, Copy)]
pub struct Kernel<A> {
    pub(super) function: Function,
    pub(super) inner: A,
}

impl<A: Tree<Item: Field>> Tree for Kernel<A> {
    type Item = A::Item;
    type Plane<'p, M: Mode>
        = node::InPlace<Function, A::Plane<'p, M>>
    where
        Self: 'p;
    visit!(inner;);

    #[inline]
    unsafe fn plane<M: Mode>(&self, plane: &Plane) -> Self::Plane<'_, M> {
        // SAFETY: the duties are the same.
        node::InPlace { function: self.function, inner: unsafe { self.inner.plane::<M>(plane) } }
    }
}
