//! Transposes, rows, columns and blocks of each item, and products entry by entry. All are lazy.

use expr_core::op;

use super::layout::Element;
use super::tree::{Part, Transposed, Tree, Zip};
use super::{Batch, BatchExpr, Operand};

#[inline]
#[track_caller]
fn part<N>(tree: N, (i, j): (usize, usize), [height, width, rows, cols]: [usize; 4]) -> Part<N> {
    let fits = |first: usize, len, all| first.checked_add(len).is_some_and(|end| end <= all);
    assert!(
        fits(i, height, rows) && fits(j, width, cols),
        "a {height}x{width} block at ({i}, {j}) is out of range for items of {rows}x{cols}"
    );
    Part(tree, i, j)
}

/// Stamps out the methods for a type, whose receiver `$this` gives a tree of the type `$tree`.
macro_rules! parts {
    ([$($generics:tt)*] $type:ty, $receiver:ty, $tree:ty, |$this:ident| $make:expr) => {
        impl<T: Element, $($generics)* const R: usize, const C: usize> $type {
            /// The transpose of each item, as an expression.
            #[inline]
            pub fn t($this: $receiver) -> BatchExpr<T, C, R, Transposed<$tree>> {
                BatchExpr::new(Transposed($make))
            }

            /// The `H` by `W` block at `(i, j)` of each item, as an expression. Panics if it is out
            /// of range.
            #[inline]
            #[track_caller]
            pub fn fixed_block<const H: usize, const W: usize>($this: $receiver, i: usize, j: usize) -> BatchExpr<T, H, W, Part<$tree>> {
                BatchExpr::new(part($make, (i, j), [H, W, R, C]))
            }

            /// Column `j` of each item, as an expression. Panics if it is out of range.
            #[inline]
            #[track_caller]
            pub fn col($this: $receiver, j: usize) -> BatchExpr<T, R, 1, Part<$tree>> {
                $this.fixed_block(0, j)
            }

            /// Row `i` of each item, as an expression. Panics if it is out of range.
            #[inline]
            #[track_caller]
            pub fn row($this: $receiver, i: usize) -> BatchExpr<T, 1, C, Part<$tree>> {
                $this.fixed_block(i, 0)
            }

            /// The product, entry by entry, as an expression.
            #[inline]
            pub fn cwise_mul<E: Operand<T, R, C>>($this: $receiver, other: E) -> BatchExpr<T, R, C, Zip<op::Mul, $tree, E::Tree>> {
                BatchExpr::new(Zip(op::Mul, $make, other.into_tree()))
            }

            /// The quotient, entry by entry, as an expression.
            #[inline]
            pub fn cwise_div<E: Operand<T, R, C>>($this: $receiver, other: E) -> BatchExpr<T, R, C, Zip<op::Div, $tree, E::Tree>> {
                BatchExpr::new(Zip(op::Div, $make, other.into_tree()))
            }
        }
    };
}

parts!([] Batch<T, R, C>, &Self, &Self, |self| self);
parts!([N: Tree<T>,] BatchExpr<T, R, C, N>, Self, N, |self| self.tree);
