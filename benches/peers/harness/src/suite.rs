//! A suite is a family of rows with inputs, checks and workers of its own, in `../../suites/`.

use crate::Lane;

/// One row of a suite.
#[derive(Clone, Debug, PartialEq)]
pub struct SuiteRow {
    /// Parts joined by `/`, with no spaces. If the last is `stock`, so is the peers' build.
    pub name: String,
    /// The least acceptable ratio.
    pub first: f64,
    /// The ratio that tuning aims for.
    pub target: f64,
    /// How many evaluations one run of a lane makes.
    pub count: usize,
}

impl SuiteRow {
    pub(crate) fn to_line(&self) -> String {
        format!("{} {} {} {}", self.name, self.first, self.target, self.count)
    }

    /// Reads one row of a worker's reply to `rows`.
    pub fn from_line(line: &str) -> Option<Self> {
        let [name, first, target, count] = line.split(' ').collect::<Vec<_>>()[..] else {
            return None;
        };
        let (first, target, count) =
            (first.parse().ok()?, target.parse().ok()?, count.parse().ok()?);
        Some(Self { name: name.into(), first, target, count })
    }
}

/// The inputs of one row, and the way to judge a result.
pub trait Suite {
    /// Every row, in the order of the table.
    fn rows() -> Vec<SuiteRow>;

    /// Makes the seeded inputs of the row with this name.
    fn new(name: &str) -> Self;

    /// Compares a lane's result with a naive reference.
    fn check(&self, result: &[f64]) -> Result<(), String>;
}

/// Answers the driver until it hangs up. `build` gives this worker's lanes for a row, if any.
pub fn serve_suite<S: Suite>(about: &str, build: fn(&S) -> Vec<Lane>) {
    crate::worker::answer(about, S::rows, |name| {
        let job = S::new(name);
        (build(&job), move |result: Vec<f64>| job.check(&result))
    });
}

/// Checks that each entry is within `tolerance` times the largest one expected. NaN never passes.
pub fn close(result: &[f64], expected: &[f64], tolerance: f64) -> Result<(), String> {
    if result.len() != expected.len() {
        return Err(format!("{} entries in place of {}", result.len(), expected.len()));
    }
    let bound = tolerance * expected.iter().fold(0.0, |largest, x| x.abs().max(largest));
    let is_close = |at: usize| (result[at] - expected[at]).abs() <= bound;
    match (0..result.len()).find(|&at| !is_close(at)) {
        Some(at) => Err(format!("entry {at} is {}, not {}", result[at], expected[at])),
        None => Ok(()),
    }
}

#[test]
fn a_row_survives_the_trip_and_a_wrong_result_fails() {
    let row = SuiteRow { name: "norm/3/stock".into(), first: 0.85, target: 1.1, count: 256 };
    assert_eq!(SuiteRow::from_line(&row.to_line()), Some(row));
    assert!(close(&[1.0, 2.001], &[1.0, 2.0], 1e-3).is_ok());
    for wrong in [&[1.0, 2.01][..], &[f64::NAN, 2.0], &[1.0]] {
        assert!(close(wrong, &[1.0, 2.0], 1e-3).is_err());
    }
}
