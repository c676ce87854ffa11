PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt
# Tests use these where they install, and are skipped by name where they do not.
OPTIONAL := ann,cluster,ipopt,netcdf,pglib,rts-gmlc,scip

.PHONY: demo test test-quick notebooks

demo: $(VENV)/.core
	$(BIN)/dispatchlab demo

test: $(VENV)/.test
	$(BIN)/python -m pytest -n auto --maxprocesses 4 --dist worksteal $(PYTEST_OPTIONS)

test-quick: PYTEST_OPTIONS += -m "not slow"
test-quick: test

notebooks: $(VENV)/.notebooks
	$(BIN)/python -m jupyterlab notebooks

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "dispatchlab needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.core: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) -e .
	@touch $@

$(VENV)/.test: pyproject.toml constraints.txt | $(BIN)/python
	@$(INSTALL) --only-binary :all: -e ".[test,$(OPTIONAL)]" 2> /dev/null || { \
		$(INSTALL) -e ".[test]" && \
		for extra in $$(echo $(OPTIONAL) | tr , " "); do \
			$(INSTALL) --only-binary :all: -e ".[$$extra]" 2> /dev/null || \
			echo "The extra $$extra does not install here, so its tests will be skipped."; \
		done; }
	@touch $@

$(VENV)/.%: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) -e ".[$*]"
	@touch $@
