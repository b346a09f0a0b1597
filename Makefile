# `make demo` and `make test` set everything up in .venv. They need Python 3.11+ and a C++ compiler.
PYTHON ?= python3
BIN := .venv/bin
NATIVE := CMakeLists.txt $(shell find nwsat -name '*.[ch]pp' -o -name '*.cuh')
# mypy reads the types of each compiled module from a stub, generated from the module itself.
KERNELS := $(patsubst %/bindings.cpp,%/_kernel,$(filter %/bindings.cpp,$(NATIVE)))
WERROR ?= OFF
INSTALL := $(BIN)/python -m pip install --quiet --config-settings cmake.define.NWSAT_WERROR=$(WERROR)

.PHONY: demo test lint

demo: .venv/installed
	$(BIN)/nwsat find 67 --type ii --u 29

test: .venv/installed-dev
	$(BIN)/pytest -n auto --maxprocesses 4 -rfEs

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	for kernel in $(KERNELS); do \
	  $(BIN)/python -m nanobind.stubgen -q -m $$(echo $$kernel | tr / .) -o $$kernel.pyi || exit; done
	$(BIN)/mypy
	$(BIN)/clang-format --dry-run --Werror $(filter-out CMakeLists.txt,$(NATIVE))

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml $(NATIVE) | $(BIN)/python
	$(INSTALL) --editable .
	touch $@

.venv/installed-dev: pyproject.toml $(NATIVE) | $(BIN)/python
	$(INSTALL) --editable '.[dev]'
	touch $@ .venv/installed
