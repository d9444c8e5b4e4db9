PYTHON ?= python3
BIN = .venv/bin
INSTALL = $(BIN)/pip install --quiet --disable-pip-version-check --constraint constraints.txt
PYTEST = $(BIN)/pytest --quiet --numprocesses auto --maxprocesses 4 --dist loadfile --no-loadscope-reorder -r fEs

.PHONY: install demo test quick lint bench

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

.venv/made: pyproject.toml constraints.txt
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
