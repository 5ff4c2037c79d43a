TARGETS += $(BUILD)/laminactl
$(BUILD)/laminactl: $(call objects,$(wildcard clients/laminactl/*.c) protocol/lamina/command.c protocol/lamina/action.c) $(BUILD)/libhal.a \
	$(call protocol_objects,lamina-control-v1 lamina-layers-v1 virtual-keyboard-unstable-v1)
	$(call link_program,wayland-client xkbcommon libpng json-c)

INSTALLS += install-laminactl
INSTALLED += $(BINDIR)/laminactl
.PHONY: install-laminactl
install-laminactl: $(BUILD)/laminactl
	install -Dm755 -t $(DESTDIR)$(BINDIR) $<

# liblamina

SONAME := liblamina.so.1
OBJCOPY ?= $(shell $(CC) -print-prog-name=objcopy)
LIBLAMINA_PACKAGES := wayland-client xkbcommon
LIBLAMINA_OBJECTS := $(call objects,$(wildcard clients/liblamina/*.c) hal/gralloc.c hal/dmabuf.c hal/format.c hal/base/text.c) \
	$(call protocol_objects,lamina-layers-v1 presentation-time xdg-output-unstable-v1 xdg-shell text-input-unstable-v3 \
	linux-dmabuf-unstable-v1)
PREPROCESS += -Iclients/liblamina/include

TARGETS += $(BUILD)/liblamina.so $(BUILD)/liblamina.a
$(BUILD)/$(SONAME): private LDLIBS += -Wl,-soname,$(SONAME)
$(BUILD)/$(SONAME): $(LIBLAMINA_OBJECTS)
	$(call link_shared,$(LIBLAMINA_PACKAGES))
$(BUILD)/liblamina.so: $(BUILD)/$(SONAME)
	$(Q)ln -sf $(SONAME) $@

# One object in which all but the API is local, so that no name of ours can clash with the app's.
$(BUILD)/liblamina.a: $(LIBLAMINA_OBJECTS)
	@echo "LINK $@"
	$(Q)$(CC) $(filter -m%,$(CFLAGS)) -r -nostdlib -Wl,--force-group-allocation -o $(BUILD)/objects/liblamina.o $^
	$(Q)$(OBJCOPY) --localize-hidden $(BUILD)/objects/liblamina.o
	$(Q)rm -f $@ && $(AR) rcs $@ $(BUILD)/objects/liblamina.o

INSTALLS += install-liblamina
INSTALLED += $(INCLUDEDIR)/lamina/lamina.h $(addprefix $(LIBDIR)/,$(SONAME) liblamina.so liblamina.a pkgconfig/lamina.pc)
.PHONY: install-liblamina
install-liblamina: $(BUILD)/$(SONAME) $(BUILD)/liblamina.a
	install -Dm644 -t $(DESTDIR)$(INCLUDEDIR)/lamina clients/liblamina/include/lamina/lamina.h
	install -Dm644 -t $(DESTDIR)$(LIBDIR) $^
	ln -sf $(SONAME) $(DESTDIR)$(LIBDIR)/liblamina.so
	sed -e 's|@PREFIX@|$(PREFIX)|; s|@VERSION@|$(VERSION)|' \
		-e 's|@LIBDIR@|$(patsubst $(PREFIX)/%,$${prefix}/%,$(LIBDIR))|' \
		-e 's|@INCLUDEDIR@|$(patsubst $(PREFIX)/%,$${prefix}/%,$(INCLUDEDIR))|' \
		clients/liblamina/lamina.pc.in | install -Dm644 /dev/stdin $(DESTDIR)$(LIBDIR)/pkgconfig/lamina.pc

# lamina-splash

SPLASH_PACKAGES := libzip $(if $(filter 1,$(WITH_JPEG)),libjpeg)
PACKAGES += $(SPLASH_PACKAGES)
TARGETS += $(BUILD)/lamina-splash
$(BUILD)/lamina-splash: $(call objects,$(wildcard clients/splash/*.c)) $(LIBLAMINA_OBJECTS) $(BUILD)/libhal.a
	$(call link_program,$(LIBLAMINA_PACKAGES) pixman-1 libpng $(SPLASH_PACKAGES))

INSTALLS += install-splash
INSTALLED += $(BINDIR)/lamina-splash $(DATADIR)/man/man1/lamina-splash.1
.PHONY: install-splash
install-splash: $(BUILD)/lamina-splash
	install -Dm755 -t $(DESTDIR)$(BINDIR) $<
	$(Q)command -v scdoc >/dev/null || exit 0; install -d $(DESTDIR)$(DATADIR)/man/man1 && \
		scdoc <clients/splash/lamina-splash.1.scd >$(DESTDIR)$(DATADIR)/man/man1/lamina-splash.1

# x11-session, which the server finds among its modules

INSTALLED += $(MODULEDIR)/x11-session
ifeq ($(WITH_X11),1)
PACKAGES += xcb xcb-randr xcb-record xau x11
TARGETS += $(BUILD)/modules/x11-session
$(BUILD)/modules/x11-session: $(call objects,$(wildcard clients/x11/*.c)) $(BUILD)/libhal.a
	$(call link_program,xcb xcb-randr xcb-record xau x11)

INSTALLS += install-x11
.PHONY: install-x11
install-x11: $(BUILD)/modules/x11-session
	install -Dm755 -t $(DESTDIR)$(MODULEDIR) $<
endif

# The demo apps. Only they need cairo, so plain `make` leaves them out.

DEMOS := $(addprefix $(BUILD)/demos/,clock paint panel video)
$(BUILD)/objects/clients/demos/%.o $(BUILD)/tidy/clients/demos/%.c: private PREPROCESS += \
	$(patsubst -I%,-isystem %,$(shell $(PKG_CONFIG) --cflags cairo))
$(DEMOS): private LDLIBS += -lm
$(DEMOS): $(BUILD)/demos/%: $(call objects,clients/demos/%.c clients/demos/canvas.c) $(BUILD)/liblamina.a
	$(call link_program,$(LIBLAMINA_PACKAGES) cairo)

.PHONY: demo demos
demos: $(DEMOS)
demo:
	@tests/setup build demo
	@$(MAKE) all demos
	$(Q)PATH="$(abspath $(BUILD))/demos:$$PATH" $(BUILD)/lamina --config clients/demos/demo.ini \
		--delay 2s --screenshot $(BUILD)/demo.png
	@echo "The picture is $(BUILD)/demo.png"
