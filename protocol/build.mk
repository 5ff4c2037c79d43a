STANDARD_XML := stable/viewporter/viewporter stable/presentation-time/presentation-time \
	staging/single-pixel-buffer/single-pixel-buffer-v1 unstable/xdg-output/xdg-output-unstable-v1 \
	unstable/xdg-decoration/xdg-decoration-unstable-v1 unstable/idle-inhibit/idle-inhibit-unstable-v1 \
	unstable/text-input/text-input-unstable-v3 staging/fractional-scale/fractional-scale-v1 \
	staging/xdg-activation/xdg-activation-v1 staging/ext-idle-notify/ext-idle-notify-v1 \
	unstable/relative-pointer/relative-pointer-unstable-v1 unstable/pointer-constraints/pointer-constraints-unstable-v1 \
	unstable/linux-dmabuf/linux-dmabuf-unstable-v1 unstable/primary-selection/primary-selection-unstable-v1
STANDARD_XML_DIR := $(shell $(PKG_CONFIG) --variable=pkgdatadir wayland-protocols 2>/dev/null)
PROTOCOLS := $(notdir $(STANDARD_XML) $(basename $(wildcard protocol/xml/*.xml)))
PROTOCOL_HEADERS := $(foreach side,server client,$(PROTOCOLS:%=$(BUILD)/generated/%-$(side).h))

# The objects that describe the named protocols.
protocol_objects = $(patsubst %,$(BUILD)/generated/%.o,$(1))
xml_of = $(or $(wildcard protocol/xml/$(1).xml),$(STANDARD_XML_DIR)/$(filter %/$(1),$(STANDARD_XML)).xml)

define scan
	@mkdir -p $(@D)
	$(Q)$(WAYLAND_SCANNER) $(1) $(call xml_of,$*) $@
endef
$(BUILD)/generated/%-server.h: $(wildcard protocol/xml/*.xml) | dependencies
	$(call scan,server-header)
$(BUILD)/generated/%-client.h: $(wildcard protocol/xml/*.xml) | dependencies
	$(call scan,client-header)
$(BUILD)/generated/%.c: $(wildcard protocol/xml/*.xml) | dependencies
	$(call scan,private-code)
$(BUILD)/generated/%.o: $(BUILD)/generated/%.c $(BUILD)/generated/build_config.h
	$(Q)$(COMPILE) -c $< -o $@

INSTALLS += install-protocols
INSTALLED += $(patsubst protocol/xml/%,$(DATADIR)/lamina/protocols/%,$(wildcard protocol/xml/lamina-*.xml))
.PHONY: install-protocols
install-protocols:
	install -Dm644 -t $(DESTDIR)$(DATADIR)/lamina/protocols protocol/xml/lamina-*.xml
