PYTHON ?= python3
BIN := .venv/bin
INSTALL ?= $(BIN)/python -m pip install
# One more than the cores, since many tests wait for a process or a limit.
JOBS ?= $(shell $(PYTHON) -c "import os; print(os.cpu_count() + 1)")
PYTEST = -m pytest -q -n $(JOBS) --dist worksteal tests examples

# Many tests start the command, which takes three times as long without bytecode.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test lint clients libraries lowest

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
	$(BIN)/decomp generate bin-packing --size 60 -o build/demo.mps
	$(BIN)/decomp run build/demo.mps
	$(BIN)/decomp solve build/demo.mps --time-limit 120 -o build/demo.sol

test: .venv/example-installed
	$(BIN)/decomp compile
	$(BIN)/python $(PYTEST)

lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

clients: .venv/installed
	bash tests/clients/run

# The newest release of each modelling library, on a new Python; and PuLP 3, whose interface differs.
NEWEST := .venv-newest
LIBRARY_TESTS = -m pytest -q tests/formats/test_libraries.py $(wildcard tests/libraries)
libraries: .venv/installed
	$(INSTALL) --quiet uv "pulp>=3,<4"
	bash tests/formats/newest-libraries $(NEWEST)
	$(NEWEST)/bin/python $(LIBRARY_TESTS)
	$(BIN)/python $(LIBRARY_TESTS) -k pulp

# The tests again, with every dependency at the lowest version that pyproject.toml allows.
LOWEST := .venv-lowest
lowest: .venv/installed
	$(INSTALL) --quiet uv
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python $(LOWEST)
	$(BIN)/uv pip install --quiet --python $(LOWEST) --resolution lowest-direct \
		--editable ".[dask,testing]" "pytest-xdist>=3.5" "pytest-timeout>=2.3"
	$(BIN)/uv pip install --quiet --python $(LOWEST) --no-deps --editable examples/decomp-spectral
	NUMBA_CACHE_DIR=$(CURDIR)/$(LOWEST)/numba $(LOWEST)/bin/python $(PYTEST)
