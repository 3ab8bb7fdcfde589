#!/usr/bin/env bash
# The tests of the engine and the solvers in a release build. Only that vectorises the loops, and
# unrolls the small factorisations.
source "$(dirname "$0")/../common.sh"

show cargo test --release --package exprmat-tests --test=engine --test=solvers -- --quiet
