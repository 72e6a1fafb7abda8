# Every target first installs what it needs and lacks: Debian packages, and a .venv.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
SOURCE := $(wildcard wakeflow benchmarks validation scripts/*.py)

# gmsh's wheel links to the first two rows; 3-D views are drawn off screen through OSMesa.
PACKAGES := libgl1 libglu1-mesa libgomp1 libfontconfig1 \
	libxcursor1 libxext6 libxfixes3 libxft2 libxinerama1 libxrender1 \
	libosmesa6
OWN_OPENFOAM := $(shell command -v simpleFoam)$(WAKEFLOW_OPENFOAM_BASHRC)$(WAKEFLOW_OPENFOAM_MODULE)$(WAKEFLOW_OPENFOAM_PREFIX)
PACKAGES += $(if $(OWN_OPENFOAM),,openfoam)
PACKAGES += $(shell $(PYTHON) -c 'import ensurepip' 2>/dev/null || echo python3 python3-venv)

.PHONY: help install demo test lint validate benchmarks system
.NOTPARALLEL:

help: ## List these targets
	@sed -n 's/^\([a-z]*\):.*## /\1\t/p' Makefile | expand -t 12

install: $(VENV)/.installed ## Install wakeflow into .venv, and OpenFOAM if it is missing

demo: install ## One turbine with four closures; the report is cases/uwm/results/report.html
	$(BIN)/wakeflow run cases/uwm

test: $(VENV)/.installed-test ## Run the tests; those that lack SLURM, Chromium or public data skip
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n 2 $(PYTEST_ARGS)

lint: $(VENV)/.installed-lint ## Check style, types, the order of imports and the workflow
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy $(SOURCE)
	$(BIN)/lint-imports
	out=$$(mktemp -d) && trap 'rm -r "$$out"' EXIT && $(BIN)/snakemake --lint --config out="$$out"

validate: install ## Repeat the comparisons of docs/validation.md
	$(BIN)/python -m validation

benchmarks: install ## Repeat the measurements of speed
	@set -e; for script in benchmarks/[a-z]*.py; do echo "== $$script"; $(BIN)/python $$script; done

system:
	@sh scripts/apt-install.sh $(PACKAGES)

$(BIN)/pip: | system
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install --quiet --editable .
	@touch $@

$(VENV)/.installed-%: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install --quiet --editable '.[$*]'
	@touch $@ $(VENV)/.installed
