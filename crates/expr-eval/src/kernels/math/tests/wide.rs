//! The reference: each function in double-double arithmetic, good to better than 2^-80.
//!
//! It sums plain Taylor series, and shares no constant with the kernels.

use core::f64::consts::{FRAC_PI_2, LN_2};
use core::ops::{Add, Div, Mul, Neg, Sub};

use crate::kernels::math::Function;

const LN_2_PARTS: [f64; 3] = [LN_2, 2.3190468138462996e-17, 5.707708438416212e-34];
const HALF_PI_PARTS: [f64; 3] = [FRAC_PI_2, 6.123233995736766e-17, -1.4973849048591698e-33];

/// The sum of two doubles, the second within the rounding error of the first.
#[derive(Clone, Copy, Debug)]
pub struct Wide(pub f64, pub f64);

const ONE: Wide = Wide(1.0, 0.0);

fn wide(x: f64) -> Wide {
    Wide(x, 0.0)
}

fn exact_sum(a: f64, b: f64) -> Wide {
    let sum = a + b;
    let from_b = sum - a;
    Wide(sum, (a - (sum - from_b)) + (b - from_b))
}

fn exact_product(a: f64, b: f64) -> Wide {
    Wide(a * b, a.mul_add(b, -(a * b)))
}

impl Add for Wide {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let (high, low) = (exact_sum(self.0, other.0), exact_sum(self.1, other.1));
        let sum = exact_sum(high.0, high.1 + low.0);
        exact_sum(sum.0, sum.1 + low.1)
    }
}

impl Neg for Wide {
    type Output = Self;

    fn neg(self) -> Self {
        Self(-self.0, -self.1)
    }
}

impl Sub for Wide {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Wide {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let product = exact_product(self.0, other.0);
        exact_sum(product.0, product.1 + self.0 * other.1 + self.1 * other.0)
    }
}

impl Div for Wide {
    type Output = Self;

    fn div(self, other: Self) -> Self {
        let guess = self.0 / other.0;
        exact_sum(guess, (self - other * wide(guess)).0 / other.0)
    }
}

/// `x 2^k`, also where `2^k` itself is out of range.
pub fn times_power_of_two(x: f64, k: i32) -> f64 {
    let power = |k: i32| f64::from_bits(((1023 + k) as u64) << 52);
    x * power(k / 2) * power(k - k / 2)
}

/// Splits `x` into a whole number of periods and what is left.
fn reduce(x: f64, period: [f64; 3]) -> (i64, Wide) {
    let k = (x / period[0]).round();
    let rest = period.iter().fold(wide(x), |rest, &part| rest - exact_product(k, part));
    (k as i64, rest)
}

/// Sums a series whose term `n`, from 1, is the one before times `factor / divisor(n)`.
fn series(first: Wide, factor: Wide, divisor: impl Fn(f64) -> f64) -> Wide {
    let (mut sum, mut term, mut n) = (first, first, 1.0);
    while term.0.abs() > 1e-26 * sum.0.abs() {
        term = term * factor / wide(divisor(n));
        (sum, n) = (sum + term, n + 1.0);
    }
    sum
}

/// `k` and `m` such that `exp(x) = 2^k (1 + m)`.
fn exp_parts(x: f64) -> (i32, Wide) {
    let (k, r) = reduce(x, LN_2_PARTS);
    (k as i32, series(r, r, |n| n + 1.0))
}

fn ln(x: f64) -> Wide {
    // `ln(x) = guess + ln(1 + d)`, where `1 + d = x exp(-guess)` and `d` is tiny.
    let guess = x.ln();
    let (k, m) = exp_parts(-guess);
    let scaled = wide(times_power_of_two(x, k));
    let d = scaled - ONE + scaled * m;
    wide(guess) + d - wide(d.0 * d.0 / 2.0)
}

fn tanh(x: f64) -> Wide {
    let (k, m) = exp_parts(2.0 * x.clamp(-40.0, 40.0));
    let power = wide(times_power_of_two(1.0, k));
    let exp_m1 = power - ONE + power * m;
    exp_m1 / (exp_m1 + wide(2.0))
}

fn sin(x: f64, quadrants_on: i64) -> Wide {
    let (k, r) = reduce(x, HALF_PI_PARTS);
    let quadrant = k + quadrants_on;
    let size = if quadrant & 1 == 0 {
        series(r, -(r * r), |n| 2.0 * n * (2.0 * n + 1.0))
    } else {
        series(ONE, -(r * r), |n| 2.0 * n * (2.0 * n - 1.0))
    };
    if quadrant & 2 == 0 { size } else { -size }
}

/// `function(x)` as a value and a power of two to multiply it by, so that underflow loses nothing.
/// The result must be finite and not zero, or nearly so, and an angle at most 2^30.
pub fn evaluate(function: Function, x: f64) -> (Wide, i32) {
    match function {
        Function::Exp => {
            let (k, m) = exp_parts(x);
            (ONE + m, k)
        }
        Function::Ln => (ln(x), 0),
        Function::Tanh => (tanh(x), 0),
        Function::Sin => (sin(x, 0), 0),
        Function::Cos => (sin(x, 1), 0),
    }
}

#[test]
fn agrees_with_values_computed_to_80_digits() {
    use Function::*;
    for (function, x, expected) in [
        (Exp, 1.5, Wide(4.4816890703380645, 3.0481759556536343e-16)),
        (Exp, -600.25, Wide(2.0641309109295095e-261, -2.1403995749322006e-280)),
        (Ln, 1e300, Wide(690.7755278982137, 2.3747660028800243e-14)),
        (Ln, 1.0009765625, Wide(0.0009760859730554589, -2.8791156534096714e-20)),
        (Tanh, 0.001, Wide(0.0009999996666668, 1.7800613799166557e-20)),
        (Tanh, 2.5, Wide(0.9866142981514303, -2.4529238788172874e-17)),
        (Sin, 355.0, Wide(-3.014435335948845e-5, 1.3012643991046347e-21)),
        (Cos, 45.553093477052, Wide(-6.189806365883577e-19, 5.558005016244944e-36)),
        (Cos, 1e7, Wide(-0.9072703861817396, 4.6438892062420537e-17)),
    ] {
        let (value, k) = evaluate(function, x);
        let error = (value * wide(times_power_of_two(1.0, k)) - expected).0 / expected.0;
        assert!(error.abs() < times_power_of_two(1.0, -80), "{function:?}({x}) is off by {error}");
    }
}
