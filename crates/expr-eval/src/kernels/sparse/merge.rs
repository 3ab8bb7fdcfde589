//! Sums and products of two sparse matrices that are both in rows or both in columns.
//!
//! The result stores every entry that the operands reach, even if its value comes to zero.

use expr_storage::{Compressed, Scalar, Shape};

use super::assemble::{Builder, Made, filled};

/// `a + b`, or with `SUBTRACTS` `a - b`. The shapes must be equal.
pub fn sum<T: Scalar, const SUBTRACTS: bool>(
    a: Compressed<'_, T>,
    b: Compressed<'_, T>,
) -> Made<T> {
    let both = |x: T, y: T| if SUBTRACTS { x - y } else { x + y };
    let ((offsets, indices, left), (others, other_indices, right)) = (a.arrays(), b.arrays());
    if offsets == others && indices == other_indices {
        let mut out = Builder::new(a.shape(), a.by_rows(), a.nnz())?;
        out.offsets.extend_from_slice(&offsets[1..]);
        out.indices.extend_from_slice(indices);
        out.values.extend(left.iter().zip(right).map(|(&x, &y)| both(x, y)));
        return Ok(out.finish());
    }
    let mut out = Builder::new(a.shape(), a.by_rows(), a.nnz().saturating_add(b.nnz()))?;
    let second = |y: T| if SUBTRACTS { T::zero() - y } else { y };
    for k in 0..offsets.len() - 1 {
        let ((is, xs), (js, ys), mut p, mut q) = (a.line(k), b.line(k), 0, 0);
        while p < is.len() && q < js.len() {
            let (i, j) = (is[p], js[q]);
            let value = match i.cmp(&j) {
                core::cmp::Ordering::Less => xs[p],
                core::cmp::Ordering::Equal => both(xs[p], ys[q]),
                core::cmp::Ordering::Greater => second(ys[q]),
            };
            out.push(i.min(j), value);
            (p, q) = (p + usize::from(i <= j), q + usize::from(j <= i));
        }
        (p..is.len()).for_each(|p| out.push(is[p], xs[p]));
        (q..js.len()).for_each(|q| out.push(js[q], second(ys[q])));
        out.end_line();
    }
    Ok(out.finish())
}

/// `a * b`, by Gustavson's method: each line of the result is gathered in a dense one.
pub fn product<T: Scalar>(a: Compressed<'_, T>, b: Compressed<'_, T>) -> Made<T> {
    let (shape, by_rows) = (Shape::new(a.shape().rows, b.shape().cols), a.by_rows());
    let (outer, inner) = if by_rows { (a, b) } else { (b.t(), a.t()) };
    let swaps = !by_rows && const { !T::KIND.class().is_float() };
    let len = inner.shape().cols;
    let mut out = Builder::new(shape, by_rows, a.nnz().max(b.nnz()))?;
    // For each index, the last line that reached it, and its sum there.
    let mut sums = filled(len, (u32::MAX, T::zero()), shape)?;
    let mut reached = filled(len, 0u32, shape)?;
    for k in 0..outer.shape().rows {
        let ((middles, xs), mut count) = (outer.line(k), 0);
        for (&middle, &x) in middles.iter().zip(xs) {
            let (indices, ys) = inner.line(middle as usize);
            for (&index, &y) in indices.iter().zip(ys) {
                let (term, slot) = (if swaps { y * x } else { x * y }, &mut sums[index as usize]);
                if slot.0 == k as u32 {
                    slot.1 = slot.1 + term;
                } else {
                    (*slot, reached[count]) = ((k as u32, term), index);
                    count += 1;
                }
            }
        }
        out.reserve(count)?;
        let start = out.indices.len();
        // A full line is put in order faster by a scan than by a sort.
        if count > len / 16 {
            out.indices.extend((0..len as u32).filter(|&index| sums[index as usize].0 == k as u32));
        } else {
            reached[..count].sort_unstable();
            out.indices.extend_from_slice(&reached[..count]);
        }
        out.values.extend(out.indices[start..].iter().map(|&index| sums[index as usize].1));
        out.end_line();
    }
    Ok(out.finish())
}

/// `a ⊗ b`, whose sides must have been checked.
pub fn kronecker<T: Scalar>(a: Compressed<'_, T>, b: Compressed<'_, T>) -> Made<T> {
    let shape = Shape::new(a.shape().rows * b.shape().rows, a.shape().cols * b.shape().cols);
    let mut out = Builder::new(shape, a.by_rows(), a.nnz().saturating_mul(b.nnz()))?;
    let (a, b) = (a.lines_as_rows(), b.lines_as_rows());
    for (is, xs) in (0..a.shape().rows).map(|k| a.line(k)) {
        for (js, ys) in (0..b.shape().rows).map(|k| b.line(k)) {
            for (&i, &x) in is.iter().zip(xs) {
                let first = i * b.shape().cols as u32;
                js.iter().zip(ys).for_each(|(&j, &y)| out.push(first + j, x * y));
            }
            out.end_line();
        }
    }
    Ok(out.finish())
}
