//! Square systems: factorisations, substitution, inverses and determinants.

mod allocations;
mod bad_input;
mod bands;
mod closed_forms;
mod complex;
mod doubtful;
mod factorisations;
mod own_scalar;
mod reference;
mod samples;
mod singular;
mod spacing;
mod stack;
mod structures;
mod triangles;
mod values;
