//! The scalars that properties run on, and random values of them.

use std::ops::{Add, Mul, Neg, Sub};

use exprmat::num_traits::{One, Zero};
use exprmat::{Complex, Scalar};
use fastrand::Rng;

/// A scalar that a property can draw.
pub trait Sample: Scalar + Neg<Output = Self> {
    /// A value that spoils any result that it reaches: NaN, where there is one.
    fn poison() -> Self;

    /// A value near `n`, with the traits of its type: it is not real if it can be complex, and does
    /// not commute if it need not.
    fn of(n: i32) -> Self;

    /// A value so small that sums of products of such values are exact.
    fn small(rng: &mut Rng) -> Self {
        Self::of(rng.i32(-2..=2))
    }

    /// Any value at all, if arithmetic on it cannot panic.
    fn rough(rng: &mut Rng) -> Self {
        Self::small(rng)
    }

    /// Whether the two differ in the sign of a zero.
    fn signs_differ(self, _other: Self) -> bool {
        false
    }

    /// Whether the two are equal, or both NaN.
    #[allow(clippy::eq_op)]
    fn matches(self, other: Self) -> bool {
        self == other || (self != self && other != other)
    }
}

macro_rules! float_samples {
    ($($type:ident)*) => {$(
        impl Sample for $type {
            fn poison() -> Self {
                Self::NAN
            }

            fn of(n: i32) -> Self {
                n as Self
            }

            fn rough(rng: &mut Rng) -> Self {
                let special = [0.0, Self::MIN_POSITIVE / 8.0, Self::MAX, Self::INFINITY, Self::NAN];
                let size = special.get(rng.usize(..64)).copied().unwrap_or_else(|| rng.$type() * 7.0);
                if rng.bool() { size } else { -size }
            }

            fn signs_differ(self, other: Self) -> bool {
                self == other && self.to_bits() != other.to_bits()
            }
        }

        impl Sample for Complex<$type> {
            fn poison() -> Self {
                Self::new($type::NAN, $type::NAN)
            }

            fn of(n: i32) -> Self {
                Self::new(n as $type, 1.0)
            }

            fn small(rng: &mut Rng) -> Self {
                Self::new($type::small(rng), $type::small(rng))
            }

            fn rough(rng: &mut Rng) -> Self {
                Self::new($type::rough(rng), $type::rough(rng))
            }

            fn signs_differ(self, other: Self) -> bool {
                self.re.signs_differ(other.re) || self.im.signs_differ(other.im)
            }
        }
    )*};
}

float_samples!(f32 f64);

impl Sample for i32 {
    fn poison() -> Self {
        1_000_003
    }

    fn of(n: i32) -> Self {
        n
    }
}

/// A user's scalar whose factors do not commute: a quaternion of integers modulo 2^16.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Skew([i16; 4]);

impl Add for Skew {
    type Output = Self;

    fn add(self, Self([e, f, g, h]): Self) -> Self {
        let Self([a, b, c, d]) = self;
        Self([a.wrapping_add(e), b.wrapping_add(f), c.wrapping_add(g), d.wrapping_add(h)])
    }
}

impl Neg for Skew {
    type Output = Self;

    fn neg(self) -> Self {
        self * Self([-1, 0, 0, 0])
    }
}

impl Sub for Skew {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self.add(-other)
    }
}

impl Mul for Skew {
    type Output = Self;

    fn mul(self, Self([e, f, g, h]): Self) -> Self {
        let Self([a, b, c, d]) = self;
        let (a, b, c, d) = (a as i64, b as i64, c as i64, d as i64);
        let (e, f, g, h) = (e as i64, f as i64, g as i64, h as i64);
        Self([
            (a * e - b * f - c * g - d * h) as i16,
            (a * f + b * e + c * h - d * g) as i16,
            (a * g - b * h + c * e + d * f) as i16,
            (a * h + b * g - c * f + d * e) as i16,
        ])
    }
}

impl Zero for Skew {
    fn zero() -> Self {
        Self([0; 4])
    }

    fn is_zero(&self) -> bool {
        self.0 == [0; 4]
    }
}

impl One for Skew {
    fn one() -> Self {
        Self([1, 0, 0, 0])
    }
}

impl Scalar for Skew {}

impl Sample for Skew {
    fn poison() -> Self {
        Self([10_007; 4])
    }

    fn of(n: i32) -> Self {
        Self([n as i16, 1, 0, 1])
    }

    fn small(rng: &mut Rng) -> Self {
        let [a, b, c, d] = rng.u32(..).to_le_bytes();
        Self([a.into(), b.into(), c.into(), d.into()])
    }
}
