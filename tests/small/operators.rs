//! Every operator gives a `Mat` again. Nothing here imports the prelude.

use std::ops::{Add, Mul, Sub};

use exprmat::small::{Mat, Mat2, Mat3, Mat4, Vec2, Vec3, Vec4, Vec6};
use exprmat::{Complex, Matrix2, Vector3};

const UP: Vec3<f32> = Vec3::new(0.0, 1.0, 0.0);

fn lerp<V>(a: V, b: V, t: f32) -> V
where
    V: Add<Output = V> + Sub<Output = V> + Mul<f32, Output = V> + Copy,
{
    a + (b - a) * t
}

#[test]
fn results_can_be_assigned_chosen_and_collected() {
    let mut v = Vec3::new(1.0, 2.0, 3.0);
    v = -v;
    v.x += 1.0;
    v += v.cross(UP) * 0.5;
    assert_eq!(v, Vec3::new(1.5, -2.0, -3.0));
    let either = |minus| if minus { v - UP } else { v + UP };
    let both: Vec<_> = [true, false].into_iter().map(either).collect();
    assert_eq!((both[0].y, both[1].y), (-3.0, -1.0));
    assert_eq!(lerp(both[0], both[1], 0.5), v);
    assert_eq!(both[0].lerp(both[1], 0.5), v);
    assert_eq!(both.iter().sum::<Vec3<f32>>(), 2.0 * v);
    assert_eq!(both[..0].iter().sum::<Vec3<f32>>(), Vec3::ZERO);
}

#[test]
#[allow(clippy::op_ref, clippy::needless_borrows_for_generic_args)]
fn operands_go_by_value_or_by_reference() {
    let (a, b) = (Mat2::<i32>::new(1, 2, 3, 4), Mat2::new(0, 1, -1, 5));
    assert_eq!([a + b, a + &b, &a + b, &a + &b], [Mat2::new(1, 3, 2, 9); 4]);
    assert_eq!([a - b, a - &b, &a - b, &a - &b], [Mat2::new(1, 1, 4, -1); 4]);
    assert_eq!([a * b, a * &b, &a * b, &a * &b], [Mat2::new(-2, 11, -4, 23); 4]);
    assert_eq!([a * 2, &a * 2, 2 * a, 2 * &a], [Mat2::new(2, 4, 6, 8); 4]);
    assert_eq!([a / -1, &a / -1, -a, -&a], [Mat2::new(-1, -2, -3, -4); 4]);
    assert_eq!([a.dot(b), a.dot(&b)], [19; 2]);
    assert_eq!([a, b].iter().product::<Mat2<i32>>(), a * b);
    assert_eq!([a; 0].into_iter().product::<Mat2<i32>>(), Mat2::IDENTITY);
}

#[test]
fn compound_assignments_may_read_their_destination() {
    let (mut m, k) = (Mat2::new(1, 2, 3, 4), Mat2::new(1, 0, 0, 2));
    m *= m;
    assert_eq!(m, Mat2::new(7, 10, 15, 22));
    m -= k * m.t();
    assert_eq!(m, Mat2::new(0, -5, -5, -22));
    m += &k;
    m *= 4;
    m /= 2;
    assert_eq!(m, Mat2::new(2, -10, -10, -40));
    let mut row = Mat::<i32, 1, 2>::new(1, 1);
    row *= &k;
    assert_eq!((row * Vec2::new(3, 4)).to_scalar(), 11);
}

#[test]
fn complex_entries_conjugate_where_the_lazy_types_do() {
    let (one, i) = (Complex::new(1.0, 0.0), Complex::<f64>::i());
    let v = i * Vec2::new(one, i);
    assert_eq!(v, Vec2::new(i, -one));
    assert_eq!((v.dot(v), (v.adjoint() * v).to_scalar()), (one * 2.0, one * 2.0));
    assert_eq!(((v.t() * v).to_scalar(), v.abs()), (Complex::ZERO, Vec2::ones()));
}

