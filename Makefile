PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
SPARK_READY := .venv/.spark-ready
# A process for each core, each taking whole files in the order that conftest.py gives them.
PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n auto --maxprocesses 4 --dist loadfile --no-loadscope-reorder
# Else each of a build's processes would compile the source again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: build test test-system lint bench docs lock lowest

build: $(READY)
	$(BIN)/decrement build $(if $(DATA),--data "$(DATA)")

test: $(READY)
	$(PYTEST) -m "not system"

# Tests that start other programs: dbt, Chromium, pip, and Spark, which needs Java 17.
test-system: $(SPARK_READY)
	$(PYTEST) -m system

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports
	$(BIN)/mypy
	$(BIN)/sqlfluff lint --processes 0 models tests/dbt python

# Needs R with MASS, gnm, mgcv, nnet and forecast. PARTS chooses among: r, builds, scale,
# large_files, forecast, valuation, mistakes, joinpoint, indicators, districts, pension_scheme.
bench: $(READY)
	PYTHONPATH=tests/python/support $(BIN)/python benchmarks/run.py $(PARTS)

# Rewrites the table reference from the models' YAML.
docs: $(READY)
	$(BIN)/python docs/write_tables.py

# Needs uv. Run it after changing the dependencies in pyproject.toml.
lock:
	uv pip compile --quiet --universal --python-version 3.11 --extra dev \
		--no-header --no-annotate --output-file requirements.lock pyproject.toml
	uv pip compile --quiet --universal --python-version 3.11 --extra spark --constraint requirements.lock \
		--no-header --no-annotate --output-file requirements-spark.lock pyproject.toml

# Needs uv. Runs the tests with the lowest versions that pyproject.toml allows of its dependencies.
lowest:
	uv venv --quiet --clear --python 3.11 .venv-lowest
	uv pip install --quiet --python .venv-lowest --resolution lowest-direct --editable .
	uv pip freeze --quiet --python .venv-lowest --exclude-editable > .venv-lowest/versions.txt
	uv pip install --quiet --python .venv-lowest --constraint .venv-lowest/versions.txt --editable '.[dev]'
	$(subst $(BIN),.venv-lowest/bin,$(PYTEST)) -m "not system"

$(SPARK_READY): $(READY) requirements-spark.lock
	$(BIN)/python -m pip install --quiet --no-deps --requirement requirements-spark.lock
	touch $@

$(READY): requirements.lock pyproject.toml
	$(PYTHON) install.py
	touch $@
