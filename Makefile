# Run `make help` for the targets.

PREFIX  ?= /usr/local
DESTDIR ?=
DEMO    ?= meeting
BENCH   ?= .
VERSION ?= $(shell .ci/version)

demo_dir := dist/demo
share    := $(DESTDIR)$(PREFIX)/share
binary   := $(DESTDIR)$(PREFIX)/bin/unbraid
entry    := $(share)/applications/unbraid.desktop
svg      := $(share)/icons/hicolor/scalable/apps/unbraid.svg
png      := $(share)/icons/hicolor/256x256/apps/unbraid.png

installed := '$(binary)' '$(entry)' '$(svg)' '$(png)'

# A desktop need not have another prefix on its PATH.
command     := $(if $(filter /usr /usr/local,$(PREFIX)),unbraid,"$(PREFIX)/bin/unbraid")
has_display := $(or $(DISPLAY),$(filter-out Linux,$(shell uname -s)))

define compile
@.ci/packages build
go build -ldflags "-X main.version=$(VERSION)" -o bin/unbraid ./cmd/unbraid
endef

.PHONY: build run test bench lint install uninstall dist clean help

build: ## Build bin/unbraid; the first time takes some minutes
	$(compile)

# As a file, so that `sudo make install` after `make` needs no Go.
bin/unbraid: go.mod go.sum $(shell find assets audio cmd separator ui -type f ! -path '*/testdata/*' ! -name '* *')
	$(compile)

run: ## Open the window on a demo, or separate it to files if there is no display
	@.ci/packages build sound $(if $(has_display),window)
	$(compile)
ifneq ($(has_display),)
	bin/unbraid --demo $(DEMO)
else
	@echo "There is no display, so the demo is separated to files."
	bin/unbraid separate --demo $(DEMO) -o $(demo_dir) --force
	@echo "The separated sources are in $(CURDIR)/$(demo_dir)"
endif

test: ## Run every test, with the race detector
	@.ci/packages build sound window test
	go test -race ./...

bench: ## Run the benchmarks whose names match BENCH
	@.ci/packages build
	go test -p 1 -run '^$$' -bench '$(BENCH)' -benchmem ./...

lint: ## Check with gofmt, golangci-lint and go vet
	@.ci/packages build
	.ci/lint

install: bin/unbraid ## Install the program, its desktop entry and its icon under PREFIX
	umask 022; for file in $(installed); do mkdir -p "$$(dirname "$$file")" || exit; done
	install -m 755 bin/unbraid '$(binary)'
	install -m 644 assets/icon.svg '$(svg)'
	install -m 644 assets/icon.png '$(png)'
	sed 's|^Exec=unbraid|Exec=$(command)|' assets/unbraid.desktop >'$(entry)'
	chmod 644 '$(entry)'

uninstall: ## Remove what install put under PREFIX
	rm -f $(installed)

dist: build ## Build a Debian package in dist/
	@.ci/packages dist
	.ci/deb '$(VERSION)'

clean: ## Remove bin/ and dist/
	rm -rf bin dist

help: ## List the targets
	@awk -F ':.*## ' '/^[a-z]+:.*## / { printf "%-10s %s\n", $$1, $$2 }' Makefile
