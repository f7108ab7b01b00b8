# Every target sets up what it needs in .venv.
PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint benchmarks

demo: .venv/core-installed
	@$(BIN)/afp-monitor demo $(if $(PORT),--port $(PORT))

test: .venv/dev-installed
	$(BIN)/pytest -n auto --maxprocesses 4 --dist worksteal

lint: .venv/dev-installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict monitor
	$(BIN)/lint-imports --no-cache

benchmarks: .venv/rivals-installed
	$(BIN)/python -m benchmarks.accuracy
	$(BIN)/python -m benchmarks.engines steady
	$(BIN)/python -m benchmarks.speed

# Not bin/python: where venv is installed without pip, a failed attempt leaves that behind.
$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
		{ echo "This needs Python 3.11 or later. Name one: make PYTHON=python3.11"; exit 1; }
	$(PYTHON) -m venv .venv

.venv/core-installed: pyproject.toml | $(BIN)/pip
	@echo "Installing into .venv. This takes a minute, the first time only."
	$(BIN)/pip install --quiet --editable .
	@touch $@

.venv/%-installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.[$*]'
	@touch $@
