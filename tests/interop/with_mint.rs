use exprmat::prelude::*;

#[test]
fn vectors_and_points() {
    let v = vector![1, 2, 3];
    assert_eq!(mint::Vector3::from(v), mint::Vector3 { x: 1, y: 2, z: 3 });
    assert_eq!(Vector2::from(mint::Point2 { x: 1, y: 2 }), vector![1, 2]);
    assert_eq!(Vector4::from(mint::Vector4 { x: 1, y: 2, z: 3, w: 4 }), vector![1, 2, 3, 4]);
}

#[test]
fn an_entry_keeps_its_row_and_column_in_every_pair_of_orders() {
    fn natural<V: mint::IntoMint>(value: V) -> V::MintType {
        value.into()
    }

    let m = matrix![1, 2, 3; 4, 5, 6];
    let (by_cols, by_rows) = (natural(m), mint::RowMatrix2x3::from(m));
    assert_eq!(by_cols.z, mint::Vector2 { x: 3, y: 6 });
    assert_eq!(by_rows.y, mint::Vector3 { x: 4, y: 5, z: 6 });
    assert_eq!(SMatrix::from(by_rows), m);
    assert_eq!(Matrix::<_, _, _, RowMajor>::from(by_cols), m);

    let square = matrix![1, 2; 3, 4].eval_as::<RowMajor>();
    assert_eq!(mint::ColumnMatrix2::from(square).x, mint::Vector2 { x: 1, y: 3 });
    assert_eq!(Matrix2::from(mint::RowMatrix2::from([[1, 2], [3, 4]])), square);
}

#[test]
fn a_quaternion_keeps_its_scalar_part_apart() {
    use exprmat::geometry::UnitQuaternion;

    let doubled = mint::Quaternion { v: mint::Vector3 { x: 2.0, y: 4.0, z: 8.0 }, s: -20.0 };
    let rotation = UnitQuaternion::try_from(doubled).unwrap();
    assert_eq!(rotation.to_xyzw(), [2.0, 4.0, 8.0, -20.0].map(|component| component / 22.0));
    let back = mint::Quaternion::from(rotation);
    assert_eq!([back.v.x, back.v.y, back.v.z, back.s], rotation.to_xyzw());
    assert!(UnitQuaternion::try_from(mint::Quaternion::from([0.0; 4])).is_err());
}
