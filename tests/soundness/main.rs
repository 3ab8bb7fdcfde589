//! Attempts to reach undefined behaviour from safe code.
//!
//! A fault shows as a wrong value, a failed check of a debug build, a sanitizer's report, or the
//! end of the process. The attempts that must not compile are in `tests/compile_errors`.

#![forbid(unsafe_code)]

mod edges;
mod handles;
mod hidden;
mod odd;
mod scalars;
mod stack;
