#!/usr/bin/env bash
# The crates package, and a new project runs the quickstart from them and from a git URL.
# The git URL gives the last commit, so it does not see changes that are not committed.
source "$(dirname "$0")/../common.sh"

checkout=$PWD
packages=$(published)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
# Cargo takes a packaged version never to change, so an old build of one must not be found.
export CARGO_TARGET_DIR=$scratch/target

# The first new project below builds the packages, so cargo need not.
show cargo package --allow-dirty --no-verify $packages
mkdir "$scratch/crates"
patches=
for archive in "$CARGO_TARGET_DIR"/package/*.crate; do
    tar -xzf "$archive" -C "$scratch/crates"
    folder=$scratch/crates/$(basename "$archive" .crate)
    [[ -s $folder/LICENSE-MIT && -s $folder/LICENSE-APACHE ]] || fail "$archive lacks a licence"
    name=${folder##*/}
    patches+="${name%-*} = { path = \"$folder\" }"$'\n'
done
version=$(query 'select(.name == "exprmat") | .version')
git clone --quiet "$checkout" "$scratch/clone"

# quickstart NAME LINES: runs it in a new project whose manifest ends with these lines.
quickstart() {
    cargo new --quiet --vcs none "$scratch/$1"
    cp "$checkout/crates/exprmat/examples/quickstart.rs" "$scratch/$1/src/main.rs"
    echo "$2" >>"$scratch/$1/Cargo.toml"
    (cd "$scratch/$1" && show cargo run)
}
quickstart from-packages "exprmat = \"$version\""$'\n[patch.crates-io]\n'"$patches"
quickstart from-git "exprmat = { git = \"file://$scratch/clone\" }"
