//! `==` between matrices, views and expressions. Arrays have none: their `eq` gives a mask.

use expr_core::node::Zip;
use expr_core::op::Closure;
use expr_eval::{Eval, equal};
use expr_storage::{Dim, Entry, Order};

use crate::error::OrPanic;
use crate::lazy::node;
use crate::{Error, Lazy, Matrix, MatrixMut, Reduce};

/// Whether two trees have the same shape and entries. `R` and `C` are the dimensions of the first.
#[inline]
#[track_caller]
fn same<R: Dim, C: Dim, A: Eval<Item: PartialEq>, B: Eval<Item = A::Item>>(a: A, b: B) -> bool {
    if const { A::BORROWED && B::BORROWED } {
        let stored = "a borrowed tree is a view";
        return equal(a.as_view().expect(stored), b.as_view().expect(stored));
    }
    let shapes = [a.check(), b.check()].map(|shape| shape.map_err(Error::from));
    let [left, right] = shapes;
    left.or_panic() == right.or_panic()
        && Lazy::<bool, R, C, _>::new(Zip::new(Closure(|a: A::Item, b: A::Item| a == b), a, b))
            .all()
}

/// Stamps out `==` for each pair of forms. A form is its generics, its type, and a way to its tree.
macro_rules! compare {
    ([$($form:tt)*] $others:tt) => {$(compare!(@left $form $others);)*};
    (@left $form:tt [$($other:tt)*]) => {$(compare!(@pair $form $other);)*};
    (@pair ([$($own:tt)*] $type:ty, $tree:expr) ([$($more:tt)*] $other:ty, $other_tree:expr)) => {
        /// Compares the shapes and the entries, whatever the layouts. An expression is computed, and
        /// panics if its own sizes disagree.
        impl<T: Entry + PartialEq, R: Dim, C: Dim, R2: Dim, C2: Dim, $($own)* $($more)*> PartialEq<$other> for $type {
            #[inline]
            #[track_caller]
            fn eq(&self, other: &$other) -> bool {
                same::<R, C, _, _>($tree(self), $other_tree(other))
            }
        }
    };
}

#[inline(always)]
fn cloned<T, R, C, N: Clone>(lazy: &Lazy<T, R, C, N>) -> N {
    lazy.node.clone()
}

compare!(
    [
        ([O: Order,] Matrix<T, R, C, O>, node)
        ([] MatrixMut<'_, T, R, C>, node)
        ([N: Eval<Item = T> + Clone,] Lazy<T, R, C, N>, cloned)
    ]
    [
        ([O2: Order,] Matrix<T, R2, C2, O2>, node)
        ([] MatrixMut<'_, T, R2, C2>, node)
        ([N2: Eval<Item = T> + Clone,] Lazy<T, R2, C2, N2>, cloned)
    ]
);
