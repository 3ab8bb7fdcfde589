#!/usr/bin/env bash
# Runs every example. Each checks its own result.
source "$(dirname "$0")/../common.sh"

need jq jq
examples=$(cargo build --workspace --examples --message-format json-render-diagnostics |
    jq -r 'select(.target.kind == ["example"]) | .executable')
[[ -n $examples ]] || fail "no example was built"
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
printf 'x;y\r\n1,5;2\r\n3;4\r\n' >"$scratch/in.csv"

for example in $examples; do
    case ${example##*/} in
    convert)
        show "$example" "$scratch/in.csv" "$scratch/out.npy"
        show "$example" "$scratch/out.npy" "$scratch/out.mtx"
        show "$example" "$scratch/out.mtx" - | diff - <(printf '1.5,2.0\n3.0,4.0\n')
        ;;
    read_file) show "$example" "$scratch/in.csv" | grep '^[^ ]* 2 2 ' ;;
    *) show "$example" ;;
    esac
done
