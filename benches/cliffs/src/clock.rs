//! Times two sides in turn, and keeps the best time of each.

use std::time::Instant;

use crate::is_cliff;

/// The least that one batch of calls lasts, in nanoseconds.
const BATCH: f64 = 20e3;
/// A row that has taken this many nanoseconds gets no further round.
const PATIENCE: f64 = 10e6;

/// The nanoseconds that one call of `run(side)` takes, for the sides 0 (ours) and 1 (the loop).
/// Both must have run once, so that their memory is mapped.
///
/// Noise only ever adds time, so a row that looks like a cliff gets more rounds than the others.
pub fn race(run: &mut dyn FnMut(usize, u32)) -> [f64; 2] {
    if std::env::var_os("CLIFFS_HOLD").is_some() {
        hold(run);
    }
    let start = Instant::now();
    let (mut best, mut calls) = ([f64::INFINITY; 2], [1; 2]);
    for round in 1..=12 {
        for side in 0..2 {
            loop {
                let batch = Instant::now();
                run(side, calls[side]);
                let nanos = batch.elapsed().as_nanos() as f64;
                if nanos >= BATCH {
                    best[side] = best[side].min(nanos / f64::from(calls[side]));
                    break;
                }
                calls[side] *= 2;
            }
        }
        let spent = start.elapsed().as_nanos() as f64;
        let is_settled = !is_cliff(best[0], best[1]) && (round >= 4 || spent > 1e6);
        if round >= 2 && (is_settled || spent > PATIENCE) {
            break;
        }
    }
    best
}

/// Repeats our side for long enough that a profiler sees little else.
fn hold(run: &mut dyn FnMut(usize, u32)) {
    let (start, mut calls) = (Instant::now(), 1);
    while start.elapsed().as_millis() < 200 {
        run(0, calls);
        calls += calls / 4 + 1;
    }
}
