PYTHON ?= $(shell command -v python3.11 || command -v python3)
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt --editable

.PHONY: demo test lint kernels

demo: .venv/product
	$(BIN)/fwdrev demo

test: .venv/development
	$(MAKE) --no-print-directory -j 2 lint kernels
	$(BIN)/pytest -q -n 2 --dist loadfile

kernels: .venv/development
	NUMBA_BOUNDSCHECK=1 $(BIN)/python -c "from fwdrev.solver import compile_kernels; compile_kernels(); compile_kernels(with_trucks=True)"

lint: .venv/development
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/product: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) .
	touch $@

.venv/development: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) '.[dev,dask]'
	touch $@ .venv/product
