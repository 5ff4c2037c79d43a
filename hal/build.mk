HAL_OBJECTS := $(call objects,$(wildcard hal/*.c hal/base/*.c))

$(BUILD)/libhal.a: $(HAL_OBJECTS)
	$(Q)rm -f $@ && $(AR) rcs $@ $^

# Arguments: the module's id, which is also its folder, and the pkg-config names to link.
define hal_module
PACKAGES += $(2)
MODULES += $(BUILD)/modules/$(1).so
$(BUILD)/modules/$(1).so: $(call objects,$(wildcard hal/$(1)/*.c)) $(BUILD)/libhal.a
	$$(call link_shared,$(2))
endef

$(eval $(call hal_module,fbdev,))
ifeq ($(WITH_DRM),1)
$(eval $(call hal_module,drm,libdrm))
endif
ifeq ($(WITH_INPUT),1)
$(eval $(call hal_module,libinput,libinput libudev))
endif
ifeq ($(WITH_EVDEV),1)
$(eval $(call hal_module,evdev,libevdev))
endif
ifeq ($(WITH_SEAT),1)
$(eval $(call hal_module,seat,libseat))
endif
ifeq ($(WITH_XCURSOR),1)
$(eval $(call hal_module,xcursor,xcursor))
# It calls nothing in libc, but Debian wants every library to name that.
$(BUILD)/modules/xcursor.so: private LDLIBS += -Wl,--no-as-needed -lc
endif
# A program, so that the GPU's driver stays out of the server.
ifeq ($(WITH_GBM),1)
PACKAGES += gbm
MODULE_PROGRAMS := $(BUILD)/modules/gbm-reader
$(MODULE_PROGRAMS): $(call objects,$(wildcard hal/gbm/*.c)) $(BUILD)/libhal.a
	$(call link_program,gbm)
endif

TARGETS += $(MODULES) $(MODULE_PROGRAMS)
INSTALLS += install-hal
INSTALLED += $(INCLUDEDIR)/lamina/hal.h $(MODULEDIR)/gbm-reader $(patsubst hal/%/,$(MODULEDIR)/%.so,$(filter-out hal/base/ hal/gbm/,$(filter %/,$(wildcard hal/*/))))
.PHONY: install-hal
install-hal: $(MODULES) $(MODULE_PROGRAMS)
	install -Dm644 -t $(DESTDIR)$(INCLUDEDIR)/lamina hal/hal.h
	install -Dm644 -t $(DESTDIR)$(MODULEDIR) $(MODULES)
	$(if $(MODULE_PROGRAMS),install -Dm755 -t $(DESTDIR)$(MODULEDIR) $(MODULE_PROGRAMS))
