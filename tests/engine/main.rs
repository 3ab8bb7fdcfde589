//! The engine against a naive model: values, plans, allocations and refusals.

mod entrywise;
mod products;
mod sizes;
