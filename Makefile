PYTHON ?= python3
BIN := .venv/bin

.PHONY: setup demo test lint docs pins

setup: .venv/installed

.venv/installed: pyproject.toml
	@echo "Step 1 of 3: making the environment .venv."
	$(PYTHON) -m venv .venv
	@echo "Step 2 of 3: installing the packages. Building ns-3's bindings takes about 3 minutes."
	$(BIN)/python -m pip install --editable ".[dev]"
	@echo "Step 3 of 3: compiling the bridge to ns-3, and a test run. That takes about a minute."
	$(BIN)/csrap doctor
	touch $@

demo: setup
	$(BIN)/csrap compare authors --schedulers mramc,baseline,greedy --seeds 100
	$(BIN)/csrap compare macro-3 --schedulers mramc,mramc-practical,fixed-cover,coordinated --seeds 4 \
		--set warmup_s=1.5 --set duration_s=2

# Hundreds of child processes import the package, also where Python is told to cache nothing.
test: setup
	$(BIN)/python -m compileall -q csrap_sched
	$(BIN)/pytest -n 2 --dist worksteal

pins: setup
	$(BIN)/python tests/pins/pinned_runs.py

docs: setup
	$(BIN)/zensical build --clean --strict

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	$(BIN)/clang-format --dry-run --Werror csrap_sched/engines/ns3/cpp/*
