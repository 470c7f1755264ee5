# Each target makes its own environment in .venv.
PYTHON ?= python3
HOSTS ?= gimp comfyui browser
BIN := .venv/bin

.PHONY: demo test test-hosts lint

demo: .venv/has-demo
	$(BIN)/texengine demo

test: .venv/has-dev
	$(BIN)/pytest -q

test-hosts: .venv/has-dev
	PYTHON=$(CURDIR)/$(BIN)/python tests/hosts/setup.sh $(HOSTS)
	$(BIN)/pytest -q $(wildcard $(HOSTS:%=tests/hosts/test_%*.py))

lint: .venv/has-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/has-%: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install -q -e '.[$*]'
	touch $@
