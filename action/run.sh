#!/usr/bin/env bash
# The action's main step: checks once, then draws the annotations, the job summary and the other reports from the JSON.
set -eo pipefail

tscheck=${INPUT_BINARY:-$RUNNER_TEMP/tscheck-build/bin/tscheck}
reports=$(mktemp -d "$RUNNER_TEMP/tscheck-reports.XXXXXX")

# Shows an error that no report holds. Escapes and indentation keep it text.
complain() {
  local text=${1//$'\r'/}
  local escaped=${text//%/%25}
  echo "::error title=tscheck::${escaped//$'\n'/%0A}"
  printf '## tscheck could not run\n\n    %s\n\n' "${text//$'\n'/$'\n'    }" >>"$GITHUB_STEP_SUMMARY"
}

if ! found=$(command -v -- "$tscheck") || [ ! -f "$found" ] || [ ! -x "$found" ]; then
  complain "There is no program $tscheck in $PWD. Install it in an earlier step, or leave out the input 'binary'."
  echo "status=2" >>"$GITHUB_OUTPUT"
  exit 2
fi

# GitHub checks out a merge of the pull request into its base branch as that stands now, which may be newer than the
# event's base. What the branch has gained since is not the pull request's doing.
if [ -n "$INPUT_CHANGED_SINCE" ] && [ "$INPUT_CHANGED_SINCE" = "$PULL_REQUEST_BASE" ]; then
  # A shallow clone hides the parents from all but the commit's own text.
  read -r base head _ <<<"$(git cat-file commit HEAD | sed -n '/^$/q; s/^parent //p' | tr '\n' ' ')"
  [ -z "$head" ] || [ "$head" != "$PULL_REQUEST_HEAD" ] || INPUT_CHANGED_SINCE=$base
fi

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
  [ -z "$INPUT_OBSERVE" ] || command+=("--observe=$INPUT_OBSERVE")
  [ -z "$INPUT_SHARD" ] || command+=("--shard=$INPUT_SHARD")
  if [ "$INPUT_CACHE" = true ]; then
    command+=(--cache)
    export TSCHECK_CACHE=$RUNNER_TEMP/tscheck-cache
  fi
fi
[ "$INPUT_DENY_WARNINGS" != true ] || command+=(--deny-warnings)

status=0
log=$(mktemp "$RUNNER_TEMP/tscheck-log.XXXXXX")
"$tscheck" "${command[@]}" --format json --output "$reports/report.json" -- "${operands[@]}" 2>&1 | tee "$log" >&2 || status=$?
echo "status=$status" >>"$GITHUB_OUTPUT"

error=$(sed -n '/^error: /,$p' "$log")
if [ "$status" != 0 ] && { [ -n "$error" ] || [ ! -f "$reports/report.json" ]; }; then
  complain "${error:-tscheck ended with status $status and wrote no report. The log of this step may say why.}"
fi

if [ -f "$reports/report.json" ]; then
  echo "reports=$reports" >>"$GITHUB_OUTPUT"
  # `merge` exits as the check did, which is no news.
  draw() { "$tscheck" merge --partial "$reports/report.json" --format "$@" || true; }
  draw github
  draw html >"$reports/report.html"
  draw sarif >"$reports/report.sarif"
  draw markdown | tee "$reports/report.md" >>"$GITHUB_STEP_SUMMARY"
  draw patch --patch-dir "$reports/patches" >"$reports/fixes.patch"
  # Proving the fixes takes a run of its own, whose status must not decide the step's.
  if [ ! -s "$reports/fixes.patch" ] && [ -z "$INPUT_MERGE" ] && grep -q '"applicability": "safe"' "$reports/report.json"; then
    "$tscheck" "${command[@]}" --diff --patch-dir "$reports/patches" -- "${operands[@]}" >"$reports/fixes.patch" || true
  fi
fi
exit "$status"
