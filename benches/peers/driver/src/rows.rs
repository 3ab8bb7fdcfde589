//! What is raced, and between which builds.

use harness::{Case, Form, Size, Spectral, Work};

use crate::Result;
use crate::goals::{self, DYNAMIC, FIXED, FIXED_SOLVERS, Group};
use crate::options::Options;

/// The builds that meet in a row.
#[derive(Clone, Copy, PartialEq)]
pub enum Contest {
    /// Our stock build against peers built for the native CPU.
    Open,
    /// Both sides built for the stock target.
    Stock,
    /// Both sides built for the native CPU.
    Native,
    /// Our formula as it is written against our best spelling.
    Spelling,
    /// Our `par_assign` on two cores against our `assign`.
    ParAssign,
    /// Our work inside `exprmat::parallel` on two cores against the same work outside it.
    Parallel,
}

impl Contest {
    pub fn has_two_cores(self) -> bool {
        matches!(self, Self::ParAssign | Self::Parallel)
    }

    pub fn is_against_ourselves(self) -> bool {
        self == Self::Spelling || self.has_two_cores()
    }
}

#[derive(Clone, Copy)]
pub struct Row {
    pub case: Case,
    pub contest: Contest,
    /// The least acceptable ratio.
    pub first: f64,
    /// The ratio that tuning aims for.
    pub target: f64,
}

impl Row {
    pub fn name(&self) -> String {
        let contest = match self.contest {
            Contest::Open => "",
            Contest::Stock => "/stock",
            Contest::Native => "/native",
            Contest::Spelling => "/own",
            Contest::ParAssign => "/par",
            Contest::Parallel => "/parallel",
        };
        format!("{}{contest}", self.case)
    }

    /// One more word that filters can match.
    fn family(&self) -> &'static str {
        match self.case.work {
            _ if self.contest.has_two_cores() => "par",
            Work::Formula(formula) if goals::INVERSES.iter().any(|row| row.0 == formula) => {
                "inverses"
            }
            Work::Formula(_) => "formulas",
            Work::Spectral(Spectral::General { .. } | Spectral::Expm) => "general",
            Work::Spectral(_) => "symmetric",
            _ => "kernels",
        }
    }

    fn is_against_expert(&self) -> bool {
        matches!(self.case.work, Work::Formula(formula) if goals::is_against_expert(formula))
    }
}

fn expand(group: &Group, form: Form, contest: Contest) -> Vec<Row> {
    let &(works, precisions, sizes, first, target) = group;
    let mut rows = Vec::new();
    for &work in works {
        for &precision in precisions {
            for size in sizes.split(' ') {
                let case = Case { work, precision, size: size.parse().expect("a size"), form };
                rows.push(Row { case, contest, first, target });
            }
        }
    }
    rows
}

fn table(native: bool) -> Vec<Row> {
    let mut rows: Vec<_> =
        DYNAMIC.iter().flat_map(|group| expand(group, Form::Dynamic, Contest::Open)).collect();
    rows.extend(expand(&FIXED_SOLVERS, Form::Array, Contest::Open));
    for group in FIXED {
        for form in [Form::Array, Form::Chain] {
            rows.extend(expand(group, form, Contest::Stock));
            if native {
                rows.extend(expand(&(group.0, group.1, group.2, 0.9, 1.1), form, Contest::Native));
            }
        }
    }
    for (formulas, contest) in [
        (goals::FORMULAS, Contest::Open),
        (goals::INVERSES, Contest::Open),
        (goals::SPELLINGS, Contest::Spelling),
    ] {
        for &(formula, sizes) in formulas {
            let (works, (first, target)) = ([Work::Formula(formula)], goals::of_formula(formula));
            rows.extend(expand(
                &(&works, goals::F64, sizes, first, target),
                Form::Dynamic,
                contest,
            ));
        }
    }
    for (groups, contest) in [
        (goals::SPECTRAL, Contest::Open),
        (goals::PAR_ASSIGN, Contest::ParAssign),
        (goals::PARALLEL, Contest::Parallel),
    ] {
        rows.extend(groups.iter().flat_map(|group| expand(group, Form::Dynamic, contest)));
    }
    rows
}

