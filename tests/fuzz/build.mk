FUZZ_TARGETS ?= $(basename $(notdir $(wildcard tests/fuzz/*.c)))
# The default is the short, seeded run of CI. For a long one: FUZZ_FLAGS=-max_total_time=900
FUZZ_FLAGS ?= -seed=1 -runs=4000
FUZZ_CFLAGS := -O1 -g -fsanitize=address,undefined,fuzzer-no-link -fno-sanitize-recover=all \
	-fsanitize-ignorelist=tests/fuzz/ignore-list

$(BUILD)/%_fuzzer: private LDFLAGS += -fsanitize=fuzzer
$(BUILD)/protocol_fuzzer: private LDLIBS += -Wl,--wrap=dmabuf_examine,--wrap=gralloc_fence
$(BUILD)/%_fuzzer: $(call objects,tests/fuzz/%.c) $(SERVER_OBJECTS) | $(MODULES)
	$(call link_program,$(SERVER_PACKAGES))
$(BUILD)/rle_fuzzer $(BUILD)/desc_fuzzer: $(BUILD)/%_fuzzer: $(call objects,tests/fuzz/%.c clients/splash/%.c hal/base/text.c)
	$(call link_program,)

.PHONY: fuzz check-fuzz
fuzz:
	@tests/setup build fuzz
	@$(MAKE) BUILD=$(BUILD)/fuzz CC=clang CFLAGS='$(FUZZ_CFLAGS)' check-fuzz

# The inputs in tests/fuzz/corpus are seeds and past findings; each is run first.
check-fuzz: $(FUZZ_TARGETS:%=run-fuzzer-%)
run-fuzzer-%: $(BUILD)/%_fuzzer
	@mkdir -p $(BUILD)/corpus/$*
	$(Q)$< $(FUZZ_FLAGS) -max_len=600 -len_control=0 -timeout=20 -artifact_prefix=$(BUILD)/$*- $(BUILD)/corpus/$* \
		$(wildcard tests/fuzz/corpus/$*) >$<.log 2>&1 || { tail -n 60 $<.log; exit 1; }
	@echo "fuzzed $*: $$(tail -n 1 $<.log)"
