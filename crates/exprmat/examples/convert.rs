//! Reads a matrix in one format and writes it in another.
//!
//! ```sh
//! cargo run --release --example convert -- stiffness.mtx stiffness.npy
//! cargo run --release --example convert -- iris.csv - --columns 0,1,2,3
//! ```

use std::error::Error;
use std::io::{stdin, stdout};
use std::path::PathBuf;
use std::process::ExitCode;

use exprmat::Complex;
use exprmat::ErrorKind;
use exprmat::io::{DecimalMark, Element, Format, ReadOptions, Separator, WriteOptions};

const USAGE: &str = "\
usage: convert INPUT OUTPUT [OPTION...]

The extension of OUTPUT picks its format. `-` is standard input, or CSV on standard output.

  --type f64|f32|i64|u64|complex     the default is f64, or the type that the file needs
  --to table|sized|mtx|npy           the format to write
  --format table|sized|mtx|npy       the format to read
  --separator comma|semicolon|tab|whitespace
  --decimal-mark point|comma
  --skip-rows N
  --columns I,J,K | I..              counted from 0
  --columns-named A,B,C
  --missing-as-nan yes|no
  --skip-blank-lines yes|no
  --comments yes|no
  --max-line-bytes N
  --max-dense-bytes N";

const FORMATS: &[(&str, Format)] = &[
    ("table", Format::Table),
    ("sized", Format::SizedTable),
    ("mtx", Format::MatrixMarket),
    ("npy", Format::Npy),
];
const SEPARATORS: &[(&str, Separator)] = &[
    ("comma", Separator::Comma),
    ("semicolon", Separator::Semicolon),
    ("tab", Separator::Tab),
    ("whitespace", Separator::Whitespace),
];
const MARKS: &[(&str, DecimalMark)] =
    &[("point", DecimalMark::Point), ("comma", DecimalMark::Comma)];
const ANSWERS: &[(&str, bool)] = &[("yes", true), ("no", false)];
const TYPES: &[(&str, Convert)] = &[
    ("f64", Job::convert::<f64>),
    ("f32", Job::convert::<f32>),
    ("i64", Job::convert::<i64>),
    ("u64", Job::convert::<u64>),
    ("complex", Job::convert::<Complex<f64>>),
];

type Convert = fn(&Job) -> Result<(), exprmat::Error>;

/// A path of `None` is the standard stream.
#[derive(Default)]
struct Job {
    input: Option<PathBuf>,
    output: Option<PathBuf>,
    reading: ReadOptions,
    writing: WriteOptions,
    convert: Option<Convert>,
}

impl Job {
    fn convert<T: Element>(&self) -> Result<(), exprmat::Error> {
        let matrix = match &self.input {
            Some(path) => self.reading.read::<T>(path)?,
            None => self.reading.read_from(stdin().lock())?,
        };
        match &self.output {
            Some(path) => self.writing.write(path, &matrix),
            None => self.writing.write_to(stdout().lock(), &matrix),
        }
    }

    fn run(&self) -> Result<(), exprmat::Error> {
        if let Some(convert) = self.convert {
            return convert(self);
        }
        let is_lossy = |error: &exprmat::Error| error.kind() == ErrorKind::Lossy;
        let can_read_again = self.input.as_ref().is_some_and(|path| path.is_file());
        match self.convert::<f64>() {
            Err(error) if is_lossy(&error) && can_read_again => {
                let others =
                    [Self::convert::<Complex<f64>>, Self::convert::<i64>, Self::convert::<u64>];
                let mut results = others.into_iter().map(|convert| convert(self));
                results.find(|result| !result.as_ref().is_err_and(is_lossy)).unwrap_or(Err(error))
            }
            result => result,
        }
    }

    fn with_option(mut self, name: &str, value: &str) -> Result<Self, Box<dyn Error>> {
        let reading = self.reading.clone();
        match name {
            "type" => self.convert = Some(choose(value, TYPES)?),
            "to" => self.writing = self.writing.format(choose(value, FORMATS)?),
            "format" => self.reading = reading.format(choose(value, FORMATS)?),
            "separator" => self.reading = reading.separator(choose(value, SEPARATORS)?),
            "decimal-mark" => self.reading = reading.decimal_mark(choose(value, MARKS)?),
            "skip-rows" => self.reading = reading.skip_rows(value.parse()?),
            "columns" if value.ends_with("..") => {
                self.reading = reading.columns(value.trim_end_matches('.').parse()?..);
            }
            "columns" => {
                let columns: Result<Vec<_>, _> = value.split(',').map(str::parse).collect();
                self.reading = reading.columns(columns?);
            }
            "columns-named" => self.reading = reading.columns_named(value.split(',')),
            "missing-as-nan" => self.reading = reading.missing_as_nan(choose(value, ANSWERS)?),
            "skip-blank-lines" => self.reading = reading.skip_blank_lines(choose(value, ANSWERS)?),
            "comments" => self.reading = reading.comments(choose(value, ANSWERS)?),
            "max-line-bytes" => self.reading = reading.max_line_bytes(value.parse()?),
            "max-dense-bytes" => self.reading = reading.max_dense_bytes(value.parse()?),
            _ => return Err("no such option".into()),
        }
        Ok(self)
    }
}

fn choose<T: Copy>(value: &str, choices: &[(&str, T)]) -> Result<T, String> {
    let choice = choices.iter().find(|(name, _)| *name == value);
    choice.map(|&(_, choice)| choice).ok_or_else(|| format!("{value:?} is not one of its values"))
}

fn parse_arguments() -> Result<Job, String> {
    let (mut job, mut paths) = (Job::default(), Vec::new());
    let mut arguments = std::env::args_os().skip(1);
    while let Some(argument) = arguments.next() {
        match argument.to_str().and_then(|text| text.strip_prefix("--")) {
            Some(name) => {
                let value = arguments.next().unwrap_or_default();
                // Errors spell options as the library does, with underscores.
                job = job
                    .with_option(&name.replace('_', "-"), &value.to_string_lossy())
                    .map_err(|error| format!("--{name}: {error}"))?;
            }
            None => paths.push((argument != "-").then(|| PathBuf::from(argument))),
        }
    }
    [job.input, job.output] = paths.try_into().map_err(|_| "expected an input and an output")?;
    Ok(job)
}

fn main() -> ExitCode {
    if std::env::args_os().any(|argument| argument == "--help" || argument == "-h") {
        println!("{USAGE}");
        return ExitCode::SUCCESS;
    }
    match parse_arguments().map(|job| job.run()) {
        Ok(Ok(())) => ExitCode::SUCCESS,
        Ok(Err(error)) => {
            eprintln!("convert: {error}");
            ExitCode::FAILURE
        }
        Err(error) => {
            eprintln!("convert: {error}\n\n{USAGE}");
            ExitCode::from(2)
        }
    }
}
