# Whole systems in QEMU, driven from outside.
GUEST_PROGRAMS := guest/button guest/tap

$(BUILD)/guest/button: $(call objects,docs/examples/button.c) $(BUILD)/liblamina.a
	$(call link_program,wayland-client xkbcommon)
$(BUILD)/guest/tap: $(call objects,tests/guests/tap.c)
	$(call link_program,libevdev)

# Chromium takes minutes to start in an emulator, so only test-guests waits for it.
GUEST_TESTS ?= -m 'not slow'

# The package of the last release, to upgrade from.
LAST_RELEASE := 3e5b4c4
$(BUILD)/guest/last-release.tar:
	@mkdir -p $(@D)
	$(Q)git archive -o $@ $(LAST_RELEASE)
$(BUILD)/guest/last-release.deb: $(BUILD)/guest/last-release.tar
	@rm -rf $(basename $@) && mkdir $(basename $@) && echo "DEB  release $(LAST_RELEASE)"
	$(Q)tar -xf $< -C $(basename $@) && $(MAKE) -C $(basename $@) BUILD=build CFLAGS=-O0 deb >$(basename $@)/log
	$(Q)cp $(basename $@)/build/lamina_*.deb $@

.PHONY: test-guests check-guests check-other-service
test-guests:
	@tests/setup build deb test vm cross guests service
	@$(MAKE) check-guests GUEST_TESTS=
	@$(MAKE) check-other-service

# The service's tests once more, on the other Debian.
check-other-service: all $(BUILD)/vm/initramfs
	$(Q)$(OTHER_DEBIAN) sh -ec 'tests/setup build deb releases service; make -j$$(nproc) deb $(addprefix build/,$(GUEST_PROGRAMS) guest/last-release.deb)'
	$(Q)LAMINA_GUEST_ROOT=$(abspath $(BUILD))/other-debian $(PYTEST) tests/guests/test_confinement.py tests/guests/test_service.py

check-guests: all $(addprefix $(BUILD)/,$(GUEST_PROGRAMS) guest/last-release.deb vm/initramfs) cross-arm64 cross-armhf deb
	$(Q)tests/cross/sysroot arm64 $(BUILD)/vm/arm64 busybox-static linux-image-arm64
	$(Q)tests/cross/sysroot armhf $(BUILD)/vm/armhf busybox-static linux-image-armmp
	$(Q)$(PYTEST) tests/guests $(GUEST_TESTS)
