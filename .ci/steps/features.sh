#!/usr/bin/env bash
# At `rust-version`, the library builds with no feature, with each alone, and with all.
source "$(dirname "$0")/../common.sh"

use_old_rust
features=$(query 'select(.name == "exprmat") | .features | keys[] | select(. != "default")')
for feature in "" $features; do
    show cargo check --quiet --package exprmat --no-default-features --features "$feature"
done
# These flags give the dependencies the features that `lint` did, so they are not checked again.
show cargo check --quiet --workspace --all-features --lib --examples
