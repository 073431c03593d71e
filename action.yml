name: warroom
description: Fix a labelled issue or a red build with a proven pull request, and review or prove pull requests.
branding:
  icon: activity
  color: red

inputs:
  job:
    description: "`investigate`, `mend`, `review` or `prove`. By default the event decides."
  target:
    description: The number of the job's issue or pull request. By default the event's.
  setup:
    description: Command that installs the dependencies. By default from warroom.yaml, or else detected.
  test:
    description: Command that runs the tests. By default from warroom.yaml, or else detected.
  project:
    description: The project of warroom.yaml, if the repository has several.
  fail-on:
    description: Fail if a review has a finding of this priority or worse, from `P0` to `P3`.
  ship:
    description: "`false` opens no pull request, and leaves the fix in the summary."
    default: "true"
  cache:
    description: "`false` keeps warroom's own install out of the cache of Actions."
    default: "true"
  token:
    description: Token for GitHub. A pull request that the default one opens starts no workflows.
    default: ${{ github.token }}

outputs:
  job:
    description: The job that ran, or `none`.
  outcome:
    description: The verdict of the incident or the review, the outcome of the proof, `skipped` or `error`.
  url:
    description: The pull request that has the fix, if there is one.
  report:
    description: A folder with summary.md and result.json.

runs:
  using: node24
  main: scripts/ci/action.js
