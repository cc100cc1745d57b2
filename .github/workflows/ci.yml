name: CI
on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:
permissions:
  contents: read
jobs:
  check:
    name: ${{ matrix.script }}
    strategy:
      fail-fast: false
      matrix:
        script: [.ci/run, scripts/test-platforms]
    runs-on: ubuntu-latest
    timeout-minutes: 60
    # The scripts install Debian's packages. Tests make namespaces and open counters, which needs
    # privileges, and leave orphans, which need a first process that waits for them.
    container:
      image: rust:1.95-bookworm
      options: --privileged --init --shm-size=1g
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - run: git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - run: rustup component add clippy rustfmt
      - run: ${{ matrix.script }}
