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
