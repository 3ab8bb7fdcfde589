#!/usr/bin/env bash
# The ignored tests: those that read reference files, and those that talk to NumPy and SciPy.
# Those named `long_run` repeat the short seeded suites on millions of matrices, and are run by hand.
source "$(dirname "$0")/../common.sh"

export PYTHON=${PYTHON:-python3}
if ! "$PYTHON" -c 'import numpy, scipy' 2>/dev/null; then
    need python3 python3
    venv=$CARGO_TARGET_DIR/tools/python
    python3 -c 'import ensurepip' 2>/dev/null || need "$venv/bin/pip" python3-venv
    python3 -m venv "$venv"
    show "$venv/bin/pip" install --quiet --no-compile --disable-pip-version-check numpy scipy
    PYTHON=$venv/bin/python
fi

# `--workspace` picks the features that the step `test` did, so nothing is built again.
if find_data; then
    targets=$(test_targets '."required-features" == null')
    show cargo test --workspace $targets -- --ignored --skip long_run
else
    echo "there is no $EXPRMAT_DATA, so the tests that read it are skipped"
    show cargo test --workspace --test=io --test=tensor -- --ignored python::
fi
