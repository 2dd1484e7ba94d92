PYTHON ?= python3
BIN := .venv/bin
LOWEST := .venv/lowest
ROADS := .venv/roads
ROADS_PYTHON ?= $(shell sh .ci/later-python .venv/python)
ARGS ?=
unexport PYTHONDONTWRITEBYTECODE  # the tests start the command hundreds of times

.PHONY: run test check lowest roads instances bench

run: .venv/.run
	$(BIN)/mlrun $(ARGS)

test: .venv/.dev
	$(BIN)/pytest -n 2 --dist loadfile $(ARGS)

check: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The lowest versions that pyproject.toml allows. Then the lowest MLflow beside the latest SQLAlchemy, as pip may pair them.
lowest: $(BIN)/uv
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python $(LOWEST)
	$(BIN)/uv pip install --quiet --python $(LOWEST) --compile-bytecode --resolution lowest-direct --editable .
	$(BIN)/uv pip install --quiet --python $(LOWEST) pytest
	$(LOWEST)/bin/pytest --disable-warnings -m lowest $(shell grep -rl --include='*.py' mark.lowest tests)
	$(BIN)/uv pip install --quiet --python $(LOWEST) --upgrade-package sqlalchemy sqlalchemy
	$(LOWEST)/bin/pytest tests/tracking/test_tracking.py::test_a_run_lands_whole

# OSRM's wheels need Python 3.12 or later, so the tests with a real map get their own environment.
roads: $(BIN)/uv
	$(BIN)/uv venv --quiet --clear --python "$(or $(ROADS_PYTHON),$(error Give ROADS_PYTHON= a Python of 3.12 or later))" $(ROADS)
	$(BIN)/uv pip install --quiet --python $(ROADS) --editable '.[roads]' pytest osmium
	$(ROADS)/bin/python -c 'import osrm'  # or else the tests would skip
	$(ROADS)/bin/pytest tests/roads/test_map.py tests/roads/test_large_maps.py $(ARGS)

bench: .venv/.bench
	$(BIN)/python -m benchmarks $(ARGS)

instances: .venv/.run
	PATH="$(CURDIR)/$(BIN):$$PATH" sh instances/make.sh

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "mlrun needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

$(BIN)/uv: | $(BIN)/python
	$(BIN)/python -m pip install --quiet uv

.venv/.run: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	@touch $@

.venv/.dev .venv/.bench: .venv/.%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[$*]'
	@touch $@ .venv/.run
