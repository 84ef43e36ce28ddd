PYTHON ?= python3
BIN := .venv/bin
DATA ?= ../shared/data
KERNELS := $(wildcard engine/graphkin/kernels/*.py engine/graphkin/kernels/*.pxd)

.PHONY: build demo test lint clean

build: .venv/compiled

.venv/installed: pyproject.toml setup.py
	test -d .venv || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable '.[dev]'
	touch $@ .venv/compiled

.venv/compiled: .venv/installed $(KERNELS)
	test -z '$(filter-out $<,$?)' -o -n '$(filter $<,$?)' || $(BIN)/python setup.py --quiet build_ext --inplace
	touch $@

demo: build
	for example in examples/*.gkq; do echo "== $$example"; $(BIN)/graphkin -f $$example || exit 1; done

test: build
	$(BIN)/pytest --quiet --numprocesses auto

lint: build
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

clean:
	rm -rf .venv build dist *.egg-info engine/graphkin/kernels/*.so
