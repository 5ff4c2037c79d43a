VERSION := 0.1.0

PREFIX ?= /usr/local
BINDIR ?= $(PREFIX)/bin
LIBDIR ?= $(PREFIX)/lib
INCLUDEDIR ?= $(PREFIX)/include
DATADIR ?= $(PREFIX)/share
DOCDIR ?= $(DATADIR)/doc/lamina
SYSCONFDIR ?= /etc
MODULEDIR ?= $(LIBDIR)/lamina
PKG_CONFIG ?= pkg-config
WAYLAND_SCANNER ?= wayland-scanner
CFLAGS ?= -O2 -g
BUILD ?= build

# Each of these can be left out with 0, as can those in compositor/parts/build.mk.
WITH_DRM ?= 1
WITH_INPUT ?= 1
# A build that leaves libinput out gets evdev where libevdev is there, and needs nothing new where it is not.
WITH_EVDEV ?= $(if $(filter 1,$(WITH_INPUT))$(shell $(PKG_CONFIG) --exists libevdev 2>/dev/null && echo y),1,0)
WITH_SEAT ?= 1
# These are built where their libraries are there.
WITH_GBM ?= $(if $(shell $(PKG_CONFIG) --exists gbm 2>/dev/null && echo y),1,0)
WITH_JPEG ?= $(if $(shell $(PKG_CONFIG) --exists libjpeg 2>/dev/null && echo y),1,0)
WITH_XCURSOR ?= $(if $(shell $(PKG_CONFIG) --exists xcursor 2>/dev/null && echo y),1,0)
WITH_X11 ?= $(if $(shell $(PKG_CONFIG) --exists xcb xcb-randr xcb-record xau x11 2>/dev/null && echo y),1,0)

.DEFAULT_GOAL := all
.DELETE_ON_ERROR:
.SECONDARY:
MAKEFLAGS += --no-builtin-rules --no-print-directory
Q := $(if $(V),,@)

WARNINGS := -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wformat=2 -Wstrict-prototypes -Wmissing-prototypes \
	-Wundef -Wvla -Wno-unused-parameter -Wno-missing-field-initializers -Wno-overlength-strings
FORTIFY := $(if $(filter -O -O1 -O2 -O3 -Os,$(CFLAGS)),$(if $(findstring FORTIFY,$(CPPFLAGS) $(CFLAGS))$(findstring sanitize,$(CFLAGS)),,-D_FORTIFY_SOURCE=2))
# Each part adds the pkg-config names that it needs.
PACKAGES := wayland-server wayland-client pixman-1 xkbcommon libpng json-c
PREPROCESS = -std=c11 -D_GNU_SOURCE -D_FILE_OFFSET_BITS=64 -I. -isystem $(BUILD)/generated $(PACKAGE_CFLAGS) $(CPPFLAGS)
PACKAGE_CFLAGS = $(eval PACKAGE_CFLAGS := $(patsubst -I%,-isystem %,$(shell $(PKG_CONFIG) --cflags $(PACKAGES))))$(PACKAGE_CFLAGS)
COMPILE = $(CC) $(PREPROCESS) $(WARNINGS) $(FORTIFY) -fPIC -fvisibility=hidden -fstack-protector-strong -pthread $(CFLAGS)
LINK = $(CC) $(CFLAGS) -pthread -Wl,-z,relro,-z,now,-z,noexecstack,--as-needed $(LDFLAGS)

# iconv has no pkg-config file. It is part of glibc and musl, and a library of its own elsewhere.
ICONV_PROBE := \043include <iconv.h>\nint main(void) { return iconv_close(iconv_open("", "")); }\n
ICONV_LIBS ?= $(shell probe=$(BUILD)/generated/iconv-probe.$$$$; for libs in '' -liconv; do printf '$(ICONV_PROBE)' | \
	$(CC) $(CPPFLAGS) $(CFLAGS) $(LDFLAGS) -x c - -o $$probe $$libs 2>/dev/null && echo $$libs && break; done; rm -f $$probe)
libraries = $(if $(1),$(shell $(PKG_CONFIG) --libs $(filter-out iconv,$(1)))) $(if $(filter iconv,$(1)),$(ICONV_LIBS))
objects = $(patsubst %.c,$(BUILD)/objects/%.o,$(1))

# The recipes of a program and of a shared object. Their argument is the pkg-config names to link.
define link_program
	@mkdir -p $(@D) && echo "LINK $@"
	$(Q)$(LINK) -pie -o $@ $(filter %.o %.a,$^) $(call libraries,$(1)) $(LDLIBS)
endef
define link_shared
	@mkdir -p $(@D) && echo "LINK $@"
	$(Q)$(LINK) -shared -o $@ $(filter %.o %.a,$^) $(call libraries,$(1)) $(LDLIBS)
endef

include protocol/build.mk hal/build.mk compositor/build.mk clients/build.mk tests/build.mk

.PHONY: all install uninstall clean dependencies FORCE
all: $(TARGETS)
install: all $(INSTALLS)
# Each part adds its files to INSTALLED, whatever this build leaves out. What others have put beside them stays.
uninstall:
	$(Q)rm -fv $(addprefix $(DESTDIR),$(INSTALLED))
	$(Q)for folder in $(addprefix $(DESTDIR),$(MODULEDIR) $(INCLUDEDIR)/lamina $(DATADIR)/lamina $(DOCDIR)); do \
		[ ! -d $$folder ] || find $$folder -depth -type d -empty -delete; done
clean:
	rm -rf $(BUILD)

dependencies:
	@command -v $(firstword $(CC)) >/dev/null || missing="a C compiler"; \
	for tool in $(firstword $(PKG_CONFIG)) $(WAYLAND_SCANNER); do \
		command -v $$tool >/dev/null || missing="$${missing:+$$missing, }$$tool"; done; \
	for package in $(PACKAGES) wayland-protocols; do \
		$(PKG_CONFIG) --exists $$package 2>/dev/null || missing="$${missing:+$$missing, }$$package"; done; \
	[ -z "$$missing" ] || { echo "Missing: $$missing."; \
		echo "On Debian or Ubuntu, 'make setup' installs them. WITH_DRM=0, WITH_INPUT=0, WITH_EVDEV=0 and WITH_SEAT=0 leave parts out."; \
		exit 1; } >&2

# Rewritten only when it differs, so that another PREFIX or CFLAGS rebuilds what it must. Each make has its own
# draft, as several may run in one folder.
$(BUILD)/generated/build_config.h: FORCE | dependencies
	@mkdir -p $(@D)
	@printf '%s\n' '/* $(subst ',,$(subst */,,$(CC) $(CPPFLAGS) $(CFLAGS))) */' '#define LAMINA_VERSION "$(VERSION)"' \
		'#define LAMINA_MODULE_DIR "$(MODULEDIR)"' '#define LAMINA_SYSCONF_DIR "$(SYSCONFDIR)"' \
		'#define LAMINA_WITH_JPEG $(WITH_JPEG)' '#define LAMINA_PARTS(each) $(foreach name,$(PARTS),each($(name)))' >$@.$$$$ && \
		if cmp -s $@.$$$$ $@; then rm $@.$$$$; else mv $@.$$$$ $@; fi

$(BUILD)/objects/%.o: %.c $(BUILD)/generated/build_config.h $(PROTOCOL_HEADERS)
	@mkdir -p $(@D) && echo "CC   $<"
	$(Q)$(COMPILE) -MMD -MP -c $< -o $@

-include $(shell find $(BUILD)/objects -name '*.d' 2>/dev/null)
