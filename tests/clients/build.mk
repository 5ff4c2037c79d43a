EXAMPLES := $(patsubst docs/examples/%.c,$(BUILD)/examples/%,$(shell grep -l '<lamina/lamina.h>' docs/examples/*.c))
TEST_TARGETS += $(EXAMPLES) $(DEMOS) $(BUILD)/clients/puppet $(BUILD)/clients/file_display.so

# These use the shared library, and so only what it exports.
$(EXAMPLES) $(BUILD)/clients/puppet: private LDLIBS += -L$(BUILD) -llamina '-Wl,-rpath,$$ORIGIN/..'
$(EXAMPLES): $(BUILD)/examples/%: $(call objects,docs/examples/%.c) $(BUILD)/liblamina.so
	$(call link_program,)
$(BUILD)/clients/puppet: $(call objects,tests/clients/puppet.c) $(BUILD)/liblamina.so
	$(call link_program,)
$(BUILD)/clients/file_display.so: $(call objects,tests/clients/file_display.c)
	$(call link_shared,)