/// Every square size to 130, then shapes with one or two short sides.
fn sweep_sizes() -> Vec<Size> {
    let mut shapes: Vec<_> = (1..=130).map(|n| [n; 3]).collect();
    for s in [1, 2, 3, 4, 8, 13, 16] {
        shapes.extend([[s, 500, 500], [500, s, 500], [500, 500, s]]);
        shapes.extend([[2000, s, s], [s, 2000, s], [s, s, 2000]]);
    }
    shapes.into_iter().map(|[m, k, n]| Size { m, k, n }).collect()
}

/// The dynamic rows at other sizes, each with the goals of the row nearest to it in size.
fn resize(rows: &[Row], sizes: &[Size]) -> Vec<Row> {
    let kind = |row: &Row| (row.case.work, row.case.precision, row.contest);
    let volume = |size: Size| (size.m as f64 * size.k as f64 * size.n as f64).ln();
    let rows: Vec<_> = rows.iter().filter(|row| row.case.form == Form::Dynamic).collect();
    let mut resized: Vec<Row> = Vec::new();
    for row in &rows {
        if resized.iter().any(|done| kind(done) == kind(row)) {
            continue;
        }
        for &size in sizes {
            let distance = |row: &Row| (volume(row.case.size) - volume(size)).abs();
            let kin = rows.iter().filter(|other| kind(other) == kind(row));
            let nearest = kin.min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(row);
            resized.push(Row { case: Case { size, ..row.case }, ..**nearest });
        }
    }
    resized
}

/// The rows that the command line asks for.
pub fn select(options: &Options) -> Result<Vec<Row>> {
    let mut rows = table(options.native);
    if options.sweep {
        rows.retain(|row| row.case.work == Work::Gemm && row.contest == Contest::Open);
        rows = resize(&rows, &sweep_sizes());
    }
    if !options.sizes.is_empty() {
        rows = resize(&rows, &options.sizes);
    }
    rows.retain(|row| options.selects(&format!("{}/{}", row.name(), row.family())));
    rows.retain(|row| options.ours.is_some() || !row.contest.is_against_ourselves());
    rows.retain(|row| match row.case.work {
        Work::Formula(formula) => formula.fits(row.case.size),
        Work::Spectral(work) => work.fits(row.case.size),
        _ => true,
    });
    if let Some(at) = rows.iter().position(Row::is_against_expert) {
        rows.splice(at..at, expand(&goals::PLAIN_PRODUCT, Form::Dynamic, Contest::Open));
    }
    for Row { case, .. } in &rows {
        let Size { m, n, .. } = case.size;
        if case.work == Work::Stencil && m.min(n) < 3 {
            return Err(format!("{case}: a stencil needs at least 3 rows and columns").into());
        }
        if case.work.is_solver() && m != n {
            return Err(format!("{case}: a solver needs a square size").into());
        }
    }
    Ok(rows)
}

#[test]
fn every_case_survives_the_trip_to_a_worker() {
    for row in table(true) {
        assert_eq!(row.case.to_string().parse(), Ok(row.case));
    }
}

#[test]
fn a_slow_plain_product_lowers_first_for_the_experts_rows_alone() {
    let filters = ["gls", "cholesky-inverse", "reflection", "svd/8"].map(String::from).to_vec();
    let rows =
        select(&Options { filters, ours: Some("ours".into()), ..Options::default() }).unwrap();
    let rows: Vec<_> = rows.iter().map(crate::heat::Heat::from).collect();
    let firsts = |ratio| rows.iter().map(|row| row.allowing_for(ratio).first).collect::<Vec<_>>();
    assert!(rows[1].is_plain_product());
    assert_eq!(firsts(1.3), [1.0 / 1.2, 0.92, 0.95, 1.0 / 1.2, 0.7]);
    assert_eq!(firsts(0.5), [1.0 / 1.2, 0.92, 0.475, 1.0 / 1.2, 0.7]);
}
