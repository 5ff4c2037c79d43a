# Builds the server and laminactl for ARM, and runs the painter's test, with its NEON kernels, under qemu-user.
CROSS_arm64 := aarch64-linux-gnu qemu-aarch64
CROSS_armhf := arm-linux-gnueabihf qemu-arm -mfpu=neon

.PHONY: test-cross
test-cross:
	@tests/setup build cross
	@$(MAKE) check-cross-arm64 check-cross-armhf

cross-%: triple = $(word 1,$(CROSS_$*))
check-cross-%: triple = $(word 1,$(CROSS_$*))
cross-%: root = $(abspath $(BUILD))/sysroot-$*
check-cross-%: root = $(abspath $(BUILD))/sysroot-$*
cross-%: folders = $(root)/usr/lib/$(triple):$(root)/lib/$(triple)
check-cross-%: folders = $(root)/usr/lib/$(triple):$(root)/lib/$(triple)
cross-%:
	$(Q)tests/cross/sysroot $* $(root)
	$(Q)PKG_CONFIG_SYSROOT_DIR=$(root) PKG_CONFIG_LIBDIR=$(root)/usr/lib/$(triple)/pkgconfig:$(root)/usr/share/pkgconfig \
		$(MAKE) BUILD=$(BUILD)/$* CC=$(triple)-gcc AR=$(triple)-ar CPPFLAGS='-isystem $(root)/usr/include -isystem $(root)/usr/include/$(triple)' \
		CFLAGS='-O2 -Werror $(word 3,$(CROSS_$*))' LDFLAGS='-L$(root)/usr/lib/$(triple) -Wl,--allow-shlib-undefined,-rpath-link,$(folders)' \
		all $(addprefix $(BUILD)/$*/,painter_test $(GUEST_PROGRAMS))

check-cross-%: cross-%
	$(Q)LAMINA_TEST_SCENES=40 LAMINA_TEST_KERNELS=neon $(word 2,$(CROSS_$*)) -L /usr/$(triple) -E LD_LIBRARY_PATH=$(folders) \
		$(BUILD)/$*/painter_test
