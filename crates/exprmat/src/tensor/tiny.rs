//! Products of rows of two to four entries, such as points or colours, with a matrix or a vector.
//!
//! A call of the engine's kernels would cost more than each of these products, and their vectors would
//! be mostly empty. Constant sizes let the compiler unroll them, and put one row in each lane.

use expr_eval::simd::{Arithmetic, vectorized};
use expr_storage::{Scalar, Shape, Strided};

/// A run of products.
pub struct Products<T> {
    /// The left factor, the right factor and the result of the first.
    pub first: [Strided<T>; 3],
    /// How far each of those moves for the next.
    pub gaps: [isize; 3],
    pub rows: usize,
    pub count: usize,
}

/// The kernel for factors and results with these strides, this shape of the result and this depth, if
/// there is one. For a call, the factors must be readable, and the results writable and apart.
pub fn kernel<T: Scalar>(
    [left, _, out]: [Strided<T>; 3],
    shape: Shape,
    depth: usize,
) -> Option<unsafe fn(&Products<T>)> {
    let lies_in_rows =
        |matrix: Strided<T>, cols| matrix.t().is_linear(Shape::new(cols, shape.rows));
    if const { T::KIND.class().is_real_float() }
        && lies_in_rows(left, depth)
        && lies_in_rows(out, shape.cols)
    {
        return match (depth, shape.cols) {
            (2, 1) => Some(multiply::<T, 2, 1>),
            (2, 2) => Some(multiply::<T, 2, 2>),
            (3, 1) => Some(multiply::<T, 3, 1>),
            (3, 3) => Some(multiply::<T, 3, 3>),
            (4, 1) => Some(multiply::<T, 4, 1>),
            (4, 4) => Some(multiply::<T, 4, 4>),
            _ => None,
        };
    }
    None
}

/// The kernel for right factors of `K` by `C`, with the duties that [`kernel`] lists.
unsafe fn multiply<T: Scalar, const K: usize, const C: usize>(products: &Products<T>) {
    let Products { first: [left, mut right, out], gaps, rows, count } = *products;
    let (mut left, mut out) = (left.ptr.cast::<[T; K]>(), out.ptr.cast::<[T; C]>());
    vectorized(
        #[inline(always)]
        move |ops| {
            for _ in 0..count {
                let mut factor = [[T::zero(); C]; K];
                for k in 0..K * C {
                    // SAFETY: the index is in the right factor.
                    factor[k / C][k % C] = unsafe { *right.at(k / C, k % C) };
                }
                // SAFETY: the left factor and the result are each `rows` adjacent rows.
                unsafe {
                    // A square matrix is straight-line code.
                    if rows == K {
                        write_rows(left, &factor, out, K, ops);
                    } else {
                        write_rows(left, &factor, out, rows, ops);
                    }
                }
                left = left.cast::<T>().wrapping_offset(gaps[0]).cast();
                right.ptr = right.ptr.wrapping_offset(gaps[1]);
                out = out.cast::<T>().wrapping_offset(gaps[2]).cast();
            }
        },
    )
}

/// Writes so many rows of one product. They must be readable in `left`, and writable in `out`.
#[inline(always)]
unsafe fn write_rows<T: Scalar, const K: usize, const C: usize>(
    left: *const [T; K],
    factor: &[[T; C]; K],
    out: *mut [T; C],
    rows: usize,
    ops: Arithmetic,
) {
    for i in 0..rows {
        // SAFETY: the row is one of those.
        let (row, mut sums) = (unsafe { *left.add(i) }, factor[0]);
        for j in 0..C {
            sums[j] = row[0] * sums[j];
            for k in 1..K {
                sums[j] = ops.mul_add(row[k], factor[k][j], sums[j]);
            }
        }
        // SAFETY: as above.
        unsafe { out.add(i).write(sums) };
    }
}
