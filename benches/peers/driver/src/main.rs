//! Races the workers turn about and prints a table of ratios. `../run` builds and starts it.

mod chart;
mod demand;
mod goals;
mod heat;
mod limits;
mod options;
mod race;
mod report;
mod rows;
mod score;
mod workers;

use std::process::ExitCode;

use crate::heat::Heat;
use crate::limits::Limits;
use crate::options::Options;
use crate::workers::Workers;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

fn main() -> ExitCode {
    run().unwrap_or_else(|error| {
        eprintln!("error: {error}");
        ExitCode::FAILURE
    })
}

fn run() -> Result<ExitCode> {
    let options = Options::parse()?;
    let rows: Vec<Heat> = match &options.suite {
        Some(dir) => {
            workers::suite_rows(dir)?.into_iter().filter(|row| options.selects(&row.name)).collect()
        }
        None => rows::select(&options)?.iter().map(Heat::from).collect(),
    };
    if rows.is_empty() {
        return Err("no case matches the filters and sizes; --list names the cases".into());
    }
    if options.list {
        rows.iter().for_each(|row| println!("{}", row.name));
        return Ok(ExitCode::SUCCESS);
    }

    let mut workers = Workers::start(&options, &rows)?;
    let limits = Limits::measure(&rows);
    report::header(&workers, &limits, options.suite.is_some());
    let every_row = !options.sweep || options.verbose;
    if every_row {
        report::table_head();
    }
    let (mut scores, mut absent, mut failures) = (Vec::new(), Vec::new(), Vec::new());
    let mut product_ratio = 1.0;
    for row in &rows {
        let row = &row.allowing_for(product_ratio);
        match race::race(row, &mut workers, &options) {
            Ok(Some(outcome)) => {
                let new = score::scores(row, &outcome, &limits);
                if row.is_plain_product() {
                    product_ratio = new[0].ratio().unwrap_or(1.0);
                }
                if every_row {
                    new.iter().for_each(report::score);
                }
                if options.verbose {
                    report::lanes(row, &outcome, &limits);
                }
                scores.extend(new);
            }
            Ok(None) => absent.push(row.name.split('/').take(1).collect()),
            Err(error) => failures.push(format!("{}: {error}", row.name)),
        }
    }
    if options.sweep {
        report::worst(&scores);
    }
    report::summary(&scores, absent);
    if let Some(path) = &options.chart {
        let svg = chart::draw(&scores, &report::machine(&workers))?;
        std::fs::write(path, svg)
            .map_err(|why| format!("cannot write {}: {why}", path.display()))?;
    }
    failures.iter().for_each(|failure| eprintln!("error: {failure}"));
    Ok(if failures.is_empty() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
