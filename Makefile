# Everything here needs only Go. Tests that need Docker or a browser skip without one.

LINT = go run github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.15.0
ACTIONLINT = go run github.com/rhysd/actionlint/cmd/actionlint@v1.7.12

.PHONY: build dist test lint bench nightly

build:
	go build -o bin/adochaos ./cmd/adochaos

# Static binaries. On macOS, Docker runs take the Linux one as --node-binary.
dist:
	for os in linux darwin; do for arch in amd64 arm64; do \
		CGO_ENABLED=0 GOOS=$$os GOARCH=$$arch go build -trimpath -ldflags=-s -o dist/adochaos-$$os-$$arch ./cmd/adochaos || exit 1; \
	done; done

test:
	go test -timeout 15m ./...

lint:
	@unformatted=$$(gofmt -l .); [ -z "$$unformatted" ] || { echo "not formatted: $$unformatted"; exit 1; }
	go vet ./...
	$(LINT) run --allow-parallel-runners
	$(ACTIONLINT) .github/workflows/*.yml

# One package at a time, so that none disturbs another's figures. BENCH picks some.
BENCH = .
bench:
	go test -p 1 -timeout 0 -run '^$$' -bench '$(BENCH)' -benchtime 1x ./...

nightly: build
	bin/adochaos campaign -f nightly.yaml $(FLAGS)
