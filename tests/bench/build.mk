BENCH_CLIENTS := $(BUILD)/bench/scenes $(BUILD)/bench/liblamina
TEST_TARGETS += $(BENCH_CLIENTS)

$(BUILD)/bench/scenes: $(call objects,tests/bench/scenes.c) \
	$(call protocol_objects,xdg-shell viewporter presentation-time wlr-virtual-pointer-unstable-v1)
	$(call link_program,wayland-client)
$(BUILD)/bench/liblamina: $(call objects,tests/bench/liblamina.c) $(BUILD)/liblamina.a
	$(call link_program,$(LIBLAMINA_PACKAGES))

.PHONY: bench
bench:
	@tests/setup build bench
	@$(MAKE) all $(BENCH_CLIENTS)
	$(Q)LAMINA_BUILD=$(BUILD) tests/bench/bystander
	$(Q)tests/bench/compare $(BUILD) --chart $(BUILD)/performance.svg $(BENCH_FLAGS)
