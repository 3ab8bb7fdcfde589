//! Prints the results as Markdown, padded so that they also read well in a terminal.

use crate::heat::Heat;
use crate::limits::Limits;
use crate::race::{Side, Timing};
use crate::score::{Figures, Score, Verdict};
use crate::workers::{Role, Workers};

const COLUMNS: [(&str, usize); 9] = [
    ("Case", 46),
    ("Ours: min / median", 19),
    ("Best peer", 20),
    ("Peer: min / median", 19),
    ("Ratio", 5),
    ("First", 5),
    ("Target", 6),
    ("Verdict", 7),
    ("Notes: ours; peer", 42),
];

/// The CPU, and the SIMD level that exprmat chose.
pub fn machine(workers: &Workers) -> String {
    let info = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let model = info.lines().find_map(|line| line.strip_prefix("model name")?.split_once(": "));
    let cpu = model.map_or(std::env::consts::ARCH, |(_, name)| name);
    match workers.0.iter().find(|worker| !is_peer(worker.role)) {
        Some(ours) => format!("{cpu}, SIMD level {}", ours.about),
        None => cpu.to_owned(),
    }
}

fn is_peer(role: Role) -> bool {
    matches!(role, Role::PeerNative | Role::PeerStock)
}

/// The newest version in the lock file, which also lists nalgebra's unused older glams.
fn locked_version(name: &str) -> String {
    let (_, after) = include_str!("../../Cargo.lock")
        .rsplit_once(&format!("name = \"{name}\"\nversion = \""))
        .expect("the peer is in the lock file");
    format!("{name} {}", after.split('"').next().unwrap_or_default())
}

pub fn header(workers: &Workers, limits: &Limits, is_suite: bool) {
    println!("- CPU: {}", machine(workers));
    let peak = limits.flops / 1e9;
    println!("- Peak of one core: {peak:.1} GFLOP/s in f64, {:.1} in f32", peak * 2.0);
    if let Some(bandwidth) = limits.bandwidth {
        let (read, triad) = (bandwidth.read / 1e9, bandwidth.triad / 1e9);
        println!("- Memory: {read:.1} GB/s reading, {triad:.1} GB/s with two reads to each write");
    }
    if let Some(cpp) = workers.0.iter().find(|worker| is_peer(worker.role)) {
        let crates = if is_suite { &[][..] } else { &["faer", "nalgebra", "ndarray", "glam"] };
        let crates: String =
            crates.iter().map(|name| format!(", {}", locked_version(name))).collect();
        println!("- Peers: {}{crates}", cpp.about);
    }
}

fn line(cells: &[String]) {
    let cell = |(at, (_, width))| format!(" {:width$} |", cells.get(at).map_or("", String::as_str));
    println!("|{}", COLUMNS.into_iter().enumerate().map(cell).collect::<String>());
}

pub fn table_head() {
    println!();
    line(&COLUMNS.map(|(title, _)| title.to_owned()));
    line(&COLUMNS.map(|(_, width)| "-".repeat(width)));
}

fn times(lane: &Figures) -> String {
    let units = [(1e-3, "ms"), (1e-6, "µs")];
    let (scale, unit) = units.into_iter().find(|unit| lane.min >= unit.0).unwrap_or((1e-9, "ns"));
    let (min, median) = (lane.min / scale, lane.median / scale);
    let decimals = if min < 100.0 { 2 } else { 1 };
    format!("{min:.decimals$} / {median:.decimals$} {unit}")
}

fn rates<'a>(lanes: impl IntoIterator<Item = &'a Figures>) -> String {
    let rates: Vec<_> = lanes.into_iter().filter_map(|lane| lane.rate).collect();
    let each = rates.iter().map(|rate| format!("{:.1} ({:.0}%)", rate.giga, rate.share * 100.0));
    let unit = rates.first().map_or("", |rate| rate.unit);
    format!("{} {unit}", each.collect::<Vec<_>>().join("; "))
}

fn bytes(bytes: usize) -> String {
    match bytes as f64 / 1024.0 {
        kib if kib < 1024.0 => format!("{kib:.1} KiB"),
        kib => format!("{:.1} MiB", kib / 1024.0),
    }
}

/// The last column: the time of the formula as written in a peer, or the memory, or the rates.
fn notes(score: &Score) -> String {
    if let Some(lane) = &score.as_written {
        let (millis, ratio) = (lane.min * 1e3, score.peer.min / lane.min);
        return format!("{}: {millis:.2} ms, ratio {ratio:.2}", lane.name);
    }
    if let Some(peer) = &score.sized_peer {
        let sizes = score.ours.iter().chain([peer]).filter_map(|lane| lane.memory.map(bytes));
        return format!("{} in {}", sizes.collect::<Vec<_>>().join("; "), peer.name);
    }
    rates(score.ours.iter().chain([&score.peer]))
}

pub fn score(score: &Score) {
    line(&[
        score.name.clone(),
        score.ours.as_ref().map(times).unwrap_or_default(),
        score.peer.name.clone(),
        times(&score.peer),
        score.ratio().map(|ratio| format!("{ratio:.2}")).unwrap_or_default(),
        format!("{:.2}", score.row.first),
        format!("{:.2}", score.row.target),
        score.verdict().map_or("", Verdict::word).to_owned(),
        notes(score),
    ]);
}

/// Lists each peer's lane under its row, fastest first.
pub fn lanes(row: &Heat, timings: &[Timing], limits: &Limits) {
    let mut peers: Vec<_> = timings.iter().filter(|timing| timing.side != Side::Ours).collect();
    peers.sort_by(|a, b| a.min().total_cmp(&b.min()));
    for timing in peers {
        let lane = Figures::new(row.case.as_ref(), timing, limits);
        let mut cells = COLUMNS.map(|_| String::new());
        (cells[3], cells[8]) = (times(&lane), lane.memory.map_or_else(|| rates([&lane]), bytes));
        (cells[0], cells[2]) = (format!("  ({} samples)", timing.samples.len()), lane.name);
        line(&cells);
    }
}

/// The lowest ratios of a sweep.
pub fn worst(scores: &[Score]) {
    let mut ranked: Vec<_> = scores.iter().filter_map(|s| Some((s.ratio()?, s))).collect();
    if !ranked.is_empty() {
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        println!("\nThe worst ratios:");
        table_head();
        ranked.iter().take(25).for_each(|(_, worst)| score(worst));
    }
}

pub fn summary(scores: &[Score], mut absent: Vec<String>) {
    let logs: Vec<f64> = scores.iter().filter_map(Score::ratio).map(f64::ln).collect();
    if !logs.is_empty() {
        let counts = Verdict::ALL.map(|verdict| {
            let count = scores.iter().filter(|score| score.verdict() == Some(verdict)).count();
            format!("{count} {}", verdict.word())
        });
        let mean = (logs.iter().sum::<f64>() / logs.len() as f64).exp();
        println!("\nVerdicts: {}. Geometric mean of the ratios: {mean:.2}.", counts.join(", "));
    }
    absent.sort_unstable();
    absent.dedup();
    if !absent.is_empty() {
        println!(
            "\nLeft out, as exprmat's worker was built without them: rows of {}.",
            absent.join(", ")
        );
    }
}
