PYTHON ?= python3
BIN := .venv/bin
PYTEST := $(BIN)/pytest -n 2 --dist worksteal

.PHONY: demo window test quick lint

demo: .venv/ready
	$(BIN)/rotorlab demo

window: .venv/ready
	$(BIN)/rotorlab

test: lint
	$(PYTEST)

quick: lint
	$(PYTEST) -m "not (window or real_time or install)"

lint: .venv/ready-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

.venv/ready: pyproject.toml
	sh scripts/system-packages.sh "$(PYTHON)" run
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/ready-dev: .venv/ready scripts/system-packages.sh
	sh scripts/system-packages.sh "$(PYTHON)" test
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@
