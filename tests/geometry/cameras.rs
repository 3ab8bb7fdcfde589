//! View and projection matrices.

use std::f64::consts::PI;

use exprmat::ErrorKind::{Degenerate, NonFinite};
use exprmat::geometry::{DepthRange, Rigid3, look_at, orthographic, perspective, project_point};
use exprmat::prelude::*;

use crate::common::*;

const DEPTHS: [(DepthRange, f64, f64); 3] = [
    (DepthRange::ZeroToOne, 0.0, 1.0),
    (DepthRange::MinusOneToOne, -1.0, 1.0),
    (DepthRange::OneToZero, 1.0, 0.0),
];

#[test]
fn the_camera_looks_down_minus_z_with_y_up() {
    sample(|rng| {
        let (eye, sight, aside) = (entries(rng), direction(rng), direction(rng));
        for up in [aside, (sight + aside * 1e-11).eval()] {
            let view = look_at(eye, (eye + sight * 2.0).eval(), up).unwrap();
            let pose = Rigid3::from_matrix(view).unwrap();
            assert_near(pose.to_matrix(), view, 8.0);
            assert_near(project_point(view, eye), Vector3::zeros(), 4.0);
            assert_near(pose.transform_vector(sight), vector![0.0, 0.0, -1.0], 8.0);
            let up = pose.transform_vector(up);
            assert!(up.x().abs() <= 8.0 * EPS && up.y() > 0.0, "{up}");
        }
    });
    // From +x with z up, +y is to the right.
    let view = look_at(vector![5.0, 0.0, 0.0], Vector3::zeros(), Vector3::unit(2)).unwrap();
    assert_eq!(project_point(view, vector![0.0, 1.0, 2.0]), vector![1.0, 2.0, -5.0]);
}

#[test]
fn a_perspective_takes_the_frustum_to_the_cube() {
    let (fov, aspect, near, far) = (1.1f64, 1.5, 0.5, 40.0);
    let corner = |distance: f64| {
        (vector![-aspect * (fov / 2.0).tan(), (fov / 2.0).tan(), -1.0] * distance).eval()
    };
    for (depth, near_depth, far_depth) in DEPTHS {
        for (plane, distance) in [(far, far), (f64::INFINITY, 1e18)] {
            let projection = perspective(fov, aspect, near, plane, depth).unwrap();
            assert_near(
                project_point(projection, corner(near)),
                vector![-1.0, 1.0, near_depth],
                4.0,
            );
            assert_near(
                project_point(projection, corner(distance)),
                vector![-1.0, 1.0, far_depth],
                4.0,
            );
            assert_eq!(projection.row(3), matrix![0.0, 0.0, -1.0, 0.0]);
        }
    }
    // Reversed depth keeps its digits far away.
    let reversed = perspective(fov, aspect, 1.0, 1e12, DepthRange::OneToZero).unwrap();
    assert!((project_point(reversed, corner(5e11)).z() / 1e-12 - 1.0).abs() < 2e-12);
}

#[test]
fn an_orthographic_projection_takes_the_box_to_the_cube() {
    for (depth, near_depth, far_depth) in DEPTHS {
        let projection = orthographic(-1.0, 7.0, 600.0, 0.0, -2.0, 14.0, depth).unwrap();
        assert_near(
            project_point(projection, vector![-1.0, 600.0, 2.0]),
            vector![-1.0, -1.0, near_depth],
            2.0,
        );
        assert_near(
            project_point(projection, vector![7.0, 0.0, -14.0]),
            vector![1.0, 1.0, far_depth],
            2.0,
        );
    }
}

#[test]
fn a_4x4_is_16_adjacent_floats() {
    let model = Rigid3::from_translation(vector![7f32, 8.0, 9.0]).to_matrix();
    let floats: &[f32; 16] = model.as_cols_array();
    assert_eq!(floats[12..], [7.0, 8.0, 9.0, 1.0]);
    assert!(std::ptr::addr_eq(floats, &model) && size_of_val(&model) == size_of_val(floats));
}

#[test]
fn an_impossible_camera_is_refused() {
    let (origin, x, y) = (Vector3::<f64>::zeros(), Vector3::unit(0), Vector3::unit(1));
    assert_refused(look_at(x, x, y), Degenerate, "eye and target");
    assert_refused(look_at(Vector3::filled(f64::NAN), x, y), NonFinite, "eye and target");
    assert_refused(look_at(x, origin, origin), Degenerate, "up vector is zero");
    assert_refused(
        look_at(vector![0.1, 0.2, 0.3], origin, vector![-1.0, -2.0, -3.0]),
        Degenerate,
        "line of sight",
    );

    let depth = DepthRange::ZeroToOne;
    for ([fov, aspect, near, far], kind, cause) in [
        ([60.0, 1.0, 1.0, 2.0], Degenerate, "radians"),
        ([PI, 1.0, 1.0, 2.0], Degenerate, "angle of view"),
        ([0.0, 1.0, 1.0, 2.0], Degenerate, "angle of view"),
        ([1.0, 0.0, 1.0, 2.0], Degenerate, "aspect"),
        ([1.0, 1.0, 0.0, 2.0], Degenerate, "near"),
        ([1.0, 1.0, 2.0, 2.0], Degenerate, "near"),
        ([1.0, f64::INFINITY, 1.0, 2.0], NonFinite, "not finite"),
        ([1.0, 1.0, 1.0, f64::NAN], NonFinite, "not finite"),
        ([1e-320, 1.0, 1.0, 2.0], NonFinite, "overflows"),
    ] {
        assert_refused(perspective(fov, aspect, near, far, depth), kind, cause);
    }
    assert_refused(
        orthographic(0.0, 1.0, 3.0, 3.0, 0.0, 1.0, depth),
        Degenerate,
        "no width, height or depth",
    );
    assert_refused(
        orthographic(0.0, 1.0, 0.0, 1.0, 0.0, f64::INFINITY, depth),
        NonFinite,
        "not finite",
    );
}
