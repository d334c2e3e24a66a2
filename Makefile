# Shortcuts around the CMake presets. Each installs the Debian packages that it lacks.
JOBS ?= $(shell nproc)
# Huge pages make the compiler faster.
BUILD = GLIBC_TUNABLES=glibc.malloc.hugetlb=1 cmake --build
CTEST = ctest --output-on-failure --no-tests=error --parallel $(JOBS)

.PHONY: build dev demo test test-current bench sanitize fuzz fuzz-briefly races lint format package clean configure

build: configure
	$(BUILD) build/release --target credence_command

configure:
	scripts/setup build
	cmake --preset release --log-level=WARNING

dev:
	scripts/setup build
	test -e build/dev/build.ninja || cmake --preset dev --log-level=WARNING
	$(BUILD) build/dev --target $(or $(TARGET),credence_command)

demo: build
	cd examples/customers && ../../build/release/credence query system.cred --file query.sql --peer crm --format table

test: configure
	scripts/setup test
	$(BUILD) build/release
	$(CTEST) --test-dir build/release

test-current: build
	$(BUILD) build/release --target credence_python
	scripts/test-current build/release/credence

bench: configure
	scripts/setup test
	$(BUILD) build/release --target credence_command plain_duckdb
	python3 -B bench/run.py $(BENCH)

# Recording where each block was allocated is slow. Two frames are the fewest with which leaks are still found.
sanitize:
	scripts/setup build test
	cmake --preset sanitize --log-level=WARNING
	$(BUILD) build/sanitize
	CREDENCE_SANITIZED=1 ASAN_OPTIONS=malloc_context_size=2:handle_sigill=1 $(CTEST) --test-dir build/sanitize

fuzz:
	scripts/setup build fuzz
	for each in parsers wire; do fuzz/run $$each -max_total_time=$(or $(SECONDS),60) || exit; done

# The same inputs on every run.
fuzz-briefly:
	scripts/setup build fuzz
	rm -rf build/fuzz/*/corpus
	for each in parsers wire; do fuzz/run $$each -seed=1 -runs=30000 -verbosity=0 -print_final_stats=1 || exit; done

# DuckDB copies and compares strings through the C library, under locks that the detector cannot see.
# Without TZ, that library also frees and copies the time zone's name again and again, under such a lock.
races:
	scripts/setup build test
	cmake --preset races --log-level=WARNING
	$(BUILD) build/races --target credence_command
	TZ=UTC TSAN_OPTIONS="halt_on_error=1 history_size=7 intercept_intrin=0 intercept_memcmp=0 intercept_strlen=0 suppressions=$(CURDIR)/tests/races.txt" \
	  $(CTEST) --test-dir build/races --tests-regex 'cli.test_(network|http|wire)'

lint: configure
	scripts/setup lint
	scripts/lint

format:
	scripts/setup lint
	scripts/lint --fix-format

package: build
	cpack --config build/release/CPackConfig.cmake

clean:
	rm -rf build
