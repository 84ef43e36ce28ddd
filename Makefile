PYTHON ?= python3
BIN := .venv/bin
DATA ?= ../shared/data
KERNELS := $(wildcard engine/graphkin/kernels/*.py engine/graphkin/kernels/*.pxd)

.PHONY: build demo test lint sanitize clean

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
	$(BIN)/pytest --quiet --numprocesses auto --dist loadfile

lint: build
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The kernels' tests on a build with address and undefined-behaviour sanitizers (gcc, Linux).
SANITIZERS := -fsanitize=address,undefined -fno-sanitize-recover=all -fno-wrapv -D_GLIBCXX_ASSERTIONS
SANITIZED_TESTS ?= tests/search tests/formats tests/store/test_loading.py
sanitize: build
	CFLAGS='$(SANITIZERS)' CXXFLAGS='$(SANITIZERS)' $(BIN)/python setup.py --quiet \
		build --build-base build/sanitized --build-lib build/sanitized/lib
	LD_PRELOAD="$$(gcc -print-file-name=libasan.so) $$(gcc -print-file-name=libstdc++.so)" \
		ASAN_OPTIONS=detect_leaks=0 PYTHONMALLOC=malloc PYTHONPATH=$(CURDIR)/build/sanitized/lib \
		$(BIN)/pytest --quiet --capture=sys $(SANITIZED_TESTS)

clean:
	rm -rf .venv build dist *.egg-info engine/graphkin/kernels/*.so
