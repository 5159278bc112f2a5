#!/usr/bin/env bash
# Builds the tscheck that the action comes with (`install`), or names that build for the cache (`key`).
set -euo pipefail
cd "$(dirname "$0")/.."

case "$1" in
  key)
    sources=$(find . \( -name .git -o -name node_modules -o -path ./target \) -prune -o -type f -print | LC_ALL=C sort)
    digest=$(git hash-object --stdin-paths --no-filters <<<"${sources//.\//$PWD/}" | git hash-object --stdin)
    echo "key=tscheck-${ImageOS:-$RUNNER_OS}-$RUNNER_ARCH-$digest" >>"$GITHUB_OUTPUT"
    ;;
  install)
    cargo install --locked --path cli --root "$RUNNER_TEMP/tscheck-build" --target-dir "$RUNNER_TEMP/tscheck-target"
    ;;
esac
