#!/usr/bin/env bash
# The tests, under AddressSanitizer. Arguments such as `--test=io` choose some of them.
source "$(dirname "$0")/../common.sh"

# Left out: tests of compile errors, which run none of our code, and the suites of safe code that
# reaches only kernels that other suites cover.
targets=${*:-"--lib $(test_targets '.name | test("compile|api|general|geometry|guide|sparse_direct") | not')"}
packages=$(published)
# Forced inlining changes no access, and its copies take a third of the build.
export RUSTC_BOOTSTRAP=1 RUSTFLAGS="-Zsanitizer=address -Zinline-llvm=no"
show cargo test $packages --package exprmat-tests --features exprmat-tests/interop $targets \
    --target x86_64-unknown-linux-gnu --no-fail-fast -- --quiet
