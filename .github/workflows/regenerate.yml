name: Regenerate the figures

# Never on a pull request, so a fork's code gets none of the permissions below.
on:
  push:
    branches: ["**"]
    paths: [config.yaml]
  workflow_dispatch:
    inputs:
      lattice:
        description: "Lattice: square, triangular, honeycomb, kagome, cubic, bcc, fcc or diamond. Empty keeps config.yaml's."
      size:
        description: "Size: unit cells a side, or auto"
      n:
        description: "Samples in a run, such as 10, 100, 1000"
      settings:
        description: "Further settings, such as model: potts, n_seeds: 200"
      commit:
        description: Commit the config and the results to this branch
        type: boolean

permissions: {}

concurrency: regenerate-${{ github.ref }}

jobs:
  regenerate:
    runs-on: ubuntu-latest
    timeout-minutes: 360
    permissions:
      contents: read
      pages: read
    outputs:
      pages: ${{ steps.pages.outputs.source }}
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
      # A sample file's path says what it holds, so the latest store serves any config.
      - uses: actions/cache/restore@v6
        with:
          path: results/samples
          key: samples-${{ github.run_id }}-${{ github.run_attempt }}
          restore-keys: samples-
      - run: make regenerate
        timeout-minutes: 345 # leaves time to keep the samples
        env:
          LIMIT_MINUTES: 180 # for the estimate, which may be off by a factor of two
          INPUT_LATTICE: ${{ inputs.lattice }}
          INPUT_SIZE: ${{ inputs.size }}
          INPUT_N: ${{ inputs.n }}
          INPUT_SETTINGS: ${{ inputs.settings }}
      - uses: actions/cache/save@v6
        if: always() && hashFiles('results/samples/**') != ''
        with:
          path: results/samples
          key: samples-${{ github.run_id }}-${{ github.run_attempt }}
      - uses: actions/upload-artifact@v7
        with:
          name: results
          path: dist/results
          overwrite: true
      - name: Ask whether GitHub Pages is turned on
        id: pages
        if: github.ref_name == github.event.repository.default_branch
        run: source=$(gh api "repos/$GITHUB_REPOSITORY/pages" --jq .build_type) || source=none; echo "source=$source" >> "$GITHUB_OUTPUT"
        env:
          GH_TOKEN: ${{ github.token }}
      - uses: actions/upload-pages-artifact@v5
        if: steps.pages.outputs.source == 'workflow'
        with:
          path: dist/results

  publish:
    needs: regenerate
    if: needs.regenerate.outputs.pages == 'workflow'
    runs-on: ubuntu-latest
    timeout-minutes: 15
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deploy.outputs.page_url }}
    steps:
      - uses: actions/deploy-pages@v5
        id: deploy

  commit:
    needs: regenerate
    if: inputs.commit && github.ref_type == 'branch'
    runs-on: ubuntu-latest
    timeout-minutes: 15
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@v7
      - uses: actions/download-artifact@v8
        with:
          name: results
          path: dist/results
      - run: .ci/commit_results.sh dist/results
