//! The command line, which `../usage.txt` describes.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use harness::Size;
use lexopt::prelude::*;

use crate::Result;

#[derive(Default)]
pub struct Options {
    /// The directory of the peers' workers.
    pub peers: PathBuf,
    /// The target directory of our worker, unless the peers race alone.
    pub ours: Option<PathBuf>,
    /// The target directory of a suite, whose rows then take the place of the dense ones.
    pub suite: Option<PathBuf>,
    pub filters: Vec<String>,
    pub sizes: Vec<Size>,
    pub rounds: Option<NonZeroUsize>,
    pub chart: Option<PathBuf>,
    pub sweep: bool,
    pub native: bool,
    pub verbose: bool,
    pub list: bool,
}

impl Options {
    pub fn parse() -> Result<Self> {
        let (mut options, mut parser) = (Self::default(), lexopt::Parser::from_env());
        while let Some(arg) = parser.next()? {
            match arg {
                Long("peers") => options.peers = parser.value()?.into(),
                Long("ours") => options.ours = Some(parser.value()?.into()),
                Long("suite") => options.suite = Some(parser.value()?.into()),
                Long("sizes") => {
                    for size in parser.value()?.string()?.split(',') {
                        options.sizes.push(size.parse()?);
                    }
                }
                Long("rounds") => options.rounds = Some(parser.value()?.parse()?),
                Long("chart") => options.chart = Some(parser.value()?.into()),
                Long("native") => options.native = true,
                Long("verbose") | Short('v') => options.verbose = true,
                Long("list") => options.list = true,
                Value(word) if word == "sweep" => options.sweep = true,
                Value(filter) => options.filters.push(filter.string()?),
                _ => return Err(format!("{}; see --help", arg.unexpected()).into()),
            }
        }
        Ok(options)
    }

    /// Whether the filters select the row called `name`.
    pub fn selects(&self, name: &str) -> bool {
        self.filters.is_empty() || self.filters.iter().any(|filter| matches(filter, name))
    }
}

fn matches(filter: &str, name: &str) -> bool {
    let found = |choice: &str| {
        name.split('/').any(|part| match choice.strip_suffix('*') {
            Some(prefix) => part.starts_with(prefix),
            None => part == choice,
        })
    };
    filter.split('/').all(|choices| choices.split(',').any(found))
}

#[test]
fn filters_match_whole_parts_in_any_order() {
    for filter in ["gemv-t", "256/gemv-t", "gemv*", "axpy,gemv-t/64,256"] {
        assert!(matches(filter, "gemv-t/f64/256"), "{filter}");
    }
    for filter in ["gemv", "25", "gemv-t/f32"] {
        assert!(!matches(filter, "gemv-t/f64/256"), "{filter}");
    }
}
