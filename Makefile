PYTHON ?= python3
CORES ?= 8
VENV ?= .venv
BIN := $(VENV)/bin
# A second pytest worker pays for itself. More would only fight Snakemake's jobs for the cores.
# The tests' many runs share one cache of compiled loops.
PYTEST := NUMBA_CACHE_DIR="$(abspath $(VENV))/numba" $(BIN)/python -m pytest -n 2 --dist loadgroup
INSTALL = $(BIN)/python -m pip install $(1) >>$(VENV)/install.log 2>&1 || { tail -n 20 $(VENV)/install.log; exit 1; }

.PHONY: study install test test-slow test-browser test-package test-conda test-cluster lint bench accuracy years pins schema

study: install
	@$(BIN)/fairshelf run --cores $(CORES)

install: $(VENV)/.installed

$(VENV)/.installed: envs/requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "fairshelf needs Python 3.11 or later. Try: make PYTHON=python3.11")'
	@echo "Installing fairshelf in $(VENV). The log is $(VENV)/install.log."
	@test -x $(BIN)/pip || $(PYTHON) -m venv $(VENV)
	@$(call INSTALL,-r envs/requirements.txt)
	@$(call INSTALL,--no-deps --editable .)
	@touch $@

$(VENV)/.dev: $(VENV)/.installed envs/requirements-dev.txt
	@$(call INSTALL,-r envs/requirements-dev.txt)
	@touch $@

test: install
	$(PYTEST) -m "not (slow or browser or package or conda or cluster)"

test-slow: install
	$(PYTEST) -m slow

test-browser: $(VENV)/.dev
	$(BIN)/python -m pytest -m browser

test-package: $(VENV)/.dev
	$(BIN)/python -m pytest -m package

test-conda: install
	$(BIN)/python -m pytest -m conda

test-cluster: install
	FAIRSHELF_TEST_CLUSTER=1 $(BIN)/python -m pytest -m cluster

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	PATH="$(abspath $(BIN)):$$PATH" snakefmt --check Snakefile workflow/rules
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(VENV)/.dev
	@$(call INSTALL,-c envs/requirements.txt pyfixest)
	PYTHONPATH=examples $(BIN)/python benchmarks/run.py $(BENCH)

accuracy: install
	PYTHONPATH=examples $(BIN)/python benchmarks/accuracy.py $(BENCH)

years: install
	PYTHONPATH=examples OMP_NUM_THREADS=1 $(BIN)/python benchmarks/years.py $(BENCH)

# These two write files that are tracked. `pins` needs uv.
PIN := uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate pyproject.toml
pins:
	$(PIN) --extra test -o envs/requirements.txt
	$(PIN) --extra dev -c envs/requirements.txt -o envs/requirements-dev.txt

schema: install
	$(BIN)/python -m fairshelf._settings.schema > docs/settings.schema.json
