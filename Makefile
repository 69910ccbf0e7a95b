PYTHON ?= python3
SUITES ?= all
SOLVERS ?= accord constraints abt-classic cp-sat
SEEDS ?= 3
BIN := .venv/bin
PIP_INSTALL ?= $(BIN)/pip install
# Every agent process would otherwise compile the sources anew.
unexport PYTHONDONTWRITEBYTECODE
SOURCES := $(sort $(shell find api agents broker cli core scenarios -type f ! -name '*.pyc'))
# The editable install is a tree of links, so it is made again when the list of files changes.
INSTALLED := .venv/installed-$(firstword $(shell echo $(SOURCES) | cksum))

.PHONY: demo test lint soak bench bench-full clean

demo: $(INSTALLED)  ## schedule a team's week with agent processes over a real broker
	$(BIN)/accord solve examples/team-week.yaml

test: .venv/dev  ## run the tests, with a worker to spare for those that wait
	$(BIN)/pytest --numprocesses $$(($$(getconf _NPROCESSORS_ONLN) + 1)) --maxprocesses 4 \
		--dist worksteal

lint: .venv/dev  ## check style, types and the direction of imports
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	cd build/__editable__.accord_solver-* && $(CURDIR)/$(BIN)/mypy \
		--config-file $(CURDIR)/pyproject.toml --cache-dir $(CURDIR)/.mypy_cache -p accord
	$(BIN)/lint-imports --no-cache

soak: .venv/dev  ## run the random tests on up to twenty times as many cases
	ACCORD_SOAK=20 $(BIN)/pytest --numprocesses auto --dist worksteal --timeout 0 \
		--ignore tests/containers

bench: .venv/dev .venv/plots  ## measure the README's figures, in under twenty minutes
	$(BIN)/python benchmarks/headlines.py $(if $(PARTS),--parts $(PARTS)) \
		$(if $(DATA),--data "$(DATA)") --log build/bench/runs.jsonl --plot build/bench/times.svg

bench-full: .venv/dev .venv/plots  ## compare all suites with CP-SAT and textbook ABT; this takes hours
	$(BIN)/python benchmarks/run.py $(SUITES) --solvers $(SOLVERS) --seeds $(SEEDS) \
		$(if $(DATA),--data "$(DATA)") --log build/bench/full.jsonl --plot build/bench/full.svg

clean:
	rm -rf .venv build dist *.egg-info

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Accord needs Python 3.11+")'
	$(PYTHON) -m venv .venv

$(INSTALLED): pyproject.toml | $(BIN)/pip
	$(PIP_INSTALL) --quiet --config-settings editable_mode=strict --editable .
	@rm -f .venv/installed-* && touch $@

.venv/dev: pyproject.toml | $(INSTALLED)
	$(PIP_INSTALL) --quiet --no-compile --config-settings editable_mode=strict --editable '.[dev]'
	@touch $@

.venv/plots: | .venv/dev
	$(PIP_INSTALL) --quiet matplotlib
	@touch $@
