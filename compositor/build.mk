include compositor/parts/build.mk

LAYERS_OBJECTS := $(call objects,$(wildcard layers/*.c layers/*/*.c))
# All of the server but its main, which the conformance suite and the fuzzers replace.
SERVER_OBJECTS := $(call objects,$(filter-out compositor/main.c compositor/parts/%,$(wildcard $(addsuffix /*.c,compositor compositor/* protocol protocol/*))) $(PART_SOURCES)) \
	$(LAYERS_OBJECTS) $(call protocol_objects,$(filter-out $(UNUSED_PROTOCOLS),$(PROTOCOLS))) $(BUILD)/libhal.a
SERVER_PACKAGES := wayland-server pixman-1 xkbcommon libpng iconv

TARGETS += $(BUILD)/lamina
$(BUILD)/lamina: $(call objects,compositor/main.c) $(SERVER_OBJECTS)
	$(call link_program,$(SERVER_PACKAGES))

# The service's scripts, which the server finds among its modules.
SCRIPTS := confine share-devices
TARGETS += $(addprefix $(BUILD)/modules/,$(SCRIPTS))
$(addprefix $(BUILD)/modules/,$(SCRIPTS)): $(BUILD)/modules/%: compositor/packaging/%
	$(Q)install -Dm755 $< $@

INSTALLS += install-server
INSTALLED += $(BINDIR)/lamina $(addprefix $(MODULEDIR)/,$(SCRIPTS))
.PHONY: install-server
install-server: $(BUILD)/lamina
	install -Dm755 -t $(DESTDIR)$(BINDIR) $<
	install -Dm755 -t $(DESTDIR)$(MODULEDIR) $(addprefix $(PACKAGING)/,$(SCRIPTS))

PACKAGING := compositor/packaging
MANUAL_PAGES := lamina.1 laminactl.1 lamina.ini.5
UNITDIR ?= $(PREFIX)/lib/systemd/system
RULESDIR ?= $(PREFIX)/lib/udev/rules.d

INSTALLS += install-packaging install-docs
INSTALLED += $(UNITDIR)/lamina.service $(RULESDIR)/60-lamina.rules $(PREFIX)/lib/sysusers.d/lamina.conf $(PREFIX)/lib/sysctl.d/50-lamina.conf \
	$(addprefix $(DATADIR)/bash-completion/completions/,lamina laminactl) \
	$(foreach page,$(MANUAL_PAGES),$(DATADIR)/man/man$(subst .,,$(suffix $(page)))/$(page))
.PHONY: install-packaging install-docs deb dist
install-packaging:
	install -d $(DESTDIR)$(UNITDIR) $(DESTDIR)$(RULESDIR)
	sed 's|@BINDIR@|$(BINDIR)|; s|@MODULEDIR@|$(MODULEDIR)|' $(PACKAGING)/lamina.service >$(DESTDIR)$(UNITDIR)/lamina.service
	sed 's|@MODULEDIR@|$(MODULEDIR)|' $(PACKAGING)/60-lamina.rules >$(DESTDIR)$(RULESDIR)/60-lamina.rules
	install -Dm644 $(PACKAGING)/lamina.sysusers $(DESTDIR)$(PREFIX)/lib/sysusers.d/lamina.conf
	install -Dm644 $(PACKAGING)/lamina.sysctl $(DESTDIR)$(PREFIX)/lib/sysctl.d/50-lamina.conf
	install -Dm644 $(PACKAGING)/completion.bash $(DESTDIR)$(DATADIR)/bash-completion/completions/lamina
	ln -sf lamina $(DESTDIR)$(DATADIR)/bash-completion/completions/laminactl
	$(Q)command -v scdoc >/dev/null || { echo "scdoc is missing, so no manual page is installed."; exit 0; }; \
	for page in $(MANUAL_PAGES); do folder=$(DESTDIR)$(DATADIR)/man/man$${page##*.}; \
		install -d $$folder && scdoc <$(PACKAGING)/$$page.scd >$$folder/$$page || exit 1; done

DOC_PAGES := README.md CHANGELOG.md $(wildcard docs/*.md)
DOC_FILES := $(patsubst docs/%,%,$(wildcard docs/*.png docs/*.svg docs/examples/*.* docs/examples/*/Makefile docs/examples/*/*.c))
DEMO_FILES := $(wildcard clients/demos/*)
INSTALLED += $(addprefix $(DOCDIR)/,lamina.ini $(notdir $(DOC_PAGES)) $(DOC_FILES) $(DEMO_FILES:clients/%=examples/%))
# A link leads to the installed file, or becomes plain text where there is none.
install-docs:
	install -Dm644 -t $(DESTDIR)$(DOCDIR) $(PACKAGING)/lamina.ini
	install -Dm644 -t $(DESTDIR)$(DOCDIR)/examples/demos $(DEMO_FILES)
	$(Q)for file in $(DOC_FILES); do install -Dm644 docs/$$file $(DESTDIR)$(DOCDIR)/$$file || exit 1; done
	$(Q)for page in $(DOC_PAGES); do sed -E -e 's:\]\(\.\./CHANGELOG:](CHANGELOG:g; s:\]\(docs/:](:g; s:\]\(\.\./clients/demos/:](examples/demos/:g' \
		-e 's:\]\(\.\./protocol/xml/:]($(DATADIR)/lamina/protocols/:g; s:\]\(\.\./clients/liblamina/include/:]($(INCLUDEDIR)/:g' \
		-e 's:\[([^]]*)\]\((\.\.|compositor)/[^)]*\):\1:g' $$page | \
		install -m644 /dev/stdin $(DESTDIR)$(DOCDIR)/$${page##*/} || exit 1; done

# Built in a folder of its own, since the paths are compiled in.
deb:
	@tests/setup build deb
	rm -rf $(BUILD)/deb/debian
	$(MAKE) BUILD=$(BUILD)/deb PREFIX=/usr LIBDIR=/usr/lib/$$(dpkg-architecture -qDEB_HOST_MULTIARCH) MODULEDIR=/usr/lib/lamina DESTDIR=$(abspath $(BUILD))/deb/debian/lamina install
	install -Dm644 -t $(BUILD)/deb/debian/lamina/etc/lamina $(PACKAGING)/lamina.ini
	$(PACKAGING)/build-deb $(BUILD)/deb $(VERSION)

dist:
	@mkdir -p $(BUILD)
	git archive --prefix=lamina-$(VERSION)/ -o $(BUILD)/lamina-$(VERSION).tar.gz HEAD
