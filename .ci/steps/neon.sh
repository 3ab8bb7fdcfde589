#!/usr/bin/env bash
# The NEON kernels, under qemu.
source "$(dirname "$0")/../common.sh"

need qemu-aarch64 qemu-user
need aarch64-linux-gnu-gcc gcc-aarch64-linux-gnu libc6-dev-arm64-cross
use_old_rust
export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER=aarch64-linux-gnu-gcc
export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER='qemu-aarch64 -L /usr/aarch64-linux-gnu'
show cargo run --package exprmat-platform --target aarch64-unknown-linux-gnu -- baseline
