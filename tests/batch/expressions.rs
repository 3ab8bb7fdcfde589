//! The operators, on whole numbers so that every order of rounding gives the same result.

use std::sync::atomic::{AtomicUsize, Ordering};

use exprmat::ErrorKind;
use exprmat::batch::{Batch, Element, Operand};
use exprmat::geometry::Affine2;
use exprmat::prelude::*;
use exprmat::small::{Mat2, Vec2};

use crate::common::{everywhere, real, whole};

#[track_caller]
fn agrees<T: Element, const R: usize, const C: usize>(
    batch: &Batch<T, R, C>,
    len: usize,
    single: impl Fn(usize) -> SMatrix<T, R, C>,
) {
    assert_eq!(batch.to_vec(), (0..len).map(single).collect::<Vec<_>>());
}

fn operators<T: Element>() {
    everywhere(|len| {
        let ((f1, f), (p1, p)) = (whole::<T, 2, 3>(len, 1), whole::<T, 3, 3>(len, 2));
        let ((q1, q), two) = (whole::<T, 2, 2>(len, 3), real::<T>(2.0));
        let mut out = Batch::zeros(len);
        out.assign(&f * &p * f.t() + &q);
        agrees(&out, len, |k| (f1[k] * p1[k] * f1[k].t() + q1[k]).eval());

        out.assign(&q);
        out += -&q * two;
        out -= (&q - q.t()).t() / two;
        out *= two;
        out /= -two;
        agrees(&out, len, |k| (q1[k] + (q1[k].t() - q1[k]) / two).eval());
    });
}

#[test]
fn operators_act_item_by_item() {
    operators::<f32>();
    operators::<f64>();
}

#[test]
#[allow(clippy::op_ref)]
fn a_plain_matrix_serves_every_item_on_either_side() {
    let (h, r) = (matrix![1.0, 2.0, 0.0; -1.0, 3.0, 4.0], matrix![2.0, 1.0; 0.0, 5.0]);
    let (shift, by_rows) = (vector![1.0, -2.0], r.eval_as::<RowMajor>());
    everywhere(|len| {
        let ((p1, p), (q1, q)) = (whole::<f32, 3, 3>(len, 1), whole::<f32, 2, 2>(len, 2));
        let ((x1, x), (u1, u)) = (whole::<f32, 3, 1>(len, 3), whole::<f32, 2, 1>(len, 4));
        agrees(&(&h * &x + shift).eval(), len, |k| (h * x1[k] + shift).eval());
        agrees(&(shift - &h * &x).eval(), len, |k| (shift - h * x1[k]).eval());
        agrees(&(r * h * &x + r.t() * &u).eval(), len, |k| (r * h * x1[k] + r.t() * u1[k]).eval());
        agrees(&(&h * &p * h.t() + &q).eval(), len, |k| (h * p1[k] * h.t() + q1[k]).eval());
        agrees(&(&q * &by_rows - r.t()).eval(), len, |k| (q1[k] * r - r.t()).eval());
        agrees(&(2.0 * &q * (r * &q).t()).eval(), len, |k| (q1[k] * (r * q1[k]).t() * 2.0).eval());
        agrees(&(&u + r * (h * &x)).eval(), len, |k| (u1[k] + r * h * x1[k]).eval());
        let scaled = 3.0 * -(r * &u) * 5.0 / 2.0;
        agrees(&(shift + scaled).eval(), len, |k| (shift - r * u1[k] * 7.5).eval());

        let mut filled = q.clone();
        filled.assign(r);
        assert_eq!(filled, Batch::filled(len, r));
    });
}

#[test]
fn a_plain_part_is_computed_once() {
    let calls = AtomicUsize::new(0);
    let (m, (x1, x)) = (matrix![1.0, 2.0; 3.0, 4.0], whole::<f64, 2, 1>(100, 1));
    let counted = m.map(|entry| {
        calls.fetch_add(1, Ordering::Relaxed);
        -entry
    });
    agrees(&(counted * &x).eval(), 100, |k| (-m * x1[k]).eval());
    assert_eq!(calls.into_inner(), 4);
}

#[test]
fn a_function_takes_any_operand() {
    fn doubled<T: Element>(x: &Batch<T, 2, 1>, y: impl Operand<T, 2, 1>) -> Batch<T, 2, 1> {
        ((x + y) * real::<T>(2.0)).eval()
    }

    let x = Batch::filled(3, vector![1.0, 2.0]);
    assert_eq!(doubled(&x, &x - vector![0.0, 1.0]), Batch::filled(3, vector![4.0, 6.0]));
}

#[test]
fn an_empty_inner_size_gives_zeros() {
    let (a, b) = (Batch::<f64, 2, 0>::zeros(9), Batch::<f64, 0, 1>::zeros(9));
    assert_eq!((a * b).eval(), Batch::zeros(9));
}

#[test]
fn an_assignment_does_not_allocate() {
    let ((_, a), (_, mut out)) = (whole::<f32, 2, 2>(50, 1), whole::<f32, 2, 2>(50, 2));
    let m = matrix![1.0, 2.0; 3.0, 4.0];
    assert_eq!(exprmat_tests::count_allocations(|| out.assign(m * m * &a * a.t() + &a)), 0);
}

