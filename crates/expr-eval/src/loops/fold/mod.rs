//! Folds in place of a destination: of a whole tree, or of each of its columns.
//!
//! Sums of floats are taken in short runs over many lanes, and the runs are added pairwise, so the
//! error grows with the logarithm of the length.

mod each_line;
mod in_place;
mod lanes;
mod partials;
mod run;
mod short;
mod unrolled;
mod whole;

pub(crate) use each_line::fold_lines;
pub(crate) use in_place::fold_segment;
pub(crate) use run::{FoldRun, longest_run};
pub(crate) use short::{are_few, are_short, fold_short, tries_rough};
pub(crate) use unrolled::fold_entries;
pub(crate) use whole::{fold_band, fold_source};
