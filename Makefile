# `make run` serves the demo and `make test` runs the checks. Both install what they need first.

PYTHON ?= $(shell command -v python3.11 || command -v python3)
VENV ?= .venv
PORT ?= 8000
BIN = $(VENV)/bin
PIP = $(BIN)/python -m pip install --quiet --disable-pip-version-check --no-deps

# Tests start many processes, and each would compile the source again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test-fast test test-in-process test-postgres test-all check

run: $(VENV)/.installed
	$(BIN)/consensa demo --port $(PORT) --data-dir data/demo

# The tests already fill the cores, so numerical libraries get one thread each.
PYTEST = OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1 $(BIN)/pytest -q -n 2

test-fast: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(PYTEST) --dist worksteal --fast --no-database

test: $(VENV)/.installed-dev
	$(MAKE) --no-print-directory -j 2 check test-in-process

test-in-process: $(VENV)/.installed-dev
	$(PYTEST) --dist worksteal --fast

test-postgres: $(VENV)/.installed-dev
	$(PYTEST) --dist loadfile --postgres -m "not slow"

# Every test on SQLite, then every test that uses the database on PostgreSQL.
test-all: check
	$(PYTEST) --dist worksteal
	$(PYTEST) --dist loadfile --postgres-all

# The checks must never touch a developer's own installation.
check: export CONSENSA_DATA_DIR = $(VENV)/check-data
check: export DATABASE_URL = sqlite://:memory:
check: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/djlint --check --quiet templates
	$(BIN)/lint-imports
	$(BIN)/python manage.py check --fail-level WARNING
	$(BIN)/python manage.py makemigrations --check --dry-run
	$(BIN)/mypy

$(VENV)/.installed: requirements.lock pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit("Consensa needs Python 3.11 or later." if sys.version_info < (3, 11) else 0)'
	@echo "Installing into $(VENV). The first time takes a minute or two."
	test -x $(BIN)/pip || $(PYTHON) -m venv $(VENV)
	$(PIP) --requirement requirements.lock --editable .
	touch $@

$(VENV)/.installed-dev: requirements-dev.lock $(VENV)/.installed
	$(PIP) --requirement requirements-dev.lock
	touch $@
