LAYERS_OBJECTS := $(call objects,$(wildcard layers/*.c))
# All of the server but its main, which the conformance suite and the fuzzers replace.
SERVER_OBJECTS := $(call objects,$(filter-out compositor/main.c,$(wildcard compositor/*.c protocol/*.c))) \
	$(LAYERS_OBJECTS) $(call protocol_objects,$(PROTOCOLS)) $(BUILD)/libhal.a
SERVER_PACKAGES := wayland-server pixman-1 xkbcommon libpng inih

TARGETS += $(BUILD)/lamina
$(BUILD)/lamina: $(call objects,compositor/main.c) $(SERVER_OBJECTS)
	$(call link_program,$(SERVER_PACKAGES))

INSTALLS += install-server
.PHONY: install-server
install-server: $(BUILD)/lamina
	install -Dm755 -t $(DESTDIR)$(BINDIR) $<
