PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt

.PHONY: demo test test-lowest lint reference benchmark

demo: .venv/.installed
	rm -rf build/demo
	$(BIN)/onstream new paper-mill build/demo
	$(BIN)/onstream report build/demo -o build/mill.html

test: .venv/.installed-dev
	$(BIN)/pytest -q -n auto

# The lowest version of each direct dependency that pyproject.toml allows, in an environment of its own.
test-lowest:
	$(PYTHON) -m venv --clear build/lowest
	build/lowest/bin/python -m pip install --quiet --disable-pip-version-check uv
	build/lowest/bin/uv pip install --quiet --python build/lowest --resolution lowest-direct --editable '.[dev]'
	NUMBA_CACHE_DIR="$(CURDIR)/build/lowest/compiled" build/lowest/bin/pytest -q -n auto

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

reference: .venv/.installed-dev
	$(BIN)/python tests/reference.py

benchmark: .venv/.installed-dev
	$(BIN)/python benchmarks/run.py

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml constraints.txt | $(BIN)/python
	@echo Installing into .venv, which takes a minute or two.
	$(INSTALL) --editable '.[workbench]'
	touch $@

.venv/.installed-dev: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --editable '.[dev]'
	touch $@ .venv/.installed
