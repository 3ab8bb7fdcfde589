//! `exp` and `tanh`, which share the reduction `x = k ln 2 + r`.

use core::f64::consts::LOG2_E;

use super::constants::{Constants, Floats};
use super::pack::{Formula, Pack};

/// Splits `x` into `k ln 2 + r` with `|r|` at most about `ln(2) / 2`. Returns `k + ROUNDER`, and `r`.
#[cfg_attr(not(debug_assertions), inline(always))]
fn reduce<V: Floats, const N: usize>(x: Pack<V, N>) -> (Pack<V, N>, Pack<V, N>) {
    let [high, low] = V::Lane::LN_2;
    let rounder = x.constant(V::Lane::ROUNDER);
    let rounded = x.mul_add(x.constant(LOG2_E), rounder);
    let k = rounded - rounder;
    (rounded, k.mul_add(x.splat(-low), k.mul_add(x.splat(-high), x)))
}

/// `x 2^k`, given `k` in the low bits of `rounded`. Both `x` and the result must be normal.
#[cfg_attr(not(debug_assertions), inline(always))]
fn scale<V: Floats, const N: usize>(x: Pack<V, N>, rounded: Pack<V, N>) -> Pack<V, N> {
    x.add_bits(rounded << V::Lane::FRACTION_BITS)
}

/// `exp(r)` for a reduced argument.
#[cfg_attr(not(debug_assertions), inline(always))]
fn exp_reduced<V: Floats, const N: usize>(r: Pack<V, N>) -> Pack<V, N> {
    r.polynomial(V::Lane::EXP).mul_add(r, r.constant(1.0))
}

/// `exp(x) = 2^k exp(r)`.
pub struct Exp;

impl Formula for Exp {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn evaluate<V: Floats, const N: usize>(&self, x: Pack<V, N>) -> Pack<V, N> {
        if x.within(V::Lane::EXP_NORMAL) {
            let (rounded, r) = reduce(x);
            return scale(exp_reduced(r), rounded);
        }
        let (zero, one) = (x.constant(0.0), x.constant(1.0));
        // Lanes that come to zero are masked, not computed: underflow is slow on many CPUs.
        let vanishes = x.less(x.constant(-V::Lane::EXP_SATURATED));
        let (rounded, r) = reduce(vanishes.select(zero, x.at_most(V::Lane::EXP_SATURATED)));
        // `2^k` may be out of range, but its two halves are not. The first product is exact, and
        // the second rounds only to a subnormal or to infinity.
        let rounder = x.constant(V::Lane::ROUNDER);
        let half = (rounded - rounder).mul_add(x.constant(0.5), rounder);
        let result = exp_reduced(r) * scale(one, half) * scale(one, rounded.sub_bits(half));
        vanishes.select(zero, result)
    }
}

/// `tanh|x| = (1 - e) / (1 + e)`, where `e = exp(-2|x|)`.
pub struct Tanh;

impl Tanh {
    /// From here on, `tanh` rounds to 1 in both types.
    const SATURATED: f64 = 20.0;
}

impl Formula for Tanh {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn evaluate<V: Floats, const N: usize>(&self, x: Pack<V, N>) -> Pack<V, N> {
        let one = x.constant(1.0);
        let (rounded, r) = reduce(x.abs().at_most(Self::SATURATED) * x.constant(-2.0));
        // `e` is kept as `power + rest`, so that `1 - e` loses nothing when `x` is small.
        let power = scale(one, rounded);
        let rest = power * r.polynomial(V::Lane::EXP_M1).mul_add(r * r, r);
        ((one - power - rest) / (one + power + rest)) | x.sign()
    }
}
