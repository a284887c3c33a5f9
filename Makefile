PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo window test lint

demo: .venv/ready
	$(BIN)/rotorlab demo

window: .venv/ready
	$(BIN)/rotorlab

test: lint
	$(BIN)/pytest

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
