PYTHON ?= python3
BIN = .venv/bin
INSTALL = $(BIN)/pip install --quiet --disable-pip-version-check --constraint constraints.txt
# Some machines forbid bytecode, and every process that a test starts would compile all of Guji again.
# Each worker has one core, so numpy's own threads would only spin.
PYTEST = PYTHONDONTWRITEBYTECODE= OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --quiet --numprocesses auto --maxprocesses 4 --dist loadfile --no-loadscope-reorder -r fEs

.PHONY: install demo test quick lint bench windows test-windows test-qgis

install: .venv/made

demo: .venv/made
	$(BIN)/guji demo

test: .venv/made-test
	sh .ci/system-packages
	$(PYTEST)

quick: .venv/made-test
	$(PYTEST) -m "not slow" --ignore tests/webmap --ignore tests/robustness

lint: .venv/made-test .venv/made-lint
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

bench: .venv/made .venv/tipg/made
	sh .ci/system-packages
	$(BIN)/python -m benchmarks --tipg .venv/tipg/bin/python $(ARGS)

windows: .venv/made
	$(BIN)/python -m windows.build

test-windows: windows .venv/made-test
	$(BIN)/pytest --quiet windows/test_zip.py

test-qgis: .venv/made-test
	$(BIN)/pytest --quiet tests/qgis/try_qgis.py

.venv/made: pyproject.toml constraints.txt
	@$(PYTHON) -c "import sys; (3, 11) <= sys.version_info < (3, 15) or sys.exit('Guji needs Python 3.11 to 3.14: make PYTHON=python3.12')"
	$(PYTHON) -m venv .venv
	$(INSTALL) --editable .
	touch $@

.venv/made-%: .venv/made
	$(INSTALL) --editable '.[$*]'
	touch $@

# The peer has an environment of its own, so that its pins never move ours.
.venv/tipg/made: | .venv/made
	$(PYTHON) -m venv .venv/tipg
	.venv/tipg/bin/pip install --quiet --disable-pip-version-check tipg uvicorn
	touch $@
