//! Inputs of small integers, on which sums and products are exact in any order.

use exprmat::num_traits::NumCast;
use exprmat::prelude::*;

#[cfg(feature = "std")]
pub type Size = Dyn;
#[cfg(not(feature = "std"))]
pub type Size = UpTo<19>;
pub type Any<T> = Matrix<T, Size, Size>;

/// Shapes below, at and beyond a vector and a tile, with every kind of remainder.
pub fn shapes() -> impl Iterator<Item = (usize, usize)> {
    let small = [(1, 1), (3, 2), (4, 4), (1, 19), (19, 1), (7, 9), (16, 8), (17, 19)];
    small.into_iter().chain(cfg!(feature = "std").then_some((131, 67)))
}

pub fn real<T: Real>(value: f64) -> T {
    NumCast::from(value).unwrap()
}

/// From -6 to 6, with no short period.
pub fn integer(i: usize, j: usize, salt: usize) -> i32 {
    ((i * 31 + j * 17 + i * j + salt * 7) % 101 % 13) as i32 - 6
}

pub fn sample<T: Field, R: Dim, C: Dim>(rows: usize, cols: usize, salt: usize) -> Matrix<T, R, C> {
    let part = |i, j, salt| real(integer(i, j, salt).into());
    Matrix::from_shape_fn(rows, cols, |i, j| T::from_parts(part(i, j, salt), part(j, i, salt + 5)))
}

/// A destination in which a missed write shows.
pub fn stale<T: Field>(rows: usize, cols: usize) -> Any<T> {
    Any::filled(rows, cols, T::from_real(real(f64::NAN)))
}

pub fn sum<T: Scalar>(len: usize, term: impl Fn(usize) -> T) -> T {
    (0..len).fold(T::zero(), |sum, k| sum + term(k))
}

#[track_caller]
pub fn assert_entries<T: Scalar>(
    found: impl IntoExpr<Scalar = T>,
    shape: (usize, usize),
    expected: &dyn Fn(usize, usize) -> T,
) {
    let found = found.into_expr();
    let found = found.as_view().expect("entries in memory");
    assert_eq!(found.shape(), shape);
    for (i, j) in (0..found.len()).map(|k| (k % shape.0, k / shape.0)) {
        let name = core::any::type_name::<T>();
        assert_eq!(found[(i, j)], expected(i, j), "{name} at ({i}, {j}) of {shape:?}");
    }
}
