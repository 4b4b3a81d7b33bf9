PYTHON ?= python3
BIN := .venv/bin
INSTALL ?= $(BIN)/python -m pip install

.PHONY: demo test lint clients

.venv/installed: pyproject.toml
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(INSTALL) --quiet --editable ".[dev]"
	$(BIN)/python -m compileall -q decomp_framework plugins
	touch $@

.venv/example-installed: .venv/installed examples/decomp-spectral/pyproject.toml
	$(INSTALL) --quiet --no-deps --editable examples/decomp-spectral
	touch $@

demo: .venv/installed
	mkdir -p build
	$(BIN)/decomp generate flow --blocks 6 -o build/demo.mps
	$(BIN)/decomp run build/demo.mps

test: .venv/example-installed
	$(BIN)/python -m pytest -q -n auto --dist worksteal tests examples

lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

clients: .venv/installed
	bash tests/clients/run
