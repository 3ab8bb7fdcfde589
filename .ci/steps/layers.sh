#!/usr/bin/env bash
# Each folder of the evaluator imports only from those before it, so its imports have no circle.
source "$(dirname "$0")/../common.sh"

cd crates/expr-eval/src
layers=(cpu simd runtime kernels plan source loops nodes entry)
[[ $(ls) == "$(printf '%s\n' "${layers[@]}" lib.rs | sort)" ]] || fail "a module is in no layer"

allowed=
for layer in "${layers[@]}"; do
    allowed+=${allowed:+|}$layer
    # The other ways out of a folder would hide an import: a group at the root, and `super`.
    if grep -rnP "\bcrate::(?!($allowed)\b)|super::super" "$layer" ||
        grep -n '^use super::' "$layer/mod.rs"; then
        fail "$layer/ may import only from ${allowed//|/, }, each by its path from the crate"
    fi
done
echo "${#layers[@]} layers import one way"
