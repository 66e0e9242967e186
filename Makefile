# Each target sets up what it needs in .venv. `make run ARGS="--port 9000"` passes flags on.
# The checks also need Node 18 or later; `make run` does not.
PYTHON ?= python3
BIN := .venv/bin

# The tests of `make quick`, which take about two minutes.
QUICK := tests/test_structure.py tests/release tests/view tests/engine tests/data tests/cli/test_score.py \
	--ignore tests/engine/test_dask.py --ignore tests/engine/test_export.py
LIBRARY := tests/scoring tests/data tests/engine tests/cli
PYTEST := OMP_NUM_THREADS=1 $(BIN)/pytest -n auto --maxprocesses 4 --dist loadfile

.PHONY: run test quick lint lowest

run: .venv/.app
	$(BIN)/kicviz $(ARGS)

test: .venv/.dev
	npm run --silent test
	$(PYTEST) $(ARGS)

quick: .venv/.dev
	npm run --silent test
	$(PYTEST) $(QUICK) $(ARGS)

lint: .venv/.dev node_modules/.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	npm run --silent lint

# The library's tests, with each dependency at the lowest version that pyproject.toml allows.
lowest:
	$(PYTHON) -m venv --clear build/lowest
	sed -n '/^dependencies/,/^]/s/ *"\([^>]*\)>=\([^,"]*\).*/\1==\2/p' pyproject.toml > build/lowest.txt
	build/lowest/bin/pip install -r build/lowest.txt --editable '.[dev]'
	OMP_NUM_THREADS=1 build/lowest/bin/pytest -n auto $(LIBRARY) $(ARGS)

node_modules/.installed: package.json
	npm install
	@touch $@

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "kicviz needs Python 3.11 or later. Name one with: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/.app: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --editable .
	@touch $@

.venv/.dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --editable '.[dev]'
	@touch $@ .venv/.app