#[test]
fn an_update_reads_each_item_before_it_writes_it() {
    everywhere(|len| {
        let ((f1, f), (p1, mut p)) = (whole::<f32, 3, 3>(len, 1), whole::<f32, 3, 3>(len, 2));
        p.update(|p| &f * p.t() * p + p);
        agrees(&p, len, |k| (f1[k] * p1[k].t() * p1[k] + p1[k]).eval());

        let (before, longer) = (p.clone(), Batch::<f32, 3, 3>::zeros(len + 1));
        assert!(p.try_update(|p| p + &longer).is_err());
        assert_eq!(p, before);
    });
}

#[test]
fn parts_and_entrywise_products_are_lazy() {
    everywhere(|len| {
        let (a1, a) = whole::<f64, 3, 3>(len, 1);
        let squared = |k: usize| (a1[k] * a1[k]).eval();
        let mixed = a.col(2).cwise_mul((&a * &a).row(1).t()).cwise_div(vector![1.0, 2.0, 4.0]);
        agrees(&mixed.eval(), len, |k| {
            a1[k].col(2).cwise_mul(squared(k).row(1).t()).cwise_div(vector![1.0, 2.0, 4.0]).eval()
        });
        agrees(&a.fixed_block::<2, 1>(1, 2).eval(), len, |k| a1[k].fixed_block(1, 2).eval());
    });
    let message = exprmat_tests::panic_message(|| Batch::<f64, 3, 2>::new().col(2).eval());
    assert_eq!(message, "a 3x1 block at (0, 2) is out of range for items of 3x2");
}

#[test]
fn small_values_are_items_and_operands() {
    let (turn, up) = (Mat2::new(0.0, -1.0, 1.0, 0.0), Vec2::<f32>::Y);
    let mut points: Vec<_> = (0..21).map(|k| Vec2::new(k as f32, 2.0)).collect();
    let expected: Vec<_> = points.iter().map(|point| up - (turn * point + up * 3.0)).collect();
    let batch = Batch::from_slice(&points);
    assert_eq!(batch, points.iter().copied().collect());
    #[allow(clippy::op_ref)]
    (up - (&turn * &batch + up * 3.0)).eval().copy_to_slice(&mut points);
    assert_eq!(points, expected);
}

#[test]
fn lanes_past_the_last_item_reach_no_closure_and_no_sum() {
    everywhere(|len| {
        let (mut items, _) = whole::<f32, 2, 1>(len, 1);
        items.extend([vector![f32::NAN, f32::NAN]; 5]);
        let mut batch = Batch::from_slice(&items);
        batch.truncate(len);
        let mut calls = 0;
        let doubled = batch.map(|entry| {
            calls += 1;
            assert!(!entry.is_nan());
            entry * 2.0
        });
        assert_eq!(calls, 2 * len);
        agrees(&doubled, len, |k| (items[k] * 2.0).eval());
        assert_eq!(batch.sum(), items[..len].iter().sum::<Vector2<f32>>());
    });
}

#[test]
fn a_long_mean_keeps_its_digits() {
    let mean = Batch::filled(1_000_003, matrix![0.1_f32]).mean()[0];
    assert!((mean - 0.1).abs() < 0.1 * 16.0 * f32::EPSILON, "{mean}");
    assert!(Batch::<f32, 1, 1>::new().mean()[0].is_nan());
}

#[test]
fn threads_give_the_same_items_and_failures() {
    let (_, a) = whole::<f32, 2, 2>(140_001, 1);
    let work = || {
        let (mut inverse, failed) = a.inverse();
        inverse += &a;
        // NaN would make the two unequal.
        (inverse.map(|entry| entry.max(-99.0)), failed)
    };
    let shared = exprmat::parallel(work);
    assert!(shared.1.len() > 1000 && shared == work());
}

#[test]
fn items_are_put_together_from_parts() {
    everywhere(|len| {
        let ((x1, x), (y1, y)) = (whole::<f32, 2, 1>(len, 1), whole::<f32, 2, 1>(len, 2));
        let mut m = Batch::from_columns([&x - &y, &y - &x]);
        m.set_col(1, &y * 2.0);
        m.set_block(1, 0, x.row(0));
        let single = |k: usize| matrix![x1[k].x - y1[k].x, 2.0 * y1[k].x; x1[k].x, 2.0 * y1[k].y];
        agrees(&m, len, single);
        agrees(&(&m * m.diagonal().as_diagonal()).eval(), len, |k| {
            (single(k) * single(k).diagonal().as_diagonal()).eval()
        });
        agrees(&m.trace(), len, |k| matrix![single(k).trace()]);
        agrees(&x.norm_squared(), len, |k| matrix![x1[k].norm_squared()]);

        let pose = Affine2::new(matrix![1.0, 2.0; 3.0, 4.0], vector![5.0, 6.0]);
        agrees(&x.transformed_by(pose).eval(), len, |k| pose.transform_point(x1[k]));
    });
}

#[test]
fn a_plain_part_that_is_refused_gives_its_error() {
    let (points, mut out) = (Batch::filled(3, vector![1.0, 2.0]), Batch::zeros(3));
    let singular = matrix![1.0, 2.0; 2.0, 4.0];
    assert_eq!(out.try_assign(singular.inv() * &points).unwrap_err().kind(), ErrorKind::Singular);
    assert_eq!((&dvector![1.0] + &points).try_eval().unwrap_err().kind(), ErrorKind::Shape);
    assert_eq!(out, Batch::zeros(3));
}
