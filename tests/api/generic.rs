//! Generic code needs no bounds about storage.

use exprmat::prelude::*;
use exprmat::typenum;

fn energy<T: Scalar>(x: impl IntoExpr<Scalar = T>) -> T {
    x.into_expr().map(|v| v * v).sum()
}

fn step<T: Scalar, N: Dim>(a: &Matrix<T, N, N>, x: &Matrix<T, N, U1>) -> Matrix<T, N, U1> {
    (a * x + x).eval()
}

fn spread<const N: usize>(f: SMatrix<f64, N, N>, p: SMatrix<f64, N, N>) -> SMatrix<f64, N, N> {
    (f * p * f.t()).eval()
}

fn scale_the_corner<T: Field, R: Dim, C: Dim>(
    m: &mut Matrix<T, R, C>,
    other: &DMatrix<T>,
) -> T::Real {
    let copy = Matrix::<T, R, C>::from_shape_fn(m.nrows(), m.ncols(), |i, j| m[(i, j)]);
    m.assign(&copy + other - copy.slice(.., ..));
    m.top_left_mut(1, 1).assign(copy.bottom_right(1, 1) * copy[(0, 0)]);
    m.norm_l1()
}

fn doubled(m: &DMatrix<f64>) -> impl Expr<Scalar = f64> {
    m * 2.0
}

#[test]
fn one_signature_takes_any_operand() {
    let (fixed, dynamic) = (vector![1, 2], dvector![1, 2]);
    assert_eq!(
        [energy(fixed), energy(&dynamic), energy(dynamic.t()), energy(fixed + &dynamic)],
        [5, 5, 5, 20]
    );
    assert_eq!(energy(doubled(&dmatrix![1.0, 2.0])), 20.0);
}

#[test]
fn dimensions_are_generic() {
    assert_eq!(step(&matrix![1, 2; 3, 4], &vector![1, 1]), vector![4, 8]);
    assert_eq!(step(&dmatrix![1, 2; 3, 4], &dvector![1, 1]), vector![4, 8]);
    assert_eq!(
        spread(matrix![1.0, 1.0; 0.0, 1.0], Matrix2::identity()),
        matrix![2.0, 1.0; 1.0, 1.0]
    );
    assert_eq!(scale_the_corner(&mut matrix![2.0, 3.0], &dmatrix![0.0, -1.0]), 7.0);
}

#[test]
fn computed_lengths_mix_with_constants() {
    type Five = Fixed<typenum::Sum<typenum::U2, typenum::U3>>;
    let computed = Matrix::<i32, Five, U1>::from_fn(|i, _| i as i32);
    let copy = computed;
    let sum: SVector<i32, 5> = (SVector::<i32, 5>::ones() + computed + copy).eval();
    assert_eq!(sum, vector![1, 3, 5, 7, 9]);
    assert_eq!(size_of_val(&computed), 20);

    let (three, four) = (Matrix::<i32, UpTo<3>, U1>::ones(2), Matrix::<i32, UpTo<4>, U1>::ones(2));
    assert_eq!((three + four).eval(), vector![2, 2]);
}
