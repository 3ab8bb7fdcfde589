//! Unit quaternions, against rotation matrices.

use std::f64::consts::PI;

use exprmat::ErrorKind::{Degenerate, NonFinite};
use exprmat::geometry::UnitQuaternion;
use exprmat::prelude::*;
use exprmat_tests::{count_allocations, panic_message};

use crate::common::*;

#[test]
fn an_axis_and_an_angle_give_rodrigues_matrix() {
    sample(|rng| {
        let (axis, angle, v) = (direction(rng), 7.0 * signed(rng), entries(rng));
        let wanted = rodrigues(axis, angle);
        for length in [1.0, 1e-300, 1e300] {
            let q = UnitQuaternion::from_axis_angle((axis * length).eval(), angle).unwrap();
            assert_near(q.to_matrix(), wanted, 8.0);
            assert_near(q * v, (wanted * v).eval(), 16.0);
        }
        assert_near(
            UnitQuaternion::from_rotation_vector((axis * angle).eval()).to_matrix(),
            wanted,
            16.0,
        );
    });
    let quarter = UnitQuaternion::from_axis_angle(Vector3::unit(2), PI / 2.0).unwrap();
    assert_near(quarter * Vector3::unit(0), Vector3::unit(1), 2.0);
    assert_near(quarter.to_xyzw().into(), vector![0.0, 0.0, 0.5f64.sqrt(), 0.5f64.sqrt()], 1.0);
}

#[test]
fn the_axis_and_the_angle_come_back_also_when_tiny() {
    sample(|rng| {
        let axis = direction(rng);
        for angle in [1e-200, 1e-9, 1.0, PI - 1e-9] {
            let q = UnitQuaternion::from_rotation_vector((axis * angle).eval());
            let [x, y, z, w] = q.to_xyzw();
            for q in [q, UnitQuaternion::from_xyzw(-x, -y, -z, -w).unwrap()] {
                assert_near(q.to_axis_angle().0, axis, 4.0);
                assert_near((q.to_rotation_vector() / angle).eval(), axis, 8.0);
            }
        }
    });
    assert_eq!(UnitQuaternion::<f64>::identity().to_axis_angle(), (Vector3::unit(0), 0.0));
    assert_eq!(
        UnitQuaternion::<f64>::from_rotation_vector(Vector3::zeros()),
        UnitQuaternion::default()
    );
    assert_eq!(UnitQuaternion::from_xyzw(0.0, 0.0, 0.0, -3.0).unwrap(), UnitQuaternion::identity());
}

#[test]
fn products_and_inverses_follow_the_matrices() {
    sample(|rng| {
        let (q, r) = (rotation(rng), rotation(rng));
        assert_near((q * r).to_matrix(), (q.to_matrix() * r.to_matrix()).eval(), 12.0);
        assert_eq!(q.inverse().to_matrix(), q.to_matrix().t());
        assert!((q.angle_to(q * r) - r.angle()).abs() <= 8.0 * EPS);
    });
}

#[test]
fn a_long_chain_of_products_keeps_unit_length() {
    let step = UnitQuaternion::from_axis_angle(vector![1f32, 2.0, 3.0], 0.01).unwrap();
    let mut q = UnitQuaternion::identity();
    (0..50_000).for_each(|_| q *= step);
    assert!((Vector4::from(q.to_xyzw()).norm() - 1.0).abs() <= 2.0 * f32::EPSILON);
}

#[test]
fn any_column_can_be_rotated_and_nothing_allocates() {
    let (half_turn, m) =
        (UnitQuaternion::from_xyzw(0.0, 0.0, 1.0, 0.0).unwrap(), dmatrix![1.0; 2.0; 3.0]);
    let allocations = count_allocations(|| {
        assert_eq!(
            [half_turn * &m, half_turn * m.col(0), half_turn * (&m * 1.0)],
            [vector![-1.0, -2.0, 3.0]; 3]
        );
        let q = UnitQuaternion::between(Vector3::unit(0), Vector3::unit(1))
            .unwrap()
            .slerp(half_turn, 0.5);
        assert!(
            (UnitQuaternion::from_matrix(q.to_matrix()).unwrap().to_euler().2 - 0.75 * PI).abs()
                <= 8.0 * EPS
        );
    });
    assert_eq!(allocations, 0);
    assert_eq!(
        panic_message(|| half_turn * m.head(2)),
        "cannot fit 2x1 into a matrix whose type is 3x1"
    );
}

