//! Runs a factorisation by blocks of columns in the pool, with no barrier between its steps.
//!
//! Finishing a block is slow and cannot be shared, so it runs beside the updates that earlier blocks
//! still owe to later ones. Each block meets the same steps in the same order whatever the threads do.

use std::sync::{Mutex, RwLock};
use std::vec::Vec;

use super::pool::alone;

/// Finishes each of `blocks`, after `update(earlier, block)` with each finished block before it, in
/// order. If `finish` returns false, no later block is finished. Both run outside `parallel`.
pub fn pipeline<B: Send + Sync>(
    blocks: &mut [B],
    update: &(dyn Fn(&B, &mut B) + Sync),
    finish: &(dyn Fn(&mut B) -> bool + Sync),
) {
    const PANICKED: &str = "no step that needs this block follows a panic";
    let blocks: Vec<_> = blocks.iter_mut().map(RwLock::new).collect();
    run(blocks.len(), &|step, index| {
        let mut block = blocks[index].write().expect(PANICKED);
        if step == index {
            return finish(&mut block);
        }
        update(&blocks[step].read().expect(PANICKED), &mut block);
        true
    });
}

/// Takes a step of a block, and returns whether to go on.
type Step<'a> = &'a (dyn Fn(usize, usize) -> bool + Sync);

fn run(count: usize, step: Step<'_>) {
    let (steps, is_busy) = (std::vec![0; count], std::vec![false; count]);
    let progress =
        Mutex::new(Progress { steps, is_busy, finished: 0, promised: 0, has_stopped: false });
    alone(|| rayon::scope(|scope| spawn_ready(scope, &progress, step)));
}

/// Starts one job for each step that is ready and has none. A job picks its step only when it runs.
fn spawn_ready<'a>(scope: &rayon::Scope<'a>, progress: &'a Mutex<Progress>, step: Step<'a>) {
    let lock = move || progress.lock().expect("nothing panics while it holds the lock");
    let jobs = lock().promise();
    for _ in 0..jobs {
        scope.spawn(move |scope| {
            let Some((number, index)) = lock().start() else { return };
            let goes_on = alone(|| step(number, index));
            lock().end(index, goes_on);
            spawn_ready(scope, progress, step);
        });
    }
}

struct Progress {
    /// The steps that each block has taken. Step `k` of block `k` finishes it.
    steps: Vec<usize>,
    is_busy: Vec<bool>,
    /// How many blocks are finished, which are the first ones.
    finished: usize,
    /// The jobs that have yet to pick a step.
    promised: usize,
    has_stopped: bool,
}

impl Progress {
    /// The blocks that can take their next step.
    fn ready(&self) -> impl Iterator<Item = usize> {
        (self.finished..self.steps.len()).filter(|&index| {
            let step = self.steps[index];
            !self.has_stopped && !self.is_busy[index] && (step < self.finished || step == index)
        })
    }

    /// How many more jobs are needed.
    fn promise(&mut self) -> usize {
        let jobs = self.ready().count().saturating_sub(self.promised);
        self.promised += jobs;
        jobs
    }

    /// Picks a step and its block: the one that all others wait for, or else the furthest behind.
    fn start(&mut self) -> Option<(usize, usize)> {
        self.promised -= 1;
        let index =
            self.ready().min_by_key(|&index| (index != self.finished, self.steps[index]))?;
        self.is_busy[index] = true;
        Some((self.steps[index], index))
    }

    fn end(&mut self, index: usize, goes_on: bool) {
        self.finished += usize::from(self.steps[index] == index);
        self.steps[index] += 1;
        self.is_busy[index] = false;
        self.has_stopped |= !goes_on;
    }
}
