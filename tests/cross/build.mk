# Builds for other processors, and runs the tests of painting under qemu-user.
# Each has a compiler, an emulator, the kernels that must be tested, and a processor that would fault on those.
CROSS_arm64 := aarch64-linux-gnu qemu-aarch64 neon
CROSS_armhf := arm-linux-gnueabihf qemu-arm neon cortex-r5f
CROSS_i386 := i686-linux-gnu qemu-i386 avx2 pentium3
# The argument of these is the architecture.
sysroot = $(abspath $(BUILD))/sysroot-$(1)
multiarch = $(subst i686,i386,$(word 1,$(CROSS_$(1))))
cross_folders = $(call sysroot,$(1))/usr/lib/$(call multiarch,$(1)):$(call sysroot,$(1))/lib/$(call multiarch,$(1))
toolchain = /usr/$(word 1,$(CROSS_$(1)))
# The last folder keeps its loader from taking this machine's 32-bit C library, with which it would hang.
emulator = $(word 2,$(CROSS_$(1))) -L $(call toolchain,$(1)) -E LD_LIBRARY_PATH=$(call cross_folders,$(1)):$(call toolchain,$(1))/lib

.PHONY: test-cross
test-cross:
	@tests/setup build cross
	@$(MAKE) check-cross-arm64 check-cross-armhf check-cross-i386

cross-%: triple = $(word 1,$(CROSS_$*))
cross-%: subfolder = $(call multiarch,$*)
cross-%: root = $(call sysroot,$*)
cross-%: folders = $(call cross_folders,$*)
cross-%:
	$(Q)tests/cross/sysroot $* $(root)
	$(Q)PKG_CONFIG_SYSROOT_DIR=$(root) PKG_CONFIG_LIBDIR=$(root)/usr/lib/$(subfolder)/pkgconfig:$(root)/usr/share/pkgconfig \
		$(MAKE) BUILD=$(BUILD)/$* CC=$(triple)-gcc AR=$(triple)-ar CPPFLAGS='-isystem $(root)/usr/include -isystem $(root)/usr/include/$(subfolder)' \
		CFLAGS='-O2 -Werror' LDFLAGS='-L$(root)/usr/lib/$(subfolder) -Wl,--allow-shlib-undefined,-rpath-link,$(folders)' \
		all $(addprefix $(BUILD)/$*/,painter_test yuv_test bench/painting $(GUEST_PROGRAMS))

# x86 has three sets of kernels, and each gets so many scenes.
check-cross-%: cross-%
	$(Q)for test in painter_test yuv_test; do LAMINA_TEST_SCENES=$(if $(filter i386,$*),14,40) LAMINA_TEST_KERNELS=$(word 3,$(CROSS_$*)) $(call emulator,$*) $(BUILD)/$*/$$test || exit 1; done
	$(if $(word 4,$(CROSS_$*)),$(Q)$(call emulator,$*) -cpu $(word 4,$(CROSS_$*)) $(BUILD)/$*/bench/painting lamina nv12_720 64 48 90 RGB565)
