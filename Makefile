PYTHON ?= python3
BIN := .venv/bin

.PHONY: setup demo test lint

setup: .venv/installed

# The first install builds part of cppyy, and `doctor` compiles the bridge: about 4 minutes.
.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	$(BIN)/csrap doctor
	touch $@

demo: setup
	$(BIN)/csrap compare authors --schedulers mramc,baseline,greedy --seeds 100
	$(BIN)/csrap compare macro-3 --schedulers mramc,mramc-practical,fixed-cover,coordinated --seeds 4 \
		--set warmup_s=1.5 --set duration_s=2

test: setup
	$(BIN)/pytest -n 2 --dist worksteal

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	$(BIN)/clang-format --dry-run --Werror csrap_sched/engines/ns3/cpp/*
