#!/usr/bin/env bash
# An optimised build passes on this CPU, and under qemu on one without AVX and one with AVX2.
source "$(dirname "$0")/../common.sh"

need qemu-x86_64 qemu-user
show cargo run --release --package exprmat-platform
platform=$CARGO_TARGET_DIR/release/platform
show qemu-x86_64 -cpu Nehalem "$platform" baseline
# AVX with neither AVX2 nor FMA must not be taken for more.
show qemu-x86_64 -cpu Nehalem,+xsave,+avx "$platform" baseline
show qemu-x86_64 -cpu Nehalem,+xsave,+avx,+avx2,+fma "$platform" avx2

# Builds for a known CPU have fixed products of their own, with several columns in a vector.
export CARGO_TARGET_DIR=$CARGO_TARGET_DIR/flagged
RUSTFLAGS=-Ctarget-cpu=native show cargo run --package exprmat-platform
RUSTFLAGS=-Ctarget-feature=+avx2,+fma show cargo build --package exprmat-platform
show qemu-x86_64 -cpu Nehalem,+xsave,+avx,+avx2,+fma "$CARGO_TARGET_DIR/debug/platform" avx2
