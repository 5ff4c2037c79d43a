# Each release is built from the history, as its users have it.
RELEASES := 7c2aa6c 3e5b4c4

$(BUILD)/releases/%/built:
	@rm -rf $(@D) && mkdir -p $(@D) && echo "GET  release $*"
	$(Q)git archive -o $(@D)/source.tar $* && tar -xf $(@D)/source.tar -C $(@D)
	$(Q)$(MAKE) -C $(@D) BUILD=build CFLAGS=-O1 WITH_DRM=0 WITH_INPUT=0 WITH_EVDEV=0 WITH_SEAT=0 all \
		$$(cd $(@D) && ls docs/examples/*.c | sed 's|docs/\(.*\)\.c|build/\1|') >$(@D)/log
	$(Q)mkdir -p $(@D)/include/lamina && cp $(@D)/hal/hal.h $(@D)/include/lamina
	$(Q)$(MAKE) -C $(@D)/docs/examples/frame-pipe CFLAGS=-O1 CPPFLAGS=-I$(abspath $(@D))/include >>$(@D)/log
	@touch $@

.PHONY: test-releases check-releases
test-releases:
	@tests/setup build test releases
	@$(MAKE) check-releases

check-releases: all $(RELEASES:%=$(BUILD)/releases/%/built) $(addprefix $(BUILD)/,rig/rig.so rig/clock.so rig/courier mock_devices.so)
	$(Q)LAMINA_RELEASES='$(RELEASES)' $(PYTEST) tests/release
