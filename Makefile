# Shortcuts around the CMake presets. Each installs the Debian packages that it lacks.
JOBS ?= $(shell nproc)
CTEST = ctest --output-on-failure --no-tests=error --parallel $(JOBS)

.PHONY: build demo test bench sanitize fuzz lint format package clean configure

build: configure
	cmake --build build/release --target credence_command

configure:
	scripts/setup build
	cmake --preset release --log-level=WARNING

demo: build
	cd examples/customers && ../../build/release/credence query system.cred --file query.sql --peer crm --format table

test: configure
	scripts/setup test
	cmake --build build/release
	$(CTEST) --test-dir build/release

bench: configure
	scripts/setup test
	cmake --build build/release --target credence_command plain_duckdb
	python3 -B bench/run.py $(BENCH)

sanitize:
	scripts/setup build test
	cmake --preset sanitize --log-level=WARNING
	cmake --build build/sanitize
	$(CTEST) --test-dir build/sanitize

fuzz:
	scripts/setup build fuzz
	fuzz/run $(or $(SECONDS),60)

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
