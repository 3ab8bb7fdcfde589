//! Measures errors in ULP, on seeded arguments and on those that are known to be hard.

use core::f64::consts::{FRAC_PI_2, LN_2, SQRT_2};
use std::vec::Vec;

use super::wide::{self, Wide, times_power_of_two};
use super::{FUNCTIONS, Route, Tested};
use crate::kernels::math::Function::{self, *};

/// The true value of a function, `value * 2^power`.
struct Truth {
    value: Wide,
    power: i32,
}

impl Truth {
    fn new<T: Tested>(function: Function, x: T) -> Self {
        let x: f64 = x.into();
        let (value, power) = match T::BITS {
            32 => (Wide(function.scalar(x), 0.0), 0),
            _ => wide::evaluate(function, x),
        };
        Self { value, power }
    }

    /// How far `y` is off, in units of the spacing of `T` at the true value.
    fn error<T: Tested>(&self, y: T) -> f64 {
        let Self { value: Wide(high, low), power } = *self;
        let rounded = T::nearest(times_power_of_two(high, power));
        if !y.is_finite() || !rounded.is_finite() {
            return if y == rounded { 0.0 } else { f64::INFINITY };
        }
        // A true value just under a power of two has the finer spacing, though `high` rounds up.
        let under = high != 0.0 && low != 0.0 && (low < 0.0) != (high < 0.0);
        let exponent = ((high.abs().to_bits() - u64::from(under)) >> 52) as i32 - 1023;
        let spacing = exponent.max(1 - T::BIAS as i32 - power) - T::FRACTION_BITS as i32;
        times_power_of_two((times_power_of_two(y.into(), -power) - high) - low, -spacing).abs()
    }
}

/// The worst error of one function on each route, and its argument.
struct Worst<T> {
    function: Function,
    routes: Vec<(Route, f64, T)>,
    count: usize,
}

impl<T: Tested> Worst<T> {
    fn new(function: Function, routes: &[Route]) -> Self {
        Self { function, routes: routes.iter().map(|&r| (r, 0.0, T::zero())).collect(), count: 0 }
    }

    fn measure(&mut self, arguments: &[T]) {
        let truths: Vec<_> = arguments.iter().map(|&x| Truth::new(self.function, x)).collect();
        for (route, worst, at) in &mut self.routes {
            let mut results = arguments.to_vec();
            route.apply(self.function, &mut results);
            for ((&x, y), truth) in arguments.iter().zip(results).zip(&truths) {
                let error = truth.error(y);
                if error > *worst {
                    (*worst, *at) = (error, x);
                }
                let bounded = matches!(self.function, Exp | Ln) || y.abs() <= T::one();
                assert!(bounded, "{}: {:?}({x:e}) gave {y:e}", route.name(), self.function);
            }
        }
        self.count += arguments.len();
    }

    fn report(&self) {
        for &(route, error, x) in &self.routes {
            let (bits, function, name, count) = (T::BITS, self.function, route.name(), self.count);
            std::println!("f{bits} {function:?} {name}: {error:.3} ULP at {x:e}, of {count}");
            assert!(error <= 3.0, "f{bits} {function:?}({x:e}) errs by {error} ULP at {name}");
        }
    }
}

/// A linear congruential generator, of which only the high bits are used.
struct Random(u64);

impl Random {
    fn between(&mut self, low: f64, high: f64) -> f64 {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        low + (high - low) * ((self.0 >> 11) as f64 / (1u64 << 53) as f64)
    }

    /// A positive number whose exponent is uniform in `low..high`.
    fn size(&mut self, low: f64, high: f64) -> f64 {
        times_power_of_two(self.between(1.0, 2.0), self.between(low, high).floor() as i32)
    }

    fn signed(&mut self, low: f64, high: f64) -> f64 {
        self.size(low, high).copysign(self.between(-1.0, 1.0))
    }

    /// An argument from one of five ranges.
    fn argument<T: Tested>(&mut self, function: Function, range: usize) -> T {
        let least = 1.0 - T::BIAS - T::FRACTION_BITS as f64;
        let angle = T::LARGEST_ANGLE;
        T::nearest(match (function, range) {
            (Ln, 0) => self.size(least, T::BIAS),
            (Ln, 1) => self.size(least, 3.0 - T::BIAS),
            (Ln, 2) => 1.0 + self.signed(-(T::FRACTION_BITS as f64), -1.0),
            (Ln, _) => self.size(-2.0, 2.0),
            (_, 0) => self.signed(least, 0.0),
            (_, 1) => self.signed(-30.0, 4.0),
            (Exp, 2) => self.between(-1.1, 1.1) * T::EXP_SATURATED,
            (Exp, 3) => -self.between(T::EXP_NORMAL, T::EXP_SATURATED),
            (Tanh, 2) => self.between(-25.0, 25.0),
            (Tanh, _) => self.signed(-6.0, 1.0),
            (Sin | Cos, 2) => self.between(-angle, angle),
            (Sin | Cos, 3) => {
                // Just off a multiple of π/2, where the reduction cancels.
                let quadrants = self.size(0.0, angle.log2()).round();
                quadrants * FRAC_PI_2 + self.signed(-40.0, 0.0)
            }
            _ => self.signed(-2.0, 4.0),
        })
    }
}

