PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: run app test lint develop compiler

run: $(VENV)/.installed
	$(BIN)/python -m pipeline.build $(ARGS)

app: $(VENV)/.installed-app
	$(BIN)/python -m pipeline serve $(or $(ARGS),studies)

test: $(VENV)/.installed-dev
	$(BIN)/python -m pytest -n auto --maxprocesses 4 --dist loadfile $(ARGS)

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

develop: $(VENV)/.installed-dev

# AMICI installs from source, and would fail with pages of build output.
compiler:
	@command -v $(firstword $(CXX)) >/dev/null || { echo "vaxalloc needs a C++ compiler: install g++ (or Xcode's command line tools), or name one in CXX." >&2; exit 1; }

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("vaxalloc needs Python 3.11 or newer; name one with: make PYTHON=python3.12")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | compiler $(BIN)/python
	$(BIN)/python -m pip install --editable .
	@touch $@

$(VENV)/.installed-app: pyproject.toml | compiler $(BIN)/python
	$(BIN)/python -m pip install --editable '.[app]'
	@touch $@ $(VENV)/.installed

$(VENV)/.installed-dev: pyproject.toml | compiler $(BIN)/python
	$(BIN)/python -m pip install --editable '.[dev]'
	@touch $@ $(VENV)/.installed $(VENV)/.installed-app
