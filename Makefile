# Every target sets up what it needs in .venv.
PYTHON ?= python3
WORKERS ?= 3
BIN := .venv/bin

.PHONY: demo test lint lowest benchmarks

demo: .venv/core-installed
	@$(BIN)/afp-monitor demo $(if $(PORT),--port $(PORT))

# More workers than two cores have, since the longest tests mostly wait for a clock.
test: .venv/dev-installed
	$(BIN)/pytest -n $(WORKERS) --dist worksteal

lint: .venv/dev-installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict monitor
	$(BIN)/lint-imports --no-cache

lowest: .venv/dev-installed
	PATH="$(CURDIR)/$(BIN):$$PATH" .ci/lowest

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
