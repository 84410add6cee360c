# Every target builds .venv first, from the versions pinned in constraints.txt.
PYTHON ?= python3
CORES ?= all
INSTALLER ?= pip
BIN := .venv/bin
CHECKERS := .venv/has-test,lint
SNAKEMAKE := $(BIN)/python -m snakemake --cores $(CORES)
# WARM= makes every test start real jobs, as they do off Linux.
WARM ?= $(filter Linux,$(shell uname))
PYTEST := HISTERR_TESTS_WARM=$(WARM) $(BIN)/python -m pytest --numprocesses 2 --dist loadgroup

.DEFAULT_GOAL := all
.PHONY: install all paper resume test test-quick lint check-results regenerate test-slurm test-conda benchmark benchmark-scaling validate

install: .venv/has-run

all: .venv/has-run
	$(SNAKEMAKE)

paper: .venv/has-run
	$(SNAKEMAKE) paper

# After a crash or a kill. Make sure that no other run is going on in this folder.
resume: .venv/has-run
	$(SNAKEMAKE) --unlock
	$(SNAKEMAKE)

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

# The code against the committed results, with the settings that made them. config.yaml plays no part.
check-results: .venv/has-run
	rm -rf results/regenerated
	mkdir results/regenerated
	cp results/settings.yaml results/regenerated/config.yaml
	$(SNAKEMAKE) --directory results/regenerated --config max_stride=100000
	$(BIN)/python .ci/compare_results.py results results/regenerated/results

# What GitHub runs after an edit to config.yaml
regenerate: .venv/has-run
	CORES=$(CORES) $(BIN)/python .ci/regenerate.py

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

# The stamp comes last, so that half a .venv is made anew. The pip of Python 3.11 is slow, and is replaced.
.venv/is-whole:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "histerr needs Python 3.11 or later: make PYTHON=python3.11")'
	@$(BIN)/python -m pip --version >/dev/null 2>&1 || $(PYTHON) -m venv --clear .venv >/dev/null || { \
		echo "$(PYTHON) cannot make a virtual environment. On Debian or Ubuntu, install python3-venv:" >&2; \
		echo "    sudo apt install python3-venv" >&2; echo "Then run make again." >&2; exit 1; }
	$(BIN)/python -m pip install --quiet --constraint constraints.txt $(firstword $(INSTALLER))
	touch $@

# has-run holds what the workflow needs, and each other stamp adds the extras of pyproject.toml that it names.
.venv/has-%: pyproject.toml constraints.txt | .venv/is-whole
	$(BIN)/python -m $(INSTALLER) install --quiet --constraint constraints.txt --editable '.$(if $(filter-out run,$*),[$*])'
	touch $@ .venv/has-run