#[test]
fn constructors_and_constants_agree() {
    assert_eq!(Mat3::from_columns([Vec3::X, Vec3::Y, Vec3::Z]), Mat3::<i32>::identity());
    assert_eq!(Mat4::<f32>::IDENTITY.col(3), Vec4::W);
    assert_eq!(Mat::<u8, 2, 3>::IDENTITY, Mat::from_rows([[1, 0, 0], [0, 1, 0]]));
    assert_eq!(Mat2::from_cols([[1, 2], [3, 4]]), Mat2::new(1, 3, 2, 4));
    assert_eq!(Mat2::from_diagonal(Vec2::new(5, 6)), Mat2::new(5, 0, 0, 6));
    assert_eq!(Vec6::new(0, 0, 0, 0, 1, 0), Vec6::unit(4));
    assert_eq!([Vec2::default(), Vec2::zeros(), Vec2::filled(0)], [Vec2::ZERO; 3]);
}

#[test]
fn parts_are_read_and_written_in_place() {
    let mut m = Mat::<usize, 3, 4>::from_fn(|i, j| 10 * i + j);
    assert_eq!((m.col(1), m.row(2).t()), (Vec3::new(1, 11, 21), Vec4::new(20, 21, 22, 23)));
    assert_eq!(m.fixed_block(1, 2), Mat2::new(12, 13, 22, 23));
    assert_eq!(m.fixed_cols::<3>(1).diagonal(), Vec3::new(1, 12, 23));
    assert_eq!((m.fixed_rows::<1>(1), m.fixed_cols::<3>(0).trace()), (m.row(1), 33));
    m.set_row(0, Vec4::filled(7).t());
    m.set_col(0, Vec3::filled(8));
    m.set_block(1, 2, Mat2::new(1, 2, 3, 4));
    m[(2, 1)] = 9;
    assert_eq!(m, Mat::from_rows([[8, 7, 7, 7], [8, 11, 1, 2], [8, 9, 3, 4]]));
}

#[test]
#[should_panic(expected = "3x3")]
fn a_block_out_of_range_panics() {
    Mat3::<f32>::zeros().set_block(2, 2, Mat2::ZERO);
}

#[test]
fn entries_are_mapped_and_reduced() {
    let (v, w) = (Vec3::new(3.0, -4.0, 12.0), Vec3::new(1.0, 2.0, 4.0));
    assert_eq!([v.sum(), v.product(), v.min(), v.max()], [11.0, -144.0, -4.0, 12.0]);
    assert_eq!([v.norm(), v.norm_squared(), v.norm_l1(), v.norm_max()], [13.0, 169.0, 19.0, 12.0]);
    assert_eq!((v.abs().cast(), w.xy().mean()), (Vec3::new(3, 4, 12), 1.5));
    assert_eq!([v.cwise_mul(w), v.zip_map(w, |a, b| a * b)], [Vec3::new(3.0, -8.0, 48.0); 2]);
    assert_eq!(v.cwise_div(w), Vec3::new(3.0, -2.0, 3.0));
    assert_eq!(v.clamp(w, w * 2.0), Vec3::new(2.0, 2.0, 8.0));
    assert!(v.is_finite() && !v.map(f64::sqrt).is_finite() && v.map(f64::sqrt).max().is_nan());
    assert!(v.approx_eq(v * 1.01, 0.02, 0.0) && !v.approx_eq(v * 1.01, 0.0, 0.02));
}

#[test]
fn it_converts_to_the_lazy_types_and_back() {
    let v = Vec3::new(1.0f32, 2.0, 3.0);
    let lazy: Vector3<f32> = v.into();
    assert_eq!(Vec3::from(*v + lazy), Vec3::from(lazy) * 2.0);
    assert_eq!(<[f32; 3]>::from(v), v.as_slice());
    assert!(Vec3::<f32>::try_from(&v.as_slice()[1..]).is_err());
    assert_eq!((size_of::<Vec3<f32>>(), align_of::<Mat3<f32>>()), (12, 4));
    let m = Matrix2::new(1.0, 2.5, 3.0, 4.0);
    assert_eq!(format!("{:.2}", Mat::from(m)), format!("{m:.2}"));
}
