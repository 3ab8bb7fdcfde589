//! What is raced, between which builds, and the ratio that each row should reach.

use harness::{Case, Form, Precision, Size, Work};

use crate::Result;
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
    /// Our `par_assign` on two cores against our `assign`.
    Parallel,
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
            Contest::Parallel => "/par",
        };
        format!("{}{contest}", self.case)
    }
}

const F32: &[Precision] = &[Precision::F32];
const F64: &[Precision] = &[Precision::F64];
const BOTH: &[Precision] = &[Precision::F32, Precision::F64];

/// Workloads, types, sizes, First and Target.
type Group = (&'static [Work], &'static [Precision], &'static str, f64, f64);

const DYNAMIC: &[Group] = {
    use Work::*;
    &[
        (&[Axpy, Sum5], F64, "7 8", 0.75, 1.0),
        (&[Axpy, Sum5], F64, "32 33 100 255 256", 0.95, 1.1),
        (&[Axpy, Sum5], F64, "2047 2048", 1.0, 1.25),
        (&[AddT], F64, "32 33 100 255 300x70 1000", 0.95, 1.2),
        (&[AddT], F64, "256 1024 2048", 2.0, 6.0),
        (&[Distance], F64, "32 33 256 1000 2048", 0.95, 1.2),
        (&[Gauss], BOTH, "255 256", 1.2, 2.0),
        (&[Stencil, ColSums, RowSums], F64, "32 255 256 1000", 0.9, 1.1),
        (&[Gemm], F64, "8 9 16 23 32 33 48", 0.95, 1.3),
        (&[Gemm], BOTH, "64 65 100 128 255 256 512 300x700x100 1000 1024", 0.92, 1.05),
        (&[Gemv, GemvT], F64, "64 65 256 1000 1024", 0.92, 1.05),
        (&[SumProduct], F64, "32 33 255 256", 0.95, 1.2),
        (&[Layer], F32, "256x32x2048 250x33x2000", 0.95, 1.2),
        (&[Abx], F64, "500 512", 0.92, 1.05),
        (&[Lu, Cholesky, Qr], F64, "2 3 4 6 8 9 12 16", 0.7, 1.0),
        (&[Lu, Cholesky, Qr], F64, "32 33 100 256 1024", 1.0, 1.5),
    ]
};

const FIXED_SOLVERS: Group = (&[Work::Lu, Work::Cholesky, Work::Qr], F64, "6", 0.6, 1.0);

/// These goals are for stock builds. Between native builds they are 0.9 and 1.1.
const FIXED: &[Group] = &[
    (&[Work::Mul, Work::MulAdd], BOTH, "3 4", 0.95, 1.3),
    (&[Work::Sandwich], F64, "6", 0.95, 1.5),
    (&[Work::Inverse], F32, "4", 0.95, 1.1),
];

/// Threads must never make small work slower. First leaves 5% for noise.
const PARALLEL: &[Group] = &[
    (&[Work::Gemm], F64, "8 32 64 128 256", 0.95, 1.0),
    (&[Work::Gemm], F64, "1024", 1.7, 1.7),
    (&[Work::Axpy], F64, "8 64 256 1024", 0.95, 1.0),
];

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
    rows.extend(PARALLEL.iter().flat_map(|group| expand(group, Form::Dynamic, Contest::Parallel)));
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
    rows.retain(|row| options.selects(&row.name()));
    rows.retain(|row| options.ours.is_some() || row.contest != Contest::Parallel);
    for Row { case, .. } in &rows {
        let Size { m, n, .. } = case.size;
        if case.work == Work::Stencil && m.min(n) < 3 {
            return Err(format!("{case}: a stencil needs at least 3 rows and columns").into());
        }
        if case.work.is_solver() && m != n {
            return Err(format!("{case}: a solver needs a square size").into());
        }
    }
    if rows.is_empty() {
        return Err("no case matches the filters; --list names the cases".into());
    }
    Ok(rows)
}

#[test]
fn every_case_survives_the_trip_to_a_worker() {
    for row in table(true) {
        assert_eq!(row.case.to_string().parse(), Ok(row.case));
    }
}
