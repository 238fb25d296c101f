# `make run` and `make test` need only Go.

export CGO_ENABLED ?= 0
TESTFLAGS ?=
FUZZTIME ?= 30s

.PHONY: build run test lint bench fuzz proto clean

build:
	go build -trimpath -o bin/tocsin ./cmd/tocsin

run: build
	bin/tocsin demo

test:
	go test $(TESTFLAGS) ./...

bin/golangci-lint: tools/lint/go.mod tools/lint/go.sum
	go -C tools/lint build -o ../../$@ github.com/golangci/golangci-lint/v2/cmd/golangci-lint

tools/oracle/node_modules: tools/oracle/package-lock.json
	npm --prefix tools/oracle ci --no-audit --no-fund
	touch $@

lint: bin/golangci-lint tools/oracle/node_modules
	test -z "$$(gofmt -l $$(git ls-files '*.go') | tee /dev/stderr)"
	bin/golangci-lint run ./...
	cd tools/proto && ../../bin/golangci-lint run ./...
	cd examples/benchmarks && ../../bin/golangci-lint run ./...
	npm --prefix tools/oracle run --silent lint
	npm --prefix tools/oracle run --silent typecheck

bench:
	go test -p 1 -run '^$$' -bench . ./...
	go -C examples/benchmarks test -bench .

# Runs each fuzz target for FUZZTIME. Their seeds run in `make test`.
fuzz:
	@set -e; grep -r --include='*_test.go' -o '^func Fuzz[A-Za-z]*' cmd internal | \
	while IFS=': ' read -r file _ name; do \
		echo "$$name"; go test ./$$(dirname $$file) -run '^$$' -fuzz "^$$name$$" -fuzztime $(FUZZTIME) -fuzzminimizetime 2s; \
	done

# Regenerates the Go for the Meshtastic schema.
proto:
	go -C tools/proto run .

clean:
	rm -rf bin
