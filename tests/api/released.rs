//! Programs that compile only while a parameter stays narrow, an operator has one impl that fits,
//! or the prelude keeps clear of common names.

use exprmat::Complex;
use exprmat::geometry::{Affine3, Rigid3, UnitQuaternion, look_at, project_point};
use exprmat::prelude::*;

#[test]
fn a_parameter_names_the_type_for_into() -> Result<(), exprmat::Error> {
    let x = [1.0, 0.0, 0.0];
    let pose = Rigid3::new(UnitQuaternion::from_axis_angle(x.into(), 0.0)?, x.into());
    assert_eq!(pose.transform_point(x.into()), vector![2.0, 0.0, 0.0]);
    assert_eq!(Affine3::from(pose).transform_vector(x.into()), vector![1.0, 0.0, 0.0]);
    let view = look_at([0.0; 3].into(), x.into(), [0.0, 1.0, 0.0].into())?;
    assert_eq!(project_point(view, x.into()), vector![0.0, 0.0, -1.0]);
    Ok(())
}

#[test]
fn an_operator_names_the_type_of_its_right_side() {
    let mut m = matrix![1.0f64, 2.0];
    m *= [1.0, 2.0].iter().sum();
    assert_eq!(m, matrix![3.0, 6.0]);

    struct Home;
    impl From<Home> for Rigid3<f64> {
        fn from(_: Home) -> Self {
            Self::from_translation(Vector3::unit(0))
        }
    }
    let rigid = Rigid3::from(Home);
    assert_eq!((rigid * Home.into()).translation(), vector![2.0, 0.0, 0.0]);
    assert_eq!((Affine3::from(rigid) * rigid.into()).translation(), vector![2.0, 0.0, 0.0]);

    let (z, x) = (dvector![Complex::new(0.0f64, 1.0)], dvector![2.0f64]);
    assert_eq!((&z + x.cast()).eval(), vector![Complex::new(2.0, 1.0)]);

    let (m, w) = (dmatrix![1.0f64, 2.0], 0.25);
    assert_eq!((&m * (2.0 * w)).eval(), matrix![0.5, 1.0]);
}

#[test]
fn a_method_is_found_before_the_length_is_known() {
    let mut v = SVector::zeros();
    assert_eq!(v.len(), 3);
    v.as_mut_slice()[0] = 1.0;
    let known: Vector3<f64> = v;
    assert_eq!(known.x(), 1.0);
}

#[test]
fn the_prelude_leaves_common_names_to_other_crates() {
    mod other {
        pub struct Mat;
        pub struct Mat3;
        pub struct Mat4;
        pub struct Vec2;
        pub struct Vec3;
        pub struct Vec4;
        pub struct Vector;
        pub struct Transform;
        pub struct Batch;
        pub struct Tensor;
    }
    use exprmat::prelude::*;
    use other::*;

    let theirs = (Mat, Mat3, Mat4, Vec2, Vec3, Vec4, Vector, Transform, Batch, Tensor);
    assert_eq!(size_of_val(&theirs), size_of::<SVector<f32, 0>>());
}

#[test]
fn a_users_own_method_does_not_clash_with_the_prelude() {
    #[allow(dead_code)]
    trait Directions {
        fn normalize_or_zero(&self) -> Self;
    }

    impl Directions for Vector2<f64> {
        fn normalize_or_zero(&self) -> Self {
            self.normalize().unwrap_or_default()
        }
    }

    assert_eq!(vector![0.0, 2.0].normalize_or_zero(), vector![0.0, 1.0]);
}

/// Each right side has a tree whose type depends on an entry type that only the left side gives.
#[test]
fn a_sum_infers_the_entries_of_its_right_side() {
    use exprmat::generate::identity;

    fn plus<E: IntoExpr<Scalar = f64, Rows = Dyn, Cols = Dyn, Mode = exprmat::MatrixMode>>(
        a: &DMatrix<f64>,
        b: E,
    ) -> DMatrix<f64> {
        (a + b).eval()
    }

    let a = dmatrix![1.0_f64];
    assert_eq!((&a + identity(1, 1) * 2.0).eval(), dmatrix![3.0]);
    assert_eq!((&a - dmatrix![3].cast() * 0.5).eval(), dmatrix![-0.5]);
    assert_eq!((DMatrix::zeros(1, 1) + &a).eval(), a);
    assert_eq!(plus(&a, &a * 2.0), dmatrix![3.0]);
}
