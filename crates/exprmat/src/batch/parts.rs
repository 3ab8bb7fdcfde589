//! Transposes and parts of each item, and the other lazy methods.

use expr_core::op;

use super::layout::Element;
use super::rearranged::{Abreast, AsDiagonal, Diagonal, Overlaid, Part, Transposed};
use super::tree::{Product, Shared, Tree, Zip};
use super::{Batch, BatchExpr, Operand};
use crate::error::OrPanic;
use crate::small::{Mat, Transform, Vector};

/// The corner of a block. Panics unless the block fits.
#[inline]
#[track_caller]
fn corner((i, j): (usize, usize), [height, width, rows, cols]: [usize; 4]) -> (usize, usize) {
    let fits = |first: usize, len, all| first.checked_add(len).is_some_and(|end| end <= all);
    assert!(
        fits(i, height, rows) && fits(j, width, cols),
        "a {height}x{width} block at ({i}, {j}) is out of range for items of {rows}x{cols}"
    );
    (i, j)
}

/// Stamps out the methods for a type, whose receiver `$this` gives a tree of the type `$tree`.
macro_rules! parts {
    ([$($generics:tt)*] $type:ident<$($last:ident)?>, $receiver:ty, $tree:ty, |$this:ident| $make:expr) => {
        impl<T: Element, $($generics)* const R: usize, const C: usize> $type<T, R, C $(, $last)?> {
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
                BatchExpr::new(Part($make, corner((i, j), [H, W, R, C])))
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

        impl<T: Element, $($generics)* const R: usize> $type<T, R, R $(, $last)?> {
            /// The diagonal of each item, as an expression.
            #[inline]
            pub fn diagonal($this: $receiver) -> BatchExpr<T, R, 1, Diagonal<$tree>> {
                BatchExpr::new(Diagonal($make))
            }
        }

        impl<T: Element, $($generics)* const R: usize> $type<T, R, 1 $(, $last)?> {
            /// The square matrices with these diagonals, as an expression. In a product their zeros
            /// are multiplied too.
            #[inline]
            pub fn as_diagonal($this: $receiver) -> BatchExpr<T, R, R, AsDiagonal<$tree>> {
                BatchExpr::new(AsDiagonal($make))
            }

            /// Where a rotation or a transform takes each point, as an expression.
            #[inline]
            pub fn transformed_by($this: $receiver, transform: impl Transform<T, R>) -> BatchExpr<T, R, 1, Moved<T, R, $tree>> {
                let axis = |j| Vector::unit(j).transformed_as_vector(transform);
                let linear = Mat::from_columns(core::array::from_fn(axis));
                let shift = Vector::zeros().transformed_by(transform);
                BatchExpr::new(Zip(op::Add, Product(linear.into_tree(), $make), shift.into_tree()))
            }
        }
    };
}

/// A matrix times each column of `N`, plus a column.
type Moved<T, const R: usize, N> =
    Zip<op::Add, Product<Shared<T, R, R>, N, R, R, 1>, Shared<T, R, 1>>;

parts!([] Batch<>, &Self, &Self, |self| self);
parts!([N: Tree<T>,] BatchExpr<N>, Self, N, |self| self.tree);

impl<T: Element, const R: usize, const C: usize> Batch<T, R, C> {
    /// The items with these columns, computed in one pass. Panics if the lengths differ.
    #[inline]
    #[track_caller]
    pub fn from_columns(columns: [impl Operand<T, R, 1>; C]) -> Self {
        BatchExpr::new(Abreast::<_, R, C>(columns.map(Operand::into_tree))).eval()
    }

    /// Replaces the block at `(i, j)` of each item. Panics, before any write, if it is out of range
    /// or the lengths differ.
    #[inline]
    #[track_caller]
    pub fn set_block<const H: usize, const W: usize>(
        &mut self,
        i: usize,
        j: usize,
        block: impl Operand<T, H, W>,
    ) {
        let corner = corner((i, j), [H, W, R, C]);
        self.replace(true, |old| Overlaid::<_, _, H, W>(old, block.into_tree(), corner)).or_panic();
    }

    /// Replaces column `j` of each item, as [`set_block`](Self::set_block) does.
    #[inline]
    #[track_caller]
    pub fn set_col(&mut self, j: usize, column: impl Operand<T, R, 1>) {
        self.set_block(0, j, column);
    }
}
