# `make run` and `make test` need only Go.

export CGO_ENABLED ?= 0
TESTFLAGS ?=
FUZZTIME ?= 30s

.PHONY: build plugins run test lint bench fuzz proto clean

PREBUILT := internal/toolchain/prebuilt
PLUGINS := $(patsubst plugins/%/main.go,$(PREBUILT)/%.wasm.gz,$(wildcard plugins/*/main.go))

# The source under some folders, and the folders themselves, which change when a file goes.
sources = $(shell find $(1) -name testdata -prune -o -type d -print -o -name '*.go' ! -name '*_test.go' -print)

build: plugins
	go build -trimpath -tags bundled -o bin/tocsin ./cmd/tocsin

plugins: $(PLUGINS)

# The bundler runs here, whatever machine the gateway is built for.
.SECONDEXPANSION:
$(PREBUILT)/%.wasm.gz: $$(call sources,sdk plugins/$$*) internal/toolchain/build.go go.mod
	GOOS= GOARCH= go run ./internal/toolchain/bundle $* $@

run: build
	bin/tocsin demo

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
	cd examples/benchmarks && ../../bin/golangci-lint run ./...
	npm --prefix tools/oracle run --silent lint
	npm --prefix tools/oracle run --silent typecheck
	npm --prefix tools/web run --silent lint
	npm --prefix tools/web run --silent typecheck

bench:
	go test -p 1 -run '^$$' -bench . ./...
	go -C examples/benchmarks test -bench .

# Runs each fuzz target for FUZZTIME. Their seeds run in `make test`.
fuzz:
	@set -e; grep -r --include='*_test.go' -o '^func Fuzz[A-Za-z]*' cmd internal plugins sdk | \
	while IFS=': ' read -r file _ name; do \
		echo "$$name"; go test ./$$(dirname $$file) -run '^$$' -fuzz "^$$name$$" -fuzztime $(FUZZTIME) -fuzzminimizetime 2s; \
	done

# Regenerates the Go for the Meshtastic schema.
proto:
	go -C tools/proto run .

clean:
	rm -rf bin $(PREBUILT)
