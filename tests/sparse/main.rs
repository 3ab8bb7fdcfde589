//! Sparse matrices, against the dense engine. Small whole numbers make each comparison exact.

mod files;
mod operands;
mod plans;
mod reference;
mod samples;
mod solvers;
mod storage;
mod trees;

use samples::*;
