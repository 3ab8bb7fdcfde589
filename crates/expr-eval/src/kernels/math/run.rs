//! Takes a formula over a run of entries, at the level at hand.

use super::Function;
use super::constants::{Constants, Floats};
use super::exp::{Exp, Tanh};
use super::ln::Ln;
use super::pack::{Formula, Pack};
use super::trig::Wave;
use crate::cpu::Level;
use crate::simd::{Isa, Kernel, dispatch};

/// How many vectors go through a formula in step. More would spill from 16 registers.
const IN_STEP: usize = 4;

/// Stamps out the entry for one type. It is not generic, so it is compiled in this crate alone.
macro_rules! entry {
    ($name:ident, $float:ty) => {
        /// Replaces each value with `function` of it.
        #[inline(never)]
        pub fn $name(function: Function, values: &mut [$float], level: Level) {
            match function {
                Function::Exp => at_level(Exp, values, level),
                Function::Ln => at_level(Ln, values, level),
                Function::Tanh => at_level(Tanh, values, level),
                Function::Sin => at_level(Wave { cosine: false }, values, level),
                Function::Cos => at_level(Wave { cosine: true }, values, level),
            }
        }
    };
}

entry!(apply_f32, f32);
entry!(apply_f64, f64);

/// A formula, and the values that it replaces. It has no duties.
struct Run<'a, F, T>(F, &'a mut [T]);

impl<F: Formula, T: Constants> Kernel for Run<'_, F, T> {
    type Output = ();

    #[inline(always)]
    unsafe fn run<I: Isa>(self) {
        // SAFETY: the caller vouches that the CPU has `I`, whose vector this is.
        unsafe { run::<F, T::Vector<I>>(self.0, self.1) }
    }
}

#[inline(always)]
fn at_level<F: Formula, T: Constants>(formula: F, values: &mut [T], level: Level) {
    // SAFETY: `Run` has no duties.
    unsafe { dispatch(level, Run(formula, values)) }
}

/// Takes whole packs first, and then the rest a vector at a time.
///
/// # Safety
///
/// The CPU must have `V`.
#[inline(always)]
pub(super) unsafe fn run<F: Formula, V: Floats>(formula: F, values: &mut [V::Lane]) {
    let (mut at, mut left) = (values.as_mut_ptr(), values.len());
    // Packs of single lanes would gain little for their compile time.
    while const { V::LANES > 1 } && left >= IN_STEP * V::LANES {
        // SAFETY: the caller vouches for the CPU, and a whole pack is left.
        unsafe {
            formula.evaluate(Pack::<V, IN_STEP>::load(at)).store(at);
            at = at.add(IN_STEP * V::LANES);
        }
        left -= IN_STEP * V::LANES;
    }
    while left > 0 {
        let n = left.min(V::LANES);
        // SAFETY: the caller vouches for the CPU, `n` entries are left, and `1 <= n <= LANES`.
        unsafe {
            let x = match n {
                // A lone value was probably just written, and a masked load would wait for that.
                1 => V::splat(*at),
                _ if n == V::LANES => V::load(at),
                _ => V::load_first(at, n),
            };
            let Pack([result]) = formula.evaluate(Pack([x]));
            result.store_first(at, n);
            at = at.add(n);
        }
        left -= n;
    }
}
