//! Rigid and affine transforms, against homogeneous matrices.

use exprmat::ErrorKind::{Degenerate, NonFinite, Singular};
use exprmat::geometry::{Affine2, Affine3, Rigid2, Rigid3, Rotation2, UnitQuaternion};
use exprmat::prelude::*;

use crate::common::*;

/// Checks two transforms of one type against their matrices. `$inverse` is that of `$a`.
macro_rules! check_transforms {
    ($type:ident, $size:literal, $rng:expr, $a:expr, $b:expr, $inverse:expr) => {
        let (v, matrix) = (entries::<$size, 1>($rng), $a.to_matrix());
        let applied = |w: f64| {
            let result =
                (matrix * SVector::from_fn(|i, _| if i < $size { v[i] } else { w })).eval();
            assert_eq!(result[$size], w);
            SVector::from_fn(|i, _| result[i])
        };
        assert_near($a.transform_point(v), applied(1.0), 32.0);
        assert_near($a.transform_vector(v), applied(0.0), 32.0);
        assert_eq!($a.transform_point(SVector::zeros()), $a.translation());

        let mut both = $a;
        both *= $b;
        assert_near(both.to_matrix(), (matrix * $b.to_matrix()).eval(), 32.0);
        assert_near(($inverse * $a).to_matrix(), $type::default().to_matrix(), 32.0);
        assert_near($type::from_matrix(matrix).unwrap().to_matrix(), matrix, 8.0);
    };
}

#[test]
fn rigid_transforms() {
    sample(|rng| {
        let [a, b] = [(); 2].map(|()| Rigid3::new(rotation(rng), entries(rng)));
        check_transforms!(Rigid3, 3, rng, a, b, a.inverse());
        let [a, b] =
            [(); 2].map(|()| Rigid2::new(Rotation2::from_angle(3.0 * signed(rng)), entries(rng)));
        check_transforms!(Rigid2, 2, rng, a, b, a.inverse());
    });
}

#[test]
fn affine_transforms() {
    fn dominant<const N: usize>(rng: &mut fastrand::Rng) -> SMatrix<f64, N, N> {
        SMatrix::from_fn(|i, j| signed(rng) / 2.0 + f64::from(i == j) * 2.0)
    }
    sample(|rng| {
        let [a, b] = [(); 2].map(|()| Affine3::new(dominant(rng), entries(rng)));
        check_transforms!(Affine3, 3, rng, a, b, a.inverse().unwrap());
        let inverse = Affine3::from_matrix(a.to_matrix().inverse().unwrap()).unwrap();
        assert_near(inverse.to_matrix(), a.inverse().unwrap().to_matrix(), 8.0);
        let [a, b] = [(); 2].map(|()| Affine2::new(dominant(rng), entries(rng)));
        check_transforms!(Affine2, 2, rng, a, b, a.inverse().unwrap());
    });
}

#[test]
fn the_right_hand_transform_comes_first() {
    let half_turn = UnitQuaternion::from_xyzw(0.0, 0.0, 1.0, 0.0).unwrap();
    let pose = Rigid3::from_translation(vector![7.0, 8.0, 9.0]) * Rigid3::from_rotation(half_turn);
    assert_eq!(pose, Rigid3::new(half_turn, vector![7.0, 8.0, 9.0]));
    let model = Affine3::from(pose) * Affine3::from_scale(vector![2.0, 3.0, 4.0]);
    let wanted =
        matrix![-2.0, 0.0, 0.0, 7.0; 0.0, -3.0, 0.0, 8.0; 0.0, 0.0, 4.0, 9.0; 0.0, 0.0, 0.0, 1.0];
    assert_eq!(model.to_matrix(), wanted);
}

#[test]
fn interpolation_turns_and_moves_together() {
    let end = Rigid2::new(Rotation2::from_angle(2.0), vector![4.0, -8.0]);
    let between = Rigid2::identity().interpolate(end, 0.25);
    assert_eq!(between.translation(), vector![1.0, -2.0]);
    assert_near(between.rotation().to_matrix(), Rotation2::from_angle(0.5).to_matrix(), 2.0);
}

#[test]
fn a_matrix_of_the_wrong_kind_is_refused() {
    let scaled = Affine2::from_scale(vector![1.0, 2.0]).to_matrix();
    assert_refused(Rigid2::from_matrix(scaled), Degenerate, "scales");
    for (index, value, kind, cause) in [
        ((2, 0), 1e-6, Degenerate, "projects"),
        ((2, 2), 2.0, Degenerate, "projects"),
        ((0, 2), f64::NAN, NonFinite, "not finite"),
    ] {
        let mut matrix = scaled;
        matrix[index] = value;
        assert_refused(Affine2::from_matrix(matrix), kind, cause);
    }
    assert_refused(Affine2::from_scale(vector![1.0, 0.0]).inverse(), Singular, "singular");
    assert_refused(
        Affine2::from_translation(vector![f64::INFINITY, 0.0]).inverse(),
        NonFinite,
        "translation",
    );
}
