PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test lint bench soak fuzz env

demo: $(VENV)/.demo
	$(BIN)/rtfuel demo

test: lint
	@sh tests/install-system-packages.sh
	$(BIN)/python -c "import rtfuel; rtfuel.Simulation()"  # compile once, not once a worker
	$(BIN)/pytest -n 2 --dist loadfile -q -p no:benchmark

lint: env
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: env
	$(BIN)/pytest bench -q --timeout 1800

soak: env
	$(BIN)/python -m tests.soak

fuzz: env
	$(BIN)/pip install --quiet atheris
	$(BIN)/python -m tests.fuzz

env: $(VENV)/.dev

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.demo: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable ".[jsbsim]"
	@touch $@

$(VENV)/.dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable ".[dev]"
	@touch $@ $(VENV)/.demo
