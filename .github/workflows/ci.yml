name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  ci:
    runs-on: ubuntu-24.04
    timeout-minutes: 30
    strategy:
      fail-fast: false
      matrix:
        node: [20, 22]
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - uses: actions/setup-node@v4
        with:
          node-version: ${{ matrix.node }}
          cache: npm
      # Set-up installs system packages only as root. The runner has Chrome, PostgreSQL and the toolchains already.
      - name: Install the sandbox and Redis
        run: |
          sudo apt-get update -qq
          sudo apt-get install -y --no-install-recommends bubblewrap socat ripgrep redis-server
          sudo sysctl -w kernel.apparmor_restrict_unprivileged_userns=0
      # Set-up installs Gitea, act and actionlint from conda-forge with the runner's own conda.
      - name: Put conda on the path
        run: echo "$CONDA/condabin" >> "$GITHUB_PATH"
      - run: bash .ci/run
