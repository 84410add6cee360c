name: CI

on:
  push:
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    strategy:
      fail-fast: false
      matrix:
        python: ["3.11", "3.13"]
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: ${{ matrix.python }}
      - run: make lint
        if: matrix.python == '3.11'
      - run: make test

  conda:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v7
      - uses: conda-incubator/setup-miniconda@v4
        with:
          miniforge-version: latest
          activate-environment: ""
      - run: make test-conda
        shell: bash -el {0} # a login shell has conda on its PATH

  apple-silicon:
    runs-on: macos-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.13"
      - run: make install
      - run: .venv/bin/snakemake --cores 3 --configfile tests/data/small.yaml

  # This checks the code. regenerate.yml makes the study that config.yaml asks for.
  committed-results:
    runs-on: ubuntu-latest
    timeout-minutes: 360 # the committed study may be a long one
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
      - run: make check-results
      - uses: actions/upload-artifact@v7
        if: failure()
        with:
          name: what-the-code-makes
          path: |
            results/regenerated/results
            !results/regenerated/results/samples
