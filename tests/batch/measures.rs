//! Norms, dot and cross products, and scaling.

use exprmat::batch::{Batch, Element};
use exprmat::prelude::*;

use crate::common::{assert_near, epsilon, everywhere, random, real, whole, wide};

#[test]
fn products_agree_with_single_vectors() {
    everywhere(|len| {
        let ((a1, a), (b1, b)) = (whole::<f32, 3, 1>(len, 1), whole::<f32, 3, 1>(len, 2));
        let (dots, up) = (a.dot(&b), vector![0.0, 1.0, 0.0]);
        let (crosses, scaled, sideways) = (a.cross(&b), a.scale(&dots), (&a - &b).cross(up));
        assert_eq!([dots.len(), crosses.len(), scaled.len(), sideways.len()], [len; 4]);
        for k in 0..len {
            let dot = a1[k].dot(b1[k]);
            assert_eq!(dots.get(k), Some(matrix![dot]));
            assert_eq!(crosses.get(k), Some(a1[k].cross(b1[k])));
            assert_eq!(scaled.get(k), Some((a1[k] * dot).eval()));
            assert_eq!(sideways.get(k), Some((a1[k] - b1[k]).cross(up)));
        }
    });
}

fn norms<T: Element>() {
    let (least, eps) = (T::min_positive_value(), epsilon::<T>());
    let scales = [T::one(), T::zero(), T::max_value() / real(2.0), least, least.sqrt(), T::one()];
    everywhere(|len| {
        let mut items = random::<T, 3, 1>(len, 1);
        items.iter_mut().zip(scales.iter().cycle()).for_each(|(item, &scale)| *item *= scale);
        let batch = Batch::from_slice(&items);
        let (norms, units) = (batch.norm(), batch.normalize_or_zero());
        assert_eq!((norms.len(), units.len()), (len, len));
        for (k, item) in items.iter().enumerate() {
            let norm = item.norm().to_f64().unwrap();
            let slack = 2.0 * eps * norm.max(least.to_f64().unwrap());
            assert_near(&wide(norms.get(k).unwrap()), &dmatrix![norm], slack);
            let unit = wide(units.get(k).unwrap());
            assert_near(&(&unit * norm).eval(), &wide(*item), 2.0 * slack);
            assert!((unit.norm() - if norm == 0.0 { 0.0 } else { 1.0 }).abs() <= 2.0 * eps);
        }
    });
}

#[test]
fn norms_neither_overflow_nor_underflow() {
    norms::<f32>();
    norms::<f64>();
}

#[test]
fn what_is_not_finite_stays_in_its_own_item() {
    let tiny = f32::from_bits(1);
    let items = [[f32::NAN, 0.0], [3.0, 4.0], [f32::INFINITY, 1.0], [3.0 * tiny, 4.0 * tiny]];
    let batch: Batch<f32, 2, 1> = items.iter().map(|&[x, y]| vector![x, y]).collect();
    let norms: Vec<f32> = batch.norm().iter().map(|norm| norm[0]).collect();
    assert!(norms[0].is_nan());
    assert_eq!(norms[1..], [5.0, f32::INFINITY, 5.0 * tiny]);
    let units = batch.normalize_or_zero().to_vec();
    assert_eq!([units[0], units[2]], [Vector2::zeros(); 2]);
    assert_eq!([units[1], units[3]], [vector![0.6, 0.8]; 2]);
}
