//! Fixed matrices as plain bytes, in storage order.

#![allow(unsafe_code)]

use bytemuck::{Pod, Zeroable};
use expr_storage::{Entry, Fixed, Length, Order};

use crate::Matrix;
use crate::small::Mat;

// SAFETY: a fixed matrix is its entries and nothing else, and each may be zero bytes.
unsafe impl<T: Entry + Zeroable, R: Length, C: Length, O: Order> Zeroable
    for Matrix<T, Fixed<R>, Fixed<C>, O>
{
}

// SAFETY: `Matrix` is transparent over a `repr(C)` buffer. With two fixed dimensions, that is an
// array of `T` followed by fields of size zero and alignment one, so it has no padding. Every
// entry is initialised (invariant 3), and any bytes make a valid `T`.
unsafe impl<T: Entry + Pod, R: Length, C: Length, O: Order> Pod for Matrix<T, Fixed<R>, Fixed<C>, O> where
    Self: Copy
{
}

// SAFETY: `Mat` is transparent over a fixed matrix, which is `Zeroable`.
unsafe impl<T: Entry + Zeroable, const R: usize, const C: usize> Zeroable for Mat<T, R, C> {}

// SAFETY: `Mat` is transparent over a fixed matrix, which is `Pod`.
unsafe impl<T: Entry + Pod, const R: usize, const C: usize> Pod for Mat<T, R, C> {}
