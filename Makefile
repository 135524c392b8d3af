PYTHON ?= python3
BIN := .venv/bin
RUN := runs/demo-$(shell date +%Y%m%d-%H%M%S)

.PHONY: demo test lint warm docs table speed

demo: .venv/installed
	$(BIN)/jsagv train --out $(RUN)/agent --shops random-small --steps 500000 --validations 6
	$(BIN)/jsagv evaluate --out $(RUN) --overwrite --methods pairs,PWR+EPR,best-rule,$(RUN)/agent

test: lint warm
	OMP_NUM_THREADS=1 $(BIN)/pytest -q -n 2 --dist worksteal

lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

warm: .venv/installed
	$(BIN)/jsagv warm

docs: .venv/installed
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build --strict

table: .venv/installed
	$(BIN)/jsagv evaluate --suite small --methods JEO+EPR,PWR+EPR,best-rule,ppo,ppo-flex,ppo-flex@0.02,search@0.3

speed: .venv/installed .venv-peers/installed
	$(BIN)/python benchmarks/speed.py .venv-peers/bin/python

.venv/installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet -c constraints.txt -e '.[train,graph,evolve,cluster,multiagent,dev,docs]'
	touch $@

.venv-peers/installed: benchmarks/peers.txt
	$(PYTHON) -m venv .venv-peers
	.venv-peers/bin/pip install --quiet -r $<
	touch $@
