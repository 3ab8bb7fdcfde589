//! The sine and the cosine.

use core::f64::consts::FRAC_2_PI;

use num_traits::Zero;

use super::constants::{Constants, Floats};
use super::pack::{Formula, Pack};

/// With `|x| = k π/2 + r`, the result is `±sin(r)` or `±cos(r)`, as the quadrant `k` says.
///
/// The two functions share one kernel, to halve its compile time.
pub struct Wave {
    /// Whether this is the cosine.
    pub cosine: bool,
}

impl Formula for Wave {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn evaluate<V: Floats, const N: usize>(&self, x: Pack<V, N>) -> Pack<V, N> {
        let (size, rounder) = (x.abs(), x.constant(V::Lane::ROUNDER));
        let rounded = size.mul_add(x.constant(FRAC_2_PI), rounder);
        let k = rounded - rounder;
        // Near a multiple of π/2 these steps cancel exactly, so `r` keeps its relative accuracy.
        let [first, second, third, fourth] = V::Lane::HALF_PI;
        let r = k.mul_add(x.splat(-second), k.mul_add(x.splat(-first), size));
        let r = k.mul_add(x.splat(-fourth), k.mul_add(x.splat(-third), r));

        let square = r * r;
        let sin = square.polynomial(V::Lane::SIN).mul_add(square * r, r);
        let cos = square.polynomial(V::Lane::COS);

        // The cosine is the sine one quadrant on. The quadrant's lowest bit picks the polynomial,
        // and the next one the sign.
        let (ahead, kept_sign) = if self.cosine { (1.0, 0.0) } else { (0.0, -0.0) };
        let quadrant = rounded + x.constant(ahead);
        let odd = rounder.less(quadrant & x.constant(V::Lane::ROUNDER + 1.0));
        let result = odd.select(cos, sin) ^ (quadrant << (V::Lane::BITS - 2)).sign();
        let result = result ^ (x & x.constant(kept_sign));
        if x.within(V::Lane::LARGEST_ANGLE) {
            return result;
        }

        let scalar = if self.cosine { V::Lane::SCALAR_COS } else { V::Lane::SCALAR_SIN };
        let [mut angles, mut results] = [[[V::Lane::zero(); 16]; N]; 2];
        let (angles, results) = (angles.as_flattened_mut(), results.as_flattened_mut());
        // SAFETY: `x` proves the CPU, and each of the `N` vectors has at most 16 lanes.
        unsafe {
            x.store(angles.as_mut_ptr());
            result.store(results.as_mut_ptr());
            redo_huge(scalar, &angles[..N * V::LANES], results);
            Pack::load(results.as_ptr())
        }
    }
}

/// Replaces the results of huge and infinite angles with those of `scalar`.
#[cold]
#[inline(never)]
fn redo_huge<T: Constants>(scalar: fn(T) -> T, angles: &[T], results: &mut [T]) {
    for (&angle, result) in angles.iter().zip(results) {
        if angle.abs() > T::nearest(T::LARGEST_ANGLE) {
            *result = scalar(angle);
        }
    }
}
