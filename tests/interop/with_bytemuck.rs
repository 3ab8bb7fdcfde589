use bytemuck::{Zeroable, cast, cast_slice};
use exprmat::prelude::*;
use exprmat::{Complex, typenum};

#[test]
fn a_fixed_matrix_is_its_entries_in_storage_order() {
    let m = matrix![1_u8, 2, 3; 4, 5, 6];
    assert_eq!(cast::<_, [u8; 6]>(m), [1, 4, 2, 5, 3, 6]);
    assert_eq!(cast::<_, [u8; 6]>(m.eval_as::<RowMajor>()), [1, 2, 3, 4, 5, 6]);
    assert_eq!(cast::<_, Matrix<u8, Fixed<typenum::U2>, U3>>(m), m);
    assert_eq!(cast::<_, [f32; 2]>(vector![Complex::new(1_f32, 2.0)]), [1.0, 2.0]);
    assert_eq!(Matrix3::<f64>::zeroed(), Matrix3::zeros());
}

#[test]
fn a_slice_of_vectors_has_no_padding() {
    let points = [Vector3::new(1_f32, 2.0, 3.0), Vector3::new(4.0, 5.0, 6.0)];
    let floats: &[f32] = cast_slice(&points);
    assert_eq!(floats, [1.0, 2.0, 3.0, 4.0, 5.0, 6.0]);
    assert_eq!(cast_slice::<_, Vector3<f32>>(&floats[1..4]), [Vector3::new(2.0, 3.0, 4.0)]);
}
