SOAK_FRAMES ?= 100000
SOAK_CLIENTS ?= 10000

.PHONY: soak check-soak
soak:
	@tests/setup build test
	@$(MAKE) check-soak

check-soak: all
	$(Q)LAMINA_BUILD=$(abspath $(BUILD)) tests/soak/soak $(SOAK_FRAMES) $(SOAK_CLIENTS)
