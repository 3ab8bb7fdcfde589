//! Lazy matrix expressions.
#![no_std]