#[test]
fn between_is_the_least_rotation_at_every_angle() {
    sample(|rng| {
        let from = direction(rng);
        let axis = from.cross(direction(rng)).normalize().unwrap();
        let near_half_turns = [1e-4, 1e-8, 1e-12, 1e-14, 3e-15, 1e-15, 0.0].map(|gap| PI - gap);
        for angle in [0.0, 1e-12, 1e-6, 1.0, 2.0].into_iter().chain(near_half_turns) {
            let to = (from * angle.cos() + axis.cross(from) * angle.sin()).normalize().unwrap();
            let q = UnitQuaternion::between((from * 1e200).eval(), (to * 3e-200).eval()).unwrap();
            assert_near(q * from, to, 12.0);
            assert!((q.angle() - angle).abs() <= 16.0 * EPS, "{} for {angle}", q.angle());
        }
    });
}

#[test]
fn opposite_vectors_give_a_half_turn() {
    let axes = [0, 1, 2].map(Vector3::unit);
    for from in axes.into_iter().chain([(vector![2.0, 3.0, 6.0] / 7.0).eval()]) {
        let q = UnitQuaternion::between(from, (-from).eval()).unwrap();
        assert_near(q * from, (-from).eval(), 4.0);
        assert_eq!(q.angle(), PI);
        assert_eq!(UnitQuaternion::between(from, from).unwrap(), UnitQuaternion::identity());
    }
}

#[test]
fn a_matrix_comes_back_also_near_a_half_turn() {
    let check = |axis, angle| {
        let matrix = rodrigues(axis, angle);
        assert_near(UnitQuaternion::from_matrix(matrix).unwrap().to_matrix(), matrix, 8.0);
    };
    (0..3).for_each(|k| check(Vector3::unit(k), PI));
    sample(|rng| {
        [0.0, 1e-9, 2.0, PI - 1e-9, PI].into_iter().for_each(|angle| check(direction(rng), angle));
        let q = rotation(rng);
        let printed = Matrix3::from_fn(|i, j| (q.to_matrix()[(i, j)] * 1e4).round() / 1e4);
        assert!(UnitQuaternion::from_matrix(printed).unwrap().angle_to(q) < 3e-4);
    });
}

#[test]
fn slerp_turns_steadily_the_short_way() {
    sample(|rng| {
        let (start, axis) = (rotation(rng), direction(rng));
        let after = |angle| UnitQuaternion::from_axis_angle(axis, angle).unwrap() * start;
        for (angle, short) in
            [(0.0, 0.0), (1e-10, 1e-10), (3.0, 3.0), (4.0, 4.0 - 2.0 * PI), (2.0 * PI, 0.0)]
        {
            for t in [0.0, 0.3, 1.0, -1.5] {
                assert!(start.slerp(after(angle), t).angle_to(after(short * t)) <= 16.0 * EPS);
            }
        }
    });
}

#[test]
fn input_with_no_rotation_is_refused() {
    let (x, zero, nan) = (Vector3::<f64>::unit(0), Vector3::zeros(), Vector3::filled(f64::NAN));
    assert_refused(UnitQuaternion::from_axis_angle(zero, 1.0), Degenerate, "an axis that is zero");
    assert_refused(UnitQuaternion::from_axis_angle(nan, 1.0), NonFinite, "axis");
    assert_refused(UnitQuaternion::from_axis_angle(x, f64::INFINITY), NonFinite, "angle");
    assert_refused(UnitQuaternion::between(zero, x), Degenerate, "from a vector");
    assert_refused(UnitQuaternion::between(x, nan), NonFinite, "to a vector");
    assert_refused(UnitQuaternion::from_xyzw(0.0, 0.0, 0.0, 0.0), Degenerate, "zero");
    let diagonal = |d: Vector3<f64>| {
        UnitQuaternion::from_matrix(Matrix3::from_fn(|i, j| f64::from(i == j) * d[i]))
    };
    assert_refused(diagonal(vector![1.0, 1.0, -1.0]), Degenerate, "mirrors");
    assert_refused(diagonal(vector![1.0, 1.01, 1.0]), Degenerate, "scales");
    assert_refused(diagonal(vector![1e200, 1e200, 1.0]), Degenerate, "scales");
    assert_refused(diagonal(nan), NonFinite, "not finite");
    let shear = matrix![1.0, 0.6, 0.0; 0.0, 0.8, 0.0; 0.0, 0.0, 1.0];
    assert_refused(UnitQuaternion::from_matrix(shear), Degenerate, "shears");
}

#[test]
fn nan_is_never_hidden() {
    let (lost, q) = (UnitQuaternion::from_euler(f64::NAN, 0.0, 0.0), UnitQuaternion::identity());
    let results = [
        lost,
        q.slerp(lost, 0.5),
        q.slerp(q, f64::NAN),
        UnitQuaternion::from_rotation_vector(vector![0.0, f64::INFINITY, 0.0]),
    ];
    for q in results {
        let (roll, pitch, yaw) = q.to_euler();
        let (axis, angle) = q.to_axis_angle();
        assert!(
            [roll, pitch, yaw, angle, axis[0], (q * Vector3::unit(0))[1]]
                .iter()
                .all(|x| x.is_nan()),
            "{q:?}"
        );
    }
}
