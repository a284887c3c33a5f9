# The commands of `make test`, on three systems. This workflow has never run.
name: checks

on: [push, pull_request]

permissions:
  contents: read

jobs:
  checks:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - if: runner.os == 'Linux'
        run: sh scripts/system-packages.sh python test
      - run: python -m pip install --editable ".[dev]"
      - run: ruff check .
      - run: ruff format --check .
      - run: mypy
      - run: lint-imports
      - if: runner.os == 'Linux'
        run: pytest --dist worksteal -n 4
      # With CI set, a skip fails the run. These systems lack ptys or simavr, so tests must skip.
      - if: runner.os != 'Linux'
        run: env -u CI pytest --dist worksteal -n 4
