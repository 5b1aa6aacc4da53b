PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
# Apart, so that `make test` shows that nothing else needs the extra.
NEURAL_VENV := .venv-neural

LOCK := requirements.lock
# Many tests start Python, which takes twice as long where it may keep no bytecode.
PYTEST := PYTHONDONTWRITEBYTECODE= $(BIN)/pytest --numprocesses=auto --maxprocesses=4 --dist=worksteal

.PHONY: demo test test-slow test-neural lint check-wheel check-lowest lock clean

demo: $(VENV)/.base
	@$(BIN)/clir demo

test: $(VENV)/.test
	HYPOTHESIS_PROFILE=quick $(PYTEST)

# The tests of properties run again here, with their full number of random examples.
test-slow: $(VENV)/.test
	$(PYTEST) -m '(slow or hypothesis) and not neural'

# Downloads about 3 GB of models.
test-neural: $(NEURAL_VENV)/.ready
	$(NEURAL_VENV)/bin/pytest --timeout=1800 -m neural tests/neural tests/analysis/test_lemmas.py tests/test_docs.py

lint: $(VENV)/.lint node_modules/.ready
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	npm run --silent lint

# Installs the wheel where the checkout cannot be seen, which shows any file or dependency that it lacks, and any
# that would need a compiler. `make check-wheel PYTHON=python3.14` tries another Python.
check-wheel:
	set -e; scratch=$$(mktemp -d); trap 'rm -rf "$$scratch"' EXIT; \
	$(PYTHON) -m venv "$$scratch/venv"; \
	"$$scratch/venv/bin/pip" wheel --quiet --no-deps --wheel-dir "$$scratch" .; \
	cd "$$scratch"; \
	printf '%s\n' $(PINS) > pins.txt; \
	venv/bin/pip install --quiet --only-binary :all: --constraint pins.txt ./*.whl; \
	venv/bin/clir --quiet demo > demo.txt; \
	venv/bin/clir --quiet compare "$(CURDIR)/configs/demo.yaml" --out results > compare.txt; \
	venv/bin/clir --quiet eval "$(CURDIR)/collections/demo/qrels.txt" results/runs/baseline.txt > eval.txt; \
	echo river | venv/bin/clir --quiet repl --index "$$(echo results/cache/index/en-*)" > repl.txt; \
	venv/bin/clir completion bash > completion.txt; \
	for example in "$(CURDIR)"/examples/*.py; do venv/bin/python "$$example" > example.txt; done; \
	venv/bin/python -c 'import clir.cli.repl.prompt, pooch'; \
	ls venv/lib/*/site-packages/clir/py.typed; \
	venv/bin/pip install --quiet --only-binary :all: --constraint pins.txt "$$(echo ./*.whl)[serve]"; \
	venv/bin/python "$(CURDIR)/tests/server/try_installed.py"

# The same, with the lowest version of each dependency that pyproject.toml allows.
check-lowest:
	$(MAKE) check-wheel PINS="$$(sed -En '/^(dependencies|serve)/,/^]/s/^ *"([a-z0-9.-]+)[][a-z]*>=([0-9.]+).*/\1==\2/p' pyproject.toml | xargs)"

# Pins what demo, test and lint install. It keeps the pins that still fit; `make lock UPGRADE=--upgrade` raises all.
lock:
	set -e; scratch=$$(mktemp -d); trap 'rm -rf "$$scratch"' EXIT; \
	$(PYTHON) -m venv "$$scratch"; \
	"$$scratch/bin/pip" install --quiet uv; \
	"$$scratch/bin/uv" pip compile --quiet --universal --python-version 3.11 --no-annotate $(UPGRADE) \
		--custom-compile-command 'make lock' --extra test --extra lint --output-file $(LOCK) pyproject.toml

clean:
	rm -rf $(VENV) $(NEURAL_VENV) node_modules

node_modules/.ready: package-lock.json
	npm ci --no-audit --no-fund
	@touch $@

$(VENV)/.base: pyproject.toml $(LOCK)
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --constraint $(LOCK) --editable .
	@touch $@

$(VENV)/.test $(VENV)/.lint: $(VENV)/.%: $(VENV)/.base
	$(BIN)/pip install --quiet --constraint $(LOCK) --editable '.[$*]'
	@touch $@

$(NEURAL_VENV)/.ready: pyproject.toml
	$(PYTHON) -m venv $(NEURAL_VENV)
	$(NEURAL_VENV)/bin/pip install --quiet torch==2.13.0
	$(NEURAL_VENV)/bin/pip install --quiet --editable '.[test-neural]'
	@touch $@
