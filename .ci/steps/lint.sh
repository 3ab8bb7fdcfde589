#!/usr/bin/env bash
# Formatting, and clippy on all code, tests and benchmarks included.
source "$(dirname "$0")/../common.sh"

for manifest in Cargo.toml benches/peers/Cargo.toml benches/peers/{ours,suites/*}/Cargo.toml; do
    show cargo fmt --manifest-path "$manifest" --all --check
done
use_old_rust
show cargo clippy --workspace --all-targets --all-features --keep-going -- -D warnings
# The peers' own lanes are left out, as they need the peers.
show cargo clippy --manifest-path benches/peers/Cargo.toml --package driver --package harness \
    --all-targets -- -D warnings
show cargo clippy --manifest-path benches/peers/ours/Cargo.toml -- -D warnings
for manifest in benches/peers/suites/*/Cargo.toml; do
    packages=(--locked --manifest-path "$manifest" --package cases --package ours)
    # The suites name their packages alike, and cargo would take one's build for another's.
    cargo clean --quiet "${packages[@]}"
    show cargo clippy "${packages[@]}" -- -D warnings
done