/// The arguments at which a kernel changes its way, or its result cancels, with their neighbours.
fn edges<T: Tested>(function: Function) -> Vec<T> {
    let (max, least): (f64, f64) = (T::max_value().into(), T::zero().step(4).into());
    let multiples = |unit: f64, count: u32| (1..=count).map(move |k| f64::from(k) * unit);
    let mut centres: Vec<f64> = match function {
        Exp => [
            T::EXP_NORMAL,
            T::EXP_SATURATED,
            max.ln(),
            T::LEAST_NORMAL.ln(),
            (least.ln() - 3.0 * LN_2),
        ]
        .into_iter()
        .chain(multiples(LN_2 / 2.0, 20))
        .collect(),
        Ln => std::vec![
            least,
            T::LEAST_NORMAL,
            0.5,
            SQRT_2 / 2.0,
            1.0,
            SQRT_2,
            2.0,
            T::max_value().step(-3).into()
        ],
        Tanh => multiples(LN_2 / 4.0, 120).chain([20.0]).collect(),
        Sin | Cos => multiples(FRAC_PI_2 / 2.0, 330).chain([T::LARGEST_ANGLE, 1e9]).collect(),
    };
    if matches!(function, Sin | Cos) && T::BITS == 32 {
        // The reference for `f32` holds at any size.
        centres.extend((13..128).map(|power| times_power_of_two(1.37, power)));
    }
    if function != Ln {
        centres.extend(centres.clone().iter().map(|x| -x));
    }
    centres.iter().flat_map(|&x| (-3..=3).map(move |steps| T::nearest(x).step(steps))).collect()
}

/// Measures the edges, and `rounds` times 256 seeded arguments from each range.
fn sweep<T: Tested>(function: Function, routes: &[Route], rounds: usize) -> Worst<T> {
    let (mut worst, mut random) = (Worst::new(function, routes), Random(1));
    worst.measure(&edges(function));
    for round in 0..5 * rounds {
        worst.measure(&[(); 256].map(|()| random.argument(function, round % 5)));
    }
    worst
}

#[test]
fn errors_are_within_three_ulp() {
    for function in FUNCTIONS {
        sweep::<f32>(function, &Route::all(), 8).report();
        sweep::<f64>(function, &Route::all(), 8).report();
    }
}

#[test]
fn errors_are_counted_in_the_spacing_at_the_true_value() {
    let truth = |high, low, power| Truth { value: Wide(high, low), power };
    assert_eq!(truth(1.5, 0.0, 0).error(1.5f32.step(4)), 4.0);
    assert_eq!(truth(1.0, -f64::EPSILON / 8.0, 7).error(128f64.step(1)), 2.25);
    assert_eq!(truth(1.25, 0.0, -1073).error(0f64.step(5)), 2.5);
    assert_eq!(truth(1.0, 0.0, 0).error(f64::NAN), f64::INFINITY);
}

/// The floats nearest to each multiple of π/2 that is reduced in vectors.
fn measure_all_quadrants<T: Tested>(worst: &mut Worst<T>) {
    let nearest = |k: u32| T::nearest(f64::from(k).mul_add(FRAC_PI_2, f64::from(k) * 6.123e-17));
    let last = (T::LARGEST_ANGLE / FRAC_PI_2) as u32;
    for first in (1..=last).step_by(1024) {
        worst.measure(&(first..=last.min(first + 1023)).map(nearest).collect::<Vec<_>>());
    }
}

#[test]
#[ignore = "takes a minute in a release build"]
fn long_sweep() {
    // The scalar level and the portable vectors repeat the arithmetic of SSE2, more slowly.
    let mut routes = Route::all();
    routes.pop();
    routes.drain(..1.min(routes.len() - 1));
    for function in FUNCTIONS {
        let mut single = sweep::<f32>(function, &routes, 2000);
        let mut double = sweep::<f64>(function, &routes, 5000);
        let (from, to): (f32, f32) = match function {
            Exp => (0.125, 104.0),
            Ln => (0.0625, 16.0),
            Tanh => (1.0 / 1024.0, 10.0),
            Sin | Cos => (0.25, 6400.0),
        };
        for first in (from.to_bits()..to.to_bits()).step_by(1024) {
            let arguments: [f32; 1024] = core::array::from_fn(|i| f32::from_bits(first + i as u32));
            single.measure(&arguments);
            if function == Exp {
                single.measure(&arguments.map(|x| -x));
            }
        }
        if matches!(function, Sin | Cos) {
            measure_all_quadrants(&mut double);
        }
        single.report();
        double.report();
    }
}
