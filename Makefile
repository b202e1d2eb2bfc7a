PYTHON ?= python3
BIN := .venv/bin
HEURISTIC ?= rpso-leh
DIMENSION ?= 10
BENCHMARKS ?= runs peers corners scoring growth tuning_loop python_objectives start_up cluster

.PRECIOUS: .venv/.installed-%
.PHONY: tune dashboard test lint docs bench

tune: .venv/.installed
	$(BIN)/tuner tune $(HEURISTIC) --dimension $(DIMENSION)
	$(BIN)/tuner export --output tuned.json

dashboard: .venv/.installed
	$(BIN)/tuner dashboard

test: .venv/.installed-dev
	$(BIN)/pytest --numprocesses auto --maxprocesses 4

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: .venv/.installed
	$(BIN)/python docs/parameter_table.py

bench: .venv/.installed-bench
	for name in $(BENCHMARKS); do PYTHONPATH=. $(BIN)/python benchmarks/$$name.py || exit; done

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/.installed-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[$*]'
	touch $@ .venv/.installed
