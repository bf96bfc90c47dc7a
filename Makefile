# Needs only Python 3.11+ and make. Every target sets up what it uses.
PYTHON ?= python3
PORT ?= 8000
DATA ?= .demo
BIN := .venv/bin
PYTEST := $(BIN)/python -m pytest --dist loadfile --no-loadscope-reorder

.PHONY: demo test test-all lint format lock screenshots bench drills soak

demo: .venv/runtime
	$(BIN)/python manage.py demo --port $(PORT) --data $(DATA) --open $(ARGS)

test: .venv/dev
	$(PYTEST) --numprocesses auto --maxprocesses 4 -m "not slow" $(ARGS)

# The slow tests spend much of their time waiting, so there are more processes than cores.
test-all: .venv/dev
	$(PYTEST) --numprocesses 4 $(ARGS)

lint: .venv/dev node_modules/.package-lock.json
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	.ci/lint-front-end
	$(BIN)/python manage.py makemigrations --check --dry-run --settings tests.settings

format: .venv/dev
	$(BIN)/ruff check --fix-only .
	$(BIN)/ruff format .

drills: .venv/dev
	$(BIN)/python -m pytest --quiet --capture=no tests/stack/test_drills.py

soak: .venv/dev
	SOAK_FAULTS=$${SOAK_FAULTS:-1000} $(BIN)/python -m pytest --quiet --capture=no tests/stack/test_soak.py

bench: .venv/dev
	$(BIN)/python -m benchmarks $(ARGS)
	$(if $(ARGS),,$(BIN)/python -m benchmarks.allocation)

screenshots: .venv/dev
	$(BIN)/python docs/screenshots.py

# Needs uv and npm. The output holds versions and hashes only, so it installs from any index.
lock:
	uv pip compile --quiet --universal --generate-hashes --no-header --python-version 3.11 \
		pyproject.toml -o requirements/runtime.txt
	uv pip compile --quiet --universal --generate-hashes --no-header --python-version 3.11 \
		pyproject.toml --group dev -c requirements/runtime.txt -o requirements/dev.txt
	echo osrm-bindings | uv pip compile --quiet --no-deps --generate-hashes --no-header --no-annotate \
		--python-version 3.12 - -o requirements/osrm.txt
	npm install --silent --package-lock-only --omit-lockfile-registry-resolved

# Only the linters need Node.js.
node_modules/.package-lock.json: package-lock.json
	npm ci --silent

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "edstatus needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/runtime .venv/dev: .venv/%: requirements/%.txt | $(BIN)/pip
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --require-hashes -r $<
	@touch $@
