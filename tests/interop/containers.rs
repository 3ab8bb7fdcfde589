use exprmat::ErrorKind;
use exprmat::prelude::*;
use exprmat_tests::count_allocations;

#[test]
fn arrays() {
    assert_eq!(<[i32; 3]>::from(Vector3::from([1, 2, 3])), [1, 2, 3]);
    assert_eq!(DVector::from([1, 2]), vector![1, 2]);
    assert_eq!(DRowVector::from([1, 2]), matrix![1, 2]);
    let m = SMatrix::from_rows([[1, 2, 3], [4, 5, 6]]);
    assert_eq!(m.to_cols(), [[1, 4], [2, 5], [3, 6]]);
    assert_eq!(SMatrix::from_cols(m.to_cols()), m);
    assert_eq!(m.eval_as::<RowMajor>().to_rows(), [[1, 2, 3], [4, 5, 6]]);
}

#[test]
fn slices() {
    let data = [1, 2, 3];
    assert_eq!(Vector3::try_from(&data[..]).unwrap(), vector![1, 2, 3]);
    assert_eq!(Vector2::try_from(&data[..]).unwrap_err().kind(), ErrorKind::Shape);
    assert_eq!(DRowVector::from(&data[..]), matrix![1, 2, 3]);
    assert_eq!(MatrixRef::from(&data[..]), vector![1, 2, 3]);
}

#[test]
fn a_vec_goes_in_and_out_with_no_allocation() {
    let mut data = vec![1, 2, 3, 4, 5, 6];
    let allocations = count_allocations(|| {
        let m = DMatrix::from_vec(2, 3, std::mem::take(&mut data)).unwrap();
        assert_eq!(m, matrix![1, 3, 5; 2, 4, 6]);
        data = DRowVector::from(Vec::from(DVector::from(m.into_vec()))).into();
    });
    assert_eq!((allocations, data), (0, vec![1, 2, 3, 4, 5, 6]));
    assert_eq!((1..4).collect::<DVector<i32>>(), vector![1, 2, 3]);
}

#[test]
fn nested_rows() {
    assert_eq!(Matrix2::from_row_slices(&[[1, 2], [3, 4]]).unwrap(), matrix![1, 2; 3, 4]);
    let none: [Vec<i32>; 0] = [];
    assert_eq!(Matrix::<i32, Dyn, U3>::from_row_slices(&none).unwrap().shape(), (0, 3));
    for last in [vec![5], vec![5, 6, 7]] {
        let expected = format!("row 0 has 2 entries, and row 2 has {}", last.len());
        let error = DMatrix::from_row_slices(&[vec![1, 2], vec![3, 4], last]).unwrap_err();
        assert!(error.to_string().contains(&expected), "{error}");
    }
}
