//! Rotations, transforms and cameras, with small values and without.

use exprmat::geometry::*;
use exprmat::prelude::*;
use exprmat::small::{Mat2, Mat3, Mat4, Vec2, Vec3, Vec4};
use exprmat::{Error, ErrorKind};

/// Takes x to y, y to z and z to x, exactly.
fn cycle() -> UnitQuaternion<f64> {
    UnitQuaternion::from_xyzw(1.0, 1.0, 1.0, 1.0).unwrap()
}

#[test]
fn points_translate_and_directions_do_not() -> Result<(), Error> {
    let (v, turned) = (Vec3::new(1.0, 2.0, 3.0), Vec3::new(3.0, 1.0, 2.0));
    let pose = Rigid3::new(cycle(), *Vec3::X);
    let (affine, matrix) = (Affine3::from(pose), Mat4::from(pose));
    let points = [v.transformed_by(pose), v.transformed_by(affine), matrix.transform_point(v)];
    assert_eq!(points, [turned + Vec3::X; 3]);
    let vectors = [v.transformed_as_vector(pose), v.transformed_as_vector(affine)];
    assert_eq!((vectors, matrix.transform_vector(v)), ([turned; 2], turned));
    assert_eq!([cycle() * v, v.transformed_by(cycle()), Mat3::from(cycle()) * v], [turned; 3]);
    assert_eq!(Mat4::from_translation(v).transform_point(v), v * 2.0);

    let left = Rotation2::between(*Vec2::X, *Vec2::Y)?;
    assert_eq!([left * v.xy(), Mat2::from(left) * v.xy()], [v.xy().perp(); 2]);
    let flat = Mat3::from_translation(Vec2::Y) * Mat3::from_scale(Vec2::new(2.0, 3.0));
    assert_eq!(flat.transform_point(v.xy()), Vec2::new(2.0, 7.0));
    Ok(())
}

#[test]
fn a_point_through_a_projection_is_divided() {
    let mut m = Matrix4::<f32>::IDENTITY;
    m[(3, 2)] = 1.0;
    assert_eq!(m.transform_point(vector![2.0, 8.0, 3.0]), vector![0.5, 2.0, 0.75]);
    assert_eq!(m.transform_vector(vector![2.0, 8.0, 3.0]), vector![2.0, 8.0, 3.0]);
}

#[test]
fn a_quaternion_shows_its_components() -> Result<(), Error> {
    let q = UnitQuaternion::from_xyzw(1.0, 2.0, 2.5, 4.0)?;
    assert_eq!([q.x(), q.y(), q.z(), q.w()], q.to_xyzw());
    assert_eq!(q.conjugate().to_xyzw(), <[f64; 4]>::from((-q.vector()).push(q.w())));
    assert_eq!(format!("{q:.2}"), "(x: 0.19, y: 0.38, z: 0.48, w: 0.77)");
    let pose = Rigid2::new(Rotation2::from_angle(0.5), vector![1.0, 2.0]);
    assert_eq!(format!("{pose:.1}"), "(rotation: 0.5 rad, translation: [1.0, 2.0])");
    let shear = Affine2::new(matrix![1.0, 2.0; 3.0, 4.0], vector![5.0, 6.0]);
    assert_eq!(shear.to_string(), "(linear: [[1, 2], [3, 4]], translation: [5, 6])");
    Ok(())
}

#[test]
fn a_cast_keeps_unit_length_in_the_new_precision() {
    let q = UnitQuaternion::from_euler(0.3f32, -0.7, 1.1);
    let wide = Rigid3::new(q, vector![1.0, 2.0, 3.0]).cast::<f64>();
    assert!((Vector4::from(wide.rotation().to_xyzw()).norm() - 1.0).abs() < 1e-15);
    assert!(wide.rotation().angle_to(UnitQuaternion::from_euler(0.3, -0.7, 1.1)) < 1e-6);
    assert_eq!((q.cast::<f32>(), wide.translation()), (q, vector![1.0, 2.0, 3.0]));
    let flat = Rotation2::from_angle(0.3f32).cast::<f64>();
    assert!((flat.to_matrix().col(0).norm() - 1.0).abs() < 1e-15);
    assert!((flat.angle() - 0.3).abs() < 1e-7);
    let scale = Affine2::from_scale(vector![0.5, 2.0]);
    assert_eq!(scale.cast::<f32>(), Affine2::from_scale(vector![0.5, 2.0]));
}

