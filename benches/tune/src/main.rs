//! Measures each choice in the tuning table on the CPU at hand, and prints the row that suits it.
//!
//! `cargo run --release -p exprmat-tune [NAME...]` tries every threshold, or those named. Each is
//! varied in turn, with the best values found so far for the others.

mod workloads;

use std::process::ExitCode;
use std::time::{Duration, Instant};

use exprmat::testing::{Knob, Tuning, with_tuning};
use workloads::Workload;

/// The choices take this many turns, and each keeps its best time.
const ROUNDS: usize = 7;
/// The least time of one sample.
const SAMPLE: Duration = Duration::from_millis(1);
/// A smaller gain than this is taken to be noise, and the table's value stays.
const NOISE: f64 = 1.02;

/// The seconds that one call of `work` takes.
fn sample(work: &mut Workload) -> f64 {
    work();
    let (mut calls, mut batch, start) = (0, 1, Instant::now());
    while start.elapsed() < SAMPLE {
        (0..batch).for_each(|_| work());
        (calls, batch) = (calls + batch, 2 * batch);
    }
    start.elapsed().as_secs_f64() / f64::from(calls.max(1))
}

/// For each choice of `knob`, the geometric mean of its workloads' times.
fn measure(knob: &Knob, row: Tuning) -> Vec<f64> {
    let makers = workloads::for_threshold(knob.name);
    let mut means = vec![1.0; knob.choices.len()];
    for make in &makers {
        let (mut work, mut best) = (make(), vec![f64::INFINITY; means.len()]);
        for _ in 0..ROUNDS {
            for (best, &choice) in best.iter_mut().zip(knob.choices) {
                *best = best.min(with_tuning(knob.set(row, choice), || sample(&mut work)));
            }
        }
        means
            .iter_mut()
            .zip(best)
            .for_each(|(mean, time)| *mean *= time.powf(1.0 / makers.len() as f64));
    }
    means
}

fn main() -> ExitCode {
    let names: Vec<String> = std::env::args().skip(1).collect();
    let known: Vec<&str> = Tuning::KNOBS.iter().map(|knob| knob.name).collect();
    if let Some(name) = names.iter().find(|name| !known.contains(&name.as_str())) {
        eprintln!("error: no threshold is called `{name}`. They are: {}", known.join(", "));
        return ExitCode::FAILURE;
    }
    let level = exprmat::simd_level();
    let table = *Tuning::current();
    println!("This CPU runs at {level}, with the row \"{}\".", table.name());
    println!("Speed of each choice, relative to the table's:\n");

    let mut row = table;
    for knob in Tuning::KNOBS
        .iter()
        .filter(|knob| names.is_empty() || names.iter().any(|name| name == knob.name))
    {
        let times: Vec<_> = knob.choices.iter().copied().zip(measure(knob, row)).collect();
        let (_, now) =
            *times.iter().find(|time| time.0 == knob.get(table)).expect("it is a choice");
        let (best, least) =
            *times.iter().min_by(|a, b| a.1.total_cmp(&b.1)).expect("there are choices");
        if now > least * NOISE {
            row = knob.set(row, best);
        }
        let speeds: Vec<_> =
            times.iter().map(|(choice, time)| format!("{choice:>5}: {:.2}", now / time)).collect();
        println!("{:<24}{}", knob.name, speeds.join(" "));
    }

    println!("\nThe row for this CPU, for crates/expr-eval/src/cpu/tuning.rs:\n");
    for knob in Tuning::KNOBS {
        let (new, old) = (knob.get(row), knob.get(table));
        let change = if new == old { String::new() } else { format!(" (the table has {old})") };
        println!("{:<24}{new:>5}{change}", knob.name);
    }
    ExitCode::SUCCESS
}
