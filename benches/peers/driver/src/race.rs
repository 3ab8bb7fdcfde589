//! Times one row. The lanes take turns, so that a slow spell of the machine falls on all of them.

use std::time::{Duration, Instant};

use crate::Result;
use crate::heat::Heat;
use crate::options::Options;
use crate::workers::{Checked, Worker, Workers};

const MIN_ROUNDS: usize = 5;
const MAX_ROUNDS: usize = 25;

/// A run that takes this many seconds is a fair sample with no warm-up.
const SLOW: f64 = 0.1;

/// How a lane counts in its row.
#[derive(Clone, Copy, PartialEq)]
pub enum Side {
    Ours,
    Rival,
    /// A peer's spelling of a formula as it is written. It gets one sample, and is only shown.
    AsWritten,
}

/// Seconds for one evaluation of the formula, in each of one lane's samples.
pub struct Timing {
    pub name: String,
    pub side: Side,
    pub memory: Option<usize>,
    pub samples: Vec<f64>,
}

impl Timing {
    pub fn min(&self) -> f64 {
        self.samples.iter().copied().fold(f64::INFINITY, f64::min)
    }

    pub fn median(&self) -> f64 {
        let mut sorted = self.samples.clone();
        sorted.sort_by(f64::total_cmp);
        sorted[sorted.len() / 2]
    }
}

/// Where a lane is, and how many runs make one of its samples.
struct Entrant {
    worker: usize,
    lane: usize,
    runs: u64,
}

/// The timings of every lane, or `None` if our worker was built without this row.
pub fn race(row: &Heat, workers: &mut Workers, options: &Options) -> Result<Option<Vec<Timing>>> {
    let (sample_seconds, budget) = match options.sweep {
        true => (0.0005, Duration::from_millis(80)),
        false => (0.002, Duration::from_millis(600)),
    };
    let count = row.count as f64;
    let (our_role, peer_role) = row.contest.roles();
    let (mut entrants, mut timings) = (Vec::new(), Vec::new());
    for (index, worker) in workers.0.iter_mut().enumerate() {
        if worker.role != our_role && Some(worker.role) != peer_role {
            continue;
        }
        let lanes = worker.prepare(row)?;
        if lanes.is_empty() && worker.role == our_role {
            return Ok(None);
        }
        for (lane, Checked { name, seconds, memory }) in lanes.into_iter().enumerate() {
            let side = match worker.role == our_role {
                // Where we race ourselves, the lanes after the first are its rivals.
                true if lane == 0 || !row.contest.is_against_ourselves() => Side::Ours,
                false if name.ends_with("(as written)") => Side::AsWritten,
                _ => Side::Rival,
            };
            // A small case's first run can be slow only because its code had to be loaded.
            let large = row.case.is_some_and(|case| case.size.m.max(case.size.n) >= 200);
            let seconds = if large && seconds > SLOW { seconds } else { estimate(worker, lane)? };
            let runs = (sample_seconds / seconds).ceil() as u64;
            // A very slow lane's estimate may be all the time it deserves.
            let is_sample = seconds > SLOW || side == Side::AsWritten;
            let samples = if is_sample { vec![seconds / count] } else { Vec::new() };
            entrants.push(Entrant { worker: index, lane, runs });
            timings.push(Timing { name, side, memory, samples });
        }
    }
    if timings.iter().all(|timing| timing.side != Side::Rival) {
        return Err("no peer has a lane for this row".into());
    }

    let start = Instant::now();
    for round in 0..options.rounds.map_or(MAX_ROUNDS, usize::from) {
        if options.rounds.is_none() && round >= MIN_ROUNDS && start.elapsed() > budget {
            break;
        }
        for turn in 0..entrants.len() {
            let at = (turn + round) % entrants.len();
            if drops_out(&timings[at], &timings, options) {
                continue;
            }
            let Entrant { worker, lane, runs } = entrants[at];
            // The lane before has emptied the caches. Refill them, unless one run dwarfs that cost.
            let warm_up =
                if (0.02..f64::INFINITY).contains(&timings[at].min()) { 0 } else { runs / 4 + 1 };
            let seconds = workers.0[worker].time(lane, warm_up, runs)?;
            timings[at].samples.push(seconds / runs as f64 / count);
        }
    }
    Ok(Some(timings))
}

/// Roughly the seconds for one run.
fn estimate(worker: &mut Worker, lane: usize) -> Result<f64> {
    let mut runs = 1;
    loop {
        let seconds = worker.time(lane, 0, runs)?;
        if seconds > 1e-4 {
            return Ok(seconds / runs as f64);
        }
        runs *= 8;
    }
}

/// Whether a lane is so far behind the best rival that more samples would change nothing.
fn drops_out(timing: &Timing, all: &[Timing], options: &Options) -> bool {
    let rivals = all.iter().filter(|other| other.side == Side::Rival);
    let best = rivals.map(Timing::min).fold(f64::INFINITY, f64::min);
    let slow = !timing.samples.is_empty() && timing.min() > SLOW;
    let margin = match timing.side {
        Side::AsWritten => return true,
        Side::Ours if slow && options.rounds.is_none() => 10.0,
        Side::Rival if timing.samples.len() >= MIN_ROUNDS => 2.0,
        Side::Rival if slow => 3.0,
        _ => return false,
    };
    timing.min() > best * margin
}
