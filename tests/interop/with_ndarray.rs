use exprmat::ErrorKind;
use exprmat::prelude::*;
use exprmat_tests::count_allocations;
use ndarray::{Array2, ArrayRef1, ArrayRef2, ArrayView2, ArrayViewMut2, array, s};

use crate::layouts::{Layout, addresses, data};

#[test]
fn every_view_goes_there_and_back_in_place() {
    let data = data();
    for layout in Layout::all() {
        let ours = layout.view(&data);
        let expected = addresses(ours.shape(), ours.iter());
        let theirs = ArrayView2::from(ours);
        assert_eq!(addresses(theirs.dim(), theirs.t()), expected, "{layout:?}");
        let back = MatrixRef::from(theirs);
        assert_eq!(addresses(back.shape(), back.iter()), expected, "{layout:?}");
    }
}

#[test]
fn a_mutable_view_is_refused_just_where_ndarray_would_refuse_it() {
    let (mut data, mut spare, mut refused) = (data(), data(), 0);
    for layout @ Layout { rows, cols, down, across } in Layout::all() {
        let Some(ours) = layout.view_mut(&mut data) else { continue };
        let expected = addresses(ours.shape(), &ours);
        match ArrayViewMut2::try_from(ours) {
            Ok(theirs) => {
                assert_eq!(addresses(theirs.dim(), theirs.t()), expected, "{layout:?}");
                let back = MatrixMut::from(theirs);
                assert_eq!(addresses(back.shape(), &back), expected, "{layout:?}");
            }
            Err(error) => {
                use ndarray::ShapeBuilder;
                let shape = (rows, cols).strides((down.unsigned_abs(), across.unsigned_abs()));
                assert!(ArrayViewMut2::from_shape(shape, &mut spare).is_err(), "{layout:?}");
                assert_eq!(error.kind(), ErrorKind::Layout);
                refused += 1;
            }
        }
    }
    assert!(refused > 0);
}

#[test]
fn reversed_and_broadcast_arrays_are_operands() {
    let (a, b) = (array![[1, 2, 3], [4, 5, 6]], array![[1, 0], [2, 1], [0, 3]]);
    let reversed = MatrixRef::from(a.slice(s![..;-1, ..;-1]));
    assert_eq!((reversed * MatrixRef::from(&b)).eval(), matrix![16, 17; 7, 5]);
    let row = a.row(0);
    let twice = MatrixRef::from(row.broadcast((2, 3)).unwrap());
    assert_eq!((twice * MatrixRef::from(&b)).eval(), matrix![5, 11; 5, 11]);
}

#[test]
fn writes_reach_the_other_side_and_leave_the_gaps_alone() {
    let mut a = Array2::from_elem((2, 3), 9);
    MatrixMut::from(a.slice_mut(s![..;-1, ..;2])).assign(matrix![1, 2; 3, 4]);
    assert_eq!(a, array![[3, 9, 4], [1, 9, 2]]);

    let mut m = dmatrix![1, 2; 3, 4];
    ArrayViewMut2::from(&mut m).row_mut(0).fill(0);
    assert_eq!(ArrayView2::from(&m), array![[0, 0], [3, 4]]);
}

#[test]
fn the_reference_type_converts() {
    fn double(from: &ArrayRef2<i32>, to: &mut ArrayRef2<i32>) {
        MatrixMut::from(to).assign(MatrixRef::from(from) * 2);
    }
    fn negate(from: &ArrayRef1<i32>, to: &mut ArrayRef1<i32>) {
        MatrixMut::from(to).assign(-MatrixRef::from(from));
    }
    let (a, mut out) = (array![[1, 2], [3, 4]], Array2::zeros((2, 2)));
    double(&a.slice(s![..;-1, ..]), &mut out);
    assert_eq!(out, array![[6, 8], [2, 4]]);
    negate(&a.row(0), &mut out.column_mut(1));
    assert_eq!(out, array![[6, -1], [2, -2]]);
}

#[test]
fn one_dimension_is_a_column() {
    let mut a = array![1, 2, 3];
    assert_eq!(MatrixRef::from(a.slice(s![..;-1])), vector![3, 2, 1]);
    MatrixMut::from(&mut a)[2] = 7;
    assert_eq!(MatrixRef::from(&a), vector![1, 2, 7]);
}

#[test]
fn an_owned_matrix_hands_over_its_memory() {
    let by_cols = dmatrix![1, 2, 3; 4, 5, 6];
    let by_rows = by_cols.eval_as::<RowMajor>();
    let mut arrays = None;
    assert_eq!(count_allocations(|| arrays = Some([Array2::from(by_cols), by_rows.into()])), 0);
    for found in arrays.unwrap() {
        assert_eq!(found, array![[1, 2, 3], [4, 5, 6]]);
    }
    assert_eq!(Array2::from(DMatrix::<i32>::zeros(0, 3)).dim(), (0, 3));
}
