PYTHON ?= python3
BIN := .venv/bin
HEURISTIC ?= rpso-leh
DIMENSION ?= 10

.PHONY: tune dashboard test lint docs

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

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/.installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	touch $@ .venv/.installed
