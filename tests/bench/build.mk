BENCH_CLIENTS := $(BUILD)/bench/scenes $(BUILD)/bench/liblamina $(BUILD)/bench/one_page.so
TEST_TARGETS += $(BENCH_CLIENTS)

$(BUILD)/bench/scenes: $(call objects,tests/bench/scenes.c) \
	$(call protocol_objects,xdg-shell viewporter presentation-time wlr-virtual-pointer-unstable-v1)
	$(call link_program,wayland-client)
$(BUILD)/bench/liblamina: $(call objects,tests/bench/liblamina.c) $(BUILD)/liblamina.a
	$(call link_program,$(LIBLAMINA_PACKAGES))

$(BUILD)/bench/libyuv $(BUILD)/bench/painting: private LDLIBS += -lyuv
$(BUILD)/bench/libyuv: $(call objects,tests/bench/libyuv.c)
	$(call link_program,)
$(BUILD)/bench/painting: $(call objects,tests/bench/painting.c) $(LAYERS_OBJECTS) $(BUILD)/libhal.a
	$(call link_program,pixman-1)
$(BUILD)/bench/one_page.so: $(call objects,tests/bench/one_page.c) $(BUILD)/libhal.a
	$(call link_shared,)
$(BUILD)/bench/counter.so: $(call objects,tests/bench/counter.c)
	$(call link_shared,)

# PEERS names a release of Debian, whose peers then stand in for the installed ones.
.PHONY: bench bench-arm
bench:
	@tests/setup build bench
	@$(MAKE) all $(BENCH_CLIENTS) $(BUILD)/bench/libyuv
	$(if $(PEERS),$(Q)tests/bench/peers $(PEERS) $(BUILD)/bench/$(PEERS))
	$(if $(BENCH_FLAGS),,$(Q)LAMINA_BUILD=$(BUILD) tests/bench/bystander)
	$(if $(BENCH_FLAGS),,$(Q)LAMINA_BUILD=$(BUILD) tests/bench/growth)
	$(Q)tests/bench/compare $(BUILD) --chart $(BUILD)/performance.svg $(if $(PEERS),--root $(BUILD)/bench/$(PEERS)) $(BENCH_FLAGS)

bench-arm:
	@tests/setup build cross bench-arm
	@$(MAKE) cross-arm64 cross-armhf $(BUILD)/bench/counter.so
	$(Q)tests/bench/arm $(BUILD) '$(call emulator,arm64)' '$(call emulator,armhf)' $(BENCH_FLAGS)