#[test]
fn each_part_of_a_transform_is_set_alone() {
    let (mut pose, mut affine, v) = (Rigid3::identity(), Affine3::identity(), Vector3::unit(1));
    pose.set_translation(v);
    pose.set_rotation(cycle());
    affine.set_linear(cycle().to_matrix());
    affine.set_translation(v);
    assert_eq!((pose, affine), (Rigid3::new(cycle(), v), pose.into()));
}

#[test]
fn each_column_is_rotated() {
    let cloud = dmatrix![1.0, 4.0; 2.0, 5.0; 3.0, 6.0];
    assert_eq!(cycle().rotate_cols(&cloud), matrix![3.0, 6.0; 1.0, 4.0; 2.0, 5.0]);
    assert!(std::panic::catch_unwind(|| cycle().rotate_cols(cloud.t())).is_err());
}

#[test]
fn a_left_handed_camera_sees_a_mirrored_world_alike() -> Result<(), Error> {
    let mirrored = |v: Vector3<f64>| vector![v.x, v.y, -v.z];
    let (eye, target, up) =
        (vector![1.0, 2.0, 9.0], vector![0.5, 0.0, 1.0], vector![0.1, 1.0, 0.2]);
    let right = look_at(eye, target, up)?;
    let left = look_at_lh(mirrored(eye), mirrored(target), mirrored(up))?;
    let point = vector![2.0, -1.0, 0.5];
    let (seen, seen_lh) = (right.transform_point(point), left.transform_point(mirrored(point)));
    assert!(seen_lh.z > 0.0 && seen_lh.approx_eq(mirrored(seen), 1e-14, 0.0));

    let depth = DepthRange::ZeroToOne;
    let lens = perspective_lh(std::f64::consts::FRAC_PI_2, 2.0, 1.0, 9.0, depth)?;
    let boxed = orthographic_lh(-2.0, 18.0, -1.0, 9.0, 1.0, 9.0, depth)?;
    for projection in [lens, boxed] {
        let corners = [vector![-2.0, -1.0, 1.0], vector![18.0, 9.0, 9.0]];
        let [near, far] = corners.map(|corner| projection.transform_point(corner));
        assert!(near.approx_eq(vector![-1.0, -1.0, 0.0], 0.0, 1e-15), "{near}");
        assert!(far.approx_eq(Vector3::ones(), 0.0, 1e-15), "{far}");
    }
    assert_eq!(look_at_lh(eye, eye, up).unwrap_err().kind(), ErrorKind::Degenerate);
    Ok(())
}

/// `f32` has kernels of its own.
#[test]
fn single_precision_agrees_with_double() {
    let mut rng = fastrand::Rng::with_seed(3);
    let mut random = || Mat4::from_fn(|_, _| rng.f32() * 2.0 - 1.0);
    for _ in 0..300 {
        let (a, b) = (random(), random());
        let rotation = |v: Vec4<f32>| UnitQuaternion::from_xyzw(v.x, v.y, v.z, v.w).unwrap();
        let (p, q, t) = (rotation(b.col(0)), rotation(b.col(1)), b[(0, 2)].abs());
        let (wide_p, wide_q) = (p.cast::<f64>(), q.cast::<f64>());
        let close =
            |single: UnitQuaternion<f32>, double| single.cast::<f64>().angle_to(double) < 2e-6;
        assert!(close(p * q.inverse(), wide_p * wide_q.inverse()));
        assert!(close(p.slerp(q, t), wide_p.slerp(wide_q, t.into())));
        assert!(close(UnitQuaternion::from_matrix(p.to_matrix()).unwrap(), wide_p));
        assert_eq!((p * p.inverse()).angle(), 0.0);

        let (v, wide) = (b.col(3), a.cast::<f64>());
        assert_eq!(a.t().cast::<f64>(), wide.t());
        assert!(((a.t() * v).cast::<f64>() - wide.t() * v.cast::<f64>()).norm() < 1e-6);
        assert!((f64::from(v.dot(a.col(0))) - v.cast::<f64>().dot(wide.col(0))).abs() < 1e-6);
        let moved = a * v.xyz().push(1.0);
        let slack = 1e-6 * (moved / moved.w).norm() / moved.w.abs();
        assert!(a.transform_point(v.xyz()).distance(moved.xyz() / moved.w) < slack);
    }
}
