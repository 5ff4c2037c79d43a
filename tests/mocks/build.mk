ifeq ($(WITH_DRM),1)
TEST_TARGETS += $(BUILD)/mock_devices.so
$(BUILD)/mock_devices.so: $(call objects,$(filter-out $(if $(filter 1,$(WITH_GBM)),,%/gpu.c),$(wildcard tests/mocks/*.c)) tests/unit/reference.c) $(LAYERS_OBJECTS) $(BUILD)/libhal.a
	$(call link_shared,pixman-1)
endif

# The example of a vendor module includes the header by its installed name.
$(BUILD)/tidy/docs/examples/frame-pipe/frame-pipe.c: $(BUILD)/generated/lamina/hal.h
$(BUILD)/generated/lamina/hal.h: hal/hal.h
	@mkdir -p $(@D) && cp $< $@
