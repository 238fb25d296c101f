# `make run`, `make test` and `make dist` need only Go.

export CGO_ENABLED ?= 0
TESTFLAGS ?=
FUZZTIME ?= 30s
# For dist. By default the version comes from git, and all platforms are built.
VERSION ?=
PLATFORMS ?=

.PHONY: build plugins run dist test lint bench soak fuzz proto clean

PREBUILT := internal/toolchain/prebuilt
PLUGINS := $(PREBUILT)/bundled.wasm.gz

# The source under some folders, and the folders themselves, which change when a file goes.
sources = $(shell find $(1) -name testdata -prune -o -type d -print -o -name '*.go' ! -name '*_test.go' -print)

build: plugins
	go build -trimpath -tags bundled -o bin/tocsin ./cmd/tocsin

plugins: $(PLUGINS)

# The bundler runs here, whatever machine the gateway is built for.
$(PLUGINS): $(call sources,sdk plugins/. internal/toolchain/bundle) $(wildcard internal/toolchain/*.go) go.mod
	GOOS= GOARCH= go run ./internal/toolchain/bundle $@

run: build
	bin/tocsin demo

dist: build
	go -C tools/dist run . -version '$(VERSION)' -platforms '$(PLATFORMS)'

test:
	go test $(TESTFLAGS) ./...

bin/golangci-lint: tools/lint/go.mod tools/lint/go.sum
	go -C tools/lint build -o ../../$@ github.com/golangci/golangci-lint/v2/cmd/golangci-lint

tools/%/node_modules: tools/%/package-lock.json
	npm --prefix tools/$* ci --no-audit --no-fund
	touch $@

lint: bin/golangci-lint tools/oracle/node_modules tools/web/node_modules
	test -z "$$(gofmt -l $$(git ls-files '*.go') | tee /dev/stderr)"
	bin/golangci-lint run ./...
	cd tools/proto && ../../bin/golangci-lint run ./...
	cd tools/dist && ../../bin/golangci-lint run ./...
	cd examples/benchmarks && ../../bin/golangci-lint run ./...
	npm --prefix tools/oracle run --silent lint
	npm --prefix tools/oracle run --silent typecheck
	npm --prefix tools/web run --silent lint
	npm --prefix tools/web run --silent typecheck

# Every headline figure against its target, as one table.
bench: plugins
	GOFLAGS="$$GOFLAGS -tags=bundled" go run ./tools/bench

# One simulated year of faults.
soak:
	go test ./internal/engine -run Soak -v -timeout 1h -soak.days 365

# Runs each fuzz target for FUZZTIME. Their seeds run in `make test`.
fuzz:
	@set -e; grep -r --include='*_test.go' --exclude-dir=node_modules -o '^func Fuzz[A-Za-z0-9_]*' . | \
	while IFS=': ' read -r file _ name; do \
		echo "$$name"; go -C $$(dirname $$file) test -run '^$$' -fuzz "^$$name$$" -fuzztime $(FUZZTIME) -fuzzminimizetime 2s; \
	done

# Regenerates the Go for the Meshtastic and field schemas.
proto:
	go -C tools/proto run .

clean:
	rm -rf bin dist $(PREBUILT)
