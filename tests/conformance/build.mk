$(BUILD)/lamina-wlcs.so: $(call objects,tests/conformance/wlcs.c) $(SERVER_OBJECTS)
	$(call link_shared,$(SERVER_PACKAGES) wayland-client)

.PHONY: conformance check-conformance
conformance:
	@tests/setup build conformance
	@$(MAKE) check-conformance

check-conformance: $(BUILD)/lamina-wlcs.so
	$(Q)tests/conformance/run $(abspath $<)
