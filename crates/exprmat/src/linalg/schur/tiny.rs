//! Systems of at most four equations, as the diagonal blocks of real Schur forms give.

// Rows and columns are permuted as they go, where an index reads better than an iterator.
#![allow(clippy::needless_range_loop)]

use expr_storage::Field;

use crate::linalg::support::scalars::magnitude;

/// Solves `a x = b` by elimination with complete pivoting. `a` is given row by row.
///
/// A pivot that is at most `floor` is replaced with that, and the flag says whether one was.
#[inline]
pub fn solve<T: Field, const N: usize>(
    mut a: [[T; N]; N],
    mut b: [T; N],
    floor: T::Real,
) -> ([T; N], bool) {
    let (mut swaps, mut is_singular) = ([0; N], false);
    for k in 0..N {
        let (mut row, mut col, mut size) = (k, k, magnitude(a[k][k]));
        for i in k..N {
            for j in k..N {
                if magnitude(a[i][j]) > size {
                    (row, col, size) = (i, j, magnitude(a[i][j]));
                }
            }
        }
        a.swap(k, row);
        b.swap(k, row);
        a.iter_mut().for_each(|row| row.swap(k, col));
        swaps[k] = col;
        if size <= floor {
            (a[k][k], is_singular) = (T::from_real(floor), true);
        }
        for i in k + 1..N {
            let factor = a[i][k].quotient(a[k][k]);
            b[i] = b[i] - factor * b[k];
            for j in k + 1..N {
                a[i][j] = a[i][j] - factor * a[k][j];
            }
        }
    }
    for k in (0..N).rev() {
        b[k] = (k + 1..N).fold(b[k], |sum, j| sum - a[k][j] * b[j]).quotient(a[k][k]);
    }
    (0..N).rev().for_each(|k| b.swap(k, swaps[k]));
    (b, is_singular)
}

/// Solves a linear equation for a matrix of one or two `rows` and `cols`, which it gives column by
/// column. `weight([i, j], [k, l])` is the factor of unknown `(k, l)` in equation `(i, j)`.
#[inline(always)]
pub fn solve_for_block<T: Field>(
    (rows, cols): (usize, usize),
    weight: impl Fn([usize; 2], [usize; 2]) -> T,
    right: impl Fn(usize, usize) -> T,
    floor: T::Real,
) -> ([[T; 2]; 2], bool) {
    #[inline(always)]
    fn at_places<T: Field, const N: usize>(
        places: [[usize; 2]; N],
        weight: impl Fn([usize; 2], [usize; 2]) -> T,
        right: impl Fn(usize, usize) -> T,
        floor: T::Real,
    ) -> ([[T; 2]; 2], bool) {
        let (mut a, mut b, mut block) = ([[T::zero(); N]; N], [T::zero(); N], [[T::zero(); 2]; 2]);
        for i in 0..N {
            b[i] = right(places[i][0], places[i][1]);
            for j in 0..N {
                a[i][j] = weight(places[i], places[j]);
            }
        }
        let (x, is_singular) = solve(a, b, floor);
        places.into_iter().zip(x).for_each(|([i, j], x)| block[j][i] = x);
        (block, is_singular)
    }

    match if T::IS_COMPLEX { 2 } else { rows + cols } {
        2 => at_places([[0, 0]], weight, right, floor),
        3 => at_places([[0, 0], [rows - 1, cols - 1]], weight, right, floor),
        _ => at_places([[0, 0], [1, 0], [0, 1], [1, 1]], weight, right, floor),
    }
}
