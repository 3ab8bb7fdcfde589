# What every step shares. Missing tools are installed, which may need root.
#
#   EXPRMAT_DATA       a folder of reference files; the default is ../shared/data
#   EXPRMAT_OLD_RUST   the prefix of a toolchain at `rust-version`, with the aarch64 and wasm32
#                      targets, clippy and rust-src; the default is to install one
#   PYTHON             an interpreter that has NumPy and SciPy; the default is to make one
#   CARGO_TARGET_DIR   where builds and installed tools go; the default is target/ci

set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

# Nothing is built twice here and nothing is debugged, so both of these only cost time.
export CARGO_INCREMENTAL=0 CARGO_PROFILE_DEV_DEBUG=false
CARGO_TARGET_DIR=$(realpath -m "${CARGO_TARGET_DIR:-target/ci}")
export CARGO_TARGET_DIR

fail() {
    echo "error: $*" >&2
    exit 1
}

show() {
    echo "+ $*" >&2
    "$@"
}

# need COMMAND PACKAGE...: installs Debian's packages unless the command is there.
need() {
    command -v "$1" >/dev/null && return
    # Steps run side by side, and apt fails rather than wait for another apt.
    flock .ci apt-get update -qq
    DEBIAN_FRONTEND=noninteractive flock .ci apt-get install -y -qq --no-install-recommends "${@:2}"
}

# query FILTER: asks jq about the packages of the workspace.
query() {
    need jq jq >&2
    cargo metadata --no-deps --format-version 1 | jq -r ".packages[] | $1"
}

# test_targets FILTER: `--test=NAME` for each integration test that the jq filter selects.
test_targets() {
    query ".targets[] | select(.kind == [\"test\"]) | select($1) | \"--test=\(.name)\""
}

# `--package=NAME` for each crate that is published.
published() {
    query 'select(.publish == null) | "--package=\(.name)"'
}

# Exports EXPRMAT_DATA, and succeeds, if that folder exists.
find_data() {
    EXPRMAT_DATA=$(realpath -m "${EXPRMAT_DATA:-../shared/data}")
    export EXPRMAT_DATA
    [[ -d $EXPRMAT_DATA ]]
}

# Switches to the toolchain that `rust-version` names. It also serves wherever a step needs other
# targets, or output and lints that do not change with the compiler.
use_old_rust() {
    local version prefix=${EXPRMAT_OLD_RUST:-}
    version=$(query 'select(.name == "exprmat") | .rust_version').0
    if [[ -z $prefix ]]; then
        prefix=$CARGO_TARGET_DIR/tools/rust-$version
        [[ -e $prefix/bin/cargo-clippy ]] || install_rust "$version" "$prefix"
    fi
    # Only these are taken, as conda's prefix also holds a linker and libraries.
    mkdir -p "$CARGO_TARGET_DIR/tools/bin"
    ln -sf "$(realpath "$prefix")"/bin/{cargo,rustc,rustdoc,cargo-clippy,clippy-driver} "$CARGO_TARGET_DIR/tools/bin"
    export PATH=$CARGO_TARGET_DIR/tools/bin:$PATH CARGO_TARGET_DIR=$CARGO_TARGET_DIR/old
    [[ $(rustc --version) == "rustc $version "* ]] || fail "$prefix is not Rust $version"
    # Clippy sees one target and one set of features, so the others are held to rustc's lints here.
    export RUSTFLAGS=${RUSTFLAGS--Dwarnings}
}

install_rust() {
    local version=$1 prefix=$2 arm=aarch64-unknown-linux-gnu wasm=wasm32-unknown-unknown
    mkdir -p "$(dirname "$prefix")"
    if timeout 300 rustup toolchain install "$version" --no-self-update --profile minimal \
        --component clippy,rust-src --target "$arm,$wasm" 2>/dev/null; then
        ln -sfn "$(rustc "+$version" --print sysroot)" "$prefix"
    elif command -v micromamba >/dev/null; then
        show micromamba create --yes --quiet --prefix "$prefix" --channel conda-forge \
            {rust,rust-src,"rust-std-$arm","rust-std-$wasm"}="$version"
    else
        fail "cannot install Rust $version with rustup or micromamba; set EXPRMAT_OLD_RUST"
    fi
}
