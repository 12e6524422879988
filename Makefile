# Entry points for a fresh Debian machine. Cargo does the building.

LLVM ?= 19
CARGO ?= cargo
CARGO_TARGET_DIR ?= $(CURDIR)/target

BUILD_PACKAGES = g++ pkg-config clang-$(LLVM) libclang-$(LLVM)-dev llvm-$(LLVM)-dev libz3-dev libzstd-dev zlib1g-dev
TEST_PACKAGES = ccache distcc cmake meson autoconf graphviz uthash-dev chromium vim csmith libcsmith-dev
TEST_PACKAGES += automake libtool ninja-build man-db libc6-dev-arm64-cross linux-headers-$(shell dpkg --print-architecture)
LINT_PACKAGES = git shellcheck eslint node-typescript

ifneq ($(LLVM),19)
export LLVM_CONFIG ?= llvm-config-$(LLVM)
endif

.PHONY: build setup setup-build test lint demo deb

build: setup-build
	$(CARGO) build --release --locked

setup:
	@sh .ci/install-packages $(BUILD_PACKAGES) $(TEST_PACKAGES) $(LINT_PACKAGES)

setup-build:
	@sh .ci/install-packages $(BUILD_PACKAGES)

test: setup
	$(CARGO) test --workspace --locked --no-fail-fast

# With CI set, warnings in the C++ shim are errors too.
lint: setup
	$(CARGO) fmt --all --check
	$(CARGO) fmt --manifest-path fuzz/Cargo.toml --check
	$(CARGO) clippy --workspace --all-targets --locked -- --deny warnings
	git grep -lzE '^#! ?/(usr/)?bin/(env )?(ba)?sh' -- ':!*.rs' ':!*.md' | xargs -0 -r shellcheck
	NODE_PATH=/usr/share/nodejs eslint --format unix --max-warnings 0 driver/report/html/page.js
	tsc --project driver/report/html

demo: build
	PATH="$(abspath $(CARGO_TARGET_DIR))/release:$$PATH" CC=smgcc $(MAKE) --always-make -C demos/kernel-list

deb: build
	@sh .ci/install-packages dpkg-dev git
	packaging/build-deb $(CARGO_TARGET_DIR)/release $(CARGO_TARGET_DIR)/debian
