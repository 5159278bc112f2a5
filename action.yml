name: tscheck
description: Finds where TypeScript declarations are wrong about their JavaScript library
branding:
  icon: check-circle
  color: blue

inputs:
  targets:
    description: What to check, separated by spaces or lines. By default the current folder's package, workspace or types folder.
    default: ""
  changed-since:
    description: Fail only on findings that this git ref does not have. By default the base of the pull request; "" checks everything.
    default: ${{ github.event.pull_request.base.sha }}
  baseline:
    description: A file of accepted findings.
    default: ""
  shard:
    description: Check only part I/N of the targets.
    default: ""
  merge:
    description: Check nothing, and join these JSON reports instead. Patterns such as shards/*/report.json work.
    default: ""
  observe:
    description: A shell command, such as `npm test`, whose use of the targets is checked too. It runs unconfined.
    default: ""
  cache:
    description: Keep each target's result between runs, and reuse it while its inputs are unchanged.
    default: "false"
  deny-warnings:
    description: Let warnings fail the step too.
    default: "false"
  arguments:
    description: More flags for the check, separated by spaces or lines.
    default: ""
  working-directory:
    description: Where to run.
    default: .
  binary:
    description: The tscheck to run. By default the action builds the one that it comes with, and caches it.
    default: ""

outputs:
  status:
    description: The exit status of tscheck.
    value: ${{ steps.check.outputs.status }}
  reports:
    description: A folder that holds report.json, report.html, report.sarif, report.md, fixes.patch and a patch for each target in patches.
    value: ${{ steps.check.outputs.reports }}

runs:
  using: composite
  steps:
    - id: source
      if: inputs.binary == ''
      shell: bash
      run: '"$GITHUB_ACTION_PATH/action/build.sh" key'
    - id: cache
      if: inputs.binary == ''
      uses: actions/cache/restore@v5
      with:
        path: ${{ runner.temp }}/tscheck-build
        key: ${{ steps.source.outputs.key }}
    - if: inputs.binary == '' && steps.cache.outputs.cache-hit != 'true'
      shell: bash
      run: '"$GITHUB_ACTION_PATH/action/build.sh" install'
    # Saved now, because a job that fails on a finding saves no cache at its end.
    - if: inputs.binary == '' && steps.cache.outputs.cache-hit != 'true'
      uses: actions/cache/save@v5
      with:
        path: ${{ runner.temp }}/tscheck-build
        key: ${{ steps.source.outputs.key }}
    # A saved cache cannot be replaced, so each run saves its own and starts from the latest.
    - id: results
      if: inputs.cache == 'true'
      uses: actions/cache/restore@v5
      with:
        path: ${{ runner.temp }}/tscheck-cache/results
        key: tscheck-results-${{ runner.os }}-${{ github.job }}-${{ inputs.shard }}-${{ github.run_id }}-${{ github.run_attempt }}
        restore-keys: tscheck-results-${{ runner.os }}-${{ github.job }}-${{ inputs.shard }}-
    - id: check
      shell: bash
      working-directory: ${{ inputs.working-directory }}
      # Inputs reach the script as variables, so none is ever read as shell code.
      env:
        INPUT_TARGETS: ${{ inputs.targets }}
        INPUT_CHANGED_SINCE: ${{ inputs.changed-since }}
        INPUT_BASELINE: ${{ inputs.baseline }}
        INPUT_SHARD: ${{ inputs.shard }}
        INPUT_OBSERVE: ${{ inputs.observe }}
        INPUT_CACHE: ${{ inputs.cache }}
        INPUT_MERGE: ${{ inputs.merge }}
        INPUT_DENY_WARNINGS: ${{ inputs.deny-warnings }}
        INPUT_ARGUMENTS: ${{ inputs.arguments }}
        INPUT_BINARY: ${{ inputs.binary }}
        PULL_REQUEST_BASE: ${{ github.event.pull_request.base.sha }}
        PULL_REQUEST_HEAD: ${{ github.event.pull_request.head.sha }}
      run: '"$GITHUB_ACTION_PATH/action/run.sh"'
    # Also after a finding or a cancellation, so that the next run goes on from here.
    - if: always() && inputs.cache == 'true' && steps.results.outcome == 'success'
      uses: actions/cache/save@v5
      with:
        path: ${{ runner.temp }}/tscheck-cache/results
        key: ${{ steps.results.outputs.cache-primary-key }}
