#!/usr/bin/env bash
# The tests and documented examples that need a feature.
source "$(dirname "$0")/../common.sh"

ignored=
if find_data; then ignored=--include-ignored; fi
targets=$(test_targets '."required-features" != null')
packages="$(published) --package=exprmat-tests"
show cargo test $packages --all-features $targets -- $ignored
show cargo test $packages --all-features --doc -- --quiet
