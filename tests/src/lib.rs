//! Helpers that the tests share.

mod allocations;
#[cfg(doctest)]
mod docs;
mod guarded;
pub mod guide;
mod panics;
pub mod property;

pub use allocations::{Usage, count_allocations, measure_allocations};
use exprmat::SimdLevel;
use exprmat::testing::{Tuning, available_levels, with_level};
pub use guarded::{Guard, Guarded};
pub use panics::{panic_message, panic_message_here};

/// Runs `f` at every SIMD level that this CPU has, and prints which those are.
pub fn at_every_level(mut f: impl FnMut(SimdLevel)) {
    for level in available_levels() {
        println!("running at {level}");
        with_level(level, || f(level));
    }
}

/// Runs `f` at the widest level, which no other test can change meanwhile.
pub fn at_widest_level<R>(f: impl FnOnce() -> R) -> R {
    with_level(available_levels().last().expect("every CPU has the scalar level"), f)
}

/// Each row of the tuning table, and then the least and the greatest value of every threshold.
pub fn tunings() -> Vec<Tuning> {
    let extreme = |pick: fn(&[usize]) -> Option<&usize>| {
        let set = |row, knob: &exprmat::testing::Knob| knob.set(row, *pick(knob.choices).unwrap());
        Tuning::KNOBS.iter().fold(Tuning::ROWS[0], set)
    };
    [&Tuning::ROWS[..], &[extreme(<[_]>::first), extreme(<[_]>::last)]].concat()
}

/// Runs `f` on a stack of so many KiB. An overflow ends the process.
pub fn on_stack(kib: usize, f: impl FnOnce() + Send) {
    let thread = std::thread::Builder::new().stack_size(kib << 10);
    std::thread::scope(|scope| thread.spawn_scoped(scope, f).unwrap().join().unwrap());
}
