#!/usr/bin/env bash
# At `rust-version`, the library builds with no feature, with each alone, and with all.
source "$(dirname "$0")/../common.sh"

use_old_rust
# `spectral` only adds to `std`, and its many dependencies are built once, in the last check.
features=$(query 'select(.name == "exprmat") | .features | keys[] | select(IN("default", "spectral") | not)')
for feature in "" $features; do
    show cargo check --quiet --package exprmat --no-default-features --features "$feature"
done
show cargo check --quiet --package exprmat --all-features
