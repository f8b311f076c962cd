PYTHON ?= python3
BIN := $(if $(filter Windows_NT,$(OS)),Scripts,bin)
RUN := .venv/$(BIN)/python -m
PIP := pip install --quiet --disable-pip-version-check

.PHONY: reproduce setup test lint lab bench

reproduce: setup
	$(RUN) riskkit reproduce

setup: .venv/installed

test: setup
	$(RUN) pytest --numprocesses auto --maxprocesses 4

lint: setup node_modules/.installed
	$(RUN) ruff check .
	$(RUN) ruff format --check .
	$(RUN) mypy
	node_modules/.bin/biome ci --error-on-warnings

lab: setup
	$(RUN) riskkit lab

bench: setup .venv-bench/installed
	$(RUN) benchmarks $(JOBS)

.venv/installed: pyproject.toml constraints.txt
	@$(PYTHON) -c "import sys; sys.exit(None if sys.version_info >= (3, 11) else 'riskkit needs Python 3.11 or later: make PYTHON=python3.12')"
	$(PYTHON) -m venv .venv
	@echo "Installing riskkit and its libraries; this takes a minute or two."
	$(RUN) $(PIP) --constraint constraints.txt --editable ".[dask,serve,site,test]"
	@echo "Compiling the inner loops."
	$(RUN) tools.compile_loops
	@touch $@

# Node is needed only to lint the package's JavaScript.
node_modules/.installed: package.json package-lock.json
	npm ci --no-audit --no-fund
	@touch $@

# peers.txt is a complete list: the peers' own requirements would bring in web frameworks.
.venv-bench/installed: benchmarks/peers.txt
	$(PYTHON) -m venv .venv-bench
	.venv-bench/$(BIN)/python -m $(PIP) --no-deps --requirement benchmarks/peers.txt
	@touch $@
