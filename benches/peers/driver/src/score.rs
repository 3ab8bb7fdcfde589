//! Turns timings into ratios and verdicts.

use harness::{Case, Precision};

use crate::demand::{Demand, demand};
use crate::heat::Heat;
use crate::limits::Limits;
use crate::race::{Side, Timing};

/// How fast a lane went, and what share of one core's limit that is.
#[derive(Clone, Copy)]
pub struct Rate {
    pub giga: f64,
    pub unit: &'static str,
    pub share: f64,
}

/// One lane's figures.
#[derive(Clone)]
pub struct Figures {
    pub name: String,
    pub min: f64,
    pub median: f64,
    pub rate: Option<Rate>,
    pub memory: Option<usize>,
}

impl Figures {
    pub fn new(case: Option<&Case>, timing: &Timing, limits: &Limits) -> Self {
        let min = timing.min();
        let rate = |amount: f64, unit, limit: f64| Rate {
            giga: amount / min / 1e9,
            unit,
            share: amount / min / limit,
        };
        let lanes =
            if case.is_some_and(|case| case.precision == Precision::F32) { 2.0 } else { 1.0 };
        let rate = match (case.and_then(demand), limits.bandwidth) {
            (Some(Demand::Flops(flops)), _) => Some(rate(flops, "GFLOP/s", limits.flops * lanes)),
            (Some(Demand::Bytes { bytes, writes }), Some(limit)) => {
                Some(rate(bytes, "GB/s", if writes { limit.triad } else { limit.read }))
            }
            _ => None,
        };
        Self {
            name: timing.name.clone(),
            min,
            median: timing.median(),
            rate,
            memory: timing.memory,
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Verdict {
    Target,
    /// Short of Target, but we and the best peer are both within 5% of the hardware's limit.
    Limit,
    First,
    Short,
}

impl Verdict {
    pub const ALL: [Self; 4] = [Self::Target, Self::Limit, Self::First, Self::Short];

    pub fn word(self) -> &'static str {
        match self {
            Self::Target => "target",
            Self::Limit => "limit",
            Self::First => "first",
            Self::Short => "SHORT",
        }
    }
}

/// One line of the table: one of our lanes against the best peer.
pub struct Score {
    pub row: Heat,
    pub name: String,
    pub ours: Option<Figures>,
    pub peer: Figures,
    /// A peer's spelling of the formula as it is written.
    pub as_written: Option<Figures>,
    /// The fastest peer that says how much memory it needs.
    pub sized_peer: Option<Figures>,
}

impl Score {
    /// The best peer's minimum over ours.
    pub fn ratio(&self) -> Option<f64> {
        Some(self.peer.min / self.ours.as_ref()?.min)
    }

    pub fn verdict(&self) -> Option<Verdict> {
        // Judge the figures as they are printed.
        let [ratio, first] = [self.ratio()?, self.row.first].map(|x| (x * 100.0).round() / 100.0);
        let at_limit =
            |lane: &Figures| lane.rate.is_some_and(|rate| (rate.share - 1.0).abs() <= 0.05);
        let one_core = !self.row.contest.has_two_cores();
        Some(if ratio >= self.row.target {
            Verdict::Target
        } else if one_core && at_limit(self.ours.as_ref()?) && at_limit(&self.peer) {
            Verdict::Limit
        } else if ratio >= first {
            Verdict::First
        } else {
            Verdict::Short
        })
    }
}

/// A score for each of our lanes, or the best peer alone if we did not race.
pub fn scores(row: &Heat, timings: &[Timing], limits: &Limits) -> Vec<Score> {
    let figures = |timing| Figures::new(row.case.as_ref(), timing, limits);
    let on = |side| timings.iter().filter(move |timing| timing.side == side);
    let (ours, mut peers): (Vec<_>, Vec<_>) = (on(Side::Ours).collect(), on(Side::Rival).collect());
    peers.sort_by(|a, b| a.min().total_cmp(&b.min()));
    let score = |name, ours| Score {
        row: row.clone(),
        name,
        ours,
        peer: figures(peers[0]),
        as_written: on(Side::AsWritten).next().map(figures),
        sized_peer: peers.iter().copied().find(|peer| peer.memory.is_some()).map(figures),
    };
    match ours[..] {
        [] => vec![score(row.name.clone(), None)],
        [only] => vec![score(row.name.clone(), Some(figures(only)))],
        _ => (ours.iter())
            .map(|lane| score(format!("{}, {}", row.name, lane.name), Some(figures(lane))))
            .collect(),
    }
}
