#!/usr/bin/env bash
# With no `std` and no allocator, the checks build for a Cortex-M4 and pass on this machine.
source "$(dirname "$0")/../common.sh"

use_old_rust
show cargo run --package exprmat-platform --no-default-features
# Only `core` is built, so anything that needs `alloc` fails.
RUSTC_BOOTSTRAP=1 show cargo rustc -Zbuild-std=core --package exprmat-platform --lib \
    --no-default-features --crate-type staticlib --target thumbv7em-none-eabihf
