//! Fields, constants, `==` and folds on the lazy types.

use std::panic::catch_unwind;

use exprmat::Complex;
use exprmat::prelude::*;

#[test]
fn fields_are_the_entries() {
    let (mut two, mut three, mut four) =
        (vector![1u8, 2], vector![1.0, 2.0, 3.0], vector![1, 2, 3, 4]);
    two.y += two.x;
    std::mem::swap(&mut three.x, &mut Vector3::<f64>::zeros().z);
    three.z *= three.y;
    (four.x, four.w) = (four.w, four.x);
    assert_eq!((two, three, four), (vector![1, 3], vector![0.0, 2.0, 6.0], vector![4, 2, 3, 1]));
    assert_eq!((three.z, four.y), (three.z(), four.y()));
    assert_eq!(two.vstack(two).eval().w, 3);
    assert_eq!(four.eval_as::<RowMajor>().z, 3);
}

#[test]
fn expressions_grow_and_shrink_as_columns_do() {
    let (m, v) = (Matrix4::<i32>::IDENTITY, vector![1, -2, 3]);
    assert_eq!((m * v.push(1)).xyz(), v);
    assert_eq!(((v + v).xy().push(0), m.col(1).xy()), (vector![2, -4, 0], vector![0, 1]));
    assert_eq!((v + v).skew() * vector![4, 5, 6], v.cross(vector![8, 10, 12]));
    assert_eq!(v.abs() + (-v).abs(), vector![2, 4, 6]);
    assert_eq!(dvector![Complex::new(3.0, -4.0)].abs(), vector![5.0]);
    assert_eq!(dvector![0.0, -2.0].normalize_or_zero(), vector![0.0, -1.0]);
    assert_eq!(dvector![f64::NAN, 1.0].normalize_or_zero(), vector![0.0, 0.0]);
}

#[test]
fn constructors_go_row_by_row() {
    const M: Matrix3<i32> = Matrix3::new(1, 2, 3, 4, 5, 6, 7, 8, 9);
    assert_eq!(M, matrix![1, 2, 3; 4, 5, 6; 7, 8, 9]);
    let counted = Matrix4::new(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
    assert_eq!(counted, Matrix4::from_fn(|i, j| 4 * i + j));
    assert_eq!(Matrix2::<Complex<f32>>::IDENTITY, Matrix2::identity());
    assert_eq!(SMatrix::<f64, 3, 2>::ZERO, DMatrix::zeros(3, 2));
    let ragged = DMatrix::from_col_slices(&[dvector![1, 2], dvector![3]]).unwrap_err();
    let wording = "columns must be of one length: column 0 has 2 entries, and column 1 has 1";
    assert_eq!(ragged.to_string(), wording);
}

#[test]
fn expressions_compare_by_shape_and_entries() {
    let (a, mut b) = (dmatrix![1.0, 2.0; 3.0, 4.0], dmatrix![1.0, 2.0; 3.0, 5.0]);
    assert_eq!(&a + &b, &b + &a);
    assert_eq!(a.clone() * 2.0, &a + &a);
    assert_ne!(&a * &b, &b * &a);
    assert_ne!(a.row(0) * 1.0, a.row(0).t());
    assert_ne!(matrix![1.0, 2.0], &a * 1.0);
    assert_ne!(&a * f64::NAN, &a * f64::NAN);
    assert_eq!(b.row_mut(0), a.row(0) * 1.0);
    assert!(catch_unwind(|| &a + a.rows(..1) == a).is_err());
}

#[test]
fn iterators_add_up_and_multiply_at_any_size() {
    let list = [dmatrix![1, 2; 3, 4], dmatrix![0, 1; 1, 0]];
    assert_eq!(list.iter().sum::<DMatrix<i32>>(), matrix![1, 3; 4, 4]);
    assert_eq!(list[0].col_iter().sum::<DVector<i32>>(), vector![3, 7]);
    assert_eq!(list[0].row_iter().sum::<DRowVector<i32>>(), matrix![4, 6]);
    assert_eq!(list.iter().product::<DMatrix<i32>>(), matrix![2, 1; 4, 3]);
    assert_eq!(list.iter().rev().product::<Matrix2<i32>>(), matrix![3, 4; 1, 2]);
    assert_eq!(list[..0].iter().product::<Matrix2<i32>>(), Matrix2::IDENTITY);
    assert_eq!(list[..0].iter().sum::<DMatrix<i32>>().shape(), (0, 0));
    let uneven = [dmatrix![1, 2; 3, 4], dmatrix![1]];
    assert!(catch_unwind(|| uneven.iter().sum::<DMatrix<i32>>()).is_err());
    assert!(catch_unwind(|| uneven.iter().product::<DMatrix<i32>>()).is_err());
}

#[test]
fn a_product_of_many_refuses_a_matrix_that_is_not_square() {
    let wide = [DMatrix::<f64>::zeros(2, 3)];
    let message = exprmat_tests::panic_message(|| wide.iter().product::<DMatrix<f64>>());
    assert!(message.contains("2x3") && message.contains("square"), "{message}");
}
