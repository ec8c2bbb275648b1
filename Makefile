PYTHON ?= python3
PORT ?= 5006
SOURCES ?=
BIN := .venv/bin
# Two workers: each browser test brings a server and a Chromium of its own.
PYTEST := $(BIN)/python -m pytest -n 2 --dist worksteal

.PHONY: serve test quick lint benchmarks

serve: .venv/.app
	$(BIN)/ensemblescope serve --port $(PORT) $(SOURCES)

test: .venv/.test
	$(PYTEST)

quick: .venv/.test
	$(PYTEST) -m "not slow" --ignore tests/browser

lint: .venv/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

benchmarks: .venv/.test
	$(BIN)/python -m benchmarks

$(BIN)/python:
	$(PYTHON) -m venv .venv || { rm -rf .venv; exit 1; }

.venv/.app: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -e .
	touch $@

# The CUDA compiler, which tests use without a GPU, is not made for macOS.
.venv/.test: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -e ".[test$(if $(filter Linux,$(shell uname)),$(comma)cuda)]"
	touch $@ .venv/.app

.venv/.lint: .venv/.test
	$(BIN)/python -m pip install -e ".[lint]"
	touch $@

comma := ,
