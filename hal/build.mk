HAL_OBJECTS := $(call objects,$(wildcard hal/*.c))

$(BUILD)/libhal.a: $(HAL_OBJECTS)
	$(Q)rm -f $@ && $(AR) rcs $@ $^

ifeq ($(WITH_YUV),1)
HEADERS_NEEDED += libyuv/version.h
MODULES += $(BUILD)/modules/yuv.so
$(BUILD)/modules/yuv.so: private LDLIBS += -lyuv
$(BUILD)/modules/yuv.so: $(call objects,hal/yuv/convert.c)
	$(call link_shared,)
endif

TARGETS += $(MODULES)
INSTALLS += install-hal
.PHONY: install-hal
install-hal: $(MODULES)
	install -Dm644 -t $(DESTDIR)$(INCLUDEDIR)/lamina hal/hal.h
	install -Dm644 -t $(DESTDIR)$(MODULEDIR) $(MODULES)
