# Whole systems in QEMU, driven from outside.
GUEST_PROGRAMS := guest/button guest/tap

$(BUILD)/guest/button: $(call objects,docs/examples/button.c) $(BUILD)/liblamina.a
	$(call link_program,wayland-client xkbcommon)
$(BUILD)/guest/tap: $(call objects,tests/guests/tap.c)
	$(call link_program,libevdev)

.PHONY: test-guests check-guests
test-guests:
	@tests/setup build test vm cross guests
	@$(MAKE) check-guests

check-guests: all $(addprefix $(BUILD)/,$(GUEST_PROGRAMS) vm/initramfs) cross-arm64 cross-armhf deb
	$(Q)tests/cross/sysroot arm64 $(BUILD)/vm/arm64 busybox-static linux-image-arm64
	$(Q)tests/cross/sysroot armhf $(BUILD)/vm/armhf busybox-static linux-image-armmp
	$(Q)$(PYTEST) tests/guests
