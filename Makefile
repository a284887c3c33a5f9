PYTHON ?= python3
BIN := .venv/bin
PYTEST := $(BIN)/pytest --dist worksteal
PACKAGES := processing balancing daq recordings rotorlab ui

.PHONY: demo window test quick lint

demo: .venv/ready
	$(BIN)/rotorlab demo

window: .venv/ready
	$(BIN)/rotorlab

# Many tests wait for a rig in real time, so two cores keep four of them busy. Many start the
# command, which would compile it each time where Python may not keep bytecode.
test: lint
	$(BIN)/python -m compileall -q $(PACKAGES)
	$(PYTEST) -n 4

quick: lint
	$(PYTEST) -n 2 -m "not (window or real_time or install or slow)"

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
