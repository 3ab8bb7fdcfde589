//! What to compute: the lazy nodes of exprmat.
#![no_std]
