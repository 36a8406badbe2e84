PYTHON ?= python3
VENV ?= .venv
EXTRAS ?= dev,peers,cluster
SUITES ?= netlib netlib-infeas kennington miplib energy meszaros sdplib dimacs cblib kocvara esc
BIN := $(VENV)/bin
INSTALLED := $(VENV)/installed
DEVELOPER := $(VENV)/installed-$(EXTRAS)

MIRROR := $(or $(FDIPA_BENCH_MIRROR),$(realpath ../shared/instances))
ifneq ($(MIRROR),)
export FDIPA_BENCH_MIRROR := $(MIRROR)
endif

.PHONY: run test lint wheels regress baseline results tables proofs bench docs

run: $(INSTALLED)
	@if $(BIN)/fdipa-bench fetch netlib; then \
		$(BIN)/fdipa-bench run netlib; \
	else \
		echo "The Netlib files cannot be had, so this runs the built-in demo suite."; \
		$(BIN)/fdipa-bench run demo; \
	fi

test: $(DEVELOPER)
	$(BIN)/pytest -n 2

lint: $(DEVELOPER)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

wheels: $(DEVELOPER)
	$(BIN)/python .ci/check_wheels.py $(PYTHONS)

regress: $(INSTALLED)
	$(BIN)/fdipa-bench run --config configs/regress.toml --out runs/regress
	$(BIN)/fdipa-bench compare results/regress.csv runs/regress

baseline: $(INSTALLED)
	$(BIN)/fdipa-bench run --config configs/regress.toml --out runs/regress
	cp runs/regress/results.csv results/regress.csv

results: $(INSTALLED)
	for suite in $(SUITES); do \
		$(BIN)/fdipa-bench run $$suite --out runs/$$suite && \
		$(BIN)/fdipa-bench report runs/$$suite --out results/$$suite/report.md && \
		cp runs/$$suite/results.csv runs/$$suite/manifest.json results/$$suite || exit; \
	done
	$(BIN)/fdipa-bench run netlib --solver mehrotra --solver fdipa-centred --permutations 3 --out runs/paired
	$(BIN)/fdipa-bench report runs/paired --baseline mehrotra --section paired --out results/paired.md

tables: $(INSTALLED)
	$(BIN)/fdipa-bench reproduce all --out results/papers

proofs: $(INSTALLED)
	$(BIN)/python -m benchmarks.proofs --tighten $(TARGETS)

# These variables would hold OpenBLAS to another CPU's kernels, and slow every start.
bench: $(DEVELOPER)
	env -u OPENBLAS_CORETYPE -u OPENBLAS_L2_SIZE -u PYTHONDONTWRITEBYTECODE \
		$(BIN)/python -m benchmarks $(PARTS)

docs: $(INSTALLED)
	$(BIN)/python -m docgen

$(INSTALLED): pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	touch $@

$(DEVELOPER): $(INSTALLED)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[$(EXTRAS)]"
	touch $@
