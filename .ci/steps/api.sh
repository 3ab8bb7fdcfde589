#!/usr/bin/env bash
# Fails if an entry of docs/public-api.txt has disappeared or changed. `--update` rewrites the file.
source "$(dirname "$0")/../common.sh"

need python3 python3
bash .ci/steps/docs.sh
use_old_rust

listing=docs/public-api.txt
current=$CARGO_TARGET_DIR/public-api.txt
export LC_ALL=C
{
    query 'select(.name == "exprmat") | .features | keys[] | "feature \(.)"'
    python3 .ci/list_api.py "$CARGO_TARGET_DIR/doc/exprmat"
} | sort -u >"$current"

if [[ ${1:-} == --update ]]; then
    cp "$current" "$listing"
fi
lost=$(comm -23 "$listing" "$current")
added=$(comm -13 "$listing" "$current")
[[ -z $added ]] || printf 'These are new. `bash .ci/steps/api.sh --update` lists them.\n%s\n' "$added"
[[ -z $lost ]] || fail $'these public items have disappeared or changed:\n'"$lost"
echo "all $(wc -l <"$listing") listed entries stand"
