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
    needed=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' Cargo.toml)
    present=$(cargo --version 2>/dev/null | cut -d ' ' -f 2) || present=0
    if [ "$(printf '%s\n' "$needed" "$present" | sort -V | head -n 1)" != "$needed" ]; then
      if ! command -v rustup >/dev/null; then
        echo "::error title=tscheck::Building tscheck needs Rust $needed or newer. Install it in an earlier step, or give the input 'binary'."
        exit 2
      fi
      # For this build only: the job's own default stays.
      rustup toolchain install "$needed" --profile minimal --no-self-update
      export RUSTUP_TOOLCHAIN=$needed
    fi
    cargo install --locked --path cli --root "$RUNNER_TEMP/tscheck-build" --target-dir "$RUNNER_TEMP/tscheck-target"
    ;;
esac
