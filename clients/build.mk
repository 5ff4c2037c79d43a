TARGETS += $(BUILD)/laminactl
$(BUILD)/laminactl: $(call objects,$(wildcard clients/laminactl/*.c)) $(BUILD)/libhal.a \
	$(call protocol_objects,lamina-control-v1 lamina-layers-v1 virtual-keyboard-unstable-v1)
	$(call link_program,wayland-client xkbcommon libpng json-c)

INSTALLS += install-laminactl
.PHONY: install-laminactl
install-laminactl: $(BUILD)/laminactl
	install -Dm755 -t $(DESTDIR)$(BINDIR) $<
