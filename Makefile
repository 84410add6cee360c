# Every target builds .venv first, from the versions pinned in constraints.txt.
PYTHON ?= python3
CORES ?= all
INSTALLER ?= pip
BIN := .venv/bin
CHECKERS := .venv/has-test,lint
SNAKEMAKE := $(BIN)/python -m snakemake --cores $(CORES)
PYTEST := $(BIN)/python -m pytest --numprocesses 2 --dist loadgroup

.DEFAULT_GOAL := all
.PHONY: install all paper resume test test-quick lint check-results test-slurm test-conda benchmark benchmark-scaling validate

install: .venv/has-run

all: .venv/has-run
	$(SNAKEMAKE)

paper: .venv/has-run
	$(SNAKEMAKE) paper

# After a crash or a kill. Make sure that no other run is going on in this folder.
resume: .venv/has-run
	$(SNAKEMAKE) --unlock
	$(SNAKEMAKE) --rerun-incomplete

test: $(CHECKERS)
	$(PYTEST)

test-quick: $(CHECKERS)
	$(PYTEST) -m "not slow"

lint: $(CHECKERS)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(SNAKEMAKE) --lint
	$(BIN)/check-jsonschema --builtin-schema vendor.github-workflows .github/workflows/*.yml

check-results: .venv/has-run
	rm -rf results/regenerated
	$(SNAKEMAKE) --config outdir=results/regenerated
	$(BIN)/python .ci/compare_results.py results results/regenerated

test-slurm: .venv/has-slurm
	tests/slurm/run.sh

test-conda:
	tests/conda/run.sh

benchmark: .venv/has-benchmark
	$(BIN)/python benchmarks/sampler.py
	$(BIN)/python benchmarks/crossover.py

benchmark-scaling: .venv/has-run
	$(BIN)/python benchmarks/scaling.py

validate: .venv/has-run
	$(BIN)/python benchmarks/validate.py

# The pip that comes with Python 3.11 takes twice as long to install the rest.
$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "histerr needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --constraint constraints.txt $(firstword $(INSTALLER))

# has-run holds what the workflow needs, and each other stamp adds the extras of pyproject.toml that it names.
.venv/has-%: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m $(INSTALLER) install --quiet --constraint constraints.txt --editable '.$(if $(filter-out run,$*),[$*])'
	touch $@ .venv/has-run
