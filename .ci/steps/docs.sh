#!/usr/bin/env bash
# rustdoc has no warning, such as a broken link or an item without docs.
source "$(dirname "$0")/../common.sh"

use_old_rust
export RUSTDOCFLAGS=$RUSTFLAGS
# These flags give the dependencies the features that `lint` did, so they are not checked again.
show cargo doc --no-deps --workspace --all-features --lib --examples
