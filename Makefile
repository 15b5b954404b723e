# Every target sets up what it needs: a virtual environment in .venv, and the Rust extension.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
EXTENSION := onboard/_core.abi3.so
RUST_SOURCES := Cargo.toml Cargo.lock $(shell find rust -name '*.rs' -o -name Cargo.toml)
ARM := aarch64-unknown-linux-gnu
ARM_CC ?= aarch64-linux-gnu-gcc
DRONE_PYTHON ?= 3.11
OLDEST ?= $(VENV)/oldest
OLDEST_TESTS ?= tests
BUNDLE := dist/covey-aarch64-python$(DRONE_PYTHON)

# Compiling every dependency takes minutes, so pip leaves it to Python, which must be free to keep the result.
INSTALL := $(BIN)/pip install --quiet --no-compile --editable
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test test-rust test-all test-oldest bench lint lint-python lint-rust format build sitl wheel-aarch64 bundle tools clean

demo: build
	$(BIN)/covey sim examples/demo.plan --drones 3 --out out

test: build test-rust
	$(BIN)/pytest -n auto --dist worksteal -m "not slow and not realtime"
	$(BIN)/pytest -n 3 -m "realtime and not slow" tests/live

test-rust: | tools
	cargo test --locked -p covey-core

test-all: test
	$(BIN)/pytest -m slow

# With every dependency at the lower bound that pyproject.toml gives it. OLDEST_TESTS= picks the tests.
test-oldest: $(OLDEST)/.installed $(EXTENSION)
	PYTHONPATH=$(CURDIR) COVEY_CACHE=$(abspath $(OLDEST))/cache \
	  $(OLDEST)/bin/python -m pytest -p no:cacheprovider -m "not slow and not realtime" $(OLDEST_TESTS)

# BENCH= takes names and options: make bench BENCH="grid_search --full" (docs/benchmarks.md).
bench: build $(VENV)/.bench-installed
	@$(BIN)/python -m benchmarks $(BENCH)

lint: lint-python lint-rust

lint-python: build
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/python -m mypy.stubtest --mypy-config-file pyproject.toml --allowlist .stubtest-allowlist onboard._core
	$(BIN)/lint-imports --no-logo

lint-rust: | tools
	cargo fmt --check
	cargo clippy --locked --all-targets -- -D warnings

format: build
	$(BIN)/ruff check --fix-only
	$(BIN)/ruff format
	cargo fmt

# Set COVEY_PX4, COVEY_ARDUCOPTER or both to your SITL builds; SITL= takes options (docs/sitl.md).
sitl: build
	$(BIN)/python -m tests.live $(SITL)

# For a drone, from any Linux machine (docs/deployment.md). glibc 2.35 is JetPack 6's, the oldest supported.
wheel-aarch64: $(VENV)/.installed
	@test -d "$$($${RUSTC:-rustc} --print target-libdir --target $(ARM))" \
	  || { echo "Rust lacks its $(ARM) library. Run: rustup target add $(ARM)"; exit 1; }
	@command -v $(ARM_CC) >/dev/null \
	  || { echo "$(ARM_CC) is missing (on Debian: apt install gcc-aarch64-linux-gnu libc6-dev-arm64-cross)"; exit 1; }
	CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER=$(ARM_CC) $(BIN)/maturin build --release --locked \
	  --target $(ARM) --compatibility manylinux_2_35 --out dist

# All that a drone with no network needs, for the Python that it has.
bundle: wheel-aarch64
	rm -rf $(BUNDLE)
	mkdir -p dist && cp -R deploy $(BUNDLE)
	$(BIN)/pip download --quiet --dest $(BUNDLE)/wheels --python-version $(DRONE_PYTHON) --only-binary :all: \
	  $(foreach glibc,$(shell seq 17 35),--platform manylinux_2_$(glibc)_aarch64) \
	  --platform manylinux2014_aarch64 "$$(ls -t dist/covey-*aarch64.whl | head -n 1)"

build: $(VENV)/.installed $(EXTENSION)

$(VENV)/.installed: pyproject.toml | tools
	$(PYTHON) -m venv $(VENV)
	$(INSTALL) ".[dev]"
	touch $@

$(VENV)/.bench-installed: $(VENV)/.installed
	$(INSTALL) ".[bench]"
	touch $@

$(OLDEST)/.installed: pyproject.toml | tools
	$(PYTHON) -m venv --clear $(OLDEST)
	sed -n '/^dependencies = /,/^]/s/^ *"\(.*\)[>=]=\(.*\)",$$/\1==\2/p' pyproject.toml > $(OLDEST)/bounds.txt
	$(OLDEST)/bin/pip install --quiet --no-compile --requirement $(OLDEST)/bounds.txt hypothesis pymap3d pytest scipy
	touch $@

$(EXTENSION): $(RUST_SOURCES) | $(VENV)/.installed
	VIRTUAL_ENV=$(abspath $(VENV)) $(BIN)/maturin develop --release --locked --skip-install
	touch $@

tools:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 10))' 2>/dev/null \
	  || { echo "covey needs Python 3.10 or later. Install it, or name it: make PYTHON=python3.11"; exit 1; }
	@$(PYTHON) -c 'import ensurepip' 2>/dev/null \
	  || { echo "covey needs Python's venv module (on Debian: apt install python3-venv)"; exit 1; }
	@command -v cargo >/dev/null \
	  || { echo "covey needs Rust 1.85 or later, and cargo is not on the PATH. Install it with rustup"; exit 1; }
	@command -v $(CC) >/dev/null \
	  || { echo "covey needs a C compiler to build its NMPC (on Debian: apt install build-essential)"; exit 1; }

clean:
	rm -rf $(VENV) target out dist $(EXTENSION)
