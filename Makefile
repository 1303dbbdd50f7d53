PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
UV := $(BIN)/uv

.PHONY: demo test compiled system-packages lint cross bench surfaces soak fuzz portable manual installed wheel env

demo: $(VENV)/.demo
	$(BIN)/rtfuel demo

# Many tests wait on servers and browsers, so three workers keep two cores busy.
test: env
	@$(MAKE) --no-print-directory -j 2 compiled lint system-packages
	$(BIN)/pytest -n 3 --dist loadfile -q -p no:benchmark

# Once, and not once a worker.
compiled: env
	$(BIN)/python -c "import rtfuel; rtfuel.Simulation()"

system-packages:
	@sh tests/install-system-packages.sh

lint: env
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

cross: env
	$(BIN)/pip install --quiet --editable ".[export]"
	@sh tests/install-system-packages.sh cross
	$(BIN)/pytest -n 2 -q -p no:benchmark --timeout 1800 tests/cross/check_*.py

bench: env
	$(BIN)/pytest bench -q --timeout 1800

# Run after a change to a bundled aircraft's figures or to the physics.
surfaces: $(patsubst rtfuel/bundled/%.toml,surfaces-%,$(wildcard rtfuel/bundled/*.toml))

surfaces-%: env
	$(BIN)/rtfuel fit $* -o surrogates/rtfuel_surrogates/surfaces/shipped/$*.surfaces

soak: env
	$(BIN)/python -m tests.soak

fuzz: env
	$(BIN)/pip install --quiet atheris
	$(BIN)/python -m tests.fuzz

# Every extra resolves to wheels on Windows and macOS, and the lowest declared versions fly the demo.
portable: wheel
	for platform in x86_64-pc-windows-msvc aarch64-apple-darwin; do \
		MACOSX_DEPLOYMENT_TARGET=14.0 $(UV) pip compile pyproject.toml --all-extras --only-binary :all: \
			--python-platform $$platform --python-version 3.11 --quiet > build/$$platform.txt || exit 1; \
	done
	$(UV) pip compile pyproject.toml --extra jsbsim --resolution lowest-direct --only-binary :all: \
		--python $(BIN)/python --quiet > build/lowest.txt
	$(UV) venv --quiet --clear --python $(BIN)/python build/lowest
	$(UV) pip install --quiet --python build/lowest --requirement build/lowest.txt build/wheel/*.whl
	cd build && lowest/bin/rtfuel --help > /dev/null && lowest/bin/rtfuel demo

# Every shell command in the manual runs from the installed wheel, in an empty folder.
manual: installed
	$(BIN)/python -m tests.installed build/installed/bin

installed: wheel
	$(UV) venv --quiet --clear --python $(BIN)/python build/installed
	$(UV) pip install --quiet --python build/installed "$$(echo build/wheel/*.whl)[jsbsim,export]"

wheel: $(UV)
	rm -rf build/wheel
	$(UV) build --quiet --wheel --python $(BIN)/python --out-dir build/wheel

env: $(VENV)/.dev

$(UV): | $(BIN)/pip
	$(BIN)/pip install --quiet uv

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.demo: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable ".[jsbsim]"
	@touch $@

$(VENV)/.dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable ".[dev]"
	@touch $@ $(VENV)/.demo
