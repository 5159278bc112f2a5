#!/usr/bin/env bash
# The action's main step: checks once, then draws the annotations, the job summary and the other reports from the JSON.
set -eo pipefail

tscheck=${INPUT_BINARY:-$RUNNER_TEMP/tscheck-build/bin/tscheck}
reports=$(mktemp -d "$RUNNER_TEMP/tscheck-reports.XXXXXX")

# The unquoted inputs are meant to be split into words and expanded as patterns.
# shellcheck disable=SC2206
if [ -n "$INPUT_MERGE" ]; then
  command=(merge $INPUT_ARGUMENTS)
  operands=($INPUT_MERGE)
else
  command=(check $INPUT_ARGUMENTS)
  operands=($INPUT_TARGETS)
  [ -z "$INPUT_CHANGED_SINCE" ] || command+=("--changed-since=$INPUT_CHANGED_SINCE")
  [ -z "$INPUT_BASELINE" ] || command+=("--baseline=$INPUT_BASELINE")
  [ -z "$INPUT_SHARD" ] || command+=("--shard=$INPUT_SHARD")
fi
[ "$INPUT_DENY_WARNINGS" != true ] || command+=(--deny-warnings)

status=0
"$tscheck" "${command[@]}" --format json --output "$reports/report.json" -- "${operands[@]}" || status=$?
echo "status=$status" >>"$GITHUB_OUTPUT"

if [ -f "$reports/report.json" ]; then
  echo "reports=$reports" >>"$GITHUB_OUTPUT"
  # `merge` exits as the check did, which is no news.
  draw() { "$tscheck" merge --partial "$reports/report.json" --format "$1" || true; }
  draw github
  draw html >"$reports/report.html"
  draw sarif >"$reports/report.sarif"
  draw markdown | tee "$reports/report.md" >>"$GITHUB_STEP_SUMMARY"
fi
exit "$status"
