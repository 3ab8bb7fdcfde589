//! All that differs between the `f32` and the `f64` kernels.
//!
//! Each polynomial is listed from its constant term up. It is a weighted minimax fit: Lawson's
//! iteration on 600 Chebyshev points, against values computed to 50 digits. The coefficients were
//! rounded one at a time, lowest first, and the rest fitted again to absorb that rounding. The
//! comment on each gives the error of the fit alone, in ULP of the function's result.

use crate::simd::{Bits, Lane};

/// A vector of floats that the formulas can work on.
pub trait Floats: Bits<Lane: Constants> {}

impl<V: Bits<Lane: Constants>> Floats for V {}

/// The format of a float, and the numbers that the kernels need in it.
pub trait Constants: Lane {
    /// The width in bits.
    const BITS: u32;
    /// The number of stored bits in the significand.
    const FRACTION_BITS: u32;
    /// What the exponent field holds for 1.
    const BIAS: f64;
    /// `2^FRACTION_BITS`, from which up every float is an integer.
    const INTEGERS: f64 = (1u64 << Self::FRACTION_BITS) as f64;
    /// Adding this rounds a small number to an integer, and leaves that in the low bits.
    const ROUNDER: f64 = 1.5 * Self::INTEGERS;
    /// The least positive normal number.
    const LEAST_NORMAL: f64;

    /// Two parts of `ln 2`. The first is short enough to multiply exactly by any exponent.
    const LN_2: [Self; 2];
    /// Up to this size of argument, `exp` is a normal number.
    const EXP_NORMAL: f64;
    /// Beyond this size of argument, `exp` rounds to zero or infinity.
    const EXP_SATURATED: f64;
    /// `(exp(r) - 1) / r` for `|r| <= ln(2) / 2`, fitted for the error in `exp(r)`.
    const EXP: &[Self];
    /// `(exp(r) - 1 - r) / r²` on the same range, fitted for the error in `exp(r) - 1`.
    const EXP_M1: &[Self];
    /// `(2 atanh(s) - 2s) / s³` in powers of `s²`, for `|s| <= 3 - 2√2`.
    const LN: &[Self];

    /// Four parts of `π / 2`. The first three are short enough to multiply exactly by the number
    /// of quadrants in any angle up to `LARGEST_ANGLE`.
    const HALF_PI: [Self; 4];
    /// The largest angle that is reduced in vectors.
    const LARGEST_ANGLE: f64;
    /// `(sin(r) - r) / r³` in powers of `r²`, for `|r| <= π / 4`.
    const SIN: &[Self];
    /// `cos(r)` in powers of `r²`, on the same range.
    const COS: &[Self];
    /// The sine of any angle. It is not the platform's, since glibc's `cos` errs by 8 ULP at the
    /// hardest one.
    const SCALAR_SIN: fn(Self) -> Self;
    /// The cosine of any angle.
    const SCALAR_COS: fn(Self) -> Self;

    /// Rounds `value` to this type.
    fn nearest(value: f64) -> Self;
}

impl Constants for f32 {
    const BITS: u32 = 32;
    const FRACTION_BITS: u32 = 23;
    const BIAS: f64 = 127.0;
    const LEAST_NORMAL: f64 = f32::MIN_POSITIVE as f64;

    // 16 and 24 bits.
    const LN_2: [f32; 2] = [0.69314575, 1.4286068e-6];
    const EXP_NORMAL: f64 = 87.0;
    const EXP_SATURATED: f64 = 104.0;
    // 0.04
    const EXP: &[f32] = &[1.0, 0.4999999, 0.16666521, 0.0416689, 0.008368685, 0.0013788713];
    // 0.23
    const EXP_M1: &[f32] = &[0.49999997, 0.16666546, 0.041667435, 0.008366262, 0.0013870656];
    // 0.02
    const LN: &[f32] = &[0.66666776, 0.3997758, 0.29870918];

    // 12, 12, 12 and 24 bits.
    const HALF_PI: [f32; 4] = [1.5708008, -4.4535846e-6, -8.706138e-10, 6.223372e-14];
    const LARGEST_ANGLE: f64 = 6400.0;
    // 0.07
    const SIN: &[f32] = &[-0.16666654, 0.008332106, -0.00019507846];
    // Under 0.01
    const COS: &[f32] = &[1.0, -0.5, 0.041666646, -0.0013887301, 2.4430661e-5];
    const SCALAR_SIN: fn(f32) -> f32 = libm::sinf;
    const SCALAR_COS: fn(f32) -> f32 = libm::cosf;

    #[inline(always)]
    fn nearest(value: f64) -> f32 {
        value as f32
    }
}

impl Constants for f64 {
    const BITS: u32 = 64;
    const FRACTION_BITS: u32 = 52;
    const BIAS: f64 = 1023.0;
    const LEAST_NORMAL: f64 = f64::MIN_POSITIVE;

    // 42 and 53 bits.
    const LN_2: [f64; 2] = [0.6931471805598903, 5.497923018708371e-14];
    const EXP_NORMAL: f64 = 708.0;
    const EXP_SATURATED: f64 = 746.0;
    // 0.03
    const EXP: &[f64] = &[
        1.0,
        0.5000000000000008,
        0.16666666666666302,
        0.041666666666548696,
        0.008333333333557978,
        0.0013888888939615682,
        0.00019841269380865256,
        2.4801496660683543e-5,
        2.7557690325884412e-6,
        2.7629132572057933e-7,
        2.4969297773614675e-8,
    ];
    // Under 0.01
    const EXP_M1: &[f64] = &[
        0.5,
        0.16666666666666677,
        0.041666666666666685,
        0.008333333333321785,
        0.0013888888888892656,
        0.0001984126988536482,
        2.4801587282005648e-5,
        2.755724513882742e-6,
        2.7557326600560504e-7,
        2.5108688543399227e-8,
        2.0894856835144164e-9,
    ];
    // 0.02
    const LN: &[f64] = &[
        0.6666666666666734,
        0.3999999999941653,
        0.2857142874206961,
        0.22222198599471177,
        0.18183563199193997,
        0.15314074652817392,
        0.14795746855445638,
    ];

    // 30, 30, 30 and 53 bits.
    const HALF_PI: [f64; 4] = [
        1.5707963276654482,
        -8.705515692000731e-10,
        -3.503434396954818e-19,
        -1.1351118607522202e-28,
    ];
    const LARGEST_ANGLE: f64 = 1e7;
    // 0.04
    const SIN: &[f64] = &[
        -0.1666666666666663,
        0.008333333333321848,
        -0.00019841269829367828,
        2.7557313542704675e-6,
        -2.505073516435884e-8,
        1.5895483884372303e-10,
    ];
    // Under 0.01
    const COS: &[f64] = &[
        1.0,
        -0.5,
        0.041666666666666595,
        -0.0013888888888873303,
        2.480158728894696e-5,
        -2.75573141917696e-7,
        2.0875700704061004e-9,
        -1.1358443565369323e-11,
    ];
    const SCALAR_SIN: fn(f64) -> f64 = libm::sin;
    const SCALAR_COS: fn(f64) -> f64 = libm::cos;

    #[inline(always)]
    fn nearest(value: f64) -> f64 {
        value
    }
}
