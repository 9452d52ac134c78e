# Both commands set up all that they need, given Python 3.11 or later.
PYTHON ?= $(firstword $(foreach name,python3 python3.13 python3.12 python3.11 python,\
	$(shell $(name) -c 'import sys; sys.version_info >= (3, 11) and print("$(name)")' 2>/dev/null)))
VENV ?= .venv
BIN = $(VENV)/bin

PYTEST = $(BIN)/pytest -n auto --maxprocesses 4 --dist worksteal

.PHONY: demo test test-team test-slow lint

demo: $(VENV)/installed
	$(BIN)/netdb demo
	@echo 'To use the netdb command in this shell, run: . $(BIN)/activate'

test: $(VENV)/installed-dev
	$(PYTEST) -m "not slow"

test-team: $(VENV)/installed-dev
	$(PYTEST) -m "not slow" --team

test-slow: $(VENV)/installed-dev
	$(PYTEST) -m slow

lint: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache --no-logo
	$(BIN)/mypy

$(BIN)/pip:
	@test -n "$(PYTHON)" || { echo "netdb needs Python 3.11 or later. Name one: make demo PYTHON=/path/to/python"; exit 1; }
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	@touch $@

$(VENV)/installed-dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[dev]'
	@touch $@ $(VENV)/installed
