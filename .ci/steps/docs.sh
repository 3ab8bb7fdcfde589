#!/usr/bin/env bash
# rustdoc has no warning, such as a broken link or an item without docs.
source "$(dirname "$0")/../common.sh"

use_old_rust
export RUSTDOCFLAGS=$RUSTFLAGS
packages=$(published)
show cargo doc --no-deps --all-features $packages
