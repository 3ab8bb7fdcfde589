//! Times one row. The lanes take turns, so that a slow spell of the machine falls on all of them.

use std::time::{Duration, Instant};

use crate::Result;
use crate::options::Options;
use crate::rows::{Contest, Row};
use crate::workers::{Worker, Workers};

const MIN_ROUNDS: usize = 5;
const MAX_ROUNDS: usize = 25;

/// Seconds for one evaluation of the formula, in each of one lane's samples.
pub struct Timing {
    pub name: String,
    pub ours: bool,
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
pub fn race(row: &Row, workers: &mut Workers, options: &Options) -> Result<Option<Vec<Timing>>> {
    let (sample_seconds, budget) = match options.sweep {
        true => (0.0005, Duration::from_millis(80)),
        false => (0.002, Duration::from_millis(600)),
    };
    let count = row.case.count() as f64;
    let (our_role, peer_role) = row.contest.roles();
    let (mut entrants, mut timings) = (Vec::new(), Vec::new());
    for (index, worker) in workers.0.iter_mut().enumerate() {
        if worker.role != our_role && Some(worker.role) != peer_role {
            continue;
        }
        let names = worker.prepare(row)?;
        if names.is_empty() && worker.role == our_role {
            return Ok(None);
        }
        for (lane, name) in names.into_iter().enumerate() {
            // The parallel worker's second lane is the one-core rival of its first.
            let ours = worker.role == our_role && (row.contest != Contest::Parallel || lane == 0);
            let seconds = estimate(worker, lane)?;
            let runs = (sample_seconds / seconds).ceil() as u64;
            // A very slow lane's estimate is a fair sample, and may be all the time it deserves.
            let samples = if seconds > 0.1 { vec![seconds / count] } else { Vec::new() };
            entrants.push(Entrant { worker: index, lane, runs });
            timings.push(Timing { name, ours, samples });
        }
    }
    if timings.iter().all(|timing| timing.ours) {
        return Err("no peer has a lane for this row".into());
    }

    let start = Instant::now();
    for round in 0..options.rounds.map_or(MAX_ROUNDS, usize::from) {
        if options.rounds.is_none() && round >= MIN_ROUNDS && start.elapsed() > budget {
            break;
        }
        for turn in 0..entrants.len() {
            let at = (turn + round) % entrants.len();
            if is_beaten(&timings[at], &timings) {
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

/// Whether a peer is so far behind another that more samples cannot make it the best.
fn is_beaten(timing: &Timing, all: &[Timing]) -> bool {
    let best =
        all.iter().filter(|other| !other.ours).map(Timing::min).fold(f64::INFINITY, f64::min);
    let margin = match timing.samples.len() {
        1..MIN_ROUNDS if timing.min() > 0.1 => 3.0,
        0..MIN_ROUNDS => f64::INFINITY,
        _ => 2.0,
    };
    !timing.ours && timing.min() > best * margin
}
