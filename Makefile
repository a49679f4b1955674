PREFIX   ?= $(HOME)/.local
REVISION := $(shell git describe --always --dirty --abbrev=10 --exclude='*' 2>/dev/null)
export LDFLAGS := -X twostage/storage.revision=$(REVISION)

.PHONY: run test lint tables build cli install dist clean

# Without a display there is no window to open, so the command line conducts a sample study.
run:
ifeq ($(DISPLAY)$(filter-out Linux,$(shell uname)),)
	@$(MAKE) --no-print-directory cli
	@bin/twostage-cli sample "$$(mktemp -d bin/sample-XXXXXX)/sample.twostage"
else
	@$(MAKE) --no-print-directory build
	bin/twostage $(STUDY)
endif

test:
	@.ci/install build test
	go test -timeout 30m ./...

lint:
	@.ci/install build
	go vet ./...
	go run github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.15.0 run ./...

tables:
	go run ./docs/internal/published > docs/published-tables.md

cli:
	CGO_ENABLED=0 go build -ldflags '$(LDFLAGS)' -o bin/ ./cmd/twostage-cli

build: cli
	@.ci/install build
	go build -ldflags '$(LDFLAGS)' -o bin/ ./cmd/twostage

install: build
	.ci/stage bin "$(DESTDIR)" "$(PREFIX)"

dist:
	@.ci/install build dist
	.ci/dist

clean:
	rm -rf bin dist
