use exprmat::ErrorKind;
use exprmat::prelude::*;
use exprmat_tests::panic_message;
use nalgebra as na;

use crate::layouts::{Layout, addresses, data};

type AnyView<'a> = na::DMatrixView<'a, i32, na::Dyn, na::Dyn>;
type AnyViewMut<'a> = na::DMatrixViewMut<'a, i32, na::Dyn, na::Dyn>;

fn is_expressible(Layout { rows, cols, down, across }: Layout) -> bool {
    rows * cols == 0 || ((rows == 1 || down > 0) && (cols == 1 || across >= 0))
}

#[test]
fn every_view_goes_there_and_back_in_place_or_is_refused() {
    let data = data();
    for layout in Layout::all() {
        let ours = layout.view(&data);
        let result = AnyView::try_from(ours);
        assert_eq!(result.is_ok(), is_expressible(layout), "{layout:?}");
        let Ok(theirs) = result else { continue };
        let expected = addresses(ours.shape(), ours.iter());
        assert_eq!(addresses(theirs.shape(), theirs.iter()), expected, "{layout:?}");
        let back = MatrixRef::from(theirs);
        assert_eq!(addresses(back.shape(), back.iter()), expected, "{layout:?}");
    }
}

#[test]
fn so_does_every_mutable_view() {
    let mut data = data();
    for layout in Layout::all() {
        let Some(ours) = layout.view_mut(&mut data) else { continue };
        let expected = addresses(ours.shape(), &ours);
        let result = AnyViewMut::try_from(ours);
        assert_eq!(result.is_ok(), is_expressible(layout), "{layout:?}");
        let Ok(theirs) = result else { continue };
        assert_eq!(addresses(theirs.shape(), &theirs), expected, "{layout:?}");
        let back = MatrixMut::from(theirs);
        assert_eq!(addresses(back.shape(), &back), expected, "{layout:?}");
    }
}

#[test]
fn sizes_and_strides_that_the_type_fixes_are_checked() {
    let m = dmatrix![1, 2, 3; 4, 5, 6];
    let block: na::DMatrixView<i32> = m.block(0, 1, 2, 2).try_into().unwrap();
    assert_eq!(block, na::Matrix2::new(2, 3, 5, 6));
    let column: na::VectorView2<i32> = m.col(2).try_into().unwrap();
    assert_eq!(column, na::Vector2::new(3, 6));

    let error = na::DMatrixView::<i32>::try_from(m.t()).unwrap_err();
    assert!(error.to_string().contains("DMatrixView<T, Dyn, Dyn>"), "{error}");
    let error = na::VectorView3::<i32>::try_from(m.col(0)).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Shape);
    let error = AnyView::try_from(m.reverse_rows()).unwrap_err();
    assert!(error.to_string().contains("negative stride"), "{error}");
}

/// nalgebra's own product overruns memory if a row stride is not 1, so the manual gives these.
#[test]
fn a_transpose_reaches_their_product_with_a_row_stride_of_one() {
    let (m, v) = (dmatrix![1, 2, 3; 4, 5, 6], na::DVector::from_vec(vec![1, -2]));
    let expected = na::DVector::from_vec(vec![-7, -8, -9]);
    assert_eq!(na::DMatrixView::from(&m).tr_mul(&v), expected);
    assert_eq!(na::DMatrixView::from(&m.t().eval()) * &v, expected);
    assert!(na::DMatrixView::<i32>::try_from(m.t()).is_err());
}

#[test]
fn fixed_sizes_stay_fixed() {
    let theirs = na::Matrix2x3::new(1, 2, 3, 4, 5, 6);
    let view: MatrixRef<i32, U2, U3> = (&theirs).into();
    assert_eq!(view, matrix![1, 2, 3; 4, 5, 6]);
    let ours: Matrix<i32, U2, U3, RowMajor> = theirs.into();
    assert_eq!(ours, view);
    assert_eq!(na::Matrix2x3::from(ours), theirs);
}

#[test]
fn writes_reach_the_other_side() {
    let mut theirs = na::DMatrix::from_element(2, 3, 9);
    MatrixMut::from(theirs.row_mut(1)).assign(matrix![1, 2, 3]);
    MatrixMut::from(&mut theirs)[(0, 0)] = 0;
    assert_eq!(theirs, na::Matrix2x3::new(0, 9, 9, 1, 2, 3));
    assert_eq!(MatrixRef::from(&na::DMatrix::<i32>::zeros(0, 3)).shape(), (0, 3));

    let mut ours = dmatrix![1, 2; 3, 4];
    na::DMatrixViewMut::from(&mut ours).row_mut(0).fill(0);
    assert_eq!(na::DMatrixView::from(&ours), na::Matrix2::new(0, 0, 3, 4));
}

#[test]
fn a_view_with_more_entries_than_can_be_counted_is_refused() {
    let size = usize::MAX / 2;
    let huge = AnyView::from_slice_with_strides(&[1], size, size, 0, 0);
    assert!(panic_message(|| MatrixRef::from(huge).shape()).contains("too large"));
}
