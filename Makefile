# Needs only make and Python 3.11 or later. Each target sets up .venv as far as it needs.

PYTHON ?= $(shell for name in python3 python python3.14 python3.13 python3.12 python3.11; do \
	$$name -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null && echo $$name && break; done)
BIN := .venv/bin
LOWEST := build/lowest
# Browser tests wait for much of their time, so even two cores are kept busier by three workers.
WORKERS := --numprocesses=3 --dist=loadfile
# The tools are installed without bytecode, which is quick. Where a container forbids writing it,
# each of the tests' many processes would compile numpy and Streamlit again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test test-slow lint format check-wheel check-git test-lowest

# Start the dashboard. Options go in ARGS, as in: make run ARGS="--port 8600"
run: .venv/has-wdn
	$(BIN)/wdn app $(ARGS)

# Files start in the order of their names, so that the long browser journey is not left to the end.
test: .venv/has-tools
	$(BIN)/python -m tests.precompile
	$(BIN)/python -m pytest -m "not slow" $(WORKERS) --no-loadscope-reorder $(ARGS)

# Long searches and sweeps, other people's models, further journeys in the browser, and the kernel
# on a generic processor.
test-slow: .venv/has-tools
	$(BIN)/python -m tests.precompile
	$(BIN)/python -m pytest -m slow $(WORKERS) $(ARGS)

lint: .venv/has-tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

format: .venv/has-tools
	$(BIN)/ruff check --fix-only .
	$(BIN)/ruff format .

# Install into a fresh environment outside the checkout, and try wdn there.
check-wheel check-git: check-%: .venv/has-tools
	$(BIN)/python -m tests.check_install $*

# The tests again, on the oldest release of each dependency that pyproject.toml admits.
test-lowest: .venv/has-tools
	$(BIN)/python -m pip install --quiet uv
	$(BIN)/uv venv --clear --python $(BIN)/python $(LOWEST)
	$(BIN)/uv pip install --python $(LOWEST) --resolution lowest-direct --editable ".[dev]"
	$(LOWEST)/bin/python -m tests.precompile
	$(LOWEST)/bin/python -m pytest $(WORKERS) $(ARGS)

.venv/has-pip:
	$(if $(PYTHON),,$(error wdn needs Python 3.11 or later. Install it, or name it: make PYTHON=/path/to/python))
	$(PYTHON) -m venv .venv
	touch $@

.venv/has-wdn: pyproject.toml .venv/has-pip
	$(BIN)/python -m pip install --editable .
	touch $@

.venv/has-tools: pyproject.toml .venv/has-pip
	$(BIN)/python -m pip install --no-compile --editable ".[dev]"
	touch .venv/has-wdn $@
