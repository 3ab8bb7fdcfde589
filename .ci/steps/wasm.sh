#!/usr/bin/env bash
# The wasm SIMD kernels, under node.
source "$(dirname "$0")/../common.sh"

need node nodejs
use_old_rust
target=wasm32-unknown-unknown
RUSTFLAGS+=' -Ctarget-feature=+simd128'
show cargo rustc --package exprmat-platform --lib --crate-type cdylib --target $target
show node tests/platform/host.mjs "$CARGO_TARGET_DIR/$target/debug/exprmat_platform.wasm"
