//! Square systems: factorisations, substitution, inverses and determinants.

mod allocations;
mod bad_input;
mod closed_forms;
mod factorisations;
mod own_scalar;
mod reference;
mod samples;
mod singular;
mod triangles;
mod values;
