BENCH_CLIENTS := $(BUILD)/bench/scenes $(BUILD)/bench/native
TEST_TARGETS += $(BENCH_CLIENTS)

$(BUILD)/bench/scenes: $(call objects,tests/bench/scenes.c) \
	$(call protocol_objects,xdg-shell viewporter presentation-time wlr-virtual-pointer-unstable-v1)
	$(call link_program,wayland-client)
$(BUILD)/bench/native: $(call objects,tests/bench/native.c) $(BUILD)/liblamina.a
	$(call link_program,$(LIBLAMINA_PACKAGES))

.PHONY: bench
bench:
	@tests/setup build bench
	@$(MAKE) all $(BENCH_CLIENTS)
	$(Q)tests/bench/compare $(BUILD) --chart $(BUILD)/performance.svg $(BENCH_FLAGS)
