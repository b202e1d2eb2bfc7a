ifeq ($(OS),Windows_NT)
PYTHON ?= python
SCRIPTS := Scripts
else
PYTHON ?= python3
SCRIPTS := bin
endif
BIN := .venv/$(SCRIPTS)
LOWEST := .venv/lowest
TESTS ?= tests
SHIFTS ?= 1 2 3
# Left to itself, `make tune` takes a case for which no set ships.
ifeq ($(HEURISTIC)$(DIMENSION),)
HEURISTIC := dd
DIMENSION := 20
BUDGET ?= 400
endif
HEURISTIC ?= res
DIMENSION ?= 10
BUDGET ?= 5000
SHIPPED ?= dd leh rpso rpso-dd rpso-leh rpso-leh-dd
PYCMA := examples/cma_es.py:pycma
DIMENSIONS := 2 5 10 30 60 100
BENCHMARKS ?= runs peers corners scoring growth tuning_loop python_objectives start_up features cluster

.PRECIOUS: .venv/.installed-%
.PHONY: tune dashboard test reseeded kernels lowest lint docs bench shipped challengers experiment res-scores

tune: .venv/.installed
	$(BIN)/tuner tune $(HEURISTIC) --dimension $(DIMENSION) --budget $(BUDGET)
	$(BIN)/tuner export --output tuned.json

dashboard: .venv/.installed
	$(BIN)/tuner dashboard

# Many tests wait for other processes, so it takes three workers to keep two cores busy.
# Threads of the numerical libraries would then only compete with them.
test reseeded: export OMP_NUM_THREADS = 1
test reseeded: export OPENBLAS_NUM_THREADS = 1
test: kernels
	$(BIN)/pytest --numprocesses 3 --dist worksteal

# The tests with other random numbers behind every seed, which shows those that pass by luck.
reseeded: kernels
	failed=; for shift in $(SHIFTS); do \
		SEED_SHIFT=$$shift $(BIN)/pytest --numprocesses 3 --dist worksteal $(TESTS) \
			|| failed="$$failed $$shift"; \
	done; \
	test -z "$$failed" || { echo "Failed with SEED_SHIFT:$$failed"; exit 1; }

kernels: .venv/.installed-dev
	PYTHONPATH=tests/startup $(BIN)/python tests/startup/compile_kernels.py

# The tests, with the lowest version of each dependency that pyproject.toml admits.
lowest: | .venv/pyvenv.cfg
	$(BIN)/python -m pip install --quiet uv
	$(BIN)/uv venv --quiet --clear --python .venv $(LOWEST)
	$(BIN)/uv pip install --quiet --python $(LOWEST) --resolution lowest-direct \
		--editable '.[cluster,postgres]'
	$(BIN)/uv pip install --quiet --python $(LOWEST) cma hypothesis playwright pytest pytest-timeout
	$(LOWEST)/$(SCRIPTS)/python -m pytest $(TESTS)

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: .venv/.installed
	$(BIN)/python benchmarks/tables/write.py

bench: .venv/.installed-bench
	for name in $(BENCHMARKS); do PYTHONPATH=. $(BIN)/python benchmarks/$$name.py || exit; done

# These four resume from their databases. Delete those after a change to a heuristic.
shipped: TUNE = $(BIN)/tuner tune $(SHIPPED) $(PYCMA) --plan shipped --storage shipped.db
shipped: .venv/.installed-dev
	$(TUNE) --dimension 2
	$(TUNE) --dimension 5 --dimension 10 --generations 13 --runs 2
	$(TUNE) --dimension 30 --runs 1
	$(TUNE) --dimension 60 --dimension 100 --generations 10 --runs 1
	for name in $(SHIPPED); do \
		$(BIN)/tuner export $(DIMENSIONS:%=$$name-%d) --storage shipped.db \
			--output heuristics/shipped/$$name.json || exit; \
	done
	$(BIN)/tuner export $(DIMENSIONS:%=cma_es.py:pycma-%d) --storage shipped.db \
		--output examples/cma_es.json

# Copy a new set to heuristics/shipped/res.json only if benchmarks/renewal.py accepts it,
# and one of rtr only if benchmarks/designs/noise_tuning.py does.
challengers: .venv/.installed
	$(BIN)/tuner tune --plan shipped-rtr --storage challengers.db
	$(BIN)/tuner tune --plan shipped-res --storage challengers.db
	$(BIN)/tuner tune --plan shipped-res --budget 500 --storage challengers-500.db \
		--dimension 2 --dimension 5 --dimension 10 --dimension 30
	for name in challengers challengers-500; do \
		$(BIN)/tuner export --storage $$name.db --output $$name.json || exit; \
	done
	$(BIN)/python benchmarks/renewal.py challengers.json challengers-500.json
	$(BIN)/python benchmarks/designs/noise_tuning.py

experiment: .venv/.installed
	for size in $(DIMENSIONS); do \
		$(BIN)/tuner compare --plan paper --dimension $$size --storage experiment.db \
			--output experiment/$${size}d || exit; \
		cp experiment/$${size}d/scores.json.gz benchmarks/scores/experiment/$${size}d.json.gz; \
	done
	$(BIN)/tuner report benchmarks/scores/experiment/*.json.gz --output experiment
	$(BIN)/python benchmarks/tables/write.py

res-scores: COMPARE = $(BIN)/tuner compare $(PYCMA) --parameters examples/cma_es.json \
	--storage experiment.db
res-scores: .venv/.installed-dev
	$(COMPARE) res --plan paper --output experiment/paper
	$(COMPARE) $(SHIPPED) res --plan rotated --output experiment/rotated
	$(COMPARE) $(SHIPPED) res --plan small-budget --output experiment/small-budget
	for plan in paper rotated small-budget; do \
		cp experiment/$$plan/scores.json.gz benchmarks/scores/res/$$plan.json.gz; \
	done
	$(BIN)/python benchmarks/tables/write.py

.venv/pyvenv.cfg:
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml | .venv/pyvenv.cfg
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/.installed-%: pyproject.toml | .venv/pyvenv.cfg
	$(BIN)/python -m pip install --quiet --no-compile --editable '.[$*]'
	touch $@ .venv/.installed
