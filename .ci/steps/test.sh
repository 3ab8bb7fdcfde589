#!/usr/bin/env bash
# The test command of the README, with the lock file as committed.
source "$(dirname "$0")/../common.sh"

show cargo fetch --locked --quiet
show cargo test --workspace
