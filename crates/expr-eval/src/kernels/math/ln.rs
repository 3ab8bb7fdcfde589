//! The natural logarithm.

use core::f64::consts::FRAC_1_SQRT_2;

use super::constants::{Constants, Floats};
use super::pack::{Formula, Pack};

/// `ln(x) = k ln 2 + ln(m)`, where `x = 2^k m` and `√½ <= m < √2`.
pub struct Ln;

/// `ln(x 2^-shift)` for a positive normal `x` and a small whole `shift`.
#[cfg_attr(not(debug_assertions), inline(always))]
fn ln_shifted<V: Floats, const N: usize>(x: Pack<V, N>, shift: Pack<V, N>) -> Pack<V, N> {
    let (one, integers) = (x.constant(1.0), x.constant(V::Lane::INTEGERS));
    // The offset carries into the exponent field just when the significand reaches √2.
    let offset = x.add_bits(one.sub_bits(x.constant(FRAC_1_SQRT_2)));
    let m = x.sub_bits(offset & x.constant(f64::INFINITY)).add_bits(one);
    let biased = (offset >> V::Lane::FRACTION_BITS) | integers;
    let k = biased - (integers + x.constant(V::Lane::BIAS) + shift);

    // With `f = m - 1` and `s = f / (m + 1)`, `ln(m) = 2 atanh(s)` and `2s = f - sf`. So the
    // leading term is `f`, which is exact, and the rounding of `s` reaches only the correction.
    let f = m - one;
    let s = f / (m + one);
    let square = s * s;
    let correction = square.polynomial(V::Lane::LN) * square - f;
    let [high, low] = V::Lane::LN_2;
    k.mul_add(x.splat(high), s.mul_add(correction, k * x.splat(low)) + f)
}

impl Formula for Ln {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn evaluate<V: Floats, const N: usize>(&self, x: Pack<V, N>) -> Pack<V, N> {
        // One step down or up in the exponent field reaches the sign bit from an empty or a full
        // field, and a negative number keeps its sign in at least one of the two.
        let step = x.constant(V::Lane::LEAST_NORMAL);
        if !(x.sub_bits(step) | x.add_bits(step)).any_sign() {
            return ln_shifted(x, x.constant(0.0));
        }
        let (zero, infinity) = (x.constant(0.0), x.constant(f64::INFINITY));
        let subnormal = x.less(x.constant(V::Lane::LEAST_NORMAL));
        let normal = subnormal.select(x * x.constant(V::Lane::INTEGERS), x);
        let result = ln_shifted(normal, subnormal & x.constant(V::Lane::FRACTION_BITS as f64));
        // A set mask is a NaN. Infinity and NaN are their own logarithms.
        let result = zero.less(x).select(result, x.constant(f64::NEG_INFINITY) | x.less(zero));
        x.less(infinity).select(result, x)
    }
}
