//! Every level against the reference, on special values, and at every length.

mod sweep;
mod wide;

use std::string::{String, ToString};
use std::vec::Vec;

use super::Function::{self, *};
use super::constants::{Constants, Floats};
use super::run::run;
use super::{apply, exp, ln, trig};
use crate::cpu::{Level, available_levels, with_level};
use crate::simd::{Isa, Portable512};

const FUNCTIONS: [Function; 5] = [Exp, Ln, Tanh, Sin, Cos];

/// What the tests need of `f32` and `f64`.
trait Tested: Constants + Into<f64> + core::fmt::LowerExp {
    type Widest: Floats<Lane = Self>;

    fn bits(self) -> u64;

    /// The float with the low bits of `bits`.
    fn with_bits(bits: u64) -> Self;

    /// The float `steps` places further from zero.
    fn step(self, steps: i64) -> Self {
        Self::with_bits(self.bits().wrapping_add_signed(steps))
    }

    /// Whether the bits are equal, or both are NaN.
    fn same(self, other: Self) -> bool {
        self.bits() == other.bits() || (self.is_nan() && other.is_nan())
    }
}

impl Tested for f32 {
    type Widest = <Portable512 as Isa>::F32;

    fn bits(self) -> u64 {
        self.to_bits().into()
    }

    fn with_bits(bits: u64) -> Self {
        Self::from_bits(bits as u32)
    }
}

impl Tested for f64 {
    type Widest = <Portable512 as Isa>::F64;

    fn bits(self) -> u64 {
        self.to_bits()
    }

    fn with_bits(bits: u64) -> Self {
        Self::from_bits(bits)
    }
}

/// A way to run the kernels: a level of this CPU, or else arrays as wide as AVX-512.
#[derive(Clone, Copy)]
struct Route(Option<Level>);

impl Route {
    fn all() -> Vec<Self> {
        let levels = available_levels().map(|level| Self(Some(with_level(level, Level::current))));
        levels.chain([Self(None)]).collect()
    }

    fn name(self) -> String {
        self.0.map_or("portable512".into(), |level| level.get().to_string())
    }

    fn apply<T: Tested>(self, function: Function, values: &mut [T]) {
        if let Some(level) = self.0 {
            return apply(function, values, level);
        }
        // SAFETY: every CPU has the portable vectors.
        unsafe {
            match function {
                Exp => run::<_, T::Widest>(exp::Exp, values),
                Ln => run::<_, T::Widest>(ln::Ln, values),
                Tanh => run::<_, T::Widest>(exp::Tanh, values),
                Sin => run::<_, T::Widest>(trig::Wave { cosine: false }, values),
                Cos => run::<_, T::Widest>(trig::Wave { cosine: true }, values),
            }
        }
    }

    fn one<T: Tested>(self, function: Function, x: T) -> T {
        let mut value = [x];
        self.apply(function, &mut value);
        value[0]
    }
}

/// More entries than two of the widest packs hold.
const LONG: usize = 131;

fn check_exact_results<T: Tested>() {
    let (zero, one, infinity, nan) = (T::zero(), T::one(), T::infinity(), T::nan());
    let (least, max) = (zero.step(1), T::max_value());
    let mut cases = std::vec![
        (Exp, infinity, infinity),
        (Exp, max, infinity),
        (Exp, T::nearest(710.0), infinity),
        (Exp, -infinity, zero),
        (Exp, -max, zero),
        (Exp, T::nearest(-745.5), zero),
        (Exp, least.ln(), least),
        (Ln, one, zero),
        (Ln, zero, -infinity),
        (Ln, -zero, -infinity),
        (Ln, infinity, infinity),
    ];
    cases.extend([least, T::min_positive_value(), one, max, infinity].map(|x| (Ln, -x, nan)));
    for sign in [one, -one] {
        for x in [zero, least, T::min_positive_value(), T::nearest(1e-20)].map(|x| x * sign) {
            cases.extend([(Exp, x, one), (Tanh, x, x), (Sin, x, x), (Cos, x, one)]);
        }
        cases.extend([T::nearest(20.0), max, infinity].map(|x| (Tanh, x * sign, sign)));
        cases.extend([(Sin, infinity * sign, nan), (Cos, infinity * sign, nan)]);
    }
    // The payload of a NaN goes through the integer steps, and must not turn it into a number.
    for x in [nan, -nan, nan.step(1), nan.step(0x5a5), infinity.step(1), T::with_bits(u64::MAX)] {
        cases.extend(FUNCTIONS.map(|function| (function, x, nan)));
    }
    for route in Route::all() {
        for &(function, x, expected) in &cases {
            let mut values = [x; LONG];
            route.apply(function, &mut values);
            for y in values {
                assert!(y.same(expected), "{}: {function:?}({x:e}) gave {y:e}", route.name());
            }
        }
    }
}

#[test]
fn special_values_give_exact_results() {
    check_exact_results::<f32>();
    check_exact_results::<f64>();
}

#[test]
fn huge_angles_are_reduced_exactly() {
    // The second is within 5e-19 of a multiple of π/2.
    for (x, sin, cos) in [
        (1e22, -0.8522008497671888, 0.523214785395139),
        (5.319372648326541e255, 1.0, -4.687165924254628e-19),
        (f64::MAX, 0.004961954789184062, -0.9999876894265599),
    ] {
        for route in Route::all() {
            for (function, x, expected) in [(Sin, x, sin), (Sin, -x, -sin), (Cos, -x, cos)] {
                let y = route.one(function, x);
                let near = (y / expected - 1.0).abs() <= 2.0 * f64::EPSILON;
                assert!(near, "{}: {function:?}({x:e}) gave {y:e}", route.name());
            }
        }
    }
}

fn check_lengths_and_neighbours<T: Tested>() {
    let ordinary: [T; LONG] = core::array::from_fn(|i| T::nearest(0.01 + 0.173 * i as f64));
    let awkward = [f64::NAN, f64::INFINITY, -1e30, 0.0, -100.0, -720.0].map(T::nearest);
    for route in Route::all() {
        for function in FUNCTIONS {
            let context = std::format!("{}: {function:?}", route.name());
            let alone = ordinary.map(|x| route.one(function, x));
            for len in 0..LONG {
                let (mut values, mut expected) = (ordinary, ordinary);
                route.apply(function, &mut values[1..=len]);
                expected[1..=len].copy_from_slice(&alone[1..=len]);
                assert_eq!(values.map(T::bits), expected.map(T::bits), "{context}, length {len}");
            }
            for at in 0..LONG {
                let (mut values, mut expected) = (ordinary, alone);
                values[at] = awkward[at % awkward.len()];
                expected[at] = route.one(function, values[at]);
                route.apply(function, &mut values);
                let same = values.iter().zip(expected).all(|(y, expected)| y.same(expected));
                assert!(same, "{context}, with an awkward value at {at}");
            }
        }
    }
}

#[test]
fn results_ignore_length_position_and_neighbours() {
    check_lengths_and_neighbours::<f32>();
    check_lengths_and_neighbours::<f64>();
}
