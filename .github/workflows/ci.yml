# This workflow is linted, but has never been run on GitHub. All its work is in scripts that run anywhere.
name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-24.04
    # `.ci/run` needs Debian 12, root, and Rust from rustup.
    container: rust:1.95.0-bookworm
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        part: [lint, test, playground]
    env:
      PART: ${{ matrix.part }}
      # The checkout belongs to the runner's user, and git would refuse it as root.
      GIT_CONFIG_COUNT: 1
      GIT_CONFIG_KEY_0: safe.directory
      GIT_CONFIG_VALUE_0: "*"
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - run: .ci/run "$PART"
      - if: matrix.part == 'playground'
        uses: actions/upload-artifact@v4
        with:
          name: playground
          path: dist/playground.html

  wheel:
    runs-on: ${{ matrix.os }}
    timeout-minutes: 30
    strategy:
      fail-fast: false
      matrix:
        # A Linux wheel needs the C library that it was built with, so that runner is an old one.
        os: [ubuntu-22.04, macos-latest, windows-latest]
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - run: scripts/build-wheel
        shell: bash
      - uses: actions/upload-artifact@v4
        with:
          name: wheel-${{ matrix.os }}
          path: dist/*.whl
