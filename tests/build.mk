PYTEST = LAMINA_BUILD=$(abspath $(BUILD)) PYTHONDONTWRITEBYTECODE=1 /usr/bin/python3 -m pytest $(PYTEST_FLAGS)
OTHER_DEBIAN = tests/other-debian $(BUILD)/other-debian
C_FILES = $(shell find hal layers protocol compositor clients tests docs -name '*.[ch]')

UNIT_TESTS := $(patsubst tests/unit/%.c,$(BUILD)/%,$(wildcard tests/unit/*_test.c))
$(BUILD)/%_test: $(call objects,tests/unit/%_test.c tests/unit/reference.c) $(LAYERS_OBJECTS) $(BUILD)/libhal.a | $(MODULES)
	$(call link_program,pixman-1 cmocka)

$(BUILD)/reference: $(call objects,tests/unit/reference_main.c tests/unit/reference.c) $(LAYERS_OBJECTS) $(BUILD)/libhal.a | $(MODULES)
	$(call link_program,pixman-1)

# Each suite has a file of its own. What `make test` needs built goes into TEST_TARGETS.
TEST_TARGETS := $(UNIT_TESTS) $(BUILD)/reference
include $(wildcard tests/*/build.mk)

.PHONY: setup test test-other-debian test-full check format lint
setup:
	@tests/setup build demo

test:
	@tests/setup build demo test
	@$(MAKE) check

test-other-debian:
	$(OTHER_DEBIAN) sh -ec 'for target in demo test test-apps test-package; do make -j$$(nproc) $$target; done'

test-full:
	@for suite in test test-oracle test-releases test-apps conformance soak fuzz test-cross test-vm test-package test-other-debian; do $(MAKE) $$suite || exit 1; done

# The tests, with nothing installed first.
check: all $(TEST_TARGETS)
	$(Q)for test in $(UNIT_TESTS); do $$test || exit 1; done
	$(Q)$(PYTEST) tests/server tests/clients tests/oracle

format:
	$(Q)clang-format -i $(C_FILES)

# A part that is left out may lack its headers.
lint: $(patsubst %,$(BUILD)/tidy/%,$(filter-out compositor/parts/%,$(filter %.c,$(C_FILES))) $(PART_SOURCES))
	$(Q)clang-format --dry-run --Werror $(C_FILES)
	$(Q)ruff check --quiet --no-cache

$(BUILD)/tidy/%.c: %.c .clang-tidy $(BUILD)/generated/build_config.h $(PROTOCOL_HEADERS) $(filter %.h,$(C_FILES))
	@mkdir -p $(@D) && echo "TIDY $<"
	$(Q)clang-tidy --quiet $< -- $(PREPROCESS) $(TIDY_FLAGS) 2>$@.log || { cat $@.log; exit 1; }
	@touch $@
