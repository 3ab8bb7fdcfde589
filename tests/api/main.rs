//! The everyday spellings compile with no annotations, and mean what they say.

mod generic;
mod long_sums;
mod released;
mod spellings;
